"""The drawing of waveforms as pictures, their tracing back to waveforms, and sets of pictures on disk."""
