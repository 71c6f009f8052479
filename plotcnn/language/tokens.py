"""The rules for cutting a text into words, and for writing a word on keys that lack some of its letters."""

import unicodedata
from collections.abc import Collection

import regex

START = "<s>"  # stands before each sentence. It is the English trigram model's own name for that
GAP = "<gap>"  # stands before a word that follows no other, such as an entry in a list of names
APOSTROPHE = "'"
OWN_MARKS = {"।": ".", "۔": ".", "؟": "?", "،": ","}  # other scripts' punctuation, and what each stands for
SENTENCE_ENDS = ".?!।۔؟\n"
_LETTER = r"[\p{L}\p{M}]"  # in Hindi, Tamil or Thai, most vowels are marks that combine with a letter
WORD = rf"\p{{L}}{_LETTER}*(?:['\u2019]{_LETTER}+)*"
NAME = rf"{WORD}(?:-{WORD})*"  # a word, or several that hyphens join
_WHOLE_NAME = regex.compile(NAME)
_WHOLE_WORD = regex.compile(WORD)
_TOKEN = regex.compile(rf"{WORD}|[{SENTENCE_ENDS}]")
_LONGEST_WORD = 60  # letters. Anything longer is not a word, and is not looked back over
_UNFINISHED = regex.compile(rf"(?:{WORD}'?)?\Z")
_PLAIN = str.maketrans(
    {
        "\u2019": APOSTROPHE,
        "\u02bc": APOSTROPHE,
        "\u0130": "i",  # Turkish I with a dot
        "\u00ad": None,  # a soft hyphen
        "\u200c": None,  # these two only say how the letters beside them are joined
        "\u200d": None,
    }
)
_TWO_LETTERS = {"ß": "ss", "œ": "oe", "æ": "ae"}


def normalise_text(text: str) -> str:
    """Return the text in small letters, with accents joined to their letters and straight apostrophes."""
    return unicodedata.normalize("NFC", text).translate(_PLAIN).lower()


def is_letter(character: str) -> bool:
    """Return whether a character is a letter. A mark that combines with a letter counts as one."""
    return len(character) == 1 and unicodedata.category(character)[0] in "LM"


def is_word(text: str) -> bool:
    """Return whether the text is one word, and nothing else."""
    return _WHOLE_WORD.fullmatch(text) is not None


def tokens(text: str) -> list[str]:
    """Return the words of a normalised text, with `START` before each sentence."""
    return [START, *(START if token in SENTENCE_ENDS else token for token in _TOKEN.findall(text))]


def words_of(text: str) -> list[str]:
    """Return the words of a text, in their order."""
    return _WHOLE_WORD.findall(text)


def names_of(text: str) -> list[str]:
    """Return the words of a text, with those that hyphens join kept whole."""
    return _WHOLE_NAME.findall(text)


def split_off_prefix(text: str) -> tuple[str, str]:
    """Return the text before the word that is being typed, and that word so far."""
    match = _UNFINISHED.search(text, max(0, len(text) - _LONGEST_WORD))
    assert match is not None  # it matches nothing at all at the end
    return text[: match.start()], match.group()


def stand_in(letter: str, alphabet: Collection[str]) -> str | None:
    """Return a letter as `alphabet` can write it: as it is, bare of its accent, or as two. Return None if it cannot."""
    if letter in alphabet:
        return letter
    if letter == APOSTROPHE or unicodedata.combining(letter):
        return ""
    other = _TWO_LETTERS.get(letter) or unicodedata.normalize("NFD", letter)[0]
    return other if all(each in alphabet for each in other) else None
