"""Learning curves."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import expit

from .calibration import FOLDS, Scorer
from .examples import Examples

INITIAL = "initial_"  # starts the keys that a first epoch's point may have for the untrained net
_MOST_VALIDATED = 600


def learning_point(
    logits: np.ndarray, labels: np.ndarray, prefix: str = "", loss: str = "cross-entropy"
) -> dict[str, float]:
    """Return one epoch's entry in `history_`: loss and accuracy, with both classes counting equally."""
    logits = np.nan_to_num(logits.astype(np.float64))
    errors = (expit(logits) - labels) ** 2 if loss == "squared-error" else np.logaddexp(0, logits) - labels * logits
    classes = [labels == label for label in np.unique(labels)]
    return {
        f"{prefix}loss": float(np.mean([errors[members].mean() for members in classes])),
        f"{prefix}accuracy": float(np.mean([((logits > 0) == labels)[members].mean() for members in classes])),
    }


def by_training_size(
    train: Callable[[Examples], Scorer], trained: Scorer, examples: Examples, validation: Examples
) -> Iterator[dict[str, float]]:
    """Yield the learning curves of a method without epochs, against the number of flashes. `trained` has seen all."""
    folds, validation = examples.folds(FOLDS), validation[:_MOST_VALIDATED]
    for fold in np.unique(folds):
        if (seen := examples[folds <= fold]).has_both_classes():
            score = trained if fold == folds.max() else train(seen)
            point = learning_point(score(seen.X), seen.y) | {"flashes": len(seen.y)}
            yield point | learning_point(score(validation.X), validation.y, "test_")
