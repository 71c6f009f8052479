"""The steps from a recording to flashes: letters, filters, segments, scaling and averaging."""
