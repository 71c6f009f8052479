"""Time and memory of `plotcnn inspect` on 64 channels at 256 Hz, for 6 minutes and for an hour."""

import tempfile
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from .common import python_cost

_RATE, _CHANNELS = 256, 64


def write(path: Path, minutes: int) -> None:
    """Noise, with an oddball marker four times a second."""
    rng, samples = np.random.default_rng(0), minutes * 60 * _RATE
    values, marks = rng.integers(-999, 999, (samples, _CHANNELS), dtype=np.int16), np.zeros(samples, dtype=np.int16)
    marks[_RATE : -_RATE : _RATE // 4] = 1 + (rng.random(len(marks[_RATE : -_RATE : _RATE // 4])) < 1 / 6)
    if path.suffix == ".csv":
        table = pd.DataFrame(values).add_prefix("Ch").assign(time=(np.arange(samples) / _RATE).round(4), marker=marks)
        table.to_csv(path, index=False)
    elif path.suffix == ".dat":
        header = f"HeaderLen= 200 SourceCh= {_CHANNELS} StatevectorLen= 2\nStimulusCode 8 0 0 0\n"
        header += f"[ Parameter Definition ]\nSource int SamplingRate= {_RATE}\n"
        path.write_bytes(header.encode().ljust(200) + np.c_[values, marks].astype("<i2").tobytes())
    else:
        info = mne.create_info(_CHANNELS + 1, _RATE, ["eeg"] * _CHANNELS + ["stim"])
        mne.io.RawArray(np.c_[values * 1e-6, marks].T, info, verbose="error").save(path, verbose="error")


if __name__ == "__main__":
    for ending in ("_raw.fif", ".dat", ".csv"):
        costs = []
        for minutes in (6, 60):
            with tempfile.TemporaryDirectory() as scratch:
                write(path := Path(scratch, f"recording{ending}"), minutes)
                costs.append(python_cost(["-m", "plotcnn", "inspect", path]))
        (short, small), (long, large) = costs
        print(f"{ending}: {short:.1f} s, {small:.2f} GB; an hour {long:.1f} s, {large:.2f} GB; x{long / short:.1f}")
