"""The decoder itself: a flash at a time, with any keys lit."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import plotcnn
from plotcnn.core.layout import Layout
from plotcnn.spelling.belief import Belief
from plotcnn.spelling.decision import Decision
from plotcnn.spelling.decoder import KeyDecoder
from plotcnn.spelling.flash import Flash
from plotcnn.spelling.letters import Letter, typed_text
from plotcnn.spelling.policy import Policy
from plotcnn.spelling.stopping_rule import Rounds, Rule
from plotcnn.spelling.unsupervised.contrasts import Basis
from tests.support.helpers import speller


@cache
def segments():
    """Non-targets, then targets."""
    flashes = plotcnn.load_flashes(speller(text="ANOTHERTEXT", seed=4))
    return [flashes.get_data()[flashes.metadata["target"] == label] for label in (0, 1)]


def free_flashes(key, count, seed=0):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        lit = np.isin(np.arange(36), rng.choice(36, rng.integers(1, 10), replace=False))
        yield Flash(rng.choice(segments()[int(lit[key])]), lit)


@pytest.mark.parametrize("which", ["plotnet_run", "msv16_run", "no calibration"])
def test_any_keys_may_light_and_asking_after_every_flash_changes_nothing(request, plotnet_run, which):
    run = None if which == "no calibration" else plotcnn.load_run(request.getfixturevalue(which))
    asked, left = (KeyDecoder(run, plotcnn.load_run(plotnet_run).setup, Policy()) for _ in range(2))
    assert asked.belief().probabilities == pytest.approx(np.full(36, 1 / 36))
    for number, flash in enumerate(free_flashes(key=17, count=70)):
        asked.add(flash)
        left.add(flash)
        if which == "msv16_run" and number % 30:  # it reads a plot for every key that has lit since
            continue
        assert asked.belief().probabilities.sum() + asked.belief().idle == pytest.approx(1)
    assert asked.belief().probabilities == pytest.approx(left.belief().probabilities, abs=1e-3)
    assert asked.belief().best == 17


@pytest.mark.parametrize("which", ["plotnet_run", "msv16_run", "no calibration"])
def test_the_work_for_a_flash_does_not_grow_with_the_letter(request, monkeypatch, plotnet_run, which):
    run = None if which == "no calibration" else plotcnn.load_run(request.getfixturevalue(which))
    owner, name = (
        (type(run.decoder), "_logits" if which == "msv16_run" else "_apply_scale") if run else (Basis, "vectors")
    )
    original, rows = getattr(owner, name), []
    monkeypatch.setattr(owner, name, lambda *given: rows.append(len(given[-1])) or original(*given))
    setup = plotcnn.load_run(plotnet_run).setup
    decoder, work = KeyDecoder(run, setup, Policy()), []
    for number in range(36 if run else 180):
        lit = setup.layout.lights[number % 12]
        decoder.add(
            Flash.of_codes(segments()[int(lit[0])][number // (6 if lit[0] else 1)], [number % 12], setup.layout)
        )
        decoder.belief()
        work.append(sum(rows))
        rows.clear()
    _, middle, last = np.reshape(work, (3, -1)).sum(axis=1)
    assert 0 < last <= 1.2 * middle


def test_small_matrices_get_one_thread_and_the_callers_setting_comes_back(monkeypatch):
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    original, seen = Basis.vectors, set()
    monkeypatch.setattr(Basis, "vectors", lambda self, X: seen.update(threads()) or original(self, X))
    with threadpool_limits(2, "blas"):
        before = threads()
        plotcnn.spell(None, speller(text="HI", repetitions=6))
        assert (seen, threads()) == ({1}, before)
        assert 2 in before


def test_a_round_ends_when_every_code_has_flashed_once_more():
    layout, ends = Layout.matrix("ABC"), []
    rounds = Rounds(layout, limit=2)
    for code in (0, 1, 0, 0, 2, 2, 1):
        flash = Flash.of_codes(np.ones((1, 4)), [code], layout)
        if admitted := rounds.admits(flash):
            rounds.count(flash)
        ends.append(rounds.just_ended if admitted else None)
    assert ends == [False, False, False, None, True, False, True]
    assert (rounds.complete, rounds.exhausted, rounds.patchy) == (2, True, False)


@pytest.mark.parametrize(
    ("belief", "changes", "stops", "expected"),
    [
        (Belief(np.array([0.98, 0.02])), {}, True, Letter("A", 0.98, 3)),
        (Belief(np.array([0.2, 0.8])), {}, False, Letter("B", 0.8, 3, unsure=True)),
        (Belief(np.array([0.98, 0.02]), disputed=True), {}, False, Letter("A", 0.98, 3, unsure=True)),
        (Belief(np.array([1.0, 0.0]), idle=0.6), {}, False, Letter("?", 0.6, 3, idle=True, unspelled="idle")),
        (Belief(np.array([0.92, 0.08])), {"patchy": True}, False, Letter("?", 0, 3, unspelled="missing")),
        (Belief(np.array([0.98, 0.02])), {"patchy": True}, True, Letter("A", 0.98, 3)),
        (Belief(np.array([0.98, 0.02])), {"fixed_order": True}, True, Letter("?", 0, 3, unspelled="order")),
    ],
)
def test_the_rule(belief, changes, stops, expected):
    rule = Rule(Policy(stop_at=0.9), ("A", "B"), marks_doubt=True)
    decision = replace(Decision(belief, None, [], 3), **changes)
    assert (rule.stops(belief, patchy=decision.patchy), rule.letter(decision)) == (stops, expected)


@pytest.mark.parametrize(
    ("keys", "text"),
    [("H X idle BS I", "HI"), ("H idle X BS I", "H?I"), ("H ? BS I", "HI"), ("H X missing idle BS BS BS Sp", " ")],
)
def test_backspace_takes_back_the_last_key_that_was_typed(keys, text):
    letters = [Letter("?", 0, 1, unspelled=k) if k in ("idle", "missing") else Letter(k, 1, 1) for k in keys.split()]
    assert typed_text(letters) == text
