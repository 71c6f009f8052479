"""HIST (Ramele, Villar and Santos 2019): the gradient orientations of a plot, matched against target templates."""

from collections.abc import Sequence

import cv2
import numpy as np
from sklearn.metrics import roc_auc_score

from ...core.layout import Layout
from ...plots.drawing import PlotSettings, standardised
from ...preprocessing.averaging import average
from ...preprocessing.segments import Preprocessing, resampler
from ..base import Decoder
from ..examples import Examples

_RATE, _ZOOM, _PATCH, _CENTRE = 16, 4, 36, 35
_BLOCKS, _ORIENTATIONS, _CLAMP, _NEIGHBOURS = 4, 8, 0.2, 7
_BATCH = 256


def describe(waveforms: np.ndarray) -> np.ndarray:
    """(plots, 128) descriptors of unit length for (plots, samples) at 16 Hz."""
    heights = np.rint(_ZOOM * standardised(waveforms, PlotSettings(scale="zscore"))).astype(np.int32)
    x = _ZOOM * np.arange(waveforms.shape[-1], dtype=np.int32)
    # In a segment shorter than a second, the patch moves left as far as it must to stay on the plot.
    centre = min(_CENTRE, max(x[-1] - _PATCH // 2, x[-1] // 2))
    side = _PATCH + _PATCH // _BLOCKS + 2  # interpolation reaches half a block past the patch
    plots = np.zeros((len(waveforms), side, side), dtype=np.uint8)
    for plot, height in zip(plots, heights, strict=True):
        cv2.polylines(plot, [np.c_[x - centre + side // 2, side // 2 - height].astype(np.int32)], False, (1,))
    down, right = np.stack(np.gradient(plots.astype(np.float32), axis=(1, 2)))
    edge = np.nonzero(np.abs(down) + np.abs(right))
    turn = np.arctan2(down[edge], right[edge])[:, None] * _ORIENTATIONS / (2 * np.pi) - np.arange(_ORIENTATIONS)
    nearness = (1 - np.abs((turn + _ORIENTATIONS / 2) % _ORIENTATIONS - _ORIENTATIONS / 2)).clip(0)
    oriented = np.zeros((len(plots), _ORIENTATIONS, side, side), dtype=np.float32)
    np.moveaxis(oriented, 1, -1)[edge] = nearness * np.hypot(down[edge], right[edge])[:, None]
    places = (np.arange(side) - side // 2) * _BLOCKS / _PATCH + (_BLOCKS - 1) / 2
    blocks = (1 - np.abs(places[:, None] - np.arange(_BLOCKS))).clip(0).astype(np.float32)
    return _unit(_unit((blocks.T @ oriented @ blocks).reshape(len(plots), -1)).clip(max=_CLAMP))


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12)


def _distance(similarities: np.ndarray) -> np.ndarray:
    return np.sort(1 - similarities, axis=1)[:, :_NEIGHBOURS].sum(axis=1)


class HIST(Decoder):
    """Histograms of the gradient orientations of one channel's plot, matched against target templates.

    Parameters
    ----------
    sfreq : float
        The rate of X, in Hz.
    channel_names : list of str, optional
        The names of the channels of X.

    Attributes
    ----------
    plane_ : int
        The channel that did best on the training letters.

    References
    ----------
    The comparator of Ail, Ramele and Santos, "Decoding P300 Waveform plots based on Convolutional Neural Networks".

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> HIST(sfreq=40).fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    preprocessing = Preprocessing((0.1, 10.0), 16.0, 1.0)
    adds_flashes = False

    def __init__(self, *, sfreq: float = 16.0, channel_names: Sequence[str] | None = None) -> None:
        self.sfreq = sfreq
        self.channel_names = channel_names

    def _describe(self, waveforms: np.ndarray) -> np.ndarray:
        samples = waveforms.shape[-1]
        slow = waveforms @ resampler(samples, max(2, round(samples * _RATE / self.sfreq)))
        return np.concatenate([describe(slow[start : start + _BATCH]) for start in range(0, len(slow), _BATCH)])

    def _fit(self, examples: Examples, validation: Examples | None) -> None:
        others, targets = (average(examples.X, sets) for sets in examples.sets_by_class())
        labels, best = np.repeat([0, 1], [len(others), len(targets)]), -1.0
        for channel in np.flatnonzero(self.scale_.spread).tolist():
            templates = self._describe(targets[:, channel])
            among = templates @ templates.T
            # A template is judged by the others, and a non-target by as many.
            own = _distance(among[~np.eye(len(among), dtype=bool)].reshape(len(among), -1))
            distances = np.r_[_distance(self._describe(others[:, channel]) @ templates[1:].T), own]
            if (area := roc_auc_score(labels, -distances)) > best:
                best, middle = area, np.mean([distances[labels == label].mean() for label in (0, 1)])
                self.weights_ = {"templates": templates, "middle": np.array(middle)}
                self.plane_ = int(channel)
                self.channels_ = [self.channel_names[channel] if self.channel_names else str(channel)]

    def _score(self, X: np.ndarray) -> np.ndarray:
        descriptors = self._describe(X[:, self.plane_])
        return self.weights_["middle"] - _distance(descriptors @ self.weights_["templates"].T)

    def score_codes(
        self, X: np.ndarray, sets: np.ndarray, layout: Layout, scores: np.ndarray | None = None
    ) -> np.ndarray:
        """From the plot of each code's average."""
        return self._score_averages(X, sets)
