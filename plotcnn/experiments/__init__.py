"""Experiments: each is a list of independent jobs, a verdict and a report."""
