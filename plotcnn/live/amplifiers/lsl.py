"""Find, open and reopen Lab Streaming Layer streams, through mne-lsl."""

import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ...core.errors import PlotcnnError, warn
from ...core.extras import require
from ...core.names import join_names
from ...core.progress import say

MARKERS = "marker"
LOOPBACK = Path(__file__).with_name("loopback.cfg")
_OWN_SETTINGS = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")
DECISIONS = "plotcnn-decisions"
TEXTS = "plotcnn-text"
KEYBOARD = "plotcnn-keyboard"
_OWN_OUTLETS = (DECISIONS, TEXTS, KEYBOARD)
_SEARCH, _PATIENCE, _RESYNC = 1.0, 5.0, 5.0  # seconds
_QUIET_EEG, _QUIET_MARKERS = 3.0, 15.0


def load_lsl(network: bool) -> Any:
    """Return mne-lsl's low-level interface.

    It stays on this machine unless `network` or the user's own settings say not.
    """
    if not network and not any(Path(place).expanduser().is_file() for place in _OWN_SETTINGS):
        os.environ.setdefault("LSLAPICFG", str(LOOPBACK))
    if "LSLAPICFG" in os.environ and not Path(os.environ["LSLAPICFG"]).is_file():
        # liblsl would fall back on searching the whole network without a word.
        raise PlotcnnError(f"{os.environ['LSLAPICFG']}: LSLAPICFG names this file, which is missing. Mend or unset it.")
    return require("mne_lsl.lsl", "live", "Lab Streaming Layer")


@dataclass(frozen=True)
class Wanted:
    """A description of the stream to look for.

    It is the one with this `name`, or else the only one that passes the first of the `tests` that any passes. `flag` is
    how the user can name it.
    """

    what: str
    tests: Sequence[Callable[[Any], bool]]
    flag: str
    name: str | None

    def among(self, streams: Sequence[Any]) -> Any:
        """Return the wanted stream among these, or None. Refuse to choose among several."""
        tests = [lambda stream: stream.name == self.name] if self.name else self.tests
        found: list[Any] = next(filter(None, (list(filter(test, streams)) for test in tests)), [])
        if len(found) > 1:
            fix = f"Name one with {self.flag}" if len({s.name for s in found}) > 1 else "Stop all but one"
            raise PlotcnnError(f"several {self.what} streams: {join_names(s.name for s in found)}. {fix}.")
        return found[0] if found else None


def find(lsl: Any, wanted: Sequence[Wanted], wait: float) -> list[Any]:
    """Search for up to `wait` seconds until all the wanted streams are there, and return them."""
    deadline, said = time.monotonic() + wait, False
    while True:
        streams = lsl.resolve_streams(_SEARCH)
        found = [each.among(streams) for each in wanted]
        lacking = next((each for each, stream in zip(wanted, found, strict=True) if stream is None), None)
        if lacking is None:
            return found
        named = f"{lacking.what} stream" + (f" named {lacking.name}" if lacking.name else "")
        if time.monotonic() > deadline:
            seen = join_names(f"{s.name} ({s.stype})" for s in streams if s.name not in _OWN_OUTLETS) or "none"
            raise PlotcnnError(
                f"no {named} was found; streams seen: {seen}. Start it, name it with {lacking.flag}, "
                "or add --network if it is on another computer."
            )
        if not said:
            say(f"Waiting up to {wait:g} s for the {named}.")
            said = True


class Inlet:
    """A stream that may go away and come back. Times are on this computer's clock."""

    def __init__(self, lsl: Any, stream: Any, what: str) -> None:
        self._lsl, self.what, self.name, self._inlet = lsl, what, stream.name, None
        try:
            self._open(stream)
        except (RuntimeError, TimeoutError) as error:
            raise PlotcnnError(
                f"{self.name}: the {what} stream was found but does not answer. Start it again."
            ) from error
        self._first_form = self._form

    def _open(self, stream: Any) -> None:
        inlet = self._lsl.StreamInlet(stream, recover=False)
        self._offset, self._synced = inlet.time_correction(_PATIENCE), time.monotonic()
        inlet.open_stream(_PATIENCE)
        description = ElementTree.fromstring(inlet.get_sinfo(_PATIENCE).as_xml)
        channels = description.findall("desc/channels/channel")
        self.labels, self.kinds, self.units = (
            [channel.findtext(field, "").strip() for channel in channels] for field in ("label", "type", "unit")
        )
        self.note = description.findtext("desc/plotcnn", "")
        self.sfreq, self.width, self.is_text = stream.sfreq, stream.n_channels, stream.dtype == "string"
        self._inlet, self._identity, self._check_input = inlet, stream.uid, time.monotonic()

    @property
    def _form(self) -> tuple[object, ...]:
        return self.labels, self.sfreq, self.width, self.units

    @property
    def lost(self) -> bool:
        """Whether the stream is away."""
        return self._inlet is None

    def pull(self) -> tuple[Any, np.ndarray]:
        """Return the samples that have arrived, and their times. If the stream is away, search for it once instead."""
        try:
            if self._inlet is None:
                self._look_again()
                return [], np.zeros(0)
            if time.monotonic() > self._synced + _RESYNC:
                self._offset, self._synced = self._inlet.time_correction(_PATIENCE), time.monotonic()
            samples, times = self._pull_texts(self._inlet) if self.is_text else self._inlet.pull_chunk(0.0)
            if len(times):
                self._check_input = time.monotonic()
            elif time.monotonic() > self._check_input + (_QUIET_MARKERS if self.what == MARKERS else _QUIET_EEG):
                self._check_still_there()
            return samples, times + self._offset
        except (RuntimeError, TimeoutError):
            if self._inlet is not None:
                say(f"The {self.what} stream {self.name} is gone. Waiting for it to come back; Ctrl-C ends.")
            self._inlet = None
            return [], np.zeros(0)

    def _pull_texts(self, inlet: Any) -> tuple[list[list[str]], np.ndarray]:
        """Pull text samples one at a time, so that a marker which is not UTF-8 does not take the others with it."""
        samples, times = [], list[float]()
        while len(times) < 1024:
            try:
                sample, moment = inlet.pull_sample(0.0)
            except UnicodeDecodeError as error:
                warn(f"{self.name}: the marker {bytes(error.object)[:40]!r} is not UTF-8, and is ignored.")
                continue
            if not moment:
                break
            samples.append(sample)
            times.append(moment)
        return samples, np.array(times)

    def _namesakes(self) -> list[Any]:
        streams = self._lsl.resolve_streams(_SEARCH)
        return [stream for stream in streams if stream.name == self.name and bool(stream.sfreq) == bool(self.sfreq)]

    def _check_still_there(self) -> None:
        """Raise TimeoutError if the stream has vanished, as a source can with its connection left open.

        Silent markers are normal, so their stream counts as gone only once it has a successor.
        """
        identities, self._check_input = [stream.uid for stream in self._namesakes()], time.monotonic()
        if self._identity not in identities and (identities or self.what != MARKERS):
            raise TimeoutError

    def _look_again(self) -> None:
        if streams := self._namesakes():
            self._open(streams[0])
            if self._form != self._first_form:
                raise PlotcnnError(f"{self.name}: came back with other channels or another rate. Start plotcnn again.")
            say(f"The {self.what} stream {self.name} is back.")
