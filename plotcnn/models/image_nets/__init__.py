"""The convolutional nets that read plots: the paper's three, and a user's own."""
