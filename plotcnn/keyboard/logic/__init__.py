"""The keyboard's logic. It knows no browser, socket or clock, so it runs alike in simulated time and in real time."""
