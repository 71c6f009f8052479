"""A net's probabilities follow its own output on averages, and a net that parts from its teacher says so."""

from dataclasses import replace

import numpy as np
import pytest

import plotcnn
from plotcnn.models import MSV16
from plotcnn.runs.distillation import sharpness_factor
from tests.support.helpers import read_flashes, speller


def reading_as_the_teacher(monkeypatch, times=1.0, error=0.0):
    """Puts the teacher's own read-out in the net's place, with a known slope and error."""
    rng = np.random.default_rng(0)

    def logits(net, drawer, waveforms):
        taught = (waveforms * net.weights_["whitening.response"]).sum(axis=(1, 2))
        return (times * taught + rng.normal(0, error / net.calibration_.slope, len(taught)))[None]

    monkeypatch.setattr(MSV16, "_logits", logits)


@pytest.mark.parametrize(("times", "share", "factor"), [(1, 0, 0.9), (2, 0, 0.45), (1, 0.5, 0.6)])
def test_the_probabilities_are_flattened_for_the_nets_own_slope_and_error(monkeypatch, msv16_run, times, share, factor):
    run = plotcnn.load_run(msv16_run)
    reading_as_the_teacher(monkeypatch, times, np.sqrt(share * run.recovery.separation))
    assert sharpness_factor(run, read_flashes(speller())) == pytest.approx(factor, abs=0.06)


def test_training_corrects_and_warns_of_a_net_that_is_mostly_error(monkeypatch):
    reading_as_the_teacher(monkeypatch, 1, 8)
    monkeypatch.setattr(MSV16, "_train_net", lambda *_: [{"epoch": 0}])
    with pytest.warns(plotcnn.PlotcnnWarning, match="unlike the linear teacher"):
        run = plotcnn.train(speller(), arch="msv16", train_letters="all")
    assert run.sharpness < plotcnn.train(speller(), train_letters="all").sharpness / 2


def test_a_letter_on_which_they_part_is_not_hurried_and_is_marked(monkeypatch, msv16_run):
    run, raw = replace(plotcnn.load_run(msv16_run), sharpness=1.0), speller(text="H")
    reading_as_the_teacher(monkeypatch)
    assert plotcnn.spell(run, raw, stop_at=0.9).letters[0].repetitions < 4

    score_sums = MSV16.score_sums
    monkeypatch.setattr(MSV16, "votes", True)  # so that it is given every code at once
    monkeypatch.setattr(MSV16, "score_sums", lambda *given: np.roll(score_sums(*given), 1))
    with pytest.warns(plotcnn.PlotcnnWarning, match="read letter 1 differently"):
        (letter,) = plotcnn.spell(run, raw, stop_at=0.9).letters
    assert (letter.symbol, letter.repetitions, letter.unsure) == ("O", 4, True)
