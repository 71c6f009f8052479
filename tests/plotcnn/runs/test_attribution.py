"""An explanation must be true: where the P300 was put, needed for the score, and gone with the learning."""

import json
from copy import deepcopy
from functools import cache

import numpy as np
import pytest
from PIL import Image

import plotcnn
from drugging.scalp import ALS_CHANNELS
from plotcnn.core.ownership import result_files
from plotcnn.models.plotnet import layers
from tests.support import traps
from tests.support.helpers import may_warn, read_flashes, refused, saved, succeed

CHANNELS = ALS_CHANNELS[:4]
CASES = [("plotnet", "Pz", 0.3), ("plotnet", "Fz", 0.55), ("msv16", "Pz", 0.3), ("msv16", "Fz", 0.55)]


@cache
def experiment(arch, channel, latency):
    """A run, and a new recording, whose P300 is on one channel at one time."""
    train, test = (traps.planted(channel, latency, 25, CHANNELS, text=t, repetitions=6) for t in ("CALIBRAT", "WH"))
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


@cache
def oddball_task():
    """A run, and new examples, of which the first target and the first non-target have each other's label."""
    rng = np.random.default_rng(0)
    y = traps.random_labels(rng, 500)
    X = traps.with_response(traps.background(rng, 500), y, 6)
    swapped = 400 + np.array([y[400:].argmax(), y[400:].argmin()])
    y[swapped] = 1 - y[swapped]
    return plotcnn.train(traps.oddball(X[:400], y[:400])), traps.oddball(X[400:], y[400:]), swapped - 399


def test_an_oddball_task_gets_its_surest_and_its_worst_examples():
    run, examples, (false_alarm, miss) = oddball_task()
    explained, scores = plotcnn.explain(run, examples), run.decoder.decision_function(examples)
    wrong = {each.number: (each.label, each.winner.symbol) for each in explained if each.is_wrong}
    assert wrong == {false_alarm: ("non-target", "target"), miss: ("target", "non-target")}
    ranked = [number for number in np.argsort(-scores) + 1 if number not in wrong]
    assert [each.number for each in explained[:6]] == [*ranked[:3], *ranked[:-4:-1]]
    for each in explained[:3]:
        assert each.channels[each.shares.argmax()] in ("E3", "E4")
        assert np.mean(each.window) == pytest.approx(350, abs=80)
    assert all(each.winner.evidence.sum() > 0 for each in explained[:6])


def test_the_command_draws_an_oddball_tasks_examples_as_files_of_its_own(tmp_path):
    run, examples, (false_alarm, _) = oddball_task()
    run.save("run")
    file = saved(examples, tmp_path / "new-epo.fif")
    (tmp_path / "why").mkdir()
    assert f"{false_alarm}. Wrongly called a target" in succeed("explain", "run", file, "--out", "why").stdout
    listed = json.loads((tmp_path / "why" / "explanation.json").read_text())["examples"]
    pictures = {path.name for path in (tmp_path / "why").glob("*.png")}
    assert pictures == {f"example-{example['number']:03d}.png" for example in listed}
    assert len(result_files(tmp_path / "why", "explanation.json")) == len(pictures) + 2
    assert "Leave out --letter" in refused("explain", "run", file, "--out", "x", "--stop-at", 0.9)
    assert "Train on it" in refused("explain", "--no-calibration", file, "--out", "x")
