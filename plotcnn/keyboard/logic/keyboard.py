"""The keyboard as a whole: it says what to flash, is given the EEG, and types.

Ask for `next_flash` whenever one is due, and `answer` each in turn when its EEG has come. Flashing need not wait for
the answers. An answer that ends the try gives a `Choice`, and the flashes that were still unanswered are forgotten.
"""

from collections import deque
from dataclasses import replace

import numpy as np

from ...core.errors import PlotcnnError
from ...core.progress import say
from ...language.alphabets import letter_counts
from ...language.languages import ENGLISH
from ...language.model import LanguageModel
from ...language.sources import Sources
from ...language.tokens import APOSTROPHE, normalise_text, words_of
from ...spelling.flash import Flash
from ...spelling.odds import TrainedRun
from ...spelling.policy import Policy
from ...spelling.scorers import ScoreCache
from .chooser import Choice, Chooser
from .editor import Editor
from .flashing import Adaptive, Flasher, OneByOne, Rows
from .key_priors import letters_to_finish, offer_for
from .keys import SPEAK, Board, Page
from .memory import Memory
from .settings import KeyboardSettings
from .stopping_rule import bar_for, evidence_needed, idle_to_rule_out, needs_new_delay

_HELD_BACK = 0.5  # of flashes leave out a key that needs a new delay, so that its flashes fall irregularly
_MOST_OTHER_LETTERS = 10  # from the person's writing, on the page of digits


def board_for(settings: KeyboardSettings) -> Board:
    """Return the board for these settings. With no language, the letters are those of English."""
    sources = settings.language or Sources(ENGLISH)
    return Board(sources.alphabet, settings.words, _other_letters(sources), sources.marks)


def board_and_model(settings: KeyboardSettings) -> tuple[Board, LanguageModel | None]:
    """Return the board, and the language model that gives its keys their priors."""
    sources = settings.language
    if sources is None:
        return board_for(settings), None
    alphabet = [*sources.alphabet, *_other_letters(sources), APOSTROPHE]
    return board_for(settings), LanguageModel(sources, alphabet, settings.neural_model)


def new_editor(settings: KeyboardSettings, text: str = "") -> Editor:
    """Return an editor that remembers nothing but the language's first phrases."""
    return Editor(text, memory=Memory(list(settings.locale.phrases)))


def check_predictor(settings: KeyboardSettings) -> None:
    """Download and try a neural model now, so that nobody calibrates first and then learns that it does not work."""
    if settings.neural_model:
        say("Loading the neural predictor.")
        board_and_model(settings)


def _other_letters(sources: Sources) -> list[str]:
    return [letter for letter in letter_counts(sources.own_words) if letter not in sources.alphabet][
        :_MOST_OTHER_LETTERS
    ]


def check_run(run: TrainedRun) -> None:
    """Refuse a run that cannot tell a choice from idling."""
    if run.setup.averaged:
        raise PlotcnnError(
            "was trained on pictures of averages, and typing needs single flashes. Train on a recording."
        )
    if not run.setup.layout.spells:
        raise PlotcnnError("was trained on an oddball task. Train on a speller's recording.")
    if run.decoder.calibration_ is None:
        raise PlotcnnError(
            f"this {run.arch} run has no probability scaling of single flashes, so it could not tell a choice from "
            "idling. Train plotnet, lda or the tuned msv16, on two letters or more."
        )


