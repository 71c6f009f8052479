"""The settings of a drugged recording: what to spell, how fast, and how strong the P300 is."""

from dataclasses import dataclass
from math import isfinite

ALS_TEXT = "2BACI5ROSEZUPPAGATTOMENTEVIOLAREBUS"


class DruggingError(ValueError):
    """An error for settings or recordings that cannot make a drugged recording. It gives the cause and the fix."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings for what is spelled, how fast, and how strong the P300 is. The defaults are the ALS set's design.

    Parameters
    ----------
    boost : float
        The P300's strength; 1 is as hard as a real person.
    text : str, optional
        By default the ALS set's 35 letters, or as many as a basal recording has room for; on a matrix that lacks
        them, random symbols.
    matrix : str
        The symbols, row by row.
    repetitions : int
        Of every row and column.
    flash_interval, letter_pause : float
        Seconds from flash to flash, and between letters.
    latency_jitter, amplitude_jitter : float
        The standard deviations of the latency in seconds, and of the logarithm of the amplitude.
    seed : int
        With the text, it decides the noise and the order of the flashes.

    Examples
    --------
    >>> Settings(text="hi there").spelled
    'HI_THERE'
    """

    boost: float = 1.0
    text: str | None = None
    matrix: str = "ABCDEF/GHIJKL/MNOPQR/STUVWX/YZ1234/56789_"
    repetitions: int = 10
    flash_interval: float = 0.25
    letter_pause: float = 4.0
    latency_jitter: float = 0.025
    amplitude_jitter: float = 0.25
    seed: int = 0

    def __post_init__(self) -> None:
        limits = {
            "boost": (0, 1000),
            "repetitions": (1, 100),
            "flash_interval": (0.02, 5),
            "letter_pause": (0, 60),
            "latency_jitter": (0, 0.3),
            "amplitude_jitter": (0, 2),
            "seed": (0, 2**32),
        }
        for name, (low, high) in limits.items():
            value = getattr(self, name)
            if not (isfinite(value) and low <= value <= high):
                raise DruggingError(f"{name.replace('_', ' ')} must be from {low} to {high}, not {value}.")
        if len(self.rows) < 2 or len({len(row) for row in self.rows}) != 1 or len(self.rows[0]) < 2:
            raise DruggingError("the matrix needs at least two rows of equal length and two columns, as in ABC/DEF.")
        if len(set(self.symbols)) < len(self.symbols):
            raise DruggingError("the matrix holds a symbol twice. Give each once.")
        if self.text == "":
            raise DruggingError("the text is empty. Give at least one letter.")
        if strangers := sorted(set(self.spelled or "") - set(self.symbols)):
            raise DruggingError(
                f"the text has {''.join(strangers)!r}, which the matrix lacks. Change the text or the matrix."
            )

    @property
    def rows(self) -> list[str]:
        """The matrix, row by row."""
        return [row.strip() for row in self.matrix.split("/")]

    @property
    def symbols(self) -> str:
        """The matrix's symbols in reading order."""
        return "".join(self.rows)

    @property
    def spelled(self) -> str | None:
        """The `text` in the matrix's own symbols: in its letter case, and with its underscore for a space."""
        if self.text is None:
            return None
        forms = ((symbol, symbol.upper(), symbol.lower(), symbol.replace(" ", "_")) for symbol in self.text)
        return "".join(next((form for form in each if form in set(self.symbols)), each[0]) for each in forms)

    @property
    def codes(self) -> int:
        """The number of rows and columns that flash."""
        return len(self.rows) + len(self.rows[0])

    @property
    def letter_seconds(self) -> float:
        """The seconds from one letter's first flash to the next one's."""
        return self.repetitions * self.codes * self.flash_interval + self.letter_pause
