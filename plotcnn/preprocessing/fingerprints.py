"""A number by which a flash is known again, however it has been filtered, averaged or drawn since.

It is a checksum of the EEG as the recording holds it, and nothing of the EEG can be had back from it.
"""

import hashlib

import mne
import numpy as np

UNKNOWN = 0
_BYTES = 6  # a whole number of this size survives JSON and floating point
_SECONDS = 1.0  # of EEG after the flash, whatever the length of a method's segments
_SAMPLES = 32  # from that time, which are enough to tell any two flashes apart


def fingerprints_of_raw(raw: mne.io.BaseRaw, onsets: np.ndarray) -> np.ndarray:
    """Return the fingerprint of the flash at each of these samples of unfiltered EEG."""
    places = onsets[:, None] + np.linspace(0, _SECONDS * raw.info["sfreq"], _SAMPLES, endpoint=False).astype(int)
    places = places.clip(0, raw.n_times - 1)
    channels = [raw.get_data([channel])[0][places] for channel in range(len(raw.ch_names))]
    return fingerprints_of_epochs(np.stack(channels, axis=1))


def fingerprints_of_epochs(X: np.ndarray) -> np.ndarray:
    """Return the fingerprint of each of (flashes, channels, samples). One that comes twice is `UNKNOWN`.

    Neither the order of the channels matters, nor whether a file kept them in single precision.
    """
    with np.errstate(all="ignore"):
        sums = X.astype(np.float32).sum(axis=1, dtype=np.float64)
    digests = (hashlib.blake2b(flash.tobytes(), digest_size=_BYTES).digest() for flash in sums)
    numbers = np.array([int.from_bytes(digest) for digest in digests], dtype=np.int64)
    _, places, counts = np.unique(numbers, return_inverse=True, return_counts=True)
    is_flat = (sums == sums[:, :1]).all(axis=1) | ~np.isfinite(sums).any(axis=1)
    return np.where((counts[places] > 1) | is_flat, UNKNOWN, numbers)
