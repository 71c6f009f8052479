"""The fast engine: the arithmetic of Keras for the paper's three nets, in NumPy and Numba, on a processor."""
