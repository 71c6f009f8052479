"""The check, with three cued keys, of whether a run from another day still reads the person."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from sklearn.metrics import roc_auc_score

from ...core.errors import PlotcnnError, collect_warnings
from ...live.amplifiers.feed import Feed
from ...preprocessing.flashes import Flashes
from ...runs.run import Run
from ..logic.keys import Board
from ..logic.settings import KeyboardSettings
from .cues import Cues
from .readiness import LAST_BAR

CUES = 3  # which take 40 s. Without a P300, their AUC is three standard errors below the bar
_NO_BETTER = 0.05  # of AUC, about its standard error. An earlier run must beat the latest by more


class RunCheck(Cues):
    """The task of cued keys that checks a run.

    `runs` come with the latest first. An earlier one is taken if a bad day has spoilt the latest.
    """

    def __init__(
        self,
        path: Path,
        feed: Feed,
        runs: Sequence[Run],
        board: Board,
        settings: KeyboardSettings,
        rng: np.random.Generator,
    ) -> None:
        latest = runs[0].setup
        super().__init__(path, feed, latest.preprocessing, board, settings, rng)
        needs = (latest.channels, latest.preprocessing)
        self._runs = [run for run in runs if (run.setup.channels, run.setup.preprocessing) == needs]

    @property
    def progress(self) -> str:
        """The number of the cue under way, for the screen."""
        return self._settings.locale.prompt("check", number=self.cues + 1, most=CUES)

    @property
    def result(self) -> str:
        """A sentence that gives the passed check's AUC, and says so if an earlier run is used."""
        passed = f"The check is passed, with an AUC of {self.area:.2f}."
        return (
            passed if self.run is self._runs[0] else f"{passed} An earlier run did better than the latest, and is used."
        )

    def _judge(self) -> None:
        if self.cues < CUES:
            return
        self.is_over = True
        try:
            flashes = self._flashes()
            areas = [_auc_of(run, flashes) for run in self._runs]
        except PlotcnnError:  # none of the EEG can be used
            areas = [0.5]
        is_good_enough = areas[0] >= max(LAST_BAR, max(areas) - _NO_BETTER)
        best = 0 if is_good_enough else int(np.argmax(areas))
        self.area = areas[best]
        if self.area >= LAST_BAR:
            self.run = self._runs[best]
        else:
            self.failure = (
                f"The check has failed: the AUC is {self.area:.2f}, and typing needs {LAST_BAR:g}. "
                "Look at the electrodes, and then calibrate again."
            )


def _auc_of(run: Run, flashes: Flashes) -> float:
    kept = flashes.without_rejected()
    if len(set(kept.targets)) < 2:
        return 0.5
    with collect_warnings(quiet=True):  # another gain is allowed for here, and is named once typing begins
        return float(roc_auc_score(kept.targets, run.decoder.decision_function(kept.X)))
