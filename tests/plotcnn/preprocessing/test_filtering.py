"""One filter for files and streams."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import plotcnn
from plotcnn.preprocessing.filtering import CausalFilter
from tests.support.helpers import may_warn, plain_epochs, speller


@given(st.integers(0, 1000), st.integers(1, 30))
def test_the_size_of_a_push_changes_nothing(seed, pushes):
    rng = np.random.default_rng(seed)
    samples = rng.normal(5, 1, (600, 3))
    for start, length, channel in rng.integers([0, 1, 0], [600, 200, 3], (4, 3)):
        samples[start : start + length, channel] = np.nan
    for start, length in rng.integers([0, 1], [600, 15], (8, 2)):
        samples[start : start + length] = np.nan
    whole = CausalFilter(3, 100, (0.5, 15)).push(samples)
    piecewise = CausalFilter(3, 100, (0.5, 15))
    pieces = [piecewise.push(piece) for piece in np.array_split(samples, pushes)]
    for ours, theirs in zip(zip(*pieces, strict=True), whole, strict=True):
        assert np.allclose(np.concatenate(ours), theirs)


def test_a_short_gap_is_a_straight_line_and_a_longer_one_is_missing():
    samples = np.arange(300.0)[:, None] * [1, -2]
    whole = CausalFilter(2, 100, (0.5, 15)).push(samples)
    samples[50:60] = samples[200:211] = np.nan
    filtered = CausalFilter(2, 100, (0.5, 15)).push(samples)
    assert np.allclose(filtered.values[:200], whole.values[:200])
    assert np.flatnonzero(filtered.bridged).tolist() == list(range(50, 60))
    assert np.flatnonzero(filtered.missing).tolist() == list(range(200, 211))


@pytest.mark.parametrize(("share", "kept"), [(0.02, 1), (0.6, 0)])
@may_warn("rejected for missing EEG")
def test_a_file_with_scattered_losses_keeps_its_flashes_unless_they_are_mostly_gaps(share, kept):
    raw = speller()
    values = raw.get_data("eeg")
    values[:, 2000:][:, np.random.default_rng(0).random(len(raw) - 2000) < share] = np.nan
    raw[:8, :] = values
    assert (1 - plotcnn.load_flashes(raw).metadata["rejected"][60:]).mean() == kept


def test_a_channel_is_lost_after_a_second_and_all_channels_never_are():
    samples = np.random.default_rng(0).normal(size=(900, 2))
    samples[100:400, 0] = np.nan
    samples[500:800] = np.nan
    filtered = CausalFilter(2, 100, (0.5, 15)).push(samples)
    assert np.flatnonzero(filtered.missing).tolist() == [*range(100, 200), *range(500, 800)]
    assert not filtered.values[200:400, 0].any()
    assert filtered.values[200:400, 1].all()


@pytest.mark.parametrize("lost_from", [0.2, 0.8])
def test_a_file_keeps_its_flashes_whenever_a_channel_is_lost(lost_from):
    raw = speller()
    before = plotcnn.load_flashes(raw).get_data()
    raw[2, round(lost_from * len(raw)) :] = np.nan
    with pytest.warns(plotcnn.PlotcnnWarning) as warnings:
        flashes = plotcnn.load_flashes(raw)
    assert any("Pz has no values" in str(warning.message) for warning in warnings)
    assert flashes.metadata["rejected"].sum() <= 15
    assert np.array_equal(flashes.get_data()[:48], before[:48])


@may_warn("rejected for missing EEG")
def test_so_do_epochs():
    epochs = plain_epochs(plotcnn.load_flashes(speller()))
    epochs.get_data(copy=False)[200:, 2] = np.nan
    assert np.flatnonzero(plotcnn.load_flashes(epochs).metadata["rejected"]).tolist() == list(range(200, 206))
