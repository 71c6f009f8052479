"""The `Recording` that every reader returns, and the pieces that they build it from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError
from ..core.layout import Layout
from ..core.names import make_distinct
from . import limits
from .timing.clock import Clock

MICROVOLT = 1e-6
UNITS = {"V": 1.0, "mV": 1e-3, "uV": MICROVOLT, "nV": 1e-9}
_LONGEST_INTERVAL = 30.0  # seconds between flashes. A larger number must be meant as milliseconds


@dataclass
class Part:
    """One continuous stretch of EEG, or one set of ready-made epochs, in volts.

    `flashes` has a row a flash: `sample` for continuous EEG, and whichever of `trial`, `code` and `target` the file
    gives. `role` is "train" or "test" where the data set publishes a split. `problem` says why there are no flashes:
    the EEG can still be inspected or drugged. `clock` places the markers of another file on it.

    Flashes that light another set each time have `lit`, the places of those symbols as text, and `choices`, how many
    symbols there are. Those that came from markers have their `marker`, and `attrs` hold the markers that were
    `ignored`, and a `layout` or a `matrix` that they imply. Flags may override the second.
    """

    signal: mne.io.BaseRaw | mne.BaseEpochs
    flashes: pd.DataFrame
    role: str = ""
    problem: str = ""
    clock: Clock | None = None


@dataclass
class Recording:
    """The content of one file.

    `layout` is None where the format does not say; the first `train_letters` are a published split.

    `unit` is what the reader took the file's numbers to be, in volts. With `averaged`, each flash stands for an
    average of repetitions. With `rate_is_true`, the reader has allowed for `--rate` already.
    `guess` is the layout that such files usually have, which gives way to a run's.
    """

    parts: list[Part]
    layout: Layout | None = None
    train_letters: int | None = None
    unit: float = MICROVOLT
    averaged: bool = False
    rate_is_true: bool = False
    guess: Layout | None = None

    @property
    def is_continuous(self) -> bool:
        """Whether it is continuous EEG, and not ready-made epochs."""
        return isinstance(self.parts[0].signal, mne.io.BaseRaw)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user knows about a recording. Each field overrides what the file says or what would be inferred.

    Parameters
    ----------
    matrix : str, optional
        The symbols, row by row, as in "ABC/DEF".
    code_order : {"rows", "columns"}, optional
        Which of them the codes count first.
    groups : str, optional
        The symbols that code 1 lights, then code 2 and so on, as in "AB/CD/AC/BD".
    flash_interval, letter_pause : float, optional
        Seconds from one flash to the next, and between letters, for the bit rate.
    target, non_target : list of str
        The markers of each class.
    markers : str, optional
        The column, channel or stream that holds the markers.
    channels : list of str
        The EEG channels to read.
    sfreq : float, optional
        The true sampling rate. It is `--rate`.
    unit : {"V", "mV", "uV", "nV"}, optional
        What the file's numbers are in.
    part : {"train", "test"}, optional
        One part of a file that has two.
    events : path, optional
        A table of the markers, for EEG that has none of its own.
    marker_table : path, optional
        A table of what each marker means.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> plotcnn.load_flashes(recording, options=ReadOptions(channels=["Pz", "Oz"])).ch_names
    ['Pz', 'Oz']
    """

    matrix: str | None = None
    code_order: str | None = None
    groups: str | None = None
    flash_interval: float | None = None
    target: Sequence[str] = ()
    non_target: Sequence[str] = ()
    markers: str | None = None
    channels: Sequence[str] = ()
    sfreq: float | None = None
    unit: str | None = None
    part: str | None = None
    letter_pause: float | None = None
    events: str | Path | None = None
    marker_table: str | Path | None = None

    def __post_init__(self) -> None:
        for name in ("target", "non_target", "channels"):
            given = getattr(self, name) or ()
            pieces = (str(value).split(",") for value in ([given] if isinstance(given, str | int) else given))
            object.__setattr__(
                self, name, tuple(dict.fromkeys(p.strip() for each in pieces for p in each if p.strip()))
            )
        if self.unit not in (None, *UNITS) or self.code_order not in (None, "rows", "columns"):
            raise PlotcnnError(f"the unit must be one of {', '.join(UNITS)}, and the code order rows or columns.")
        if self.groups and self.code_order:
            raise PlotcnnError("--groups already lists the codes in order. Leave out --code-order.")
        if not all(0 < value < np.inf for value in (self.flash_interval, self.sfreq) if value is not None):
            raise PlotcnnError("the rate and the flash interval must be numbers above 0.")
        if (self.flash_interval or 0) > _LONGEST_INTERVAL:
            raise PlotcnnError("the flash interval is in seconds, not milliseconds. Give one such as 0.25.")
        if not 0 <= (self.letter_pause or 0) < np.inf:
            raise PlotcnnError("the pause between letters must be a number of seconds, 0 or more.")
        if self.marker_table and (self.target or self.non_target):
            raise PlotcnnError("--marker-table already gives the classes. Leave out --target and --non-target.")

    def check_for(self, recordings: int) -> None:
        """Refuse to give one recording's events to another."""
        if self.events and recordings > 1:
            raise PlotcnnError(
                f"{self.events}: can hold the markers of only one of these {recordings} recordings. "
                "Put each one's beside it as NAME_events.tsv, and leave out --events."
            )


