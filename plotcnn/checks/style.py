"""The check that the class of a picture cannot be told from anything but its curve."""

from collections import defaultdict

import numpy as np
from scipy.stats import rankdata

from ..core.names import join_names
from ..plots.sets import StoredSet
from ..preprocessing.example_set import ExampleSet
from .findings import Finding, Kind, not_checked, problem, ruled_out
from .style_measures import Measure, measure_style

_PLOTS = 48  # that are looked at, half of them of each class if it has so many
_SURE = 4.5  # standard errors, since a set has hundreds of measures


def check_style(stored: StoredSet, examples: ExampleSet) -> list[Finding]:
    """Look for a trait of a set's files that goes with the class. `examples` are the set as it was read."""
    if not examples.is_labelled:
        return []
    name, plots = examples.file_names, _sample(examples)
    targets = examples.targets[plots] == 1
    if 3 * targets.sum() * (~targets).sum() < _SURE**2 * (len(plots) + 1):  # not even classes wholly apart would show
        return [
            not_checked(
                Kind.PICTURE_STYLE, f"{name}: has too few pictures to tell whether their style goes with the class."
            )
        ]

    telling, unmeasured = defaultdict(list), set()
    for channel, files in stored.decode_plots(plots.tolist(), examples.setup.channels):
        style = measure_style(files, targets)
        unmeasured.update(style.unmeasured)
        for measure in style.measures:
            if _goes_with_class(measure, targets):
                telling[measure.trait].append(channel)
    if telling:
        traits = "; ".join(f"{trait} ({join_names(channels, 3)})" for trait, channels in telling.items())
        sentence = f"{name}: the class goes with the pictures' {traits}. That is a leak. Draw both classes alike."
        return [problem(Kind.PICTURE_STYLE, sentence)]
    if unmeasured:
        sentence = (
            f"{name}: its pictures' {', '.join(sorted(unmeasured))} could not be told apart from their curves, and so "
            "might go with the class."
        )
        return [not_checked(Kind.PICTURE_STYLE, sentence)]
    return [ruled_out(Kind.PICTURE_STYLE, "a colour, title, line width, size or file format that goes with the class")]


def _sample(examples: ExampleSet) -> np.ndarray:
    """Return the places of the plots to look at, spread evenly over the set."""
    classes = [np.flatnonzero((examples.targets == label) & ~examples.rejected) for label in (0, 1)]
    rarer, commoner = sorted(classes, key=len)
    rare = _spread(rarer, _PLOTS // 2)
    return np.sort(np.r_[rare, _spread(commoner, _PLOTS - len(rare))])


def _spread(places: np.ndarray, most: int) -> np.ndarray:
    return places[np.linspace(0, len(places) - 1, min(most, len(places))).astype(int)]


def _goes_with_class(measure: Measure, targets: np.ndarray) -> bool:
    """Return whether any of a measure's values differs between the classes visibly, and by the Mann-Whitney test."""
    known = np.isfinite(measure.values).all(axis=1)
    values, targets = measure.values[known], targets[known]
    if targets.all() or not targets.any():
        return False
    ranks = rankdata(values, axis=0)
    error = ranks.std(axis=0, ddof=1) * np.sqrt(1 / targets.sum() + 1 / (~targets).sum())
    is_sure = _difference(ranks, targets) > _SURE * error
    return bool((is_sure & (_difference(values, targets) >= measure.tolerance)).any())


def _difference(values: np.ndarray, targets: np.ndarray) -> np.ndarray:
    return np.abs(values[targets].mean(axis=0) - values[~targets].mean(axis=0))
