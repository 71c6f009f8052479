"""Live EEG. `amplifiers` brings it in, and the rest is the `live` command, which decodes another program's speller."""
