"""The text that the model is asked to go on from: what kind of messages these are, some examples, and the person's."""

import regex

from ...core.names import capitalised
from ..languages import ENGLISH, LANGUAGES
from ..sources import Sources
from ..tokens import SENTENCE_ENDS

_HEADING = "Short everyday messages{}, typed on a communication aid by someone who cannot speak:\n"
# These are model-written. With only five, a word costs about a sixth of a bit more.
_EXAMPLES = (
    "Could you move my arm a little?",
    "I am tired and want to lie down.",
    "What time is the nurse coming?",
    "Thank you for the visit.",
    "My back is sore today.",
    "How was your weekend?",
    "Please turn the radio down.",
    "I would like some tea.",
    "Where did you put my glasses?",
    "That was a good film.",
    "Can we go outside later?",
    "I don't feel very well.",
    "Do you know when she gets home?",
    "It is too warm in here.",
    "I love you.",
    "Tell him to call me tomorrow.",
    "Are you staying for dinner?",
    "I need to use the toilet.",
    "We should buy a present for her.",
    "Let me know if you find it.",
)
_BULLET = "-"  # begins each line, so that its first word follows a space as the others do
_OWN_WRITING = 1000  # characters, from its end. They are read once, and slow each later word a little
_FEWEST_WORDS = 3  # in a sentence of it. Shorter lines are mostly names
# The model sees from _LEAST_TYPED characters of what was typed, up to _MOVE more. Each time that the start moves on,
# all of them must be read again, so it moves seldom, and to where that fits in the pause.
_LEAST_TYPED = 120
_MOVE = 800
_BETWEEN_SENTENCES = regex.compile(rf"(?<=[{SENTENCE_ENDS}])\s+|\n")
_FIRST_PERSON = regex.compile(r"\bi\b")


class Prompt:
    """The text that the neural model is asked to go on from. All but its end stays the same from word to word."""

    def __init__(self, sources: Sources) -> None:
        self._is_english = sources.code == ENGLISH
        language = "" if self._is_english or not sources.code else f" in {LANGUAGES[sources.code].name}"
        lines = [*(_EXAMPLES if self._is_english else ()), *_last_sentences(sources.text)]
        self._opening = _HEADING.format(language) + "".join(f"{_BULLET} {line}\n" for line in lines)

    def after(self, typed: str) -> str:
        """Return the prompt for the word that follows this text. It ends just before that word's space."""
        start = max(0, len(typed) - _LEAST_TYPED) // _MOVE * _MOVE
        recent = typed[start:].partition(" ")[2] if start else typed
        if self._is_english:
            recent = _FIRST_PERSON.sub("I", recent)
        *finished, current = (sentence.strip() for sentence in _BETWEEN_SENTENCES.split(f"{recent} "))
        lines = [f"{_BULLET} {capitalised(sentence)}" for sentence in (*filter(None, finished), current)]
        return self._opening + "\n".join(lines).rstrip()


def _last_sentences(writing: str) -> list[str]:
    sentences = [sentence.split() for sentence in _BETWEEN_SENTENCES.split(writing)]
    kept: list[str] = []
    room = _OWN_WRITING
    for sentence in (" ".join(words) for words in reversed(sentences) if len(words) >= _FEWEST_WORDS):
        if len(sentence) <= room:
            kept.append(sentence)
            room -= len(sentence)
    return kept[::-1]
