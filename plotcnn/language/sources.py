"""The sources that `--language` names: a language's words, the person's own writing, or both."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path

from ..core.errors import PlotcnnError, about, count
from ..core.names import join_names
from ..core.progress import say
from .alphabets import alphabet_of, sort_letters
from .frequencies import word_frequencies
from .identify import language_of
from .languages import ENGLISH, INVERTED_MARKS, LANGUAGES, code_of
from .tokens import GAP, OWN_MARKS, SENTENCE_ENDS, START, normalise_text, tokens, words_of
from .writing import read_writing

NONE = "none"
OTHER = "other"  # a language that has no list
_LIST_SEPARATOR = re.compile(r"[,;\t|]")
# The point after a title or an initial ends no sentence.
_TITLE = re.compile(r"(?<![\w'])(mrs?|ms|dra?|prof|sra?|st|mme|[b-hj-z])\.(?= *\w)")
_LONGEST_ENTRY = 2  # words, such as a first name and a surname. More are taken for a phrase
Named = str | Path | Sequence[str | Path]


@dataclass(frozen=True)
class Sources:
    """The `code` of a language, if there is one, and the person's own `text` as they wrote it."""

    code: str | None
    text: str = ""

    @cached_property
    def writing(self) -> list[str]:
        """The text's tokens."""
        return [token for line in normalise_text(self.text).splitlines() for token in _tokens_of_line(line)]

    @cached_property
    def own_words(self) -> Counter[str]:
        """The number of times that the writing has each word."""
        return Counter(token for token in self.writing if token not in (START, GAP))

    @cached_property
    def names(self) -> list[str]:
        """The words that the writing gives capitals where no sentence begins, and never has in small letters."""
        written = words_of(unicodedata.normalize("NFC", self.text))
        within = {word for before, word in pairwise(self.writing) if before != START} - set(written)
        return [word for word in dict.fromkeys(written) if normalise_text(word) in within and not self.text.isupper()]

    def holds(self, phrase: str) -> bool:
        """Return whether a normalised phrase's words are in the writing, in that order."""
        return f" {' '.join(tokens(phrase)[1:]).removesuffix(f' {START}')} " in f" {' '.join(self.writing)} "

    @property
    def words(self) -> Mapping[str, float]:
        """The frequencies of the language's words; or with no language, of the writing's."""
        return word_frequencies(self.code) if self.code else self.own_words

    @cached_property
    def alphabet(self) -> list[str]:
        """The letters of the language, with each accented one after its plain one."""
        return sort_letters(LANGUAGES[self.code].letters) if self.code else alphabet_of(self.own_words.elements())

    @property
    def marks(self) -> str:
        """The punctuation that the language has besides that of English."""
        if self.code:
            return LANGUAGES[self.code].marks
        return "".join(mark for mark in (*OWN_MARKS, *INVERTED_MARKS) if mark in self.text)


def _tokens_of_line(line: str) -> Iterator[str]:
    """Yield a line's tokens, with `GAP` before each entry if the line is a list.

    The entries of a list are not sentences, or every sentence would be expected to begin with a name.
    """
    line = _TITLE.sub(r"\1 ", line)
    entries = [tokens(entry)[1:] for entry in _LIST_SEPARATOR.split(line)]
    if line.rstrip().endswith(tuple(SENTENCE_ENDS)) or any(len(entry) > _LONGEST_ENTRY for entry in entries):
        yield from tokens(line)
    else:
        yield from (token for entry in entries if entry for token in (GAP, *entry))


def read_sources(named: Named | None) -> Sources | None:
    """Read the sources from languages' names or codes, and paths of text files. Return None if there is to be no model.

    Writing that comes with no language is added to English, unless it is plainly in another.
    """
    names = [] if named is None else [named] if isinstance(named, str | Path) else list(named)
    codes = {name: _language_code(str(name)) for name in names}
    chosen = set(filter(None, codes.values()))
    files = [Path(name) for name, code in codes.items() if code is None]
    text = _join_texts(map(_read_writing_file, files))
    if len(chosen) > 1 or (NONE in chosen and files):
        given = ", ".join(map(str, names))
        raise PlotcnnError(f"--language was given as {given}. Give one language and any files, or only none.")
    if OTHER in chosen and not files:
        raise PlotcnnError("a language that has no list is learned from writing. Give --language a text file too.")
    if not names or NONE in chosen:
        return None
    code = next(iter(chosen)) if chosen else language_of(text)
    sources = Sources(None if code == OTHER else code, text)
    if files:
        with about(join_names(map(str, files), 3)):
            say(_describe_sources(sources, is_a_guess=not chosen))
    return sources


def _join_texts(texts: Iterable[str]) -> str:
    """Join the files' texts. One file may be a longer copy of another, so the lines that they share count once."""
    lines: list[str] = []
    for text in texts:
        earlier = set(lines)
        lines += [line for line in text.split("\n") if line not in earlier]
    return "\n".join(lines)


def _language_code(name: str) -> str | None:
    if Path(name[:255]).is_file():
        return None
    return name.lower() if name.lower() in (NONE, OTHER) else code_of(name)


def _read_writing_file(path: Path) -> str:
    with about(path):
        if not path.is_file():
            raise PlotcnnError(f"is neither a file nor a language. Give a text file, or {', '.join(LANGUAGES)}.")
        text = read_writing(path)
        if set(tokens(normalise_text(text))) == {START}:
            raise PlotcnnError("has no words, or is not plain text. Save some writing in it as a .txt file.")
    return text


def _describe_sources(sources: Sources, *, is_a_guess: bool) -> str:
    own = f"the {count(sources.own_words.total(), 'word')} of the person's own writing"
    if sources.code:
        taken = f"The language is {LANGUAGES[sources.code].name}, with {own} added."
    else:
        taken = f"No language's list is used, only {own}. It gives keys for {count(len(sources.alphabet), 'letter')}."
    if not is_a_guess:
        return taken
    return f"{taken} If that is wrong, name the language too, such as {'es' if sources.code == ENGLISH else ENGLISH}."
