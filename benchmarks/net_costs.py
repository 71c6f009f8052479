"""Time and memory of the whole `train` command on one akimpech person, for each kind of net."""

import sys
import tempfile

from .common import akimpech, python_cost

if __name__ == "__main__":
    training, test = akimpech()["ICE"]
    for arch in sys.argv[1:] or ("bn3", "mscnn", "ogmp", "rsvp-cnn", "msv16"):
        with tempfile.TemporaryDirectory() as scratch:
            command = ["-m", "plotcnn", "train", training, "--test", test, "--arch", arch, "--out", f"{scratch}/run"]
            elapsed, memory = python_cost(command)
        print(f"{arch}: {elapsed:.0f} s, {memory:.2f} GB", flush=True)