def raw_from(microvolts: np.ndarray, sfreq: float, names: Sequence[str] | None = None) -> mne.io.RawArray:
    """Return (channels, samples) in microvolts as an MNE Raw in volts. Without `names`, the channels are numbered."""
    if microvolts.ndim != 2 or not microvolts.size or (names is not None and len(microvolts) != len(names)):
        raise PlotcnnError(
            f"its signal has shape {microvolts.shape}, which does not fit its channels. Export it again."
        )
    limits.check_shape(*microvolts.shape)
    names = make_distinct(names or [f"Ch{number}" for number in range(1, len(microvolts) + 1)])
    info = mne.create_info(names, limits.check_rate(sfreq), "eeg")
    return mne.io.RawArray(np.multiply(microvolts, MICROVOLT, dtype=np.float64, order="C"), info, verbose="error")


def onsets(marker: np.ndarray) -> np.ndarray:
    """Return the samples at which a marker channel takes a new value other than zero."""
    marker = np.nan_to_num(marker)
    return np.flatnonzero((marker != 0) & (marker != np.r_[0, marker[:-1]]))


def flash_table(
    samples: np.ndarray,
    *,
    codes: np.ndarray | None = None,
    targets: np.ndarray | None = None,
    letter_starts: np.ndarray | None = None,
) -> pd.DataFrame:
    """Build a `Part.flashes` table.

    Labels with no target among them are a free spelling's placeholders, and are dropped.
    """
    table = pd.DataFrame({"sample": samples})
    if letter_starts is not None:
        table["trial"] = pd.factorize(np.searchsorted(np.sort(letter_starts), samples, side="right"))[0]
    if codes is not None:
        table["code"] = codes
    if targets is not None and np.any(targets):
        table["target"] = np.asarray(targets, dtype=int)
    return table


def lit_columns(lit: Iterable[Iterable[int]], choices: int) -> dict[str, Any]:
    """Return the columns for flashes that each list their symbols, counted from 0. Each different set gets a code."""
    sets = [" ".join(map(str, sorted(places))) for places in lit]
    return {"code": pd.factorize(np.array(sets, dtype=object))[0] + 1, "lit": sets, "choices": choices}


def lit_by_flash(table: pd.DataFrame, layout: Layout) -> np.ndarray:
    """Return whether each flash lit each symbol, as a Boolean (flashes, symbols) array."""
    if "lit" not in table:
        return layout.lights[table["code"].to_numpy(dtype=int) - 1]
    lit = np.zeros((len(table), len(layout.symbols)), dtype=bool)
    for row, places in zip(lit, table["lit"], strict=True):
        row[list(map(int, str(places).split()))] = True
    return lit


def labels_from_text(table: pd.DataFrame, text: str, layout: Layout) -> pd.DataFrame:
    """Label an unlabelled table from the text that was to be copied, if that has a known symbol for every letter."""
    letters = pd.factorize(table["trial"])[0] if "trial" in table and len(table) else None
    if "target" in table or letters is None or letters.max() >= len(text):
        return table
    if not set(text) <= set(layout.symbols) or ("lit" not in table and table["code"].max() > len(layout.groups)):
        return table
    wanted = np.array([layout.symbols.index(symbol) for symbol in text])
    return table.assign(target=lit_by_flash(table, layout)[np.arange(len(table)), wanted[letters]].astype(int))
