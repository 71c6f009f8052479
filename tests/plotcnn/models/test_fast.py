import numpy as np
import pytest

from plotcnn import PlotSettings, draw
from plotcnn.models.backend import keras
from plotcnn.models.vgg.fast import FastNet
from plotcnn.models.vgg.networks import build


def plots(planes, style):
    """From no ink at all to ink on both edges."""
    waveforms = (
        np.random.default_rng(0).normal(size=(18, planes, 32)) * np.tile([0, 0.1, 0.5, 1, 2, 9], 3)[:, None, None]
    )
    return draw(waveforms, PlotSettings(style))


def with_biases(model):
    """Biases start at zero, which would hide any mistake in the empty rows."""
    rng = np.random.default_rng(1)
    model.set_weights([w if w.ndim > 1 else rng.normal(0, 0.05, w.shape) for w in model.get_weights()])
    return model


@pytest.mark.parametrize(("arch", "planes", "weights"), [("vgg16", 1, 7_746_433), ("msv16", 8, 23_885_281)])
def test_the_nets_have_the_papers_sizes_and_keras_predictions(arch, planes, weights):
    model = with_biases(build(arch, planes))
    assert model.count_params() == weights
    images = np.concatenate([plots(planes, "area"), plots(planes, "line")])
    assert FastNet(model).predict(images) == pytest.approx(model.predict(images / 255, verbose=0)[:, 0], abs=2e-5)


@pytest.mark.parametrize(("arch", "planes", "loss"), [("msv16", 8, "cross-entropy"), ("vgg16", 1, "squared-error")])
def test_three_fast_steps_give_the_weights_of_keras_fit(arch, planes, loss):
    images, labels = plots(planes, "area"), np.arange(18) % 2
    plain, fast = with_biases(build(arch, planes)), FastNet(with_biases(build(arch, planes)), loss)
    before = plain.get_weights()
    losses = {
        "cross-entropy": keras.losses.BinaryCrossentropy(from_logits=True),
        "squared-error": lambda y, logits: keras.losses.mean_squared_error(y, keras.ops.sigmoid(logits)),
    }
    plain.compile(keras.optimizers.Adam(1e-4), losses[loss])
    plain.fit(images / 255, labels[:, None], batch_size=6, shuffle=False, verbose=0)
    for start in (0, 6, 12):
        fast.train(images[start : start + 6], labels[start : start + 6], 1e-4)
    for start, theirs, ours in zip(before, plain.get_weights(), fast.model.get_weights(), strict=True):
        assert np.abs(ours - theirs).mean() < 0.01 * np.abs(theirs - start).mean()
