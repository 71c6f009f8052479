"""What `--language` names: a language's words, the person's own writing, or both."""

import string
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from ..core.errors import PlotcnnError, about
from ..readers.text import decoded
from .tokens import START, plain, tokens

ENGLISH = "en"
NONE = "none"
_NAMES = {
    "arabic": "ar",
    "basque": "eu",
    "dutch": "nl",
    "english": "en",
    "french": "fr",
    "german": "de",
    "italian": "it",
    "latvian": "lv",
    "persian": "fa",
    "portuguese": "pt",
    "russian": "ru",
    "spanish": "es",
}
_COMMONEST = 30_000  # words of a language. Rarer ones would hardly ever be offered, and are spelled as names are
_RAREST_LETTER = 2e-6  # of a language's letters. Rarer ones come from foreign words in its list
_MOSTLY_ENGLISH = 0.8  # of a text's words. It is a guess, which leaves room for names
Named = str | Path | Sequence[str | Path]


@dataclass(frozen=True)
class Sources:
    """The `code` of a language, if there is one, and the tokens of the person's own `writing` with spaces between."""

    code: str | None
    writing: str = ""

    @cached_property
    def own_words(self) -> Counter[str]:
        """How often the writing has each word."""
        return Counter(token for token in self.writing.split() if token != START)

    def holds(self, phrase: str) -> bool:
        """Are a `plain` phrase's words in the writing, in that order?"""
        return f" {' '.join(tokens(phrase)[1:]).removesuffix(f' {START}')} " in f" {self.writing} "

    @property
    def words(self) -> Mapping[str, float]:
        """How common the language's words are; with no language, the writing's."""
        return word_counts(self.code) if self.code else self.own_words

    @cached_property
    def alphabet(self) -> list[str]:
        """The letters of the language, with each accented one after its plain one."""
        return list(_alphabet_of_language(self.code)) if self.code else _alphabet(self.own_words)


@cache
def _alphabet_of_language(code: str) -> list[str]:
    return _alphabet(word_counts(code))


def _alphabet(words: Mapping[str, float]) -> list[str]:
    counts = letter_counts(words)
    script = _script(counts.most_common(1)[0][0])
    letters = {letter for letter, times in counts.items() if times > _RAREST_LETTER * counts.total()}
    letters = {letter for letter in letters if _script(letter) == script}
    if script == "LATIN":  # names need all of these, whatever the language
        letters |= set(string.ascii_lowercase)
    return sorted(letters, key=lambda letter: unicodedata.normalize("NFD", letter))


def letter_counts(words: Mapping[str, float]) -> Counter[str]:
    """How often each letter comes in a text with these words."""
    counts: Counter[str] = Counter()
    for word, times in words.items():
        for letter in filter(str.isalpha, word):
            counts[letter] += int(times)
    return counts


def _script(letter: str) -> str:
    return unicodedata.name(letter, "").partition(" ")[0]


@cache
def word_counts(code: str) -> Mapping[str, float]:
    """The commonest words of one of pyspellchecker's languages."""
    from spellchecker import SpellChecker

    return dict(Counter(SpellChecker(language=code).word_frequency.dictionary).most_common(_COMMONEST))


def read_sources(named: Named | None) -> Sources | None:
    """From languages' names or codes, and paths of text files. None if there is to be no model.

    Writing that comes with no language is added to English if it is English, and otherwise stands alone.
    """
    from spellchecker import SpellChecker

    names = [] if named is None else [named] if isinstance(named, str | Path) else list(named)
    known = sorted(SpellChecker.languages())
    codes = set()
    writing: list[str] = []
    for name in names:
        code = _NAMES.get(str(name).lower(), str(name).lower())
        if code in (*known, NONE):
            codes.add(code)
        else:
            writing += _writing_in(Path(name), known)
    if len(codes) > 1 or (NONE in codes and writing):
        given = ", ".join(map(str, names))
        raise PlotcnnError(f"--language was given as {given}. Give one language and any files, or only none.")
    if not names or NONE in codes:
        return None
    return Sources(codes.pop() if codes else _language_of(writing), " ".join(writing))


def _writing_in(path: Path, languages: list[str]) -> list[str]:
    with about(path):
        if not path.is_file():
            raise PlotcnnError(f"is neither a file nor a language. Give a text file, or {', '.join(languages)}.")
        text = decoded(path)
        found = tokens(plain(text))
        if "\0" in text or set(found) == {START}:
            raise PlotcnnError("has no words, or is not plain text. Save some writing in it as a .txt file.")
    return found


def _language_of(writing: list[str]) -> str | None:
    english = [word in word_counts(ENGLISH) for word in writing if word != START]
    return ENGLISH if sum(english) >= _MOSTLY_ENGLISH * len(english) else None
