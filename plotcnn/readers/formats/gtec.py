"""g.tec's oddball export: `y` in microvolts, `trig` at +1 for a target and -1 for a non-target, and `fs`."""

from typing import Any

import numpy as np

from ...core.errors import PlotcnnError, warn
from ...core.names import join_names
from ..markers import interpretation
from ..markers.labels import table_of
from ..recording import Part, ReadOptions, Recording, onsets, raw_from

_UNICORN = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")


def matches(content: dict[str, Any]) -> bool:
    """Return whether a .mat file's content has the layout of g.tec's oddball export."""
    return {"y", "trig", "fs"} <= content.keys()


def read(content: dict[str, Any], options: ReadOptions) -> Recording:
    """Read the content of g.tec's oddball export.

    The file names no channels; eight are taken to be those of g.tec's Unicorn cap.
    """
    trigger, signal, sfreq = np.ravel(content["trig"]), np.atleast_2d(content["y"]), float(content["fs"])
    signal = signal.T if len(signal) == len(trigger) else signal
    if signal.shape[1] != len(trigger):
        raise PlotcnnError("y and trig differ in length. Export the file again.")
    samples = onsets(trigger)
    labels = trigger[samples].tolist()
    if set(labels) == {1, -1} and not (options.target or options.non_target):
        labels = ["target" if label == 1 else "nontarget" for label in labels]
    flashes, problem = interpretation.best_flashes([table_of(samples, labels)], sfreq, options)
    names = _UNICORN if len(signal) == len(_UNICORN) else None
    if names:
        warn(f"does not name its channels. Their names are a guess, from g.tec's Unicorn cap: {join_names(names)}.")
    return Recording([Part(raw_from(signal, sfreq, names), flashes, problem=problem)])
