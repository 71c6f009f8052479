"""Which key a simulated person watches. They never misspell, always see their word on offer, and mend every mistake."""

import re
from functools import lru_cache

from ..logic.draft import Draft
from ..logic.editor import Editor
from ..logic.keys import BACKSPACE, WAKE, Action, Key, Page
from ..logic.spacing import as_spaced, attaches

# The keyboard puts these spaces, and takes them out for as long as the text ends as "5th" or "p.m" does.
_MAY_GO = re.compile(r"(?:(?<=\d)|(?<=\b\w\.)) (?=[^\W\d])")


def is_finished(text: str, phrase: str) -> bool:
    """Return whether the text is the whole phrase. A word key's own space may follow."""
    return _comparable_text(text) in (_aim(phrase), f"{_aim(phrase)} ")


def wanted_key(editor: Editor, keys: list[Key], phrase: str) -> int:
    """Return the place of the key that takes the text furthest toward the phrase. A word key wins a tie."""
    draft = editor.draft
    aim = _aim(phrase)
    if editor.resting:
        return keys.index(WAKE)
    if editor.page is Page.PHRASES or _progress(draft, aim) < 0:
        return keys.index(BACKSPACE)
    typing = [place for place, key in enumerate(keys) if key.action in (Action.TYPE, Action.WORD)]
    best = max(typing, key=lambda place: (_progress(draft.after(keys[place]), aim), place))
    if _progress(draft.after(keys[best]), aim) > _progress(draft, aim):
        return best
    if 0 < draft.spoken == len(draft.text):  # Speak was chosen by mistake, and is taken back
        return keys.index(BACKSPACE)
    return next(place for place, key in enumerate(keys) if key.action is Action.PAGE)


@lru_cache(1)
def _aim(phrase: str) -> str:
    return _comparable_text(as_spaced(phrase))


def _comparable_text(text: str) -> str:
    """Return the text in the form in which it is compared with the phrase.

    A line that was begun because Speak was chosen by mistake is no mistake in the text.
    """
    return _MAY_GO.sub("", text.replace("\n", " "))


def _progress(draft: Draft, aim: str) -> int:
    """Return how many of the aim's characters have been typed, or -1 if there is a mistake to take back."""
    text = _comparable_text(draft.text)
    if f"{aim} ".startswith(text):
        return len(text)
    word_ends = len(text) - 1
    if draft.has_free_space and aim.startswith(text[:-1]) and attaches(text, aim[word_ends]):
        return word_ends
    return -1
