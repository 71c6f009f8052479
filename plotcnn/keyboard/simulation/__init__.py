"""A simulated person types on the keyboard, answering each flash with a segment of a real recording."""