class Keyboard:
    """The keyboard's logic, which chooses flashes and types from their EEG.

    `offer` is what the screen shows for the try under way, and `editor` holds the text. `needed` is the log Bayes
    factor from which that try may type a key. `cache` and `delay` are as for the decoder and its policy. A keyboard
    that is used `in_person` adapts its run, and does not count on a choice in its first try. `editor` is where an
    earlier keyboard left off.
    """

    def __init__(
        self,
        run: TrainedRun,
        settings: KeyboardSettings,
        rng: np.random.Generator,
        cache: ScoreCache | None = None,
        delay: float | None = None,
        *,
        in_person: bool = False,
        editor: Editor | None = None,
    ) -> None:
        check_run(run)
        self.settings = settings
        self.board, self._model = board_and_model(settings)
        self._layout = self.board.layout
        self._neighbours = self.board.neighbours
        self._separation = run.recovery.separation
        self._rng = rng
        policy = Policy(stop_at=settings.stop_at, delay=delay)
        policy.check(run)
        self.chooser = Chooser(run, self._layout, policy, cache, adapts=in_person)
        self.decoder = self.chooser.decoder
        self._after_nobody = in_person
        self.editor = editor or new_editor(settings)
        self.refresh()

    def start_text(self, text: str = "") -> None:
        """Begin again with this text, and remember nothing. Call it between tries."""
        self.editor = new_editor(self.settings, text)
        self.refresh()

    def refresh(self) -> None:
        """Take in what has been changed in the editor or its memory. Call it between tries."""
        self._recall()
        self._begin()

    def _recall(self) -> None:
        memory = self.editor.memory
        own = [word for word in memory.words if not (self._model and self._model.is_everyday(word))]
        written = [*self.settings.locale.capitals, *(self._model.names if self._model else ()), *own]
        # A name that has a letter with no key is typed without the accent, and shown with it.
        small = map(normalise_text, written)
        typed = [(self._model and self._model.respell_name(word)) or word for word in small]
        self._capitals = {keys: word for keys, word in zip(typed, written, strict=True) if keys != word}
        if self._model:
            self._model.set_own_words(map(normalise_text, memory.words), memory.removed)

    def _begin(self) -> None:
        self.offer = offer_for(self.editor, self.board, self._model, self._capitals)
        self.needed = evidence_needed(resting=self.editor.resting, after_nobody=self._after_nobody)
        self.chooser.begin(self.offer, self.needed)
        self._unscored: deque[Flash] = deque()
        self._flasher = self._new_flasher()

    def _new_flasher(self) -> Flasher:
        if self.editor.resting:
            return OneByOne(self.offer.live, self._rng)
        if self.settings.flashing == "rows":
            return Rows(self._layout, self._rng)
        return Adaptive(self._neighbours, self.offer.live, self._separation, self._rng)

    @property
    def flashes_rows(self) -> bool:
        """Whether rows and columns flash in the try under way."""
        return isinstance(self._flasher, Rows)

    @property
    def pause(self) -> float:
        """Seconds for which to show the offer before its first flash."""
        words = self.offer.words
        has_words = bool(words) or self.editor.page is Page.PHRASES
        return self.settings.pause(has_words=has_words, further_words=sum(word.count(" ") for word in words))

    def next_flash(self) -> Flash:
        """Return the next flash, whose keys are to light now."""
        flash = self._flasher.next(self._probabilities(), self._unscored)
        self._unscored.append(flash)
        return flash

    def _probabilities(self) -> np.ndarray:
        """Return the probabilities for the flasher: each key's, and last that of idling."""
        if not isinstance(self._flasher, Adaptive):
            return np.full(len(self.board) + 1, 1 / (len(self.board) + 1))
        belief = self.decoder.rough_belief()
        idle = idle_to_rule_out(belief, *bar_for(self.offer.keys[belief.best], self.needed, self.settings.stop_at))
        probabilities = np.append((1 - idle) * belief.keys, idle)
        if belief.evidence > 0 and needs_new_delay(belief, self.chooser.alignment) and self._rng.random() < _HELD_BACK:
            # Two likely keys would each light as soon as they had rested, and stay in step for ever.
            probabilities[belief.best] = 0
        return probabilities

    def answer(self, segment: np.ndarray | None) -> Choice | None:
        """Take the EEG of the oldest unanswered flash, or None if it is missing.

        Return the `Choice` if the try ends.
        """
        choice = self.chooser.add(replace(self._unscored.popleft(), segment=segment))
        return self._obey(choice) if choice else None

    def interrupt(self) -> Choice:
        """End the try with nothing typed, whatever its flashes have shown."""
        return self._obey(self.chooser.interrupt())

    def _obey(self, choice: Choice) -> Choice:
        self._after_nobody = choice.key is None
        if choice.key is not None:
            offer = self.offer
            self.editor.press(choice.key, 1 - choice.letter.probability, offer.words, offer.capitals, offer.goes_on)
            self._learn_from(self.editor.finished)
            if self.editor.finished or self.editor.taken_back == SPEAK:
                self._recall()
        self._begin()
        return choice

    def _learn_from(self, message: str) -> None:
        """Learn the new words of a message that has just been spoken, but not one that was cut short."""
        if not (message and self._model):
            return
        words = words_of(normalise_text(message))
        is_cut_short = bool(letters_to_finish(self.editor.draft, self._model))
        for word in words[:-1] if is_cut_short else words:
            if not self._model.offers_unasked(word):
                self.editor.memory.learn(word)
