"""The conversion of a user's X and y to arrays. MNE's Epochs are matched to the training's, as `spell` does it."""

from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
import pandas as pd
from scipy.sparse import issparse
from sklearn.utils.multiclass import type_of_target

from ..core.errors import PlotcnnError, about, collect_warnings, count, warn
from ..core.names import is_auxiliary, join_names, match_channels
from ..preprocessing.segments import recut, zero_bad_channels

# The first of these that the Epochs have is read. "misc" is what `mne.create_info` calls a channel by default.
_BRAIN_TYPES = (("eeg",), ("csd", "ecog", "seeg", "dbs", "mag", "grad"), ("misc",))
_OTHER_EDGE = 2.5  # a filter's edge that differs by this factor gives the response another shape
_RARER = 2  # a class with this many times fewer flashes is the oddball
_FEWEST = 2  # flashes of each class


@dataclass(frozen=True)
class EpochsInfo:
    """A description of the training flashes: the `channels` that are read among those `offered`, and their times.

    `band` is in Hz, with None for an edge that is not known.
    """

    channels: tuple[str, ...]
    sfreq: float
    samples: int
    tmin: float = 0.0
    band: tuple[float | None, float | None] = (None, None)
    offered: tuple[str, ...] = ()

    @classmethod
    def of(cls, epochs: mne.BaseEpochs, channels: list[str]) -> "EpochsInfo":
        """Describe the Epochs, of which these `channels` are read."""
        info = epochs.info
        band = (info["highpass"] or None, info["lowpass"] if info["lowpass"] < info["sfreq"] / 2 else None)
        return cls(tuple(channels), info["sfreq"], len(epochs.times), epochs.tmin, band, tuple(epochs.ch_names))

    def array_of(self, X: Any) -> Any:
        """Return Epochs as an array with the training's channels and times.

        An array of all the channels that were offered loses those that are not read.
        """
        if parts := _epochs_in(X):
            with about("X"), collect_warnings():  # so that each is said once
                return np.concatenate([self._match_epochs(part) for part in parts])
        if len(self.offered) > len(self.channels) and np.ndim(X) == 3 and np.shape(X)[1] == len(self.offered):
            return np.asarray(X)[:, [self.offered.index(name) for name in self.channels]]
        return X

    def _match_epochs(self, epochs: mne.BaseEpochs) -> np.ndarray:
        names = match_channels(self.channels, epochs.ch_names)
        X = recut(epochs, names, self.tmin, self.samples, self.sfreq)
        zero_bad_channels(X, names, epochs.info["bads"])
        edges = zip(("high-pass", "low-pass"), EpochsInfo.of(epochs, names).band, self.band, strict=True)
        for kind, edge, trained in edges:
            if edge and trained and not 1 / _OTHER_EDGE < edge / trained < _OTHER_EDGE:
                warn(f"X has a {kind} at {edge:g} Hz, and the training had {trained:g} Hz. That may cost accuracy.")
        return X


def _epochs_in(X: Any) -> list[mne.BaseEpochs]:
    """Return the Epochs that X holds, which are none for an array.

    scikit-learn's cross-validation hands on Epochs as a list, with one flash in each.
    """
    if isinstance(X, mne.BaseEpochs):
        return [X]
    return list(X) if isinstance(X, list | tuple) and all(isinstance(part, mne.BaseEpochs) for part in X) else []


def training_info(X: Any) -> EpochsInfo | None:
    """Describe the Epochs that are to be learned from, with their good EEG channels. Return None for an array."""
    if not (parts := _epochs_in(X)):
        return None
    epochs = parts[0]
    brain = _brain_channels(epochs)
    if mistyped := [name for name in brain if is_auxiliary(name)]:
        warn(f"X: {join_names(mistyped, 6)} left out, as not named like EEG.")
    good = [name for name in brain if name not in (*epochs.info["bads"], *mistyped)]
    if not good:
        raise PlotcnnError(
            f"X has no good EEG channel among {join_names(epochs.ch_names)}. Check its channel types and info['bads']."
        )
    return EpochsInfo.of(epochs, good)


