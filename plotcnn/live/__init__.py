"""Spelling from Lab Streaming Layer. Only `lsl` touches the network; `session` is the same decoder on any source."""
