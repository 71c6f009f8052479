"""HIST (Ramele, Villar and Santos 2019): the gradient orientations of a plot, matched against target templates."""

from collections.abc import Sequence
from typing import ClassVar

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter
from sklearn.metrics import roc_auc_score

from ...core.layout import Layout
from ...plots.drawing import PlotSettings, standardise
from ...preprocessing.averaging import average, average_of_sums, normalised_sum
from ...preprocessing.segments import Preprocessing, resampler
from ..arguments import check_choice
from ..base import Classifier
from ..examples import Training
from ..state import Stored

_RATE, _ZOOM, _PATCH, _CENTRE = 16, 4, 36, 35
_BLOCKS, _ORIENTATIONS, _CLAMP, _NEIGHBOURS = 4, 8, 0.2, 7
_GAIN = 50  # brings the difference of two mean cosine distances near to log odds
_BATCH = 256


def describe(waveforms: np.ndarray, tuned: bool) -> np.ndarray:
    """Return (plots, values) descriptors of unit length for (plots, samples) at 16 Hz, in standard deviations."""
    x = _ZOOM * np.arange(waveforms.shape[-1], dtype=np.int32)
    # In a segment shorter than a second, the paper's patch moves left as far as it must to stay on the plot.
    centre, width, across = min(_CENTRE, max(x[-1] - _PATCH // 2, x[-1] // 2)), _PATCH, _BLOCKS
    if tuned:
        centre, width, across = x[-1] // 2, x[-1], 2 * _BLOCKS
    rows, columns = _blocks(_PATCH, _BLOCKS), _blocks(width, across)
    plots = np.zeros((len(waveforms), len(rows), len(columns)), dtype=np.float32)
    for plot, height in zip(plots, np.rint(_ZOOM * waveforms), strict=True):
        line = np.c_[x - centre + len(columns) // 2, len(rows) // 2 - height]
        cv2.polylines(plot, [line.astype(np.int32)], False, (1,))
    down, right = np.stack(np.gradient(gaussian_filter(plots, (0, 1, 1)) if tuned else plots, axis=(1, 2)))
    edge = np.nonzero(np.abs(down) + np.abs(right))
    turn = np.arctan2(down[edge], right[edge])[:, None] * _ORIENTATIONS / (2 * np.pi) - np.arange(_ORIENTATIONS)
    nearness = (1 - np.abs((turn + _ORIENTATIONS / 2) % _ORIENTATIONS - _ORIENTATIONS / 2)).clip(0)
    oriented = np.zeros((len(plots), _ORIENTATIONS, *plots.shape[1:]), dtype=np.float32)
    np.moveaxis(oriented, 1, -1)[edge] = nearness * np.hypot(down[edge], right[edge])[:, None]
    return _normalise(_normalise((rows.T @ oriented @ columns).reshape(len(plots), -1)).clip(max=_CLAMP))


def _blocks(size: int, blocks: int) -> np.ndarray:
    """Return (pixels, blocks): how much each pixel counts for each block. It reaches half a block past the patch."""
    pixels = size + size // blocks + 2
    places = (np.arange(pixels) - pixels // 2) * blocks / size + (blocks - 1) / 2
    return (1 - np.abs(places[:, None] - np.arange(blocks))).clip(0).astype(np.float32)


def _normalise(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12)


def _distance(similarities: np.ndarray, neighbours: int = _NEIGHBOURS) -> np.ndarray:
    return np.sort(1 - similarities, axis=1)[:, :neighbours].sum(axis=1)


def _nearest_neighbour_scores(to_targets: np.ndarray, to_others: np.ndarray) -> np.ndarray:
    """Score by the naive Bayes nearest-neighbour rule: the mean distance to non-targets, less that to targets.

    Only the nearer half of each class counts.
    """
    halves = (max(1, similarities.shape[1] // 2) for similarities in (to_others, to_targets))
    far, near = (_distance(each, k) / k for each, k in zip((to_others, to_targets), halves, strict=True))
    return _GAIN * (far - near)


class HIST(Classifier):
    """Histograms of the gradient orientations of one channel's plot, matched against target templates.

    Parameters
    ----------
    recipe : {"tuned", "paper"}
        The tuned one draws on one scale, smooths the plot, describes all of it, and matches non-targets too.
    sfreq : float
        The rate of X in Hz, if it is an array.
    channel_names : list of str, optional
        The names of the channels of X, if it is an array.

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
    sfreq_: float | None = None  # that of the training Epochs
    _stored: ClassVar = {"plane": Stored("plane_"), "sfreq": Stored("sfreq_")}

    def __init__(
        self, *, recipe: str = "tuned", sfreq: float = 16.0, channel_names: Sequence[str] | None = None
    ) -> None:
        self.recipe = recipe
        self.sfreq = sfreq
        self.channel_names = channel_names

    def _describe(self, waveforms: np.ndarray, spread: float | np.ndarray) -> np.ndarray:
        samples, tuned = waveforms.shape[-1], self.recipe == "tuned"
        slow = waveforms @ resampler(samples, max(2, round(samples * _RATE / (self.sfreq_ or self.sfreq))))
        slow = slow / spread if tuned else standardise(slow, PlotSettings(scale="zscore"))
        return np.concatenate([describe(slow[start : start + _BATCH], tuned) for start in range(0, len(slow), _BATCH)])

    def _averages(self, scaled: np.ndarray, sets: np.ndarray) -> np.ndarray:
        return (normalised_sum if self.recipe == "tuned" else average)(scaled, sets)

    def _fit(self, training: Training) -> None:
        examples = training.examples
        check_choice("recipe", self.recipe, ("tuned", "paper"))
        names = self._channel_names()
        self.sfreq_ = self.epochs_info_.sfreq if self.epochs_info_ else None
        others, targets = (self._averages(examples.X, sets) for sets in examples.sets_by_class())
        labels, best = np.repeat([0, 1], [len(others), len(targets)]), -1.0
        for channel in np.flatnonzero(self.scale_.spread).tolist():
            spread = others[:, channel].std() or 1
            described = self._describe(np.r_[others[:, channel], targets[:, channel]], spread)
            weights = {"templates": described[labels == 1]}
            # A template is judged by the others of its class, and the other class by as many.
            to_others, to_targets = (_leave_one_out_similarities(described, labels == label) for label in (0, 1))
            if self.recipe == "tuned":
                scores = _nearest_neighbour_scores(to_targets, to_others)
                weights |= {"others": described[labels == 0], "spread": np.array(spread)}
            else:
                scores = -_distance(to_targets)
            if (area := roc_auc_score(labels, scores)) > best:
                best, middle = area, -np.mean([scores[labels == label].mean() for label in (0, 1)])
                self.weights_, self.plane_ = weights | {"middle": np.array(middle)}, int(channel)
                self.channels_ = [names[channel] if names else str(channel)]

    def _score(self, X: np.ndarray) -> np.ndarray:
        descriptors = self._describe(X[:, self.plane_], self.weights_.get("spread", 1))
        to_targets = descriptors @ self.weights_["templates"].T
        if self.recipe == "tuned":
            return self.weights_["middle"] + _nearest_neighbour_scores(
                to_targets, descriptors @ self.weights_["others"].T
            )
        return self.weights_["middle"] - _distance(to_targets)

    def summands(self, X: np.ndarray, scores: np.ndarray | None = None) -> np.ndarray:
        """Return the scaled flashes, since their average is what is read."""
        return self._apply_scale(X)

    def score_sums(self, sums: np.ndarray, counts: np.ndarray, layout: Layout) -> np.ndarray:
        """Return each code's score, from the plot of its average."""
        return self._score_averages(average_of_sums(sums, counts, normalised=self.recipe == "tuned"), counts)


def _leave_one_out_similarities(descriptors: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Return each descriptor's similarity to all `members` but one: itself if it is among them, or else the first."""
    left_out = np.where(members, members.cumsum() - 1, 0)
    kept = np.arange(members.sum()) != left_out[:, None]
    return (descriptors @ descriptors[members].T)[kept].reshape(len(descriptors), -1)
