"""From a recording to flashes: letters, filters, segments, scaling and averaging."""
