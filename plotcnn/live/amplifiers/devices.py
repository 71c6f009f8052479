"""What is known of each device, from its driver's source and its users' reports. No other module names one.

A device that is not listed is taken to send microvolts, to have free electrodes, and to stamp its samples truly.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

from ...readers.recording import MICROVOLT


class Counter(NamedTuple):
    """The way in which a device counts its samples.

    It goes up by `stride` for each `packet` of samples, and wraps at `modulus`, which is 0 if that is not known.
    """

    stride: int = 1
    modulus: int = 0
    packet: int = 1


@dataclass(frozen=True)
class Device:
    """The facts about one kind of device.

    It is known by a pattern for BrainFlow's name of the `board`, or for its `stream` as "type/channels/name/source".
    `electrodes` are those of a stream that does not label them. They are its first channels.
    """

    board: str = ""
    stream: str = ""
    unit: float = MICROVOLT  # in volts
    fixed: bool = False  # its electrodes cannot be moved, so their names are true
    electrodes: tuple[str, ...] = ()
    counter: Counter | None = None  # if None, a counter is still used where it is seen to count every sample
    counter_channel: int | None = None  # in a stream that does not label it
    stamps_hide_losses: bool = False  # they are worked out from the number of samples that have been sent
    reopens: bool = True  # it is opened again if it falls silent


_UNICORN = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")

DEVICES = {
    "Cyton": Device(board="cyton", counter=Counter(modulus=256)),
    "Cyton with Daisy": Device(board="cyton-daisy", counter=Counter(stride=2, modulus=256)),
    # Its packets are numbered from 0, 1, 100 or 101, by its firmware and its compression.
    "Ganglion": Device(board="ganglion(-native)?", counter=Counter(modulus=100, packet=2)),
    "Muse": Device(board="muse-(2|s|2016)(-bled)?", fixed=True, counter=Counter(modulus=2**16, packet=12)),
    "Muse S Athena": Device(board="muse-s-athena", fixed=True),
    "Muse through muse-lsl or BlueMuse": Device(stream=r"EEG/\d+/Muse.*", fixed=True, stamps_hide_losses=True),
    "Unicorn": Device(board="unicorn", fixed=True, counter=Counter()),
    # After the EEG come three channels of acceleration, three of rotation, the battery, the counter and a flag.
    "Unicorn through its LSL program": Device(
        stream="Data/17/.*", fixed=True, electrodes=_UNICORN, counter=Counter(), counter_channel=15
    ),
    "Unicorn, with a stream for each signal": Device(stream="EEG/8/.*_EEG/UN-.*", fixed=True, electrodes=_UNICORN),
    "Crown and Notion": Device(board="crown|notion-[12]", fixed=True),
    "BrainBit and Enophone": Device(board="brainbit(-bled)?|enophone", fixed=True),
    "ANT Neuro": Device(board="ant-neuro-.*", unit=1.0),
    "BrainFlow's playback": Device(board="playback-file", reopens=False),
}
UNLISTED = Device()


def device_of_board(name: str) -> Device:
    """Return the device that has this name in BrainFlow, as in "cyton-daisy", or else `UNLISTED`."""
    return next((device for device in DEVICES.values() if re.fullmatch(device.board, name)), UNLISTED)


def device_of_stream(kind: str, channels: int, name: str, source: str) -> Device:
    """Return the device that an LSL stream's header shows, or else `UNLISTED`."""
    header = f"{kind}/{channels}/{name}/{source}"
    return next((device for device in DEVICES.values() if re.fullmatch(device.stream, header)), UNLISTED)
