"""The readers of file formats, one module each. Each gives a `Recording`, and leaves markers' meanings to `markers`."""
