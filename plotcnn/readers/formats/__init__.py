"""A module a file format. Each gives a `Recording`, and leaves what markers mean to `markers`."""
