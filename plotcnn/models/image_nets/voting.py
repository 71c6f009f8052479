"""A net for each channel, and their vote on the symbol."""

import numpy as np

from ...core.layout import Layout


def planes_of_net(net: int, nets: int) -> slice:
    """Return which of the drawn planes a net reads: all of them, unless there is a net for each."""
    return slice(None) if nets == 1 else slice(net, net + 1)


def count_votes(logits: np.ndarray, layout: Layout) -> np.ndarray:
    """Return (..., codes): how many nets chose a symbol that each code lights, from (nets, ..., codes) logits."""
    votes = layout.lights.T[(logits @ layout.lights).argmax(axis=-1)].sum(axis=0)
    return votes + 0.01 * np.tanh(logits.mean(axis=0) / 10)  # the logits only break ties
