"""The reader of the Wadsworth Center's BCI Competition sets.

They are Competition II set IIb (one continuous recording) and III set II (one row a letter).
"""

from typing import Any

import numpy as np

from ...core.errors import PlotcnnError, warn
from ...core.layout import STANDARD_MATRIX, Layout
from ...core.names import key
from ..markers.interpretation import is_target
from ..recording import Part, ReadOptions, Recording, flash_table, labels_from_text, onsets, raw_from

_SFREQ = 240.0
_CAP = """FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6 Fp1 Fpz Fp2 AF7 AF3 AFz AF4 AF8
F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FT8 T7 T8 T9 T10 TP7 TP8 P7 P5 P3 P1 Pz P2 P4 P6 P8 PO7 PO3 POz PO4 PO8 O1 Oz O2 Iz"""
_LAYOUT = Layout.matrix(columns_first=True)
_RATES = ("fs", "srate", "sfreq", "samplingrate")
_STATES = ("StimulusCode", "StimulusType", "Flashing", "PhaseInSequence")


def matches(content: dict[str, Any]) -> bool:
    """Return whether a .mat file's content has the layout of either BCI Competition set."""
    return "StimulusCode" in content and bool({"signal", "Signal"} & content.keys())


def read(content: dict[str, Any], options: ReadOptions) -> Recording:
    """Read a BCI Competition file's content.

    The signal is in the amplifier's own steps, which no file converts to volts.
    """
    signal = np.asarray(content.get("signal", content.get("Signal")))
    runs = signal[None] if signal.ndim == 2 else signal
    if runs.ndim != 3 or any(np.size(content[name]) != runs[..., 0].size for name in _STATES if name in content):
        raise PlotcnnError("its signal and its stimulus codes differ in length. Download or export the file again.")
    states = {name: np.reshape(content[name], runs.shape[:2]) for name in _STATES if name in content}
    text, parts, is_the_set = content.get("TargetChar"), [], runs.shape[2] == 64 and states["StimulusCode"].max() <= 12
    stated = next((float(np.ravel(value)[0]) for name, value in content.items() if key(name) in _RATES), None)
    if not (is_the_set or stated or options.sfreq):
        warn(f"does not give its rate, which is taken as BCI Competition's {_SFREQ:g} Hz. If it is not, give --rate.")
    labelled = "StimulusType" in states and bool(states["StimulusType"].any())
    for number, run in enumerate(runs):
        codes = states["StimulusCode"][number]
        classes, lit, phase = (states[name][number] if name in states else None for name in _STATES[1:])
        samples = onsets(codes if lit is None else codes * (lit > 0))
        starts = np.zeros(1) if "Signal" in content else None if phase is None else onsets(phase == 2)
        flashes = flash_table(samples, codes=codes[samples], letter_starts=starts)
        if labelled and classes is not None:  # a block may have no target: the person was to stay idle
            flashes["target"] = is_target(classes[samples], 1, options).astype(int) if classes.any() else 0
        if isinstance(text, str) and codes.max() == len(_LAYOUT.groups):
            flashes = labels_from_text(
                flashes,
                text[number:],
                Layout.matrix(options.matrix or STANDARD_MATRIX, columns_first=options.code_order != "rows"),
            )
        parts.append(Part(raw_from(run.T, stated or _SFREQ, _CAP.split() if is_the_set else None), flashes))
    return Recording(parts, _LAYOUT) if is_the_set else Recording(parts, guess=_LAYOUT)
