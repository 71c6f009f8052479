"""Run plotcnn from a checkout: `python cli.py ...` is the same as `plotcnn ...`."""

from plotcnn.__main__ import main

if __name__ == "__main__":
    main()
