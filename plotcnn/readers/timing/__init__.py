"""When each sample and marker was, and which samples were lost. Files and live streams follow the same rules."""
