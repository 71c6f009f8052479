"""The steps from flashes to a tested, stored run: the split, fitting, metrics and attribution."""
