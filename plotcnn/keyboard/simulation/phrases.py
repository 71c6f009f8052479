"""The text that a simulated person is to type."""

from collections.abc import Collection, Iterable
from pathlib import Path

from ...core.errors import PlotcnnError, about, warn
from ...core.names import join_names
from ...language.tokens import normalise_text, stand_in
from ...language.writing import read_writing

# What word processors put in the place of characters that are on the keys.
_TYPESET = str.maketrans(
    {
        "\u2018": "'",
        "\u201c": '"',
        "\u201d": '"',
        "\u2013": "-",
        "\u2014": "-",
        "\u2026": "...",
        "\ufeff": None,
        "\u200b": None,
        "\x1a": None,
    }
)


def read_phrases(path: Path, characters: Collection[str]) -> list[str]:
    """Read a file with a phrase on each line, and return the phrases as they are typed with these characters."""
    with about(path):
        return typeable_phrases(read_writing(path).splitlines(), characters)


def typeable_phrases(lines: Iterable[str], characters: Collection[str]) -> list[str]:
    """Return the lines as phrases in small letters, with single spaces, and without any accent that no key has."""
    phrases = [phrase for line in lines if (phrase := " ".join(normalise_text(line).translate(_TYPESET).split()))]
    if not phrases:
        raise PlotcnnError("has no text. Put a phrase on each line.")
    written = {character: stand_in(character, characters) for character in set("".join(phrases))}
    if missing := sorted(character for character, typed in written.items() if typed is None):
        raise PlotcnnError(
            f"has {join_names(map(repr, missing), 6)}, which no key types. "
            "Take that out, or give the text's --language."
        )
    if changed := sorted(character for character, typed in written.items() if typed != character):
        warn(f"no key types {join_names(changed, 6)}, so the person types that without the accent.")
    return [phrase.translate(str.maketrans(written)) for phrase in phrases]
