"""Cue keys until PlotNet can read them well enough."""

from sklearn.metrics import roc_auc_score

from ...checks.response import auc_error
from ...core.errors import PlotcnnError, collect_warnings
from ...core.threads import one_blas_thread
from ...runs.fitting import Data, fit
from ...runs.settings import Settings
from .cues import Cues
from .readiness import FEWEST_CUES, MOST_CUES, Readiness, readiness

_FAILURES = {
    Readiness.NO_RESPONSE: "Calibration found no P300: the EEG after the cued key's flashes looks like the rest.",
    Readiness.TOO_WEAK: "Calibration found a P300, but it is too weak to type with.",
}
_ADVICE = (
    "Check the electrodes and the reference, and that the person can see each cued key and counts its flashes. "
    "Then start again."
)


class Calibration(Cues):
    """The task of cued keys for a calibration, which trains a new run after each cue."""

    outcome = Readiness.GO_ON

    @property
    def progress(self) -> str:
        """The number of the cue under way, for the screen, with the AUC once there is one."""
        progress = self._settings.locale.prompt("calibration", number=self.cues + 1, most=MOST_CUES)
        return f"{progress} AUC: {self.area:.2f}." if self.cues >= FEWEST_CUES else progress

    @property
    def result(self) -> str:
        """A sentence that says how many keys the calibration took, and how good the run is."""
        return f"Calibration is done after {self.cues} keys, with an AUC of {self.area:.2f}."

    def _judge(self) -> None:
        if self.cues < FEWEST_CUES:
            return
        self.area = 0.5
        error = 1.0
        try:
            error = self._train()
        except PlotcnnError:  # too little of the EEG can be used, which shows no P300 either
            self.run = None
        self.outcome = readiness(self.cues, self.area, error)
        self.is_over = self.outcome is not Readiness.GO_ON
        if self.outcome in _FAILURES:
            self.run = None
            self.failure = f"{_FAILURES[self.outcome]} {_ADVICE}"

    def _train(self) -> float:
        """Train a run on the cues so far, note its AUC, and return that AUC's standard error."""
        flashes = self._flashes()
        with one_blas_thread(), collect_warnings(quiet=True):
            self.run = fit(Data(flashes, []), Settings(), curves=False)
        scores = self.run.decoder.held_out_scores_
        if scores is None or self.run.decoder.calibration_ is None:
            raise PlotcnnError("has too few targets.")
        y = flashes.without_rejected().targets
        self.area = float(roc_auc_score(y, scores))
        return auc_error(y)
