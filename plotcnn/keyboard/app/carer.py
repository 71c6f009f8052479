"""The changes that a carer makes to what the keyboard remembers."""

from typing import Any

from ...core.errors import warn
from ...language.tokens import names_of
from ..logic.draft import Draft
from ..logic.editor import Editor
from ..logic.locale import Locale
from ..logic.memory import LONGEST_PHRASE, MOST_PHRASES, Memory
from .messages import Add, Edit, Phrases, Remove


class Carer:
    """The carer's hand in an editor and its memory."""

    def __init__(self, editor: Editor, locale: Locale) -> None:
        self._editor = editor
        self._locale = locale
        self._saves = 0
        self._of_the_last_save = ""

    def apply(self, edit: Edit) -> None:
        """Apply an edit. Erasing the history keeps only a message of which nothing has been said."""
        memory = self._editor.memory
        if isinstance(edit, Phrases):
            self._saves += 1
            self._of_the_last_save = self._save_phrases(memory, edit.lines.splitlines())
        elif isinstance(edit, Add):
            for name in names_of(edit.word):
                memory.add(name)
        elif isinstance(edit, Remove):
            memory.remove(edit.word)
        else:
            memory.erase()
            self._editor.restore(Draft.of(self._editor.draft.never_heard))

    def _save_phrases(self, memory: Memory, lines: list[str]) -> str:
        """Set the phrases, or with none the language's own, and return a sentence on what came of it."""
        if not any(map(str.strip, lines)):
            memory.set_phrases(self._locale.phrases)
            return self._locale.prompt("phrases_reset")
        if not (too_much := memory.set_phrases(lines)):
            return self._locale.prompt("phrases_saved")
        limits = self._locale.prompt("phrases_limits", most=MOST_PHRASES, longest=LONGEST_PHRASE)
        warn(limits)
        return f"{limits} {self._locale.prompt('phrases_cut', phrases=' / '.join(too_much))}"

    def view(self) -> dict[str, Any]:
        """Return the carer's part of the screen: the phrases, the learned words and the history."""
        memory = self._editor.memory
        return {
            "phrases": memory.phrases,
            "phrases_help": self._locale.prompt("phrases_help", most=MOST_PHRASES),
            "saves": self._saves,
            "of_the_last_save": self._of_the_last_save,
            "words": sorted(memory.words, key=str.casefold),
            "history": self._locale.prompt("history", messages=len(memory.messages)),
        }
