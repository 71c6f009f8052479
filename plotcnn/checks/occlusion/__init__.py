"""Occlusion: what a trained method reads, found by hiding parts of the test examples, and whether a brain made it."""
