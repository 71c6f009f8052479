"""What every reader returns, and the pieces that they build it from."""

from collections.abc import Sequence
from dataclasses import dataclass

import mne
import numpy as np
import pandas as pd

from ..errors import PlotcnnError
from ..layout import Layout

MICROVOLT = 1e-6


@dataclass
class Part:
    """One continuous stretch of EEG, or one set of ready-made epochs, in volts.

    `flashes` has a row a flash: `sample` for continuous EEG, and whichever of `trial`, `code` and `target` the file
    gives. `role` is "train" or "test" where the data set publishes a split.
    """

    signal: mne.io.BaseRaw | mne.BaseEpochs
    flashes: pd.DataFrame
    role: str = ""


@dataclass
class Recording:
    """One file. `layout` is None where the format does not say; the first `train_letters` are a published split."""

    parts: list[Part]
    layout: Layout | None = None
    train_letters: int | None = None


@dataclass(frozen=True)
class ReadOptions:
    """What the user knows about a recording. Each field overrides what the file says or what would be inferred."""

    matrix: str | None = None
    code_order: str | None = None
    flash_interval: float | None = None


def raw_from(microvolts: np.ndarray, sfreq: float, names: Sequence[str]) -> mne.io.RawArray:
    """Wrap (channels, samples)."""
    if microvolts.ndim != 2 or len(microvolts) != len(names):
        raise PlotcnnError(
            f"names {len(names)} channels, but its signal has shape {microvolts.shape}. Export it again."
        )
    info = mne.create_info(list(names), sfreq, "eeg")
    return mne.io.RawArray(np.multiply(microvolts, MICROVOLT, dtype=np.float64, order="C"), info, verbose="error")


def onsets(marker: np.ndarray) -> np.ndarray:
    """The samples at which a marker channel takes a new value other than zero."""
    marker = np.nan_to_num(marker)
    return np.flatnonzero((marker != 0) & (marker != np.r_[0, marker[:-1]]))


def flash_table(
    samples: np.ndarray,
    *,
    codes: np.ndarray | None = None,
    targets: np.ndarray | None = None,
    letter_starts: np.ndarray | None = None,
) -> pd.DataFrame:
    """A `Part.flashes` table. Labels with no target among them are a free spelling's placeholders, and are dropped."""
    table = pd.DataFrame({"sample": samples})
    if letter_starts is not None:
        table["trial"] = pd.factorize(np.searchsorted(np.sort(letter_starts), samples, side="right"))[0]
    if codes is not None:
        table["code"] = codes
    if targets is not None and np.any(targets):
        table["target"] = np.asarray(targets, dtype=int)
    return table
