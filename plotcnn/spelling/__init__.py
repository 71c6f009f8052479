"""Scores to letters, and how fast those letters carry information."""
