"""Stand-ins for the amplifiers that people own, as their drivers' source and their users' reports describe them.

Each takes the place of BrainFlow's native library or of liblsl, so everything of ours runs as it would with the device.
The sizes of packets, the counters, the stamps and the extra channels are from those sources. How late a radio link is,
and how much it loses, differs from room to room, so those figures are our own guesses at an ordinary one.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np

from plotcnn.live.amplifiers.brainflow_board import BoardAmplifier, BoardSettings, load_brainflow
from plotcnn.live.amplifiers.lsl import find
from plotcnn.live.amplifiers.lsl_stream import StreamAmplifier, wanted_eeg
from tests.support.links import Link

UNIX = 1.8e9  # seconds by which the time of day is ahead of the simulated clock
EIGHT = ("Fz", "Cz", "Pz", "Oz", "P3", "P4", "PO7", "PO8")
UNICORN = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")
MUSE = ("TP9", "AF7", "AF8", "TP10")
CROWN = ("CP3", "C3", "F5", "PO3", "PO4", "F6", "C4", "CP4")


@dataclass(frozen=True)
class Burst:
    """The samples' `numbers`, when each was `taken`, and when they `arrived`. `sent` samples came before these."""

    numbers: np.ndarray
    taken: np.ndarray
    arrived: float
    before: float  # when the last burst arrived
    sent: int


def on_arrival(burst):
    return np.full(len(burst.numbers), burst.arrived)


def on_arrival_by_the_day(burst):
    return on_arrival(burst) + UNIX


def spread_since_the_last(burst):
    """BrainFlow's Muse driver spreads a packet's stamps evenly over the time since the packet before."""
    return np.linspace(burst.before, burst.arrived, len(burst.numbers) + 1)[1:] + UNIX


def counted_by_the_day(burst):
    """muse-lsl counts the samples that it has sent, so its stamps pass over a loss."""
    return UNIX + (burst.sent + np.arange(len(burst.numbers))) / 256


def in_own_milliseconds(burst):
    return np.rint(1000 * (burst.taken + UNIX + 7))


def dated_back(rate):
    """liblsl stamps the last sample of a chunk, and works the others out from the stated rate."""
    return lambda burst: burst.arrived - np.arange(len(burst.numbers))[::-1] / rate


def unicorn_extras(numbers, rng):
    motion = rng.normal(0, 1, (len(numbers), 6)) * [0.01, 0.01, 0.01, 0.3, 0.3, 0.3] + [0, 1, 0, 0, 0, 0]
    return np.c_[motion, np.full(len(numbers), 93.3), numbers + 1, np.ones(len(numbers))]


@dataclass(frozen=True)
class StandIn:
    """A BrainFlow `board`, or else an LSL `stream` of this name, type and stated rate.

    `rate` is the real one. The `electrodes` are on the person's head, and unless they are `fixed` the user names them.
    """

    electrodes: tuple[str, ...]
    rate: float
    link: Link
    stamps: Callable
    board: str = ""
    stream: tuple[str, str, float] | None = None
    fixed: bool = False
    counter: Callable = np.zeros_like
    extras: Callable = lambda numbers, rng: np.zeros((len(numbers), 0))
    labels: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    microvolts: float = 1.0  # what it sends for one
    step: float = 0.0  # microvolts between two of its levels
    repeats: str = ""  # "samples" or "packets", if it sends each twice

    @property
    def given(self):
        """What its user gives as --channels."""
        return () if self.fixed else self.electrodes

    def but(self, **changes):
        return replace(self, **changes)

    def __call__(self, person, clock):
        """Our amplifier for it. `radio` on that is the stand-in's own end."""
        radio = Radio(self, person, clock)
        amplifier = _as_board(radio, clock) if self.board else _as_stream(radio)
        amplifier.radio = radio
        return amplifier


