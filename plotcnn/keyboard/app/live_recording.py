"""One recording, and the segments that are cut from it as it grows.

Its filters start at its own first sample and get the very numbers that are written, so that reading the file later
gives the same segments.
"""

from pathlib import Path

import numpy as np

from ...core.errors import PlotcnnError
from ...core.layout import Layout
from ...live.amplifiers.buffer import Buffer
from ...live.amplifiers.feed import Chunk, Feed
from ...live.recorder import Recorder
from ...preprocessing.segments import Preprocessing


class LiveRecording:
    """A growing recording from which segments are cut. It is written at `path`, which ends in .vhdr."""

    def __init__(self, path: Path, feed: Feed, preprocessing: Preprocessing, layout: Layout) -> None:
        self.path = path
        self._buffer = Buffer(len(feed.electrodes), feed.sfreq, preprocessing)
        self._recorder = Recorder(path, feed.channels, feed.sfreq, layout, patient=True)

    @property
    def error(self) -> PlotcnnError | None:
        """The error that keeps the recording from the disk just now, if any. Its segments are cut all the same."""
        return self._recorder.error

    def add(self, chunk: Chunk) -> None:
        """Take in the next EEG."""
        self._recorder.samples(chunk.microvolts)
        self._buffer.add_chunk(chunk)
        self._place_markers()

    def mark(self, time: float, label: str) -> None:
        """Write a marker once the EEG has reached its time."""
        self._recorder.marker(time, label)
        self._place_markers()

    def _place_markers(self) -> None:
        """Write the markers whose samples have come, and put any from before the EEG began on the first sample.

        The first try begins with the recording, and the amplifier's stamps may run a little ahead of our clock.
        """
        self._recorder.place_markers(self._buffer, keep_early=True)

    def mark_now(self, label: str) -> None:
        """Write a marker at the latest sample, ahead of any that are waiting."""
        if self._buffer.count:
            self._recorder.write_marker(self._buffer.count - 1, label)

    def holds(self, time: float) -> bool:
        """Return whether all the EEG has come for a flash at this time."""
        onset = self._buffer.sample_at(time)
        return onset is not None and onset + self._buffer.length <= self._buffer.count

    def segment(self, time: float) -> np.ndarray | None:
        """Return the segment of a flash that the recording `holds`, or None if some of its EEG was lost."""
        onset = self._buffer.sample_at(time)
        return None if onset is None else self._buffer.segment(onset)