def guess_info(X: Any, channels: int) -> EpochsInfo | None:
    """Guess which channels of Epochs to read, for an estimator that was fitted on an array of so many channels.

    They are taken as that array was from them. It may have been their good EEG, all their EEG, or every channel.
    """
    if not (parts := _epochs_in(X)):
        return None
    epochs = parts[0]
    brain = _brain_channels(epochs)
    good = [name for name in brain if name not in epochs.info["bads"]]
    fitting = (names for names in (good, brain, epochs.ch_names) if len(names) == channels)
    return EpochsInfo.of(epochs, next(fitting, good or epochs.ch_names))


def _brain_channels(epochs: mne.BaseEpochs) -> list[str]:
    kinds = dict(zip(epochs.ch_names, epochs.get_channel_types(), strict=True))
    found = ([name for name, kind in kinds.items() if kind in wanted] for wanted in _BRAIN_TYPES)
    return next(filter(None, found), [])


def as_segments(X: Any) -> np.ndarray:
    """Return X as (flashes, channels, samples) real numbers, or refuse it."""
    if isinstance(X, mne.io.BaseRaw | mne.Evoked) or issparse(X):
        kind = "sparse" if issparse(X) else type(X).__name__
        raise PlotcnnError(f"X is {kind}. Give Epochs, as plotcnn.load_flashes does, or an array of them.")
    try:
        X = np.asarray(X)
        X = X.astype(np.float64) if X.dtype.kind in "OSUb" else X
    except (TypeError, ValueError) as error:
        raise PlotcnnError("X must hold only numbers, and as many of them for every flash.") from error
    if X.ndim != 3 or X.shape[-1] < 2 or not X.size:
        fix = " Reshape your data, or leave out a step such as Vectorizer that flattens it." if X.ndim < 3 else ""
        raise PlotcnnError(f"X must have shape (flashes, channels, samples), not {X.shape}.{fix}")
    if X.dtype.kind == "c":
        raise PlotcnnError("Complex data not supported. Give the EEG itself as X.")
    if not np.isfinite(X).all():
        raise PlotcnnError("X holds NaN or infinite values. Drop those flashes first.")
    return X


def as_labels(y: Any, flashes: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the two classes in order, and each flash's place among them.

    The errors have the wording that scikit-learn checks.
    """
    if y is None:
        raise PlotcnnError("fit requires y to be passed, but the target y is None. Give each flash's class.")
    y = as_flash_column("y", y, flashes)
    if pd.isna(y).any() or (y.dtype.kind == "f" and np.isinf(y).any()):
        raise PlotcnnError("y holds NaN or missing labels. Drop those flashes first.")
    if type_of_target(y) == "continuous":
        raise PlotcnnError("Unknown label type: y is continuous. Give each flash's class, as a target or a non-target.")
    classes, labels = np.unique(y, return_inverse=True)
    if len(classes) > 2:
        raise PlotcnnError(
            f"Only binary classification is supported, and y has the classes {join_names(map(str, classes), 6)}. "
            "Label each flash as a target or a non-target."
        )
    if len(classes) < 2 or np.bincount(labels).min() < _FEWEST:
        raise PlotcnnError("one class has too few flashes. Training needs at least two targets and two non-targets.")
    return classes, labels


def target_place(classes: np.ndarray, places: np.ndarray) -> int:
    """Return which of the two classes is the target. Some methods treat it otherwise than the non-target."""
    first, second = np.bincount(places)
    is_rarer = first * _RARER <= second
    return 0 if is_rarer and classes.tolist() != [0, 1] else 1


def as_flash_column(name: str, values: Any, flashes: int) -> np.ndarray:
    """Return a flat array of one value a flash, even from a column such as `table[["target"]]`."""
    values = np.asarray(values)
    if values.shape not in ((flashes,), (flashes, 1)):
        raise PlotcnnError(
            f"{name} must hold one value a flash. It has shape {values.shape}, and X has {count(flashes, 'flash')}."
        )
    return values.ravel()
