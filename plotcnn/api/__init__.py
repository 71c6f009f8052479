"""The public functions, a module each. Each reads as the list of its steps."""
