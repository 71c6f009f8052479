import cv2
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from plotcnn import PlotSettings, draw
from plotcnn.plots import tracing
from plotcnn.plots.rendered import undraw


@given(st.integers(0, 10**6), st.sampled_from([2, 8, 14, 32, 60]), st.sampled_from(["line", "area"]), st.floats(0, 2.2))
def test_tracing_undoes_drawing_to_within_a_pixel(seed, samples, style, size):
    waveforms, settings = np.random.default_rng(seed).uniform(-size, size, (3, samples)), PlotSettings(style)
    pictures = draw(waveforms[:, None], settings)[..., 0] / 255
    traced, heights = (values * 75 / settings.span for values in (undraw(pictures, samples, settings), waveforms))
    drawn = np.rint(heights) if style == "line" else heights  # a line's corners are put on whole pixels
    assert np.abs(traced - drawn).max() <= (1.001 if style == "line" else 0.2)


@given(st.integers(0, 10**6), st.integers(96, 260), st.integers(1, 5), st.booleans(), st.sampled_from(["line", "area"]))
def test_tracing_undoes_any_size_thickness_and_grid(seed, size, thickness, grid, style):
    waveforms = np.random.default_rng(seed).uniform(-1, 1, (1, 3, 8))
    settings = PlotSettings(style, span=2, size=size, thickness=thickness, grid=grid)
    panels = np.moveaxis(settings.frame.split(draw(waveforms, settings)[0], 3)[..., 0], -1, 0) / 255
    pixel = 2 * settings.span / panels.shape[1]
    assert np.abs(undraw(panels, 8, settings) - waveforms[0]).max() <= pixel * (
        1 + thickness if style == "line" else 0.2
    )


def test_the_peaks_of_a_line_with_a_column_a_sample_keep_their_height():
    rows, pictures = np.random.default_rng(0).integers(5, 60, (50, 8)), np.zeros((50, 64, 8), np.uint8)
    for picture, own in zip(pictures, rows, strict=True):
        cv2.polylines(picture, [np.c_[np.arange(8), own].astype(np.int32)], False, (1,))
    strokes = np.array([tracing.line_strokes(picture.astype(float)) for picture in pictures])
    assert np.abs(tracing.trace_lines(strokes) - rows).mean() < 1 < 4 < np.abs(strokes[:, 2] - rows).mean()
