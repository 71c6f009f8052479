"""Methods that are solved in a moment, so that they can be solved again on part of the flashes."""

from copy import copy

from .base import Decoder
from .calibration import Scorer, cross_validate
from .curves import by_training_size
from .examples import Examples


class ClosedForm(Decoder):
    """Each gets learning curves and Platt scaling from copies of itself, which keep the settings that it chose."""

    quick = True

    def _learn(self, examples: Examples, validation: Examples | None, start: Decoder | None, calibrate: bool) -> None:
        def train(part: Examples) -> Scorer:
            Decoder._learn(other := copy(self), part, None, start, False)
            return other._score

        super()._learn(examples, None, start, False)
        if validation is not None:
            self.history_ = list(by_training_size(train, self._score, examples, validation))
        if calibrate:
            attended = examples.outside(self.lapsed_trials_)
            self.calibration_, self.held_out_scores_ = cross_validate(train, examples, attended)
