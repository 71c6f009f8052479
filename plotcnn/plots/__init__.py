"""Waveforms to pictures."""
