"""An amplifier that BrainFlow drives. Only its synthetic and playback boards have been tried."""

import ipaddress
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from ...core.errors import PlotcnnError, about, brief
from ...core.extras import require
from ...core.names import distinct, key, listed, plain_name
from ...core.progress import say
from ...readers.recording import MICROVOLT
from .clock import Clock

_KEPT = 120  # seconds of samples that BrainFlow holds, should they not be fetched at once
_ALIASES = {"playback": "playbackfile"}


@dataclass(frozen=True)
class BoardSettings:
    """`options` are other fields of BrainFlow's input parameters, each as NAME=VALUE."""

    name: str
    serial_port: str | None = None
    address: str | None = None
    options: Sequence[str] = ()


class BoardAmplifier:
    """It streams until it is closed. `clock` is LSL's.

    If the board has no channels of the `wanted` names, they name its first inputs, since electrodes can go anywhere.
    """

    def __init__(self, settings: BoardSettings, wanted: Sequence[str], clock: Clock) -> None:
        brainflow = require("brainflow.board_shim", "board", "--board")
        brainflow.BoardShim.disable_board_logger()
        self.name = settings.name
        self._clock = clock
        self._error = brainflow.BrainFlowError
        number = _board_number(brainflow, settings.name)
        with about(self.name):
            parameters = _parameters(brainflow, settings, number)
            try:
                self._board = brainflow.BoardShim(number, parameters)
                self._describe(brainflow.BoardShim.get_board_descr(self._board.get_board_id()), wanted)
                self._board.prepare_session()
                self._board.start_stream(round(_KEPT * self.sfreq))
            except self._error as error:
                raise PlotcnnError(
                    f"could not be opened ({brief(error).partition(':')[0]}). Switch it on, close other programs that "
                    "use it, and check --serial-port or --address."
                ) from error

    def _describe(self, description: dict[str, Any], wanted: Sequence[str]) -> None:
        self._rows = description.get("eeg_channels", [])
        if not self._rows:
            raise PlotcnnError("has no EEG channels. Choose another --board.")
        self._stamps_row = description["timestamp_channel"]
        self.sfreq = float(description["sampling_rate"])
        stated = description.get("eeg_names", "").split(",")
        numbered = [f"Ch{number}" for number in range(1, len(self._rows) + 1)]
        self.channels = distinct(stated) if len(stated) == len(self._rows) and all(stated) else numbered
        if set(map(plain_name, wanted)) <= set(map(plain_name, self.channels)):
            return
        if len(wanted) > len(self._rows):
            raise PlotcnnError(f"has {len(self._rows)} EEG inputs, and {len(wanted)} are needed: {listed(wanted)}.")
        say(f"The first {len(wanted)} inputs of {self.name} are taken to be {listed(wanted)}, in that order.")
        self._rows = self._rows[: len(wanted)]
        self.channels = list(wanted)

    def pull(self) -> tuple[np.ndarray, np.ndarray]:
        """BrainFlow stamps samples with the time of day as they arrive, often in bursts."""
        try:
            data = self._board.get_board_data()
        except self._error:  # nothing comes, which is told as a stall
            return np.zeros((0, len(self.channels))), np.zeros(0)
        return data[self._rows].T * MICROVOLT, data[self._stamps_row] + (self._clock() - time.time())

    def close(self) -> None:
        """Let go of the device."""
        with suppress(self._error):
            self._board.release_session()


def _board_number(brainflow: ModuleType, name: str) -> int:
    """From a name such as "cyton-daisy" or "CYTON_DAISY_BOARD", or from BrainFlow's number."""
    boards = {board.name.lower().replace("_board", "").replace("_", "-"): int(board) for board in brainflow.BoardIds}
    del boards["no"]
    if name in map(str, boards.values()):
        return int(name)
    wanted = key(name).replace("board", "")
    for known, number in boards.items():
        if key(known) == _ALIASES.get(wanted, wanted):
            return number
    close = get_close_matches(name.lower(), boards, 4) or ["synthetic", "cyton", "ganglion", "unicorn", "muse-2"]
    raise PlotcnnError(f"{name[:40]}: is not one of BrainFlow's boards. Give one such as {', '.join(close)}.")


def _parameters(brainflow: ModuleType, settings: BoardSettings, number: int) -> Any:
    parameters = brainflow.BrainFlowInputParams()
    parameters.serial_port = settings.serial_port or ""
    if settings.address:
        _set_address(parameters, settings.address)
    for option in settings.options:
        field, _, value = option.partition("=")
        if field not in vars(parameters) or not value:
            raise PlotcnnError(f"--board-option takes NAME=VALUE, with a name among {', '.join(vars(parameters))}.")
        if field == "master_board":
            parameters.master_board = _board_number(brainflow, value)
        elif isinstance(getattr(parameters, field), str):
            setattr(parameters, field, value)
        elif value.isdecimal():
            setattr(parameters, field, int(value))
        else:
            raise PlotcnnError(f"--board-option {field} takes a whole number, not {value[:40]!r}.")
    has_master = parameters.master_board != brainflow.BoardIds.NO_BOARD
    if number == brainflow.BoardIds.PLAYBACK_FILE_BOARD and not (Path(parameters.file).is_file() and has_master):
        raise PlotcnnError(
            "needs a file that BrainFlow wrote, and the board that it came from. "
            "Give --board-option file=FILE --board-option master_board=NAME."
        )
    return parameters


def _set_address(parameters: Any, address: str) -> None:
    """An IPv4 address, with a port or without. Anything else is a Bluetooth address, which macOS writes otherwise."""
    host, _, port = address.partition(":")
    try:
        ipaddress.IPv4Address(host)
    except ValueError:
        parameters.mac_address = address
        return
    if port and not port.isdecimal():
        raise PlotcnnError(f"--address must end in a port's number, not {port[:40]!r}.")
    parameters.ip_address = host
    parameters.ip_port = int(port or 0)
