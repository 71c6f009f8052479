"""Is memory flat over an experiment's jobs? The peak of the random-label check with 2 trainings, and with 20.

One epoch is enough, since it is what a job leaves behind that counts.
"""

import sys
import tempfile

from .common import akimpech, python_cost

NETS = ("msv16", "sv16", "vgg16", "bn3", "eegnet", "mscnn", "ogmp", "rsvp-cnn", "cnn-re")

if __name__ == "__main__":
    training = akimpech()["FSZ"][0]
    for arch in sys.argv[1:] or NETS:
        peaks = []
        for shuffles in (1, 19):
            with tempfile.TemporaryDirectory() as scratch:
                flags = ["--arch", arch, "--epochs", 1, "--shuffles", shuffles]
                command = [
                    "validate",
                    "permutation",
                    training,
                    "--train-letters",
                    14,
                    *flags,
                    "--out",
                    f"{scratch}/check",
                ]
                peaks.append(python_cost(["-m", "plotcnn", *command])[1])
        print(f"{arch}: {peaks[0]:.2f} GB for 2 trainings, and {peaks[1]:.2f} GB for 20", flush=True)
