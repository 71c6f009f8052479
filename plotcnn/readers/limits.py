"""Sizes past which a file is refused before anything is allocated. All are far above real use."""

from ..core.errors import PlotcnnError

CHANNELS = 1024
VALUES = 2_000_000_000  # channels times samples
HEADER_BYTES = 16_000_000
UNPACKED_BYTES = 8_000_000_000
RATES = (8, 100_000)
_SMALL_BYTES, _RATIO = 256_000_000, 200  # EEG packs about four to one


def check_shape(channels: int, samples: int) -> None:
    """Refuse a signal that is too large."""
    if channels > CHANNELS:
        raise PlotcnnError(f"has {channels:,} channels, over the limit of {CHANNELS:,}. Export fewer.")
    if channels * samples > VALUES:
        raise PlotcnnError(f"has {channels * samples:,} values, over the limit of {VALUES:,}. Split the recording.")


def check_unpacked(unpacked: int, packed: int) -> None:
    """Refuse a compressed file that would swell too far."""
    if unpacked > (limit := min(UNPACKED_BYTES, max(_SMALL_BYTES, _RATIO * packed))):
        raise PlotcnnError(f"unpacks to more than the limit of {limit:,} bytes for its size. Export it again.")


def check_rate(sfreq: float) -> float:
    """Refuse a sampling rate that no EEG has."""
    if not RATES[0] <= sfreq <= RATES[1]:
        raise PlotcnnError(f"has a rate of {sfreq:g} Hz, outside {RATES[0]} to {RATES[1]:,}. Give --rate.")
    return float(sfreq)


def check_whole(promised: int, held: int, what: str = "bytes") -> None:
    """Refuse a file that ends before its header says it does."""
    if promised > held:
        raise PlotcnnError(
            f"is cut short: its header promises {promised:,} {what}, and it holds {held:,}. Copy or download it again."
        )
