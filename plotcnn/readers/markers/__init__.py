"""What markers mean, in whichever format or stream they come: which are flashes, of which code, and which targets."""
