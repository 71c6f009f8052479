"""Play a recording as the two streams that `live` listens to."""

import json
import time
from typing import Any

import numpy as np

from .. import readers
from ..core.errors import PlotcnnError, about
from ..core.layout import Layout
from ..core.progress import say, track
from ..preprocessing import schedule
from ..preprocessing.letters import number_letters
from ..preprocessing.segments import find_bad_samples
from ..readers import Source
from ..readers.recording import MICROVOLT, Part, ReadOptions
from .events import END, LETTER, STOP

_CHUNK, _LINGER, _OTHER_STREAM = 0.01, 30.0, 5.0  # seconds
_LEAD = 0.25  # seconds by which markers run ahead in a fast replay, so that the EEG cannot overtake them


def markers_of(part: Part) -> list[tuple[int, str]]:
    """Return a part's flashes as (sample, marker), with labels where it has them."""
    table = schedule.clean_table(part.flashes).sort_values("sample", ignore_index=True)
    table["onset"], marks = table["sample"] / part.signal.info["sfreq"], []
    for _, letter in table.groupby(number_letters(table)):
        classes = letter["target"].map({0: "/nontarget", 1: "/target"}) if "target" in letter else ""
        samples, labels = letter["sample"].tolist(), "flash/" + letter["code"].astype(str) + classes
        if "lit" in letter:  # as bci-essentials sends them
            layout = Layout.by_flash([""] * letter["choices"].iloc[0])
            target = schedule.intended_symbols(letter.assign(trial=0), layout)[0] if "target" in letter else -1
            labels = f"p300,m,{len(layout.symbols)},{target}," + letter["lit"].str.replace(" ", ",")
        marks += [(samples[0], LETTER), *zip(samples, labels, strict=True), (samples[-1], END)]
    return marks


def replay(
    lsl: Any,
    source: Source,
    options: ReadOptions,
    name: str,
    speed: float,
    wait: float,
    burst: float = 0,
    jitter: float = 0,
) -> None:
    """Wait for a listener, play every part in turn, and stay until the listener has taken it all.

    With `burst` or `jitter`, in seconds, samples are sent and stamped as a USB amplifier's are: together, and late.
    """
    with about(readers.name_of(source)):
        recording = readers.read(source, options)
        for part in recording.parts:
            if part.problem or not {"sample", "code"} <= set(part.flashes):
                raise PlotcnnError(part.problem or "is not a continuous speller recording, so it cannot be replayed.")
        marks = [markers_of(part) for part in recording.parts]
        known = (
            recording.layout or recording.guess or part.flashes.attrs.get("layout") or part.flashes.attrs.get("matrix")
        )
        stated = known or options.matrix or options.groups or options.code_order
        layout = stated and schedule.layout_of(schedule.clean_table(part.flashes), recording, None, options)

    first = recording.parts[0].signal
    sfreq, channels = first.info["sfreq"], first.ch_names
    about_eeg = lsl.StreamInfo(name, "EEG", len(channels), sfreq, "float32", name)
    about_eeg.set_channel_names(channels)
    about_eeg.set_channel_units("microvolts")
    about_markers = lsl.StreamInfo(f"{name}-markers", "Markers", 1, 0, "string", f"{name}-markers")
    if layout:
        about_markers.desc.append_child_value("plotcnn", json.dumps(layout.to_json()))
    # A fast replay runs far ahead of its listener, and nothing may be dropped meanwhile.
    outlets = eeg, markers = lsl.StreamOutlet(about_eeg, max_buffered=3600), lsl.StreamOutlet(about_markers)
    say(f"Streams {name} and {name}-markers are open. Waiting up to {wait:g} s for a listener.")
    _wait_until(lambda: any(outlet.has_consumers for outlet in outlets), wait)
    _wait_until(lambda: all(outlet.has_consumers for outlet in outlets), min(wait, _OTHER_STREAM))

    started, played, step = lsl.local_clock(), 0, max(2, round((burst or _CHUNK * speed) * sfreq))
    rng = np.random.default_rng(0)
    for part, waiting in zip(recording.parts, marks, strict=True):
        values = (part.signal.get_data().T / MICROVOLT).astype(np.float32, order="C")
        values[find_bad_samples(part.signal)] = np.nan
        for chunk in track(np.array_split(np.arange(len(values)), max(1, len(values) // step)), "Playing"):
            late = rng.uniform(0, jitter)
            time.sleep(max(0, started + ((played + chunk[-1]) / sfreq + late) / speed - lsl.local_clock()))
            while waiting and (
                waiting[0][0] <= chunk[-1] + _LEAD * sfreq * max(0, speed - 1) or chunk[-1] == len(values) - 1
            ):
                sample, label = waiting.pop(0)
                markers.push_sample([label], started + (played + sample) / sfreq)
            stamped = np.full(len(chunk), chunk[-1]) if burst else chunk
            eeg.push_chunk(values[chunk], started + (played + stamped) / sfreq + late)
        played += len(values)
    markers.push_sample([STOP], started + (played - 1) / sfreq)
    _wait_until(lambda: not _is_still_listening(markers, started + (played - 1) / sfreq), _LINGER)


def _is_still_listening(markers: Any, end: float) -> bool:
    """Send the stop marker again, and return whether anyone still listens.

    An outlet learns that its listener has gone only when it sends something.
    """
    time.sleep(0.2)
    markers.push_sample([STOP], end)
    return markers.has_consumers


def _wait_until(condition: Any, seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
