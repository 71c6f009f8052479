"""The command keys' labels, the prompts and the first phrases, from the file for the person's language."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...language.languages import ENGLISH

_FOLDER = Path(__file__).parents[1] / "locales"


@dataclass(frozen=True)
class Locale:
    """One language's key labels, prompts and first phrases. `capitals` are words as written.

    `page` are the words that the page puts in their places by itself, and `verdicts` translate those on the electrodes.
    `code` is the language of all these, which is English for one that has no file.
    """

    code: str
    keys: Mapping[str, str]
    prompts: Mapping[str, str]
    page: Mapping[str, str]
    verdicts: Mapping[str, str]
    phrases: tuple[str, ...]
    capitals: tuple[str, ...]

    def prompt(self, name: str, **values: object) -> str:
        """Return the prompt of this name, with the values in their places."""
        return self.prompts[name].format(**values)


@cache
def locale_for(code: str | None) -> Locale:
    """Return a language's locale. What its file lacks is given in English. English capitals are no other language's."""
    english = _content(ENGLISH)
    own = _content(code) if code else {}
    return Locale(
        code if code and own else ENGLISH,
        english["keys"] | own.get("keys", {}),
        english["prompts"] | own.get("prompts", {}),
        english["page"] | own.get("page", {}),
        own.get("verdicts", {}),
        tuple(own.get("phrases", english["phrases"])),
        tuple(own.get("capitals", "").split()),
    )


def _content(code: str) -> dict:
    path = _FOLDER / f"{code}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
