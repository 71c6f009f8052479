"""The timing of samples and markers, and the count of lost samples. Files and live streams follow the same rules."""
