"""Basal EEG, a flash schedule and a template, put together as an MNE Raw."""

import json
import zlib
from dataclasses import asdict

import mne
import numpy as np

from .basal import SFREQ, synthetic_eeg
from .scalp import ALS_CHANNELS
from .schedule import TAIL, Schedule, make_schedule
from .settings import DruggingError, Settings
from .template import Template, add_at

FORMAT_VERSION = 1
_MOST_SECONDS = 12 * 3600
_STIMS = ["Target stim", "Flash stim", "Trial stim"]


def drug(
    settings: Settings | None = None, *, basal: mne.io.BaseRaw | None = None, template: Template | None = None
) -> mne.io.RawArray:
    """Add `settings.boost` times the template to the basal EEG at every target flash.

    Nothing but the added part depends on the boost.

    Parameters
    ----------
    settings : Settings, optional
        By default the design of the ALS set.
    basal : mne.io.Raw, optional
        By default synthetic. Its markers are dropped, and no letter falls on a span that it annotates as bad.
    template : Template, optional
        By default `Template.parametric`.

    Returns
    -------
    mne.io.RawArray
        The EEG, then "Target stim", "Flash stim" and "Trial stim".

    Examples
    --------
    >>> drug(Settings(text="HI", boost=0.5)).ch_names[-4:]
    ['PO8', 'Target stim', 'Flash stim', 'Trial stim']
    """
    settings = settings or Settings()
    # Another text gets other noise, so that one recording can test a model trained on another.
    seed = [settings.seed, zlib.crc32((settings.spelled or "").encode())]
    if basal is None:
        sfreq, channels = SFREQ, list(template.channels if template else ALS_CHANNELS)
        schedule = make_schedule(settings, None, np.random.default_rng([*seed, 0]))
        if schedule.onsets[-1] > _MOST_SECONDS:
            raise DruggingError("the recording would last over 12 hours. Shorten the text, or use fewer repetitions.")
        length = round((schedule.onsets[-1] + TAIL) * sfreq)
        rng = np.random.default_rng([*seed, 1])
        signal = synthetic_eeg(channels, length, _samples(schedule.onsets, sfreq), rng)
    else:
        picks = mne.pick_types(basal.info, eeg=True, exclude=())
        if not len(picks):
            raise DruggingError("the basal recording has no EEG channel. Set its channel types.")
        sfreq, channels, signal = basal.info["sfreq"], [basal.ch_names[pick] for pick in picks], basal.get_data(picks)
        # Seeding from the signal too gives a new order even if the basal EEG was itself drugged with this seed.
        rng = np.random.default_rng([*seed, 0, zlib.crc32(np.ascontiguousarray(signal).data)])
        schedule = make_schedule(settings, _good_stretches(basal), rng)

    waveform = (template or Template.parametric(channels)).at(sfreq, channels)
    rng, onsets = np.random.default_rng([*seed, 2]), schedule.onsets[schedule.targets]
    delays, gains = variation(settings, len(onsets), rng)
    add_at(signal, waveform, _samples(onsets, sfreq) + _samples(delays, sfreq), gains)

    info = mne.create_info(channels + _STIMS, sfreq, ["eeg"] * len(channels) + ["stim"] * len(_STIMS))
    info["bads"] = [name for name in basal.info["bads"] if name in channels] if basal else []
    info["description"] = json.dumps(
        {
            "format": "plotcnn drugged recording",
            "format_version": FORMAT_VERSION,
            **asdict(settings),
            "text": schedule.text,
            "basal": "synthetic" if basal is None else "recorded",
            "template": "parametric" if template is None else "given",
            "template_microvolts": np.round(waveform * 1e6, 4).tolist(),
        }
    )
    stims = _stim_channels(schedule, settings, sfreq, signal.shape[1])
    return mne.io.RawArray(np.vstack([signal, stims]), info, verbose="error")


def variation(settings: Settings, responses: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Draw each response's delay in seconds, and its gain, whose mean is the boost."""
    delays = settings.latency_jitter * rng.standard_normal(responses)
    gains = np.exp(settings.amplitude_jitter * rng.standard_normal(responses) - settings.amplitude_jitter**2 / 2)
    return delays, settings.boost * gains


def _samples(seconds: np.ndarray, sfreq: float) -> np.ndarray:
    return np.rint(seconds * sfreq).astype(int)


def _good_stretches(raw: mne.io.BaseRaw) -> list[tuple[float, float]]:
    stretches, start = [], 0.0
    for note in raw.annotations:
        if note["description"].lower().startswith("bad"):
            stretches.append((start, note["onset"] - raw.first_time))
            start = max(start, note["onset"] - raw.first_time + note["duration"])
    return [*stretches, (start, raw.times[-1])]


def _stim_channels(schedule: Schedule, settings: Settings, sfreq: float, length: int) -> np.ndarray:
    """Return MOABB's two stim channels, and one that numbers the letters.

    MOABB's are held for the half of the interval that a flash is lit.
    """
    stims = np.zeros((len(_STIMS), length))
    lit = _samples(schedule.onsets, sfreq)[:, None] + np.arange(max(1, int(settings.flash_interval * sfreq / 2)))
    lit = lit.clip(max=length - 1)
    stims[0, lit] = schedule.targets[:, None] + 1
    stims[1, lit] = schedule.codes[:, None] + 2
    stims[2, _samples(schedule.letter_starts, sfreq)] = np.arange(1, len(schedule.text) + 1)
    return stims
