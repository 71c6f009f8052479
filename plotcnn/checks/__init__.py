"""The checks of data and of results that need no training of their own."""
