"""Words that lose their vowel before another, as in "j'ai" and "l'acqua".

wordfreq counts "j" and "ai" apart, and cannot say which words come together. Here they are joined again. Which words
follow each short form most often is a guess from grammar, and was not counted in any text.
"""

import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from .tokens import APOSTROPHE

_VOWELS = "aeiouyhœ"
_GRAMMAR = 2e-3  # a word with this share of a text is an article or the like, and follows only where it is named
_RAREST = 1e-7  # a joined word with a smaller share is left out
_LEAST_ALONE = 0.1  # of a word's share stays its own, however often it follows a short form


class Elision(NamedTuple):
    """The words that `usually` follow a short form, the commonest first, and their `share`.

    Any other word may take the rest.
    """

    usually: str
    share: float


_ELISIONS = {
    "fr": {
        "c": Elision("est était étaient en", 1.0),
        "d": Elision("un une accord autres être ailleurs abord avoir eau ici habitude en elle eux", 0.5),
        "j": Elision("ai aime avais étais en aimerais espère adore aurais y arrive attends entends essaie", 0.9),
        "l": Elision("a ai on un eau air autre heure est as avez", 0.25),
        "m": Elision("a en as appelle avez est aider ont y", 0.6),
        "n": Elision("est ai a y importe en était ont as avait arrive aime avez es êtes", 0.85),
        "qu": Elision("il on elle un est ils une en à elles au avec", 0.95),
        "s": Elision("il est en agit ils y était", 0.6),
        "t": Elision("aime as es ai en a inquiète", 0.7),
    },
    "it": {
        "c": Elision("è era erano entra ho ha", 1.0),
        "d": Elision("accordo oro acqua altra amore aria", 0.4),
        "l": Elision("ho ha altro ultimo acqua hai hanno aria", 0.25),
        **dict.fromkeys(("all", "dall", "dell", "nell", "quell", "quest", "sull"), Elision("altro", 0.0)),
    },
    "ca": {
        "d": Elision("un una acord aquest aquesta això aigua", 0.35),
        "l": Elision("any altre ha he aigua han", 0.15),
        "m": Elision("agrada he ha agradaria han ho has", 0.7),
        "n": Elision("hi ha he han", 0.8),
        "s": Elision("ha han havia hi ho", 0.6),
        "t": Elision("estimo agrada he ho has ha", 0.7),
    },
}
# Italian's "un" is a word as well, so its share is not all "un'". This much of it is, at a guess.
_ALSO_A_WORD = {"it": {"un": (0.07, Elision("altra ora idea", 0.3))}}


def join_elisions(code: str, frequencies: Mapping[str, float]) -> dict[str, float]:
    """Return the frequencies with each short form's share given to the words that it makes."""
    joined = dict(frequencies)
    forms = {short: (1.0, elision) for short, elision in _ELISIONS.get(code, {}).items()} | _ALSO_A_WORD.get(code, {})
    others = {word: share for word, share in frequencies.items() if forms and _may_follow(word, share)}
    for short, (part, elision) in forms.items():
        elided = part * joined[short]
        joined[short] -= elided
        for word, share in _followers(elision, others).items():
            if elided * share >= _RAREST:
                whole = f"{short}{APOSTROPHE}{word}"
                joined[whole] = joined.get(whole, 0) + elided * share
                if word in joined:
                    joined[word] = max(joined[word] - elided * share, _LEAST_ALONE * frequencies[word])
    return {word: share for word, share in joined.items() if share > 0}


def _may_follow(word: str, share: float) -> bool:
    begins_with_a_vowel = unicodedata.normalize("NFD", word)[0] in _VOWELS
    return begins_with_a_vowel and share < _GRAMMAR and len(word) > 2 and APOSTROPHE not in word


def _followers(elision: Elision, others: Mapping[str, float]) -> dict[str, float]:
    """Return the share of each word that may follow a short form.

    The usual ones share their part by Zipf's law, and the others theirs by how common each is.
    """
    scale = (1 - elision.share) / sum(others.values())
    followers = {word: scale * share for word, share in others.items()}
    usual = {word: 1 / rank for rank, word in enumerate(elision.usually.split(), 1)}
    for word, weight in usual.items():
        followers[word] = followers.get(word, 0) + elision.share * weight / sum(usual.values())
    return followers
