"""Read a text file of someone's writing, however it was saved.

A file in one of the old code pages does not say which. Only the right one turns its bytes into words, so each is tried
against the word lists.
"""

import codecs
import re
from pathlib import Path

from ..core.errors import PlotcnnError
from ..readers.text import content_of, decode, encoding_of
from .alphabets import script_of
from .identify import shares_in
from .languages import LANGUAGES
from .tokens import is_word, normalise_text

_WESTERN = "cp1252"
_CODE_PAGES = (
    *(f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257)),  # Windows
    *("mac_roman", "cp850", "cp852", "cp866", "iso8859_2", "koi8_r"),  # old Macs, DOS and Unix
)
_ALSO_LATIN = ("cp1250", "cp1254")
_DOCUMENTS = {
    b"{\\rtf": "a Rich Text document",
    b"PK\x03\x04": "a word processor's document",
    b"\xd0\xcf\x11\xe0": "a Word document",
    b"%pdf": "a PDF",
    b"<!doctype html": "a web page",
    b"<html": "a web page",
}
_BEYOND_ASCII = re.compile(rb"[A-Za-z'\x80-\xff]*[\x80-\xff][A-Za-z'\x80-\xff]*")
_AROUND_A_WORD = " '\xa0«»¿¡\u2018\u2019‚“”„…–—•€£°؟،؛"
_BETWEEN_WORDS = re.compile("[\xa0…–—]")
_LOST_LETTER = re.compile(r"\ufffd|(?<=[^\W\d_])\?+(?=[a-z])|\?{3,} \?{3,}")
_MOST_LOST = 0.02  # of the words. A question mark within a word is otherwise a slip, or part of a web address
_MOST_TRIED = 2000  # different words, which settle the code page
_AS_UTF_8 = "Save it as plain text in UTF-8."


def read_writing(path: Path) -> str:
    """Return a file's text, with every line ending as a plain one."""
    content = content_of(path)
    head = content.removeprefix(codecs.BOM_UTF8).lstrip().lower()
    for mark, kind in _DOCUMENTS.items():
        if head.startswith(mark.lower()):
            raise PlotcnnError(f"is {kind}, not plain text. {_AS_UTF_8}")
    is_wide = encoding_of(content).startswith(("utf-16", "utf-32"))
    text = decode(content) if is_wide or b"\0" in content else _decode_lines(content.removeprefix(codecs.BOM_UTF8))
    if "\0" in text:
        raise PlotcnnError(f"is not plain text. {_AS_UTF_8}")
    if len(_LOST_LETTER.findall(text)) > _MOST_LOST * len(text.split()):
        raise PlotcnnError(f"has lost letters, as when it is saved in an encoding that lacks them. {_AS_UTF_8}")
    return text if text.isascii() else _mend_encoding(text)


def _decode_lines(content: bytes) -> str:
    """Decode text line by line, as UTF-8 or in a code page.

    A file that two programs have added to may have UTF-8 in some lines only.
    """
    lines = content.splitlines()
    old = [line for line in lines if not _is_utf_8(line)]
    code_page = _code_page_of(b"\n".join(old)) if old else "utf-8"
    # Among many lines in a code page, a short one may pass for UTF-8 by chance.
    is_mixed = len(old) < sum(not line.isascii() for line in lines) * 0.9
    return "\n".join(line.decode("utf-8" if is_mixed and _is_utf_8(line) else code_page, "replace") for line in lines)


def _is_utf_8(line: bytes) -> bool:
    return line.decode("utf-8", "replace").encode() == line


def _code_page_of(content: bytes) -> str:
    pieces = list(dict.fromkeys(_BEYOND_ASCII.findall(content)))[:_MOST_TRIED]
    readings = {page: tuple(piece.decode(page, "replace") for piece in pieces) for page in _CODE_PAGES}
    known = _known_pieces(readings)
    best = [page for page in _CODE_PAGES if known[page] == max(known.values())]
    is_sure = 2 * max(known.values()) >= len(pieces)
    # Most of a list of names is in no word list. If the Latin code pages agree on it, it makes no difference.
    is_plain = all(readings[page] == readings[_WESTERN] for page in _ALSO_LATIN) and all(map(_has_ascii, pieces))
    if _WESTERN in best and (is_sure or is_plain):
        return _WESTERN
    if is_sure and len({readings[page] for page in best}) == 1:
        return best[0]
    raise PlotcnnError(f"is in a Windows code page or the like, and its words do not show which. {_AS_UTF_8}")


def _has_ascii(piece: bytes) -> bool:
    return min(piece) < 0x80 or len(piece) == 1


def _known_pieces(readings: dict[str, tuple[str, ...]]) -> dict[str, int]:
    """Count, for each code page, the pieces that are words of the one language that suits it best, or punctuation."""
    words_of = {piece: _words_in(piece) for pieces in readings.values() for piece in pieces}
    words = sorted({word for own in words_of.values() for word in own if is_word(word)})
    scripts = {script_of(word) for word in words}
    known = dict.fromkeys(readings, 0)
    for code, language in LANGUAGES.items():
        shares = shares_in(code, words) if script_of(language.letters) in scripts else [0.0] * len(words)
        listed = {word for word, share in zip(words, shares, strict=True) if share}
        for page, pieces in readings.items():
            known[page] = max(known[page], sum(listed.issuperset(words_of[piece]) for piece in pieces))
    return known


def _words_in(piece: str) -> list[str]:
    parts = (part.strip(_AROUND_A_WORD) for part in _BETWEEN_WORDS.split(piece))
    return [normalise_text(part) for part in parts if part]


def _mend_encoding(text: str) -> str:
    """Mend UTF-8 that was once opened as a code page and saved again, and so has "Ã©" for "é"."""
    from ftfy import fix_encoding

    return "\n".join(map(fix_encoding, text.split("\n")))
