"""The words that a person has used, alone and after one or two others: a cache model (Kuhn and De Mori 1990)."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from .tokens import GAP, START

LONGEST_CONTEXT = 2  # words


def context_of(tokens: Sequence[str]) -> tuple[str, ...]:
    """Return the last words, going back no further than the start of their sentence."""
    last = tuple(tokens[-LONGEST_CONTEXT:])
    return last[-1:] if last[-1:] in ((START,), (GAP,)) else last


class OwnWords:
    """The counts of a text's words, alone and after one or two others."""

    def __init__(self, tokens: Sequence[str]) -> None:
        self._followers: dict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
        for at, word in enumerate(tokens):
            if word not in (START, GAP):
                context = context_of(tokens[max(0, at - LONGEST_CONTEXT) : at])
                for start in range(len(context) + 1):
                    self._followers[context[start:]][word] += 1

    def after(self, context: tuple[str, ...]) -> Counter[str]:
        """Return how often each word came after this context."""
        return self._followers.get(context, Counter())
