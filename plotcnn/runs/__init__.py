"""The steps from flashes to a tested, stored run: the split, the leak check, fitting, metrics and attribution."""
