"""The gain and the electrodes, a flash at a time."""

import numpy as np
import pytest

from plotcnn.preprocessing.scaling import Scale
from plotcnn.spelling.electrodes import Electrodes
from plotcnn.spelling.gain import Gain

SCALE = Scale(np.zeros(8), np.ones(8), level=False)
COVARIANCE = 0.9 + 0.1 * np.eye(8)


def segments(count=60):
    return np.linalg.cholesky(COVARIANCE) @ np.random.default_rng(0).standard_normal((count, 8, 32))


def factors(X):
    gain = Gain(SCALE)
    return [gain.factor(segment) for segment in X]


@pytest.mark.parametrize(("times", "factor"), [(1, 1), (2, 1), (0.5, 1), (15, 1 / 15), (0.1, 10), (1.3e6, 1e-6)])
def test_a_gain_or_a_unit_is_undone(times, factor):
    assert factors(times * segments())[-1] == pytest.approx(factor, rel=0.05)


def test_neither_a_movement_nor_an_amplifiers_first_swing_is_a_gain():
    X = segments(200)
    X[:40] += 30 * np.linspace(1, -0.5, 32) ** 2
    X[120:160] *= 10
    assert set(factors(X)) == {1}


def test_a_gain_that_comes_and_goes_is_followed():
    X = segments(700)
    X[200:600] *= 20
    found = factors(X)
    assert (found[199], found[350], found[620]) == (1, pytest.approx(0.05, rel=0.2), 1)


@pytest.mark.parametrize("fault", ["noisy", "dead", "inverted", "elsewhere"])
def test_a_faulty_channel_is_replaced_until_it_recovers(fault):
    clean, electrodes = segments(), Electrodes(SCALE, COVARIANCE)
    X, noise = clean.copy(), np.random.default_rng(1).standard_normal((20, 32))
    X[20:40, 3] = {"noisy": X[20:40, 3] + 3 * noise, "dead": 0, "inverted": -X[20:40, 3], "elsewhere": noise}[fault]
    mended, repairs = zip(*map(electrodes.mend, X), strict=True)
    assert [repair and repair.faulty.tolist() for repair in repairs[15::20]] == [None, [3], None]
    assert np.corrcoef(mended[35][3], clean[35, 3])[0, 1] > 0.85
    assert np.array_equal(np.delete(mended, 3, axis=1), np.delete(clean, 3, axis=1))


def test_a_noisy_channel_is_found_with_no_stored_covariance():
    X, electrodes = segments(12), Electrodes(SCALE, None)
    X[:, 5] *= 5
    assert [electrodes.mend(segment)[1] for segment in X][-1].faulty.tolist() == [5]


def test_nothing_is_replaced_where_no_channel_fits_and_a_flash_with_most_channels_dead_is_missing():
    electrodes = Electrodes(SCALE, COVARIANCE)
    independent = np.random.default_rng(0).standard_normal((12, 8, 32))
    assert [electrodes.mend(segment)[1] for segment in independent][-1] is None
    independent[0, :5] = 0
    assert electrodes.mend(independent[0]) == (None, None)
