"""How the manual's small net was chosen: by cross-validation on the training letters of the ALS pictures.

Each candidate is trained as drawn on ten of a person's 15 training letters, and tried on the other five, three times
over. No test letter is read.
"""

import warnings
from functools import partial
from typing import Any

import numpy as np
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import KFold

import plotcnn
from plotcnn.models import KerasNet
from tests.support.data import DATA
from tests.support.nets import manuals_net

TRAIN_LETTERS = 15  # as in Table I
FOLDS = 3
CODES = 12  # six rows and six columns

CHANGES: list[dict[str, Any]] = [
    {},
    {"pool": (30, 15)},
    {"pool": (10, 15)},
    {"filters": 32},
    {"dropout": 0.5},
    {"penalty": 0.05},
]


def training_pictures() -> list[tuple[np.ndarray, np.ndarray]]:
    """Each person's pixels and labels, letter by letter in the order of the codes."""
    people = []
    for path in sorted((DATA / "plots" / "als").glob("*.zip")):
        dataset = plotcnn.plot_dataset(path, train_letters=TRAIN_LETTERS, shuffle=False)
        pixels, labels = map(np.concatenate, zip(*dataset.as_numpy_iterator(), strict=True))
        people.append((pixels, labels.astype(int)))
    return people


def cross_validate(net: KerasNet, pixels: np.ndarray, labels: np.ndarray) -> tuple[float, float]:
    """The mean AUC of the folds, and the share of letters whose row and column both win."""
    scores, areas = np.zeros(len(labels)), []
    for train, held_out in KFold(FOLDS).split(labels):
        scores[held_out] = net.fit(pixels[train], labels[train]).decision_function(pixels[held_out])
        areas.append(roc_auc_score(labels[held_out], scores[held_out]))
    halves = (-1, 2, CODES // 2)
    right = scores.reshape(halves).argmax(axis=2) == labels.reshape(halves).argmax(axis=2)
    return float(np.mean(areas)), float(right.all(axis=1).mean())


def main() -> None:
    """A line a candidate."""
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    people = training_pictures()
    for change in CHANGES:
        candidate = KerasNet(partial(manuals_net, **change), recipe="as-drawn")
        area, letters = np.mean([cross_validate(candidate, *person) for person in people], axis=0)
        print(f"{change or 'as in the manual'}: AUC {area:.3f}, {letters:.1%} of the letters", flush=True)


if __name__ == "__main__":
    main()
