"""The user's options for spelling."""

from dataclasses import dataclass

from ..core.errors import PlotcnnError, warn
from ..language.sources import Named
from ..models.protocols import Adaptable
from ..preprocessing.shifting import LONGEST
from .odds import TrainedRun

USUAL_THRESHOLD = 0.95  # the `stop_at` of a report's idle table, and of the warnings that it keeps


@dataclass(frozen=True)
class Policy:
    """The options for spelling: when to stop, which language to expect, whether to adapt, and what to guard against.

    `delay` is how many seconds the markers come late; by default it is found. One that `expects_rests` does not warn
    of idle or doubtful letters in a row.
    """

    repetitions: int | None = None
    stop_at: float | None = None
    language: Named | None = None
    adapt: bool = False
    always_answer: bool = False
    delay: float | None = None
    expects_rests: bool = False

    def check(self, run: TrainedRun | None) -> None:
        """Refuse what this run cannot do, and warn of what it does badly. None is for no calibration."""
        if self.stop_at is not None and not 0 < self.stop_at <= 1:
            raise PlotcnnError(f"--stop-at is a probability above 0 and up to 1, such as 0.95, not {self.stop_at:g}.")
        if self.delay is not None and not abs(self.delay) <= 2 * LONGEST:
            raise PlotcnnError(
                f"the delay must be within {2000 * LONGEST:g} ms either way. Move the markers in the file."
            )
        if run is None:
            if self.delay:
                raise PlotcnnError("with no calibration there is no earlier timing to match. Leave out --delay.")
            return
        if self.adapt and not isinstance(run.decoder, Adaptable):
            raise PlotcnnError(f"{run.arch} cannot adapt. Train plotnet, or leave out --adapt.")
        if run.no_p300:
            warn(
                "this run's calibration had no detectable P300, so its letters are guesses. "
                "Check markers and electrodes, and calibrate again."
            )
        if run.decoder.collapsed_:
            warn("this run's net has collapsed to a constant output, so its letters are guesses. Train it again.")
        if (self.stop_at or self.language) and not run.decoder.has_probability_scaling:
            warn(f"this {run.arch} run has no probability scaling, so its probabilities are only a rough guide.")
