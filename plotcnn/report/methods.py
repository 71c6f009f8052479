"""The parts of a training report that only some methods have."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..models.base import Decoder
from .figures import BLUE, ORANGE, learning_figure, panels, styled
from .page import Section
from .scalp import filters_figure

_MOST_FILTERS = 16


def method_sections(decoder: Decoder, channels: Sequence[str]) -> list[Section]:
    """Spatial filters, the genetic search, and smoothness."""
    sections, facts, filters = [], decoder.facts_, decoder.spatial_filters()
    if filters is not None:
        strongest = filters[np.argsort(-np.linalg.norm(filters, axis=1))[:_MOST_FILTERS]]
        text = (
            f"How the first layer weighs the channels: the {len(strongest)} largest of {len(filters)} filters, "
            "orange for positive and blue for negative. A large weight may only be cancelling noise."
        )
        sections.append(Section("Spatial filters", text, filters_figure(strongest, channels)))
    if "searches" in facts:
        text = "Before each epoch, 20 generations of 10 look for the setting that the loss's curvature calls for."
        sections.append(Section("The genetic search", text, _search_figure(facts["searches"])))
    if "settings" in facts:
        table = [["Setting", "True positive rate", "False positive rate", "Balanced accuracy"]]
        for name, own in facts["settings"].items():
            table.append(
                [name, *(f"{v:.1%}" for v in (own["true"], own["false"], (own["true"] + 1 - own["false"]) / 2))]
            )
        figure = learning_figure({name: own["history"] for name, own in facts["settings"].items()})
        text = "The same net from the same start, on the first test file. Solid: training. Dashed: test."
        sections.append(Section("Genetic against naive settings", text, figure, table))
    if "roughness" in facts:
        text = (
            f"From one sample to the next, the first layer's output changes by {facts['roughness']:.3f} of its "
            "variance. Train with --smoothness 0 to see it without the penalty."
        )
        sections.append(Section("Smoothness", text))
    return sections


@styled()
def _search_figure(searches: list[dict[str, Any]]) -> Figure:
    figure, (left, right) = panels(2)
    for number, search in enumerate(searches):
        costs = np.array(search["costs"]) / search["costs"][0]
        left.plot(costs, color=BLUE, alpha=0.4, label=None if number else "one line an epoch")
    left.set(xlabel="Generation", ylabel="Best cost, against the first generation's")
    epochs = np.arange(1, len(searches) + 1)
    right.plot(epochs, [search["rate"] for search in searches], "o-", color=BLUE, label="learning rate")
    right.plot(epochs, [search["momentum"] for search in searches], "s--", color=ORANGE, label="momentum")
    right.set(xlabel="Epoch", ylabel="Chosen value")
    for axes in (left, right):
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.legend()
    return figure
