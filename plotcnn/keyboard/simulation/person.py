"""Which key a simulated person watches. They never misspell, always see their word on offer, and mend every mistake."""

from ..logic.editor import Draft, Editor
from ..logic.keys import BACKSPACE, PUNCTUATION, WAKE, Action, Key


def is_finished(text: str, phrase: str) -> bool:
    """A word key's own space may follow."""
    return text in (phrase, f"{phrase} ")


def wanted_key(editor: Editor, keys: list[Key], phrase: str) -> int:
    """The place of the key that takes the text furthest toward the phrase. A word key wins a tie."""
    draft = editor.draft
    if editor.resting:
        return keys.index(WAKE)
    if _progress(draft, phrase) < 0:
        return keys.index(BACKSPACE)
    typing = [place for place, key in enumerate(keys) if key.action in (Action.TYPE, Action.WORD)]
    best = max(typing, key=lambda place: (_progress(draft.after(keys[place]), phrase), place))
    if _progress(draft.after(keys[best]), phrase) > _progress(draft, phrase):
        return best
    return next(place for place, key in enumerate(keys) if key.action is Action.PAGE)


def _progress(draft: Draft, phrase: str) -> int:
    """How many of the phrase's characters have been typed; -1 if there is a mistake to take back."""
    if f"{phrase} ".startswith(draft.text):
        return len(draft.text)
    word_ends = len(draft.text) - 1
    if draft.has_free_space and phrase.startswith(draft.text[:-1]) and phrase[word_ends] in PUNCTUATION:
        return word_ends
    return -1
