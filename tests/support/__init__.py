"""What the tests share with each other and with the benchmarks: stand-ins, synthetic files, and where the data is."""
