"""The schedule by which the rows and columns flash."""

from dataclasses import dataclass

import numpy as np

from .settings import ALS_TEXT, DruggingError, Settings

LEAD, TAIL = 2.0, 1.5  # seconds of EEG before a stretch's first flash and after its last


@dataclass(frozen=True)
class Schedule:
    """A schedule: each flash's onset in seconds, its code (rows from 1, then columns) and whether it is a target."""

    text: str
    letter_starts: np.ndarray
    onsets: np.ndarray
    codes: np.ndarray
    targets: np.ndarray


def make_schedule(
    settings: Settings, stretches: list[tuple[float, float]] | None, rng: np.random.Generator
) -> Schedule:
    """Return a schedule in which every repetition flashes each code once, in random order.

    Letters lie whole within `stretches`, if given.
    """
    text = settings.spelled
    if text is None:
        usual = set(ALS_TEXT) <= set(settings.symbols)
        text = ALS_TEXT if usual else "".join(rng.choice(list(settings.symbols), len(ALS_TEXT)))
    if stretches is None:
        starts = LEAD + settings.letter_seconds * np.arange(len(text))
    else:
        # Half an interval of slack lets a drugged recording hold its own design again, whatever the rounding.
        last = settings.letter_seconds - settings.letter_pause - 1.5 * settings.flash_interval + TAIL
        starts = np.concatenate([[], *(np.arange(a + LEAD, b - last, settings.letter_seconds) for a, b in stretches)])
        if len(starts) < (len(text) if settings.text else 1):
            fix = "Shorten the text" if len(starts) else "Give a longer one"
            raise DruggingError(
                f"each letter takes {settings.letter_seconds:g} s, and the basal recording has room for {len(starts)}. "
                f"{fix}, or use fewer repetitions or faster flashes."
            )
        text, starts = text[: len(starts)], starts[: len(text)]

    ordered = np.tile(np.arange(1, settings.codes + 1), (len(text), settings.repetitions, 1))
    codes = rng.permuted(ordered, axis=-1).reshape(len(text), -1)
    row, column = np.divmod([[settings.symbols.index(symbol)] for symbol in text], len(settings.rows[0]))
    targets = (codes == row + 1) | (codes == len(settings.rows) + column + 1)
    onsets = starts[:, None] + settings.flash_interval * np.arange(codes.shape[1])
    return Schedule(text, starts, onsets.ravel(), codes.ravel(), targets.ravel())
