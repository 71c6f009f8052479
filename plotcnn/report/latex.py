"""`table.tex`: a table that any LaTeX document can take in, with no package and whatever the names in it."""

import re
import unicodedata
from collections.abc import Sequence

from ..core.ownership import WRITTEN_BY

_SPECIAL = {
    **{mark: f"\\{mark}" for mark in "#$%&_{}"},
    "[": "{[}",  # these two would belong to the end of the row before
    "*": "{*}",
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    "\N{LATIN SMALL LETTER DOTLESS I}": r"\i{}",
    "ß": r"\ss{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "Œ": r"\OE{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
}
_ACCENTS = {  # those that LaTeX's default fonts have, with their commands
    "\N{COMBINING GRAVE ACCENT}": "`",
    "\N{COMBINING ACUTE ACCENT}": "'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
    "\N{COMBINING TILDE}": "~",
    "\N{COMBINING MACRON}": "=",
    "\N{COMBINING BREVE}": "u",
    "\N{COMBINING DOT ABOVE}": ".",
    "\N{COMBINING DIAERESIS}": '"',
    "\N{COMBINING RING ABOVE}": "r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": "H",
    "\N{COMBINING CARON}": "v",
    "\N{COMBINING CEDILLA}": "c",
}
_OTHER_SCRIPTS = r"""% The default fonts lack some letters of these names, so each is shown as its code point.
% If yours have them, define \newcommand{\othercharacter}[2]{#2} before this table.
\providecommand{\othercharacter}[2]{{\footnotesize U+#1}}"""
_MINUS = re.compile(r"(?<![^ (])-(?=\d)")
_LIGATURE = re.compile(r"([-'])(?=\1)")  # two of these would be set as a dash, or as a quotation mark


def latex_table(rows: Sequence[Sequence[object]]) -> str:
    """Return the rows, of which the first is the header, as a `tabular`."""
    header, *body = (" & ".join(_escape(str(cell)) for cell in row) + r" \\" for row in rows)
    columns = "l" + "r" * (len(rows[0]) - 1)
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}"]
    needs = [_OTHER_SCRIPTS] if any(r"\othercharacter{" in line for line in lines) else []
    return "\n".join([f"% {WRITTEN_BY}", *needs, *lines]) + "\n"


def _escape(text: str) -> str:
    escaped = "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))
    return _LIGATURE.sub(r"\1{}", _MINUS.sub("$-$", escaped))


def _character(character: str) -> str:
    if character in _SPECIAL or (character.isascii() and character.isprintable()):
        return _SPECIAL.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"\\othercharacter{{{ord(character):04X}}}{{{character * character.isprintable()}}}"
