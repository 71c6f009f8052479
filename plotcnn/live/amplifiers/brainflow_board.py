"""An amplifier that BrainFlow drives. Only its synthetic and playback boards, and stand-ins, have been tried."""

import ipaddress
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from importlib import resources
from pathlib import Path
from threading import Thread
from types import ModuleType
from typing import Any

import numpy as np

from ...core.errors import PlotcnnError, about, summarise_error
from ...core.extras import require
from ...core.names import key, make_distinct
from .amplifier import STALL, Description
from .clock import Clock
from .devices import device_of_board

_KEPT = 120  # seconds of samples that BrainFlow holds, should they not be fetched at once
_SILENT = STALL + 2  # seconds without a sample, after which a board is opened again
_LOOKED_AT = 65_536  # bytes at the start of a file for playback
_ALIASES = {"playback": "playbackfile"}


@dataclass(frozen=True)
class BoardSettings:
    """The BrainFlow board that the user has named.

    `options` are other fields of BrainFlow's input parameters, each as NAME=VALUE.
    """

    name: str
    serial_port: str | None = None
    address: str | None = None
    options: Sequence[str] = ()


def load_brainflow() -> ModuleType:
    """Import and return BrainFlow's module for boards."""
    brainflow = require("brainflow.board_shim", "board", "--board")
    # It looks for its own library as a resource of a module that is no package. Python 3.11 refuses that, and BrainFlow
    # then falls back on pkg_resources, which setuptools no longer has.
    vars(brainflow)["files"] = lambda _: resources.files("brainflow")
    brainflow.BoardShim.disable_board_logger()
    return brainflow


class BoardAmplifier:
    """A BrainFlow board as an `Amplifier`.

    It streams until it is closed, and is opened again if it falls silent. `wall_clock` tells the time of day.
    """

    def __init__(self, brainflow: Any, settings: BoardSettings, clock: Clock, wall_clock: Clock = time.time) -> None:
        self._clock = clock
        self._wall_clock = wall_clock
        self._error = brainflow.BrainFlowError
        number = _board_number(brainflow, settings.name)
        self._reopens = device_of_board(_board_name(brainflow, number)).reopens
        with about(settings.name):
            parameters = _parameters(brainflow, settings, number)
            try:
                self._board = brainflow.BoardShim(number, parameters)
                self._describe(brainflow, settings.name)
                if number == brainflow.BoardIds.PLAYBACK_FILE_BOARD:
                    _check_playback(Path(parameters.file), self._width)
                self._open()
            except self._error as error:
                raise PlotcnnError(
                    f"could not be opened ({summarise_error(error).partition(':')[0]}). "
                    "Switch it on, close other programs that use it, and check --serial-port or --address."
                ) from error
        self._heard = clock()
        self._reopening: Thread | None = None

    def _describe(self, brainflow: Any, name: str) -> None:
        """Set the board's `description`.

        A board that plays back or passes on another's samples is described as that one.
        """
        number = self._board.get_board_id()
        stated = brainflow.BoardShim.get_board_descr(number)
        device = device_of_board(_board_name(brainflow, number))
        eeg = stated.get("eeg_channels", [])
        if not eeg:
            raise PlotcnnError("has no EEG channels. Choose another --board.")
        names = stated.get("eeg_names", "").split(",")
        has_names = len(names) == len(eeg) and all(names)
        labels = make_distinct(names) if has_names else [f"Ch{number}" for number in range(1, len(eeg) + 1)]
        self._rows = [*eeg, stated.get("package_num_channel", 0)]
        self._stamps_row = stated["timestamp_channel"]
        self._width = stated["num_rows"]
        sfreq = float(stated["sampling_rate"])
        self.description = Description(
            name, sfreq, [*labels, ""], range(len(eeg)), device.unit, device.fixed, len(eeg), device
        )

    def _open(self) -> None:
        self._board.prepare_session()
        self._board.start_stream(round(_KEPT * self.description.sfreq))

    def pull(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the new (samples, channels), and their stamps on our clock.

        Most boards stamp samples with the time of day as they arrive, often in bursts.
        """
        data = np.zeros((self._width, 0))
        if self._reopening and self._reopening.is_alive():
            self._heard = self._clock()
        else:
            with suppress(self._error):  # nothing comes, which is told as a stall
                data = self._board.get_board_data()
        if data.size:
            self._heard = self._clock()
        elif self._reopens and self._clock() - self._heard > _SILENT:
            self._heard = self._clock()
            # Looking for a board takes seconds, and the screen must not freeze meanwhile.
            self._reopening = Thread(target=self._reopen, daemon=True)
            self._reopening.start()
        return data[self._rows].T, data[self._stamps_row] + (self._clock() - self._wall_clock())

    def _reopen(self) -> None:
        """Release the board and open it again.

        BrainFlow does not notice that a board has gone, and never looks for it again.
        """
        self._release()
        with suppress(self._error):  # it is still away, and is tried again later
            self._open()

    def _release(self) -> None:
        with suppress(self._error):
            self._board.release_session()

    def close(self) -> None:
        """Let go of the device."""
        if self._reopening:
            self._reopening.join()
        self._release()


def _check_playback(path: Path, width: int) -> None:
    """Refuse a file for playback whose lines do not fit the board.

    BrainFlow skips every such line, and says nothing.
    """
    with path.open("rb") as file:
        lines = [line for line in file.read(_LOOKED_AT).splitlines()[:-1] if line.strip()]
    widths = [len(line.strip().split(b"\t" if b"\t" in line else b",")) for line in lines]
    if width not in widths:
        found = f"{widths[-1]} values on a line" if widths else "no whole lines"
        raise PlotcnnError(
            f"{path} has {found}, and BrainFlow writes {width} for that master_board. Name the board that it came "
            "from. A file from another program, such as the OpenBCI GUI, cannot be played back."
        )


def _board_name(brainflow: ModuleType, number: int) -> str:
    return str(brainflow.BoardIds(number).name).lower().replace("_board", "").replace("_", "-")


def _board_number(brainflow: ModuleType, name: str) -> int:
    """Return a board's number, from a name such as "cyton-daisy" or "CYTON_DAISY_BOARD", or from BrainFlow's number."""
    boards = {_board_name(brainflow, board): int(board) for board in brainflow.BoardIds}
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
    """Put an address into BrainFlow's parameters.

    It may be an IPv4 address, with a port or without. Anything else is a Bluetooth address, which macOS writes
    otherwise.
    """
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
