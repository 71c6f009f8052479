"""The changes that a carer makes to what the keyboard remembers."""

from typing import Any

from ...core.errors import warn
from ...language.tokens import words_of
from ..logic.editor import Editor
from ..logic.locale import Locale
from ..logic.memory import LONGEST_PHRASE, MOST_PHRASES
from .messages import Add, Edit, Phrases, Remove


def apply(edit: Edit, editor: Editor, locale: Locale) -> None:
    """Apply a carer's edit to the editor and its memory.

    With no phrases left, the language's own come back. Erasing the history keeps only what has not been spoken.
    """
    memory = editor.memory
    if isinstance(edit, Phrases):
        lines = [line for line in edit.lines.splitlines() if line.strip()]
        memory.set_phrases(lines or locale.phrases)
        if len(set(lines)) > MOST_PHRASES or any(len(line) > LONGEST_PHRASE for line in lines):
            warn(f"Only {MOST_PHRASES} phrases of {LONGEST_PHRASE} characters fit, so the rest was not saved.")
    elif isinstance(edit, Add):
        for word in words_of(edit.word):
            memory.add(word)
    elif isinstance(edit, Remove):
        memory.remove(edit.word)
    else:
        memory.messages = []
        draft = editor.draft
        editor.restore(draft.shown[draft.spoken :] if draft.message else "", 0)


def view(editor: Editor) -> dict[str, Any]:
    """Return the carer's part of the screen: the phrases, the learned words and the number of messages."""
    memory = editor.memory
    words = sorted(memory.words, key=str.casefold)
    return {"phrases": memory.phrases, "most_phrases": MOST_PHRASES, "words": words, "messages": len(memory.messages)}
