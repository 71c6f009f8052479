"""The keyboard as a whole: it says what to flash, is given the EEG, and types.

Ask for `next_flash` whenever one is due, and `answer` each in turn when its EEG has come. Flashing need not wait for
the answers. An answer that ends the try gives a `Choice`, and the flashes that were still unanswered are forgotten.
"""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from ..core.errors import PlotcnnError
from ..language.model import LanguageModel
from ..language.sources import ENGLISH, Sources, letter_counts
from ..language.tokens import APOSTROPHE
from ..spelling.decision import Decision
from ..spelling.decoder import KeyDecoder
from ..spelling.flash import Flash
from ..spelling.odds import Trained
from ..spelling.policy import Policy
from ..spelling.scorers import Memo
from .editor import Editor
from .flashing import Adaptive, Flasher, Rows
from .keys import BLANK, WAKE, Board, Key
from .offer import Offer, offer_for
from .rule import Verdict, evidence_needed, idle_to_rule_out, verdict
from .settings import KeyboardSettings

_NEARLY = 0.9  # of --stop-at. A plot net is slow, and reads the plots only once its teacher is this sure
_MOST_OTHER_LETTERS = 10  # from the person's writing, on the page of digits


@dataclass(frozen=True)
class Choice:
    """How a try ended. `place` is that of the chosen key in the `offer`, or None if nobody chose."""

    offer: Offer
    place: int | None
    decision: Decision

    @property
    def key(self) -> Key | None:
        """The one that was chosen."""
        return None if self.place is None else self.offer.keys[self.place]


def board_and_model(settings: KeyboardSettings) -> tuple[Board, LanguageModel | None]:
    """With no language, the letters are those of English."""
    sources = settings.language
    if sources is None:
        return Board(Sources(ENGLISH).alphabet, 0), None
    own = [letter for letter, _ in letter_counts(sources.own_words).most_common() if letter not in sources.alphabet]
    board = Board(sources.alphabet, settings.words, own[:_MOST_OTHER_LETTERS])
    return board, LanguageModel(sources, [*sources.alphabet, *own[:_MOST_OTHER_LETTERS], APOSTROPHE])


def check_run(run: Trained) -> None:
    """Refuse a run that cannot tell a choice from idling."""
    if run.setup.averaged:
        raise PlotcnnError(
            "was trained on pictures of averages, and typing needs single flashes. Train on a recording."
        )
    if not run.setup.layout.spells:
        raise PlotcnnError("was trained on an oddball task. Train on a speller's recording.")
    if run.decoder.calibration_ is None:
        raise PlotcnnError(
            f"this {run.arch} run gives no true probabilities, so it could not tell a choice from idling. "
            "Train plotnet, lda or the tuned msv16, on two letters or more."
        )


class Keyboard:
    """`offer` is what the screen shows for the try under way, and `editor` holds the text.

    `memo` and `delay` are as for the decoder and its policy.
    """

    def __init__(
        self,
        run: Trained,
        settings: KeyboardSettings,
        rng: np.random.Generator,
        memo: Memo | None = None,
        delay: float | None = None,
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
        self.decoder = KeyDecoder(run, replace(run.setup, layout=self._layout), policy, memo)
        self._after_nobody = False
        self.start_text()

    def start_text(self, text: str = "") -> None:
        """Put this in the place of the text. Call it between tries."""
        self.editor = Editor(text)
        self._begin()

    def _begin(self) -> None:
        self.offer = offer_for(self.editor, self.board, self._model)
        self.decoder.key_prior = self.offer.prior
        self._unscored: deque[Flash] = deque()
        self._scored: list[Flash] = []
        self._flasher: Flasher = Rows(self._layout, self._rng)
        if self.settings.flashing == "adaptive":
            self._flasher = Adaptive(self._neighbours, self.offer.live, self._separation, self._rng)

    @property
    def pause(self) -> float:
        """Seconds for which to show the offer before its first flash."""
        return self.settings.pause(has_words=bool(self.offer.words))

    def next_flash(self) -> Flash:
        """The keys to light now."""
        flash = self._flasher.next(self._probabilities(), self._unscored)
        self._unscored.append(flash)
        return flash

    def _probabilities(self) -> np.ndarray:
        """For the flasher: each key's, and last that of idling."""
        if self.editor.resting or isinstance(self._flasher, Rows):  # the key that wakes must come as a surprise too
            return np.full(len(self.board) + 1, 1 / (len(self.board) + 1))
        belief = self.decoder.rough_belief()
        idle = idle_to_rule_out(belief, self._needed, self.settings.stop_at)
        return np.append((1 - idle) * belief.keys, idle)

    @property
    def _needed(self) -> float:
        return evidence_needed(resting=self.editor.resting, after_nobody=self._after_nobody)

    def answer(self, segment: np.ndarray | None) -> Choice | None:
        """Take the EEG of the oldest unanswered flash, or None if it is missing."""
        self._scored.append(replace(self._unscored.popleft(), segment=segment))
        self.decoder.add(self._scored[-1])
        if not self.decoder.rounds.just_ended:
            return None
        belief = self.decoder.rough_belief()
        is_near = belief.confidence >= _NEARLY * self.settings.stop_at
        if is_near:
            belief = self.decoder.belief()
        outcome = verdict(belief, self._scored, self._needed, is_sure=is_near and self.decoder.should_stop())
        if outcome is Verdict.GO_ON:
            return None
        key = self.offer.keys[belief.best]
        can_be_chosen = key == WAKE if self.editor.resting else key != BLANK
        return self._end(belief.best if outcome is Verdict.CHOSEN and can_be_chosen else None)

    def _end(self, place: int | None) -> Choice:
        letter = self.decoder.decide()
        choice = Choice(self.offer, place, self.decoder.revisable[len(self.decoder.letters) - 1])
        self.decoder.move_on()
        self._after_nobody = choice.key is None
        if choice.key is not None:
            self.editor.press(choice.key, 1 - letter.probability, self.offer.words)
        self._begin()
        return choice
