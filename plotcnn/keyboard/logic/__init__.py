"""The keyboard's logic. It knows no browser, socket or clock, so it runs alike in made-up time and in real time."""
