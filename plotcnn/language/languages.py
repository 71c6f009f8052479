"""The languages that have a word list, and the letters that each is written with."""

import string
from typing import NamedTuple

from ..core.errors import PlotcnnError

ENGLISH = "en"
_LATIN = string.ascii_lowercase  # names need all of these, whatever the language
INVERTED_MARKS = "¿¡"


class Language(NamedTuple):
    """A language's name, letters and punctuation.

    `letters` are in any order, and include the signs that combine with them. `marks` are its own punctuation.
    """

    name: str
    letters: str
    marks: str = ""


def _letters(*spans: str) -> str:
    """Return all the characters in the spans. Each span is one character, or the first and last of a range of them."""
    return "".join(chr(number) for span in spans for number in range(ord(span[0]), ord(span[-1]) + 1))


_ARABIC = _letters("ء", "آ", "أ", "ؤ", "ئغ", "فق", "لو")
_CYRILLIC = "абвгдежзиклмнопрстуфхцчш"
_BENGALI = _letters("\u0981\u0983", "অঋ", "এঐ", "ওন", "পর", "ল", "শহ", "\u09bc", "\u09be\u09c3", "\u09c7\u09c8")
_DEVANAGARI = _letters("\u0901\u0903", "अऋ", "एऑ", "ओन", "पर", "ल", "वह", "\u093c", "\u093e\u0943", "\u0947\u0949")
_TAMIL = _letters("ஃ", "அஊ", "எஐ", "ஒக", "ஙச", "ஜ", "ஞட", "ணத", "நப", "மஹ", "\u0bbe\u0bc2", "\u0bc6\u0bc8")

LANGUAGES = {
    "ar": Language("Arabic", _ARABIC + "إكىي", "؟"),
    "bg": Language("Bulgarian", _CYRILLIC + "йщъьюя"),
    "bn": Language("Bengali", _BENGALI + _letters("\u09cb\u09ce"), "।"),
    "ca": Language("Catalan", _LATIN + "àçèéíïòóúü"),
    "cs": Language("Czech", _LATIN + "áčďéěíňóřšťúůýž"),
    "da": Language("Danish", _LATIN + "åæéø"),
    "de": Language("German", _LATIN + "äöüß"),
    "el": Language("Greek", _letters("αω") + "άέήίϊΐόύϋώ"),
    "en": Language("English", _LATIN),
    "es": Language("Spanish", _LATIN + "áéíñóúü", INVERTED_MARKS),
    "eu": Language("Basque", _LATIN + "éñ"),
    "fa": Language("Persian", _ARABIC + "پچژکگی", "؟"),
    "fi": Language("Finnish", _LATIN + "åäö"),
    "fil": Language("Filipino", _LATIN + "ñ"),
    "fr": Language("French", _LATIN + "àâçèéêëîïôùû"),
    "he": Language("Hebrew", _letters("את")),
    "hi": Language("Hindi", _DEVANAGARI + _letters("\u094b\u094d"), "।"),
    "hu": Language("Hungarian", _LATIN + "áéíóöőúüű"),
    "id": Language("Indonesian", _LATIN),
    "is": Language("Icelandic", _LATIN + "áæðéíóöúýþ"),
    "it": Language("Italian", _LATIN + "àèéìòù"),
    "lt": Language("Lithuanian", _LATIN + "ąčėęįšūųž"),
    "lv": Language("Latvian", _LATIN + "āčēģīķļņšūž"),
    "mk": Language("Macedonian", _CYRILLIC + "ѓѕјљњќџ"),
    "ms": Language("Malay", _LATIN),
    "nb": Language("Norwegian", _LATIN + "åæéø"),
    "nl": Language("Dutch", _LATIN),
    "pl": Language("Polish", _LATIN + "ąćęłńóśźż"),
    "pt": Language("Portuguese", _LATIN + "àáâãçéêíóôõú"),
    "ro": Language("Romanian", _LATIN + "ăâîșț"),
    "ru": Language("Russian", _CYRILLIC + "ёйщъыьэюя"),
    "sh": Language("Serbo-Croatian", _LATIN + "ćčđšž"),
    "sk": Language("Slovak", _LATIN + "áäčďéíĺľňóôŕšťúýž"),
    "sl": Language("Slovenian", _LATIN + "čšž"),
    "sv": Language("Swedish", _LATIN + "åäéö"),
    "ta": Language("Tamil", _TAMIL + _letters("\u0bca\u0bcd")),
    "tr": Language("Turkish", _LATIN + "âçğıîöşûü"),
    "uk": Language("Ukrainian", _CYRILLIC + "ґєіїйщьюя"),
    "ur": Language("Urdu", _ARABIC.replace("ة", "") + "ٹپچڈڑژکگںھہۂیےۓ", "۔؟،"),
}
_OTHER_NAMES = {"bosnian": "sh", "bs": "sh", "croatian": "sh", "hr": "sh", "no": "nb", "tagalog": "fil", "tl": "fil"}
_CODES = {code: code for code in LANGUAGES} | {language.name.lower(): code for code, language in LANGUAGES.items()}
# These have word lists too, but more letters than a keyboard holds.
_TOO_MANY_LETTERS = {"ja": "Japanese", "ko": "Korean", "vi": "Vietnamese", "zh": "Chinese"}


def code_of(name: str) -> str | None:
    """Return a language's code from its code or its English name, in any letter case, or None if it is neither."""
    name = name.lower()
    for code, language in _TOO_MANY_LETTERS.items():
        if name in (code, language.lower()):
            raise PlotcnnError(f"{language} has more letters than the keyboard can hold. Choose another --language.")
    return _CODES.get(name) or _OTHER_NAMES.get(name)


def tags_of(code: str) -> list[str]:
    """Return all the codes that a language goes by, as among a computer's voices."""
    return [code, *(name for name, own in _OTHER_NAMES.items() if own == code and len(name) == 2)]
