import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from plotcnn import PlotcnnError, PlotSettings, draw
from plotcnn.plots.drawing import by_column, make_contiguous

waveforms = arrays(
    np.float32,
    st.tuples(st.integers(1, 3), st.integers(1, 4), st.sampled_from([2, 14, 32, 400])),
    elements=st.floats(-9, 9, width=32),
)
styles = st.sampled_from(["line", "area"])


@given(waveforms, styles, st.sampled_from(["fixed", "zscore"]))
def test_each_plane_is_the_plot_of_its_own_channel(X, style, scale):
    settings = PlotSettings(style, scale)
    tensors = draw(X, settings)
    assert (tensors.shape, tensors.dtype) == ((len(X), 150, 150, X.shape[1]), np.uint8)
    alone = draw(X[-1:, -1:], settings)[0, ..., 0]
    assert np.abs(alone.astype(int) - tensors[-1, ..., -1]).mean() < 0.05


@given(waveforms)
def test_a_line_crosses_every_column_even_off_the_scale(X):
    assert draw(X * 100, PlotSettings("line")).any(axis=1).all()


@given(waveforms)
def test_a_negated_waveform_is_the_area_upside_down(X):
    assert np.array_equal(draw(-X), draw(X)[:, ::-1])


@given(st.floats(0, 4))
def test_the_ink_of_an_area_is_its_height_and_positive_is_up(value):
    plot = draw(np.full((1, 1, 20), value))[0, ..., 0]
    assert plot[:75].sum(axis=0) / 255 == pytest.approx(value / 4 * 75, abs=0.05)
    assert not plot[75:].any()


def test_time_runs_to_the_right():
    plot = draw(np.linspace(0, 4, 20)[None, None])[0, ..., 0]
    assert (np.diff(plot.sum(axis=0, dtype=int)) > 0).all()


@pytest.mark.parametrize("value", [0.0, 0.1, 7.0, np.nan])
def test_a_flat_waveform_z_scores_to_the_middle(value):
    plot = draw(np.full((1, 1, 14), value), PlotSettings("line", "zscore"))[0, ..., 0]
    assert np.flatnonzero(plot.any(axis=1)).tolist() == [75]


def test_z_scores_forget_gain_and_offset_and_the_fixed_scale_does_not():
    X = np.random.default_rng(0).integers(-64, 64, (2, 2, 32)) / 64
    assert np.array_equal(draw(X, PlotSettings(scale="zscore")), draw(2 * X + 1, PlotSettings(scale="zscore")))
    assert not np.array_equal(draw(X), draw(2 * X))


def test_an_unknown_style_is_refused():
    with pytest.raises(PlotcnnError, match="style"):
        PlotSettings("dots")


@pytest.mark.parametrize("style", ["area", "line"])
def test_pixels_are_the_same_however_they_lie_in_memory(style):
    drawn = draw(np.random.default_rng(0).normal(size=(3, 5, 32)), PlotSettings(style))
    for plots in (drawn, np.ascontiguousarray(drawn), drawn[::2, :, :, 1:3], np.ascontiguousarray(drawn)[..., :1]):
        assert np.array_equal(make_contiguous(plots), plots)
        assert make_contiguous(plots).flags.c_contiguous
        assert np.array_equal(by_column(plots), plots.transpose(0, 2, 3, 1))
