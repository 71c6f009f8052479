"""The one language model. `spell`, `live` and the keyboard all ask it what comes after a text.

The next word is drawn from a mixture: the language's own list, the words that the person has used (alone, after the
last word, and after the last two), and a model of spelling for words that are in neither. A letter's probability is
that of all the words that would go on with it.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

import numpy as np

from .neural.predictor import NeuralPredictor
from .new_words import NewWords
from .own_words import OwnWords, context_of
from .sources import Sources
from .tokens import GAP, START, normalise_text, split_off_prefix, tokens
from .vocabulary import Respeller, vocabulary
from .word_list import WordList

_NEW = 0.04  # of words are in no list: names, mostly
_MOST_OWN = 0.25  # the share that goes to the person's own words, whatever came before, once there are many
_OWN_WORDS = 150  # with this many, they get half of that share
_PULL = 3.0  # what the shorter context counts for, for each different word seen after the longer (Witten-Bell has 1)
_REMEMBERED = 10_000  # characters of what has been typed, which is some hours of typing
_MAY_END = 0.02  # the probability of a word's end, below which its letters are only the start of a longer one
_TEXTS_KEPT = 16
Mixture = list[tuple[float, WordList]]


class LanguageModel:
    """A model of the next letter and word, for words that are written with `alphabet`, in small letters.

    What has been typed is the text that it is asked about, so a backspace unlearns a word. `names` are as written.
    `respell` writes a word with the letters that there are.
    `predictor` names a neural model, which then has most of the say in the language's own list.
    """

    def __init__(self, sources: Sources, alphabet: Sequence[str], predictor: str | None = None) -> None:
        self.alphabet = list(alphabet)
        self._vocabulary = vocabulary(sources.code, frozenset(alphabet)) if sources.code else None
        self._predictor = None
        if predictor and self._vocabulary:
            self._predictor = NeuralPredictor(predictor, sources, self._vocabulary.listed)
        self.respell = Respeller(alphabet)
        self._writing = OwnWords(self._respell_tokens(sources.writing))
        known = [*(self._vocabulary.words if self._vocabulary else ()), *self._writing.after(())]
        self._new_words = NewWords(known, alphabet)
        self._mixture = lru_cache(_TEXTS_KEPT)(self._mix)
        self._learned: Counter[str] = Counter()
        self._removed: frozenset[str] = frozenset()
        commonest = self._vocabulary.commonest if self._vocabulary else ()
        self.names = [name for name in sources.names if normalise_text(name) not in commonest]

    @property
    def is_neural(self) -> bool:
        """Whether a neural model is used, which looks back further than two words."""
        return self._predictor is not None

    def set_own_words(self, learned: Iterable[str], removed: Iterable[str]) -> None:
        """Set the words that the person has used on other days, and those that are no longer to be offered.

        A name with a hyphen is offered whole, and so is each later part of it. The language's own words always stay,
        since to remove the name "Will" is not to do without "will".
        """
        names = [name for name in map(self.respell_name, learned) if name]
        self._learned = Counter([*names, *(part for name in names for part in name.split("-")[1:])])
        unwanted = (self.respell_name(word) or word for word in removed)
        self._removed = frozenset(word for word in unwanted if not self._is_listed(word))
        self._mixture.cache_clear()

    def respell_name(self, name: str) -> str | None:
        """Return what `respell` does, for a word that may have hyphens."""
        parts = [self.respell(part) for part in name.split("-")]
        return "-".join(filter(None, parts)) if all(parts) else None

    def _is_listed(self, word: str) -> bool:
        return bool(self._vocabulary and word in self._vocabulary and word not in self._vocabulary.offensive)

    def is_everyday(self, written: str) -> bool:
        """Return whether a name is written as one of the language's very commonest words is."""
        return bool(self._vocabulary and normalise_text(written) in self._vocabulary.everyday)

    def offers_unasked(self, word: str) -> bool:
        """Return whether a word would be offered to someone who had never typed it."""
        return word not in self._removed and (self._is_listed(word) or word in self._writing.after(()))

    def letters_to_finish(self, text: str) -> list[str]:
        """Return the letters that lead on to a known word, if the text plainly ends in the middle of one."""
        before, prefix = split_off_prefix(text)
        if not prefix or self.next_letters(text)[-1] >= _MAY_END:
            return []
        lists = [words for _, words in self._mixture(before)]
        return [letter for letter in self.alphabet if any(words.mass(prefix + letter) for words in lists)]

    def next_letters(self, text: str) -> np.ndarray:
        """Return the probability that each letter of the alphabet comes next; and last, that the word ends here."""
        masses = self.masses(text)
        return masses / masses.sum()

    def masses(self, text: str) -> np.ndarray:
        """Return the probabilities of `next_letters`, each times that of the word so far, as `word_probability` is."""
        before, prefix = split_off_prefix(text)
        masses = _NEW * self._new_words.masses(prefix)
        for weight, words in self._mixture(before):
            if words.mass(prefix):
                masses[:-1] += [weight * words.mass(prefix + letter) for letter in self.alphabet]
                masses[-1] += weight * words.probability(prefix)
        if not prefix:
            masses[-1] = 0
        return masses

    def word_probability(self, text: str, word: str) -> float:
        """Return the probability that this is the word being typed, before any of its letters were."""
        before = split_off_prefix(text)[0]
        return sum(weight * words.probability(word) for weight, words in self._mixture(before))

    def completions(self, text: str, most: int, without: Collection[str] = ()) -> list[str]:
        """Return the likeliest words that begin as the one being typed does, the best first.

        A slur or an obscenity is among them only if the person has used it.
        """
        before, prefix = split_off_prefix(text)
        mixture = self._mixture(before)
        hidden = {*without, *self._removed, *self._unused_offensive_words(before, prefix)}
        found = {word for _, words in mixture for word in words.likeliest(prefix, 2 * most + len(hidden))}
        return sorted(found - hidden, key=lambda word: (-self.word_probability(text, word), word))[:most]

    def _unused_offensive_words(self, before: str, prefix: str) -> set[str]:
        """Return the offensive words that begin with the prefix and that the person has never used."""
        offensive = {word for word in self._vocabulary.offensive if word.startswith(prefix)} if self._vocabulary else ()
        return set(offensive).difference(self._writing.after(()), self._learned, tokens(before[-_REMEMBERED:]))

    def _respell_tokens(self, words: Sequence[str]) -> list[str]:
        """Respell words with the keys' letters, putting `GAP` for any that cannot be.

        Writing may have other letters than the keys, and so may what was typed in another language.
        """
        return [word if word in (START, GAP) else self.respell(word) or GAP for word in words]

    def _mix(self, before: str) -> Mixture:
        """Return the lists that the next word may come from, with their weights.

        Each longer context takes its share from all the shorter.
        """
        so_far = self._respell_tokens(tokens(before[-_REMEMBERED:]))
        context = context_of(so_far)
        typed = OwnWords(so_far)
        mixture: Mixture = []
        if self._vocabulary:
            listed = self._vocabulary.after(context)
            if self._predictor:
                listed = WordList(listed.words, self._predictor.after(before, listed.probabilities))
            mixture.append((1 - _NEW, listed))
        for start in range(len(context), -1, -1):
            counts = self._writing.after(context[start:]) + typed.after(context[start:])
            if start == len(context):
                counts += self._learned
            total = counts.total()
            if not total:
                continue
            if not mixture:
                share = 1.0
            elif start == len(context):
                share = _MOST_OWN * total / (total + _OWN_WORDS)
            else:
                share = total / (total + _PULL * len(counts))
            mixture = [((1 - share) * weight, words) for weight, words in mixture]
            mixture.append((share * (1 - _NEW), WordList.of(counts)))
        return mixture
