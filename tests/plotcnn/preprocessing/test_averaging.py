import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from plotcnn.core.layout import Layout
from plotcnn.preprocessing.averaging import average, deviation_ratio, first_repetitions, repetition_sets
from plotcnn.spelling.bitrate import bits_per_minute
from plotcnn.spelling.odds import choices, winners


@given(st.integers(0, 1000), st.integers(1, 5))
def test_an_average_is_the_mean_of_the_usable_flashes_among_a_codes_first_n(seed, n):
    rng = np.random.default_rng(seed)
    codes = rng.permuted(np.tile([1, 2, 3], (10, 1)), axis=1).ravel()
    trials, X, usable = np.repeat([4, 9], 15), rng.normal(size=(30, 2, 6)), rng.random(30) > 0.3
    averages = average(X, first_repetitions(repetition_sets(trials, codes, 3, usable), n))
    for code in (1, 2, 3):
        members = [i for i in np.flatnonzero((trials == 9) & (codes == code))[:n] if usable[i]]
        assert averages[1, code - 1] == pytest.approx(X[members].mean(axis=0) if members else np.zeros((2, 6)))


def test_averaging_lowers_the_deviation_of_noise_but_not_of_copies():
    X, sets = np.random.default_rng(0).normal(size=(160, 2, 50)), np.arange(160).reshape(10, 16)
    assert deviation_ratio(X, sets) == pytest.approx(0.25, abs=0.02)
    assert deviation_ratio(np.repeat(X[:10], 16, axis=0), sets) == pytest.approx(1)
    assert deviation_ratio(X, sets[:, :1]) is None


@given(st.integers(1, 6), st.integers(2, 6), st.booleans(), st.data())
def test_the_codes_that_light_a_symbol_spell_it(rows, columns, columns_first, data):
    layout = Layout.matrix([[f"{r}{c}" for c in range(columns)] for r in range(rows)], columns_first=columns_first)
    place = data.draw(st.integers(0, rows * columns - 1))
    lit = layout.lights[:, place]
    assert winners(choices(lit.astype(float) @ layout.lights, np.zeros((len(lit), 1)))) == place
    assert layout.lit_by(np.flatnonzero(lit) + 1) == place


def test_code_order():
    assert Layout.matrix().text([Layout.matrix().lit_by([1, 8])]) == "B"
    assert Layout.matrix().text([Layout.matrix(columns_first=True).lit_by([1, 8])]) == "G"


@pytest.mark.parametrize(("accuracy", "bits"), [(1, 5.170), (0.9, 4.188), (1 / 36, 0), (0, 0)])
def test_wolpaws_bit_rate(accuracy, bits):
    assert bits_per_minute(accuracy, 36, 30) == pytest.approx(2 * bits, abs=0.002)
