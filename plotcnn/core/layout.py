"""Which symbols each stimulus code lights."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .errors import PlotcnnError

STANDARD_MATRIX = "ABCDEF/GHIJKL/MNOPQR/STUVWX/YZ1234/56789_"
UNKNOWN = "?"
_BACKSPACES = ("bs", "bksp", "bkspc", "backspace", "del", "delete", "⌫", "\b")
# What the keys with these names type.
_NAMED_KEYS = {
    " ": ("sp", "spc", "space", "␣"),
    ".": ("prd", "period", "fullstop"),
    ",": ("comma",),
    "\n": ("ret", "return", "enter"),
    "\t": ("tab",),
}
# Keys of a computer's keyboard that type nothing. Home, End, Save and the like could be words, and stay so.
_SILENT = re.compile(r"[lr]?(ctrl|alt|shift)|caps(lock)?|esc|pg(up|dn)|(up|dn|lf|rt)arw|f\d\d?")
_STAND_INS = STANDARD_MATRIX.replace("/", "") + "0abcdefghijklmnopqrstuvwxyz"


def keys_of(text: str) -> list[list[str]]:
    """Split text such as "AB[ ]/C[/][BS]" into rows of keys.

    Each character is a key, and so is whatever stands in square brackets.
    """
    rows = re.findall(r"((?:\[[^][]+]|[^/])*)/", f"{text}/")
    return [[bracketed or plain for bracketed, plain in re.findall(r"\[([^][]+)]|(.)", row.strip())] for row in rows]


def _name(symbol: str) -> str:
    return symbol.strip("<>{}").casefold() if len(symbol) > 1 else symbol


def is_backspace(symbol: str) -> bool:
    """Return whether this key takes back the one before it."""
    return _name(symbol) in _BACKSPACES


def typed_by(symbol: str) -> str:
    """Return the text that a key puts on the screen."""
    name = _name(symbol)
    if _SILENT.fullmatch(name):
        return ""
    return next((typed for typed, names in _NAMED_KEYS.items() if name in names), symbol)


@dataclass(frozen=True)
class Layout:
    """The symbols on a speller's screen, and which of them each code lights.

    Attributes
    ----------
    symbols : tuple of str
        Row by row.
    groups : tuple of tuples of int
        For code 1, 2 and so on, the positions in `symbols` of those that it lights.
    changing : bool
        Whether a flash lights another set each time. It then belongs to the code of every symbol in it.
    """

    symbols: tuple[str, ...]
    groups: tuple[tuple[int, ...], ...]
    changing: bool = False

    @classmethod
    def by_flash(cls, symbols: Sequence[str]) -> "Layout":
        """Make a layout for flashes that each say which symbols they lit.

        Every symbol is then a code of its own, as in one of N.
        """
        return cls(tuple(symbols), tuple((place,) for place in range(len(symbols))), True)

    @classmethod
    def matrix(cls, rows: str | Sequence[Sequence[str]] = STANDARD_MATRIX, *, columns_first: bool = False) -> "Layout":
        """Make the layout of a matrix whose rows and columns flash.

        `rows` is a list of rows, or text such as "ABC/DEF".
        """
        grid = keys_of(rows) if isinstance(rows, str) else rows
        if isinstance(rows, str) and len(set(map(len, grid))) > 1:  # the brackets may be symbols themselves
            grid = [list(row.strip()) for row in rows.split("/")]
        if len({len(row) for row in grid}) != 1 or len(grid) * len(grid[0]) < 2:
            raise PlotcnnError("a matrix needs rows of equal length and at least two symbols, as in ABC/DE[BS].")
        places = np.arange(len(grid) * len(grid[0])).reshape(len(grid), -1)
        # A single row or column lights everything, so it is never flashed: that is a choice of one in N.
        across, down = (lines.tolist() if len(lines) > 1 else [] for lines in (places, places.T))
        groups = down + across if columns_first else across + down
        return cls(tuple(symbol for row in grid for symbol in row), tuple(map(tuple, groups)))

    @classmethod
    def stand_in(cls, rows: int, columns: int) -> "Layout":
        """Make a matrix of this size for unknown symbols, with A, B, C and so on, or for a few choices 1, 2, 3."""
        pool = "123456789" if rows == 1 and columns <= 9 else _STAND_INS
        symbols = [pool[n] if n < len(pool) else f"[{n + 1}]" for n in range(rows * columns)]
        return cls.matrix([symbols[row * columns : (row + 1) * columns] for row in range(rows)])

    @classmethod
    def free(cls, groups: str | Sequence[Sequence[str]]) -> "Layout":
        """Make a layout from any groups. "AB/CD/AC/BD" says that code 1 lights A and B, code 2 C and D, and so on."""
        lists = keys_of(groups) if isinstance(groups, str) else groups
        symbols = tuple(dict.fromkeys(symbol for group in lists for symbol in group))
        layout = cls(symbols, tuple(tuple(map(symbols.index, group)) for group in lists))
        if len(symbols) < 2 or len(np.unique(layout.lights, axis=1).T) < len(symbols):
            raise PlotcnnError("--groups must light each symbol with its own set of codes, as in AB/CD/AC/BD.")
        return layout

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> "Layout":
        """Make a layout from what `to_json` gave."""
        groups = tuple(tuple(map(int, group)) for group in content["groups"])
        layout = cls(tuple(map(str, content["symbols"])), groups, content.get("changing", False))
        if any(not 0 <= place < len(layout.symbols) for group in layout.groups for place in group):
            raise PlotcnnError("its stored layout lights symbols that it does not list. Write the file again.")
        return layout

    def to_json(self) -> dict[str, Any]:
        """Return the layout as runs, rendered sets and live recordings store it."""
        return {"symbols": self.symbols, "groups": self.groups} | ({"changing": True} if self.changing else {})

    @property
    def spells(self) -> bool:
        """Whether there are letters to spell. An oddball task has targets and no letters."""
        return bool(self.groups)

    @cached_property
    def lights(self) -> np.ndarray:
        """A boolean (codes, symbols) array of whether each code lights each symbol."""
        lights = np.zeros((len(self.groups), len(self.symbols)), dtype=bool)
        for row, group in zip(lights, self.groups, strict=True):
            row[list(group)] = True
        return lights

    def lit_by(self, codes: Iterable[int]) -> int:
        """Return the position of the one symbol that exactly these codes light, or -1."""
        wanted = np.isin(np.arange(1, len(self.groups) + 1), list(codes))
        matches = np.flatnonzero((wanted == self.lights.T).all(axis=1))
        return int(matches[0]) if len(matches) == 1 else -1

    def text(self, places: Iterable[int]) -> str:
        """Return the symbols at these positions, with a question mark for -1."""
        return "".join(self.symbols[place] if place >= 0 else UNKNOWN for place in places)


ODDBALL = Layout((), ())