STAND_INS = {
    # A serial driver that is left at its default hands on half a second at a time.
    "Cyton": StandIn(
        EIGHT, 250.3, Link(1, 120, 0.004, 0.002), on_arrival_by_the_day, "cyton", counter=lambda n: n % 256, step=0.022
    ),
    "Cyton with Daisy": StandIn(
        (*EIGHT, "F3", "F4", "C3", "C4", "T7", "T8", "O1", "O2"),
        125.15,
        Link(1, 2, 0.004, 0.004),
        on_arrival_by_the_day,
        "cyton-daisy",
        counter=lambda n: (2 * n + 1) % 256,
        step=0.022,
    ),
    "Ganglion": StandIn(
        ("Cz", "Pz", "PO7", "PO8"),
        199.8,
        Link(2, 3, 0.015, 0.02, 0.002),
        on_arrival_by_the_day,
        "ganglion",
        counter=lambda n: 100 + n // 2 % 100,
        step=0.06,
    ),
    "Muse through BrainFlow": StandIn(
        MUSE,
        256.03,
        Link(12, 1, 0.02, 0.01, 0.002),
        spread_since_the_last,
        "muse-2",
        fixed=True,
        counter=lambda n: (n // 12 + 65_000) % 2**16,
        step=0.488,
    ),
    "Muse through muse-lsl": StandIn(
        MUSE,
        256.03,
        Link(12, 1, 0.02, 0.01, 0.002),
        counted_by_the_day,
        stream=("Muse", "EEG", 256),
        fixed=True,
        extras=lambda numbers, rng: rng.normal(0, 100, (len(numbers), 1)),
        labels=(*MUSE, "Right AUX"),
        kinds=("EEG",) * 5,
        step=0.488,
    ),
    "Unicorn through BrainFlow": StandIn(
        UNICORN, 250.02, Link(1, 10, 0.02, 0.001, 0.002), on_arrival_by_the_day, "unicorn", fixed=True, counter=np.copy
    ),
    "Unicorn through LSL": StandIn(
        UNICORN,
        250.02,
        Link(1, 10, 0.02, 0.001, 0.002),
        on_arrival,
        stream=("UN-2021.05.36", "Data", 250),
        fixed=True,
        extras=unicorn_extras,
    ),
    # Each sample is a message of its own over UDP. Its counter's meaning is not documented, so it is given none.
    "Crown": StandIn(CROWN, 250.0, Link(1, 16, 0.015, 0.02, 0.002), in_own_milliseconds, "crown", fixed=True),
    "OpenBCI GUI": StandIn(
        EIGHT, 250.3, Link(1, 10, 0.016, 0.002), dated_back(250), stream=("obci_eeg1", "EEG", 250), step=0.022
    ),
}


class Radio:
    """Samples the person's EEG at the device's real rate, and delivers it as the link does.

    While it is `away`, nothing arrives. `spoil` may change the (samples, electrodes) microvolts in place.
    """

    def __init__(self, stand_in, person, clock):
        self.stand_in = stand_in
        self.away = False
        self.spoil = lambda microvolts: None
        self._person = person
        self._clock = clock
        self._start = self._before = clock()
        self._rng = np.random.default_rng(0)
        self._deliveries = stand_in.link.deliveries(stand_in.rate, self._rng)
        self._next = next(self._deliveries)
        self._sent = 0
        self._times = np.array([self._start - 0.05])
        self._volts = np.full((1, len(stand_in.electrodes)), 5e-5)

    def arrived(self):
        """The (samples, electrodes and extras), the counter and the stamps that have come since the last call."""
        volts, times = self._person.pull()
        self._times = np.r_[self._times[-2000:], times]
        self._volts = np.r_[self._volts[-2000:], volts]
        bursts = []
        while self._start + self._next[1] <= self._clock():
            numbers, arrival = self._next
            taken = self._start + numbers / self.stand_in.rate
            if not self.away:
                bursts.append(self._delivered(Burst(numbers, taken, self._start + arrival, self._before, self._sent)))
                self._before = self._start + arrival
                self._sent += len(numbers)
            self._next = next(self._deliveries)
        return tuple(map(np.concatenate, zip(*bursts, strict=True))) if bursts else None

    def _delivered(self, burst):
        device = self.stand_in
        # The person's latest samples may be still to come, so the device's own filters are given this delay.
        microvolts = 1e6 * np.array([np.interp(burst.taken - 0.008, self._times, own) for own in self._volts.T]).T
        if device.step:
            microvolts = np.rint(microvolts / device.step) * device.step
        self.spoil(microvolts)
        samples = np.c_[microvolts * device.microvolts, device.extras(burst.numbers, self._rng)]
        rows = np.arange(len(samples))
        rows = {"": rows, "samples": rows.repeat(2), "packets": np.tile(rows, 2)}[device.repeats]
        return samples[rows], device.counter(burst.numbers)[rows], device.stamps(burst)[rows]


def _as_board(radio, clock):
    real = load_brainflow()

    class BoardShim(real.BoardShim):
        """As BrainFlow's boards do, it stays silent after a drop until it is opened again."""

        streams = False

        def prepare_session(self):
            if radio.away:
                raise real.BrainFlowError("unable to prepare streaming session", 7)

        def start_stream(self, size):
            self.streams = True

        def release_session(self):
            self.streams = False

        def get_board_data(self):
            rows = self.get_board_descr(self.board_id)
            self.streams &= not radio.away
            arrived = radio.arrived()
            if arrived is None or not self.streams:
                return np.zeros((rows["num_rows"], 0))
            data = np.zeros((rows["num_rows"], len(arrived[0])))
            data[rows["eeg_channels"]] = arrived[0].T
            data[rows["package_num_channel"]], data[rows["timestamp_channel"]] = arrived[1:]
            return data

    BoardShim.get_board_descr = staticmethod(cache(real.BoardShim.get_board_descr))
    brainflow = SimpleNamespace(**vars(real) | {"BoardShim": BoardShim})
    return BoardAmplifier(brainflow, BoardSettings(radio.stand_in.board), clock, lambda: clock() + UNIX)


def _as_stream(radio):
    device = radio.stand_in
    name, kind, rate = device.stream
    width = len(device.electrodes) + device.extras(np.zeros(0), np.random.default_rng()).shape[1]
    header = ElementTree.fromstring("<info><desc><channels/></desc></info>")
    for number in range(width if device.labels or device.kinds else 0):
        channel = ElementTree.SubElement(header.find("desc/channels"), "channel")
        for field, values in (("label", device.labels), ("type", device.kinds)):
            ElementTree.SubElement(channel, field).text = values[number] if values else ""
    stream = SimpleNamespace(
        name=name, stype=kind, sfreq=rate, n_channels=width, dtype="float32", uid="", source_id=name
    )

    def pull_chunk(timeout):
        arrived = radio.arrived()
        return (arrived[0].astype(np.float32), arrived[2]) if arrived else (np.zeros((0, width)), np.zeros(0))

    inlet = SimpleNamespace(
        time_correction=lambda timeout: 0.0,
        open_stream=lambda timeout: None,
        get_sinfo=lambda timeout: SimpleNamespace(as_xml=ElementTree.tostring(header, "unicode")),
        pull_chunk=pull_chunk,
    )
    lsl = SimpleNamespace(resolve_streams=lambda seconds: [stream], StreamInlet=lambda stream, recover: inlet)
    return StreamAmplifier(lsl, *find(lsl, [wanted_eeg(None)], 0))
