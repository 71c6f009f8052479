"""Waveforms to pictures, pictures back to waveforms, and sets of pictures on disk."""
