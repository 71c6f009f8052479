"""The parts of a training report that only some methods have."""

from typing import Protocol, runtime_checkable

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..models.base import Classifier
from ..models.signal_nets.searches import Search, Validated
from ..preprocessing.example_set import ExampleSet
from .figures import BLUE, ORANGE, apply_style, learning_figure, panels
from .page import Section
from .scalp import filters_figure

_MOST_FILTERS = 16


@runtime_checkable
class _Searching(Protocol):
    searches_: list[Search] | None
    validated_: dict[str, Validated] | None


@runtime_checkable
class _Smoothed(Protocol):
    roughness_: float


def method_sections(classifier: Classifier, train: ExampleSet) -> list[Section]:
    """Return the sections on spatial filters, the genetic search and smoothness, for a method that has them."""
    sections, filters = [], classifier.spatial_filters()
    if filters is not None:
        strongest = filters[np.argsort(-np.linalg.norm(filters, axis=1))[:_MOST_FILTERS]]
        text = (
            f"How the first layer weighs the channels: the {len(strongest)} largest of {len(filters)} filters, "
            "orange for positive and blue for negative. A large weight may only be cancelling noise."
        )
        sections.append(Section("Spatial filters", text, filters_figure(strongest, train.setup.channels)))
    if isinstance(classifier, _Searching) and classifier.searches_:
        text = "Before each epoch, 20 generations of 10 look for the setting that the loss's curvature calls for."
        sections.append(Section("The genetic search", text, _search_figure(classifier.searches_)))
    if isinstance(classifier, _Searching) and classifier.validated_:
        table = [["Setting", "True positive rate", "False positive rate", "Balanced accuracy"]]
        for name, (true, false, _) in classifier.validated_.items():
            table.append([name, *(f"{rate:.1%}" for rate in (true, false, (true + 1 - false) / 2))])
        figure = learning_figure({name: own.history for name, own in classifier.validated_.items()}, train.kind)
        text = "The same net from the same start, on the first test file. Solid: training. Dashed: test."
        sections.append(Section("Genetic against naive settings", text, figure, table))
    if isinstance(classifier, _Smoothed):
        text = (
            f"From one sample to the next, the first layer's output changes by {classifier.roughness_:.3f} of its "
            "variance. Train with --smoothness 0 to see it without the penalty."
        )
        sections.append(Section("Smoothness", text))
    return sections


@apply_style()
def _search_figure(searches: list[Search]) -> Figure:
    figure, (left, right) = panels(2)
    for number, search in enumerate(searches):
        costs = np.array(search.costs) / search.costs[0]
        left.plot(costs, color=BLUE, alpha=0.4, label=None if number else "one line an epoch")
    left.set(xlabel="Generation", ylabel="Best cost, against the first generation's")
    epochs = np.arange(1, len(searches) + 1)
    right.plot(epochs, [search.rate for search in searches], "o-", color=BLUE, label="learning rate")
    right.plot(epochs, [search.momentum for search in searches], "s--", color=ORANGE, label="momentum")
    right.set(xlabel="Epoch", ylabel="Chosen value")
    for axes in (left, right):
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.legend()
    return figure
