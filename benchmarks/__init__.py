"""The commands behind the figures in docs/. Run each as `python -m benchmarks.NAME` on an idle machine."""
