"""EEG as it comes from an amplifier, through Lab Streaming Layer or BrainFlow, for `live` and the keyboard alike."""
