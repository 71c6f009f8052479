"""Nets that read the signal and not a plot, one module a paper. TensorFlow is imported when one is used."""
