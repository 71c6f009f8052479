from collections import deque

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from plotcnn.keyboard.logic.flashing import Adaptive, Rows
from plotcnn.keyboard.logic.keys import Board
from plotcnn.spelling.flash import Flash

BOARD = Board("abcdefghijklmnopqrstuvwxyz", 6)
ALL = np.ones(42, dtype=bool)


def flashes(flasher, probabilities, count):
    unscored = deque(maxlen=3)
    for _ in range(count):
        unscored.append(flasher.next(probabilities, unscored))
        yield unscored[-1].lit


def adaptive(seed=0, live=ALL):
    return Adaptive(BOARD.neighbours, live, 4.0, np.random.default_rng(seed))


@given(st.integers(0, 999), st.sampled_from([0.02, 0.3, 5]), st.integers(36, 42))
def test_chosen_flashes_keep_the_rules(seed, evenness, live):
    probabilities = np.random.default_rng(seed).dirichlet(np.full(43, evenness))
    lit = np.array(list(flashes(adaptive(seed, np.arange(42) < live), probabilities, 40)))
    assert 1 <= lit.sum(axis=1).min() <= lit.sum(axis=1).max() <= 42 / 4
    assert not lit[:, live:].any()
    assert not any(BOARD.neighbours[np.ix_(keys, keys)].any() for keys in lit)
    assert np.lib.stride_tricks.sliding_window_view(lit, 4, axis=0).sum(axis=-1).max() == 1


def test_every_key_keeps_a_chance_and_the_likely_ones_light_most_and_apart():
    probabilities = np.zeros(43)
    probabilities[[0, 20, 42]] = 0.5, 0.4, 0.1
    lit = np.array(list(flashes(adaptive(), probabilities, 1500)))
    assert lit.any(axis=0).all()
    assert lit[:, [0, 20]].mean() > 0.24
    assert (lit[:, 0] & lit[:, 20]).mean() < 0.01


def test_flashes_that_are_still_on_their_way_count():
    probabilities = np.zeros(43)
    probabilities[[0, 20, 42]] = 0.45, 0.45, 0.1
    for waiting, other in ((0, 20), (20, 0)):
        unscored = [Flash(None, np.arange(42) == waiting)] * 3
        lit = np.mean([adaptive(seed).next(probabilities, unscored).lit for seed in range(100)], axis=0)
        assert lit[other] > 2 * lit[waiting]


@pytest.mark.parametrize("words", [0, 4, 12])
def test_rows_come_in_rounds_and_light_no_key_four_times_in_five_flashes(words):
    layout = Board("abcdefghijklmnopqrstuvwxyz", words).layout
    codes = len(layout.groups)
    lit = np.array(list(flashes(Rows(layout, np.random.default_rng(0)), None, 200 * codes)))
    assert (lit.reshape(200, codes, -1).sum(axis=1) == 2).all()
    assert np.lib.stride_tricks.sliding_window_view(lit, 5, axis=0).sum(axis=-1).max() <= 3
