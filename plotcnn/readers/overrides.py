"""The steps that follow every reader: apply the user's part, channels, rate and unit, and mend a plainly wrong unit."""

from dataclasses import replace

import mne
import numpy as np

from ..core.errors import PlotcnnError, warn
from ..core.names import is_auxiliary, is_electrode, join_names, match_channels, named_like_eeg
from . import limits
from .recording import UNITS, ReadOptions, Recording

_LOOKS = 24
# Volts. Between neighbouring moments EEG changes by some microvolts; no amplifier's gain error comes near these.
_TOO_LARGE, _TOO_SMALL = 0.02, 1e-9
_ROUNDING = 1e-6  # of a value: a smaller change is the last bits of an amplifier at its limit


def apply(recording: Recording, options: ReadOptions) -> Recording:
    """Apply the user's part, channels, rate and unit to the recording, in place."""
    if options.part:
        recording.parts = [replace(part, role="") for part in recording.parts if part.role == options.part]
        if not recording.parts:
            raise PlotcnnError(f"has no separate {options.part} part. Leave out --part.")
    for part in recording.parts:
        names = part.signal.ch_names
        kept = match_channels(options.channels, names) if options.channels else _eeg_channels(part.signal)
        if not kept:
            raise PlotcnnError(f"has no EEG channel among {join_names(names)}. Name them with --channels.")
        if kept != names:
            part.signal.reorder_channels(kept)
        if options.sfreq and not recording.rate_is_true and options.sfreq != part.signal.info["sfreq"]:
            if "onset" in part.flashes:
                part.flashes["onset"] *= part.signal.info["sfreq"] / options.sfreq
            part.signal = _change_rate(part.signal, limits.check_rate(options.sfreq))
        limits.check_rate(part.signal.info["sfreq"])
    factor = UNITS[options.unit] / recording.unit if options.unit else _mend(recording)
    if not np.isclose(factor, 1):
        for part in recording.parts:
            part.signal.apply_function(lambda values: values * factor, picks="all")
    return recording


def _eeg_channels(signal: mne.io.BaseRaw | mne.BaseEpochs) -> list[str]:
    """Return the channels that are EEG by their names, and in continuous EEG by their values too."""
    names = [name for name in signal.ch_names if not is_auxiliary(name)]
    if isinstance(signal, mne.io.BaseRaw) and (states := [name for name in names if _is_state(signal, name)]):
        warn(f"{join_names(states, 6)} left out, as a state or a counter and not EEG. --channels overrides this.")
        names = [name for name in names if name not in states]
    return named_like_eeg(names)


def _is_state(raw: mne.io.BaseRaw, name: str) -> bool:
    """Return whether a channel is a state or a counter, and not EEG.

    A counter keeps taking the same step. A state seldom takes one, but nor does an electrode at its limit.
    """
    steps = np.diff(raw.get_data([raw.ch_names.index(name)], stop=200_000)[0])
    steps = steps[np.isfinite(steps)]
    usual = np.median(steps) if len(steps) else 0
    if usual:
        return bool((np.abs(steps - usual) <= 0.1 * abs(usual)).mean() > 0.9)
    return (
        not is_electrode(name)
        and bool(np.count_nonzero(steps) < 0.1 * len(steps))
        and any(map(is_electrode, raw.ch_names))
    )


def _change_rate(signal: mne.io.BaseRaw | mne.BaseEpochs, sfreq: float) -> mne.io.BaseRaw | mne.BaseEpochs:
    """Return the same samples with another sampling rate, and the times scaled to match."""
    info, stretch = mne.create_info(signal.ch_names, sfreq, "eeg"), signal.info["sfreq"] / sfreq
    info["bads"] = signal.info["bads"]
    if isinstance(signal, mne.BaseEpochs):
        return mne.EpochsArray(signal.get_data(), info, signal.events, signal.tmin * stretch)
    old = signal.annotations
    notes = mne.Annotations((old.onset - signal.first_time) * stretch, old.duration * stretch, old.description)
    return mne.io.RawArray(signal.get_data(), info).set_annotations(notes)


def _steps(signal: mne.io.BaseRaw | mne.BaseEpochs) -> np.ndarray:
    """Return how much the values change in 40 ms, all through the recording and where they are not railed."""
    if isinstance(signal, mne.BaseEpochs):
        values = signal.get_data(copy=False)[:: max(1, len(signal) // 200)]
    else:
        starts = np.linspace(0, max(0, signal.n_times - 2000), _LOOKS).astype(int)
        values = np.array([signal.get_data(start=start, stop=start + 2000) for start in starts])
    values = values[..., :: max(1, round(signal.info["sfreq"] / 25))]
    steps = np.abs(np.diff(values))
    return steps[steps > _ROUNDING * np.abs(values[..., 1:])]


def _mend(recording: Recording) -> float:
    steps = np.concatenate([_steps(part.signal) for part in recording.parts[:: -(-len(recording.parts) // _LOOKS)]])
    factor, mistake = mistaken_unit(steps)
    if mistake:
        warn(mistake)
    return factor


def mistaken_unit(steps: np.ndarray) -> tuple[float, str]:
    """Return the factor that mends the EEG's unit, and the warning to give.

    `steps` are how many volts the EEG seems to change by in a moment.
    """
    steps = steps[np.isfinite(steps)]
    if not len(steps) or _TOO_SMALL <= np.median(steps) <= _TOO_LARGE:
        return 1.0, ""
    large = np.median(steps) > _TOO_LARGE
    mistake = "microvolts stored as volts" if large else "volts stored as microvolts"
    return 1e-6 if large else 1e6, f"its values look like {mistake}, and are read so. --unit overrides this."
