"""An explanation must be true: where the P300 was put, needed for the score, and gone with the learning."""

import json
from copy import deepcopy
from functools import cache

import numpy as np
import pytest
from PIL import Image

import plotcnn
from drugging import Settings, Template, drug
from drugging.scalp import ALS_CHANNELS
from drugging.template import wave
from plotcnn.models.plotnet import layers
from tests.support.helpers import may_warn, read_flashes, refused, succeed

CHANNELS = ALS_CHANNELS[:4]
CASES = [("plotnet", "Pz", 0.3), ("plotnet", "Fz", 0.55), ("msv16", "Pz", 0.3), ("msv16", "Fz", 0.55)]


@cache
def experiment(arch, channel, latency):
    """A run, and a new recording, whose P300 is on one channel at one time."""
    template = Template(25e-6 * wave(np.array(CHANNELS) == channel, latency, 0.04), 256, CHANNELS)
    train, test = (drug(Settings(text=text, repetitions=6), template=template) for text in ("CALIBRAT", "WH"))
    return plotcnn.train(train, arch=arch, train_letters="all", **({"epochs": 2} if arch == "msv16" else {})), test


def share_on_the_template(run, test, channel, latency):
    explanations = plotcnn.explain(run, test, letters=[1, 2])
    evidence = np.mean([explanation.winner.evidence for explanation in explanations], axis=0)
    near = np.abs(explanations[0].milliseconds - 1000 * latency - 20) < 100  # the filters delay it by about 20 ms
    return evidence[CHANNELS.index(channel), near].sum() / np.abs(evidence).sum(), explanations


@pytest.mark.parametrize(("arch", "channel", "latency"), CASES)
def test_the_evidence_follows_the_template(arch, channel, latency):
    share, explanations = share_on_the_template(*experiment(arch, channel, latency), channel, latency)
    assert share > 0.35  # it is 6% of the plots
    for explanation in explanations:
        assert f"mostly on {channel}" in explanation.sentence
        assert np.mean(explanation.window) == pytest.approx(1000 * latency + 20, abs=70)


@pytest.mark.parametrize("arch", ["plotnet", "msv16"])
def test_blanking_the_highlights_hurts_more_than_blanking_elsewhere(arch):
    run, test = experiment(arch, "Pz", 0.3)
    flashes, rng = read_flashes(test), np.random.default_rng(0)
    X, layout = flashes.X, run.setup.layout
    (explanation,) = plotcnn.explain(run, test, letters=[1])
    sets = flashes.repetition_sets()[0, layout.lights[:, layout.symbols.index(explanation.winner.symbol)]]
    order = np.argsort(-explanation.winner.evidence[:, np.linspace(0, 149, X.shape[-1]).astype(int)], axis=None)

    def score(blanked):
        return run.decoder.score_codes(
            X * ~np.isin(np.arange(X[0].size), blanked).reshape(X[0].shape), sets, layout
        ).sum()

    highlighted, *elsewhere = score([]) - np.array([score(b) for b in (order[:8], *rng.choice(order[8:], (3, 8)))])
    assert highlighted > 2 * max(elsewhere)
    assert highlighted > 0


@pytest.mark.parametrize("arch", ["plotnet", "msv16"])
@may_warn("no choice shows", "its linear teacher read letter")
def test_the_pattern_goes_with_random_weights(arch):
    trained, test = experiment(arch, "Pz", 0.3)
    run, rng = deepcopy(trained), np.random.default_rng(0)
    for name, weight in run.decoder.weights_.items():
        if not name.startswith("whitening"):  # that stays, so that only the net can be what finds the P300
            run.decoder.weights_[name] = rng.permutation(weight.ravel()).reshape(weight.shape)
    assert share_on_the_template(run, test, "Pz", 0.3)[0] < share_on_the_template(trained, test, "Pz", 0.3)[0] / 2


def test_plotnets_evidence_adds_up_to_its_score():
    run, test = experiment("plotnet", "Pz", 0.3)
    X = plotcnn.load_flashes(test).get_data()[:60]
    net, (slope, offset) = run.decoder, run.decoder.calibration_
    evidence = net.evidence(X, np.arange(60)[:, None]).sum(axis=(1, 2))
    # Evidence is measured from the usual non-target, whose own score goes through each flash's gate.
    usual = (net.weights_["readout"] * net.weights_["non_target"]).sum() + net.weights_["bias"]
    gates = layers.gate(layers.ink(plotcnn.draw(net.scaled(X), net.plot_settings), 25), net.weights_)
    assert evidence + slope * gates * usual + offset == pytest.approx(net.decision_function(X), abs=1e-4)
    assert net.evidence(X, np.array([[3, 7, -1]])).sum() == pytest.approx(evidence[[3, 7]].sum(), abs=1e-4)


def test_the_command_writes_a_picture_and_a_sentence_a_letter(tmp_path, plotnet_run, recording):
    output = succeed("explain", plotnet_run, recording, "--out", "why", "--letter", 5, "--letter", 6).stdout
    letters = json.loads((tmp_path / "why" / "explanation.json").read_text())["letters"]
    assert [letter["symbol"] for letter in letters] == ["O", "5"]
    assert all(letter["sentence"] in output for letter in letters)
    assert Image.open("why/letter-006.png").width > 800
    assert "from 1 to 6" in refused("explain", plotnet_run, recording, "--out", "x", "--letter", 7)
    succeed("train", recording, "--arch", "lda", "--out", "lda")
    assert "Train plotnet" in refused("explain", "lda", recording, "--out", "x")


def test_a_symbol_that_no_font_has_is_said(plotnet_run, recording):
    matrix = "ABCDEF/\U00030edeHIJKL/MNOPQR/STUVWX/YZ1234/56789_"
    result = succeed("explain", plotnet_run, recording, "--matrix", matrix, "--letter", 1, "--out", "why")
    assert "no font on this computer has \U00030ede" in result.stderr
