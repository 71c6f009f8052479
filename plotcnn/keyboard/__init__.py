"""The keyboard that a person types on: its page, the server for that, and the loop that joins them to the EEG."""
