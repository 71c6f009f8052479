"""The check of whether labelled flashes show a P300 at all, which `inspect` and `train` both use."""

import numpy as np
from sklearn.metrics import roc_auc_score

from ..core.errors import warn
from ..models.base import Classifier
from ..models.baselines.toeplitz_lda import ToeplitzLDA
from ..preprocessing.example_set import ExampleSet, Kind
from ..preprocessing.flashes import Flashes

_MOST_FLASHES = 4000  # more would take longer and tell no more
_SURE = 2.5  # standard errors above an AUC of one half


def check_p300(flashes: Flashes, scores: np.ndarray | None = None, *, about: str = "") -> tuple[float | None, bool]:
    """Return the cross-validated AUC, if there are targets enough, and whether it could be luck, which is warned of.

    `scores` are a method's own for the usable flashes, each from a model that had not seen it. By default they come
    from a quick linear method. `about` starts the warning.
    """
    kept = flashes.without_rejected()
    X, y, table = kept.X, kept.targets, kept.table
    if scores is None:
        chosen = np.flatnonzero(y >= 0)[:_MOST_FLASHES]
        y = y[chosen]
        if np.bincount(y, minlength=2).min() >= 2:
            scores = ToeplitzLDA().fit(X[chosen], y, trials=table["trial"].to_numpy()[chosen]).held_out_scores_
    if scores is None:
        warn(f"{about}has too few targets to tell whether there is a P300.")
        return None, False
    area = float(roc_auc_score(y, scores))
    absent = could_be_luck(area, auc_error(y))
    if absent:
        warn(
            f"{about}no detectable P300: targets and non-targets look alike (AUC {area:.2f}). "
            "Check markers and electrodes."
        )
    return area, absent


def auc_error(y: np.ndarray) -> float:
    """Return the AUC's standard error for these labels where the classes are alike, as in the Mann-Whitney test."""
    return float(np.sqrt((len(y) + 1) / (12 * np.bincount(y).prod())))


def could_be_luck(area: float, error: float) -> bool:
    """Return whether an AUC with this standard error is too near to one half to show a P300."""
    return area < 0.5 + _SURE * error


def calibration_lacks_p300(classifier: Classifier, train: ExampleSet) -> bool:
    """Return whether `check_p300` finds no P300 in the letters that a fitted method has learned from.

    It goes by the method's own held-out scores, if it has them.
    A plot set is not judged.
    """
    if not isinstance(train, Flashes):
        return False
    attended, scores = without_lapses(classifier, train)
    return check_p300(attended, scores, about=f"{attended.file_names}: ")[1]


def without_lapses(classifier: Classifier, train: Kind) -> tuple[Kind, np.ndarray | None]:
    """Return the training examples of the letters that a method has kept, and its held-out scores of those, if any."""
    is_kept = ~train.table["trial"].isin(classifier.lapsed_trials_).to_numpy()
    scores = classifier.held_out_scores_
    return train.subset(is_kept), None if scores is None else scores[is_kept[~train.rejected]]
