"""The meaning of markers in any format or stream: which are flashes, of which code, and which are targets."""
