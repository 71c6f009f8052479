from importlib import import_module

import numpy as np
import pytest

from plotcnn import PlotSettings, draw
from plotcnn.models.image_nets.fast.learner import Learner, dropout_mask
from plotcnn.models.image_nets.fast.net import FastNet
from plotcnn.models.image_nets.layers import DROPOUT, build_with_weights, first_weights
from tests.support.helpers import load_keras


def plots(planes, style):
    """From no ink at all to ink on both edges. With no style they are arbitrary pictures, with no blank part."""
    if style is None:
        return np.random.default_rng(2).integers(256, size=(18, 150, 150, planes), dtype=np.uint8)
    sizes = np.tile([0, 0.1, 0.5, 1, 2, 9], 3)[:, None, None]
    return draw(np.random.default_rng(0).normal(size=(18, planes, 32)) * sizes, PlotSettings(style))


def with_biases(arch, planes):
    """Biases start at zero, which would hide any mistake in the blank parts of a plot."""
    rng = np.random.default_rng(1)
    weights = first_weights(arch, planes, rng)
    return [w if w.ndim > 1 else rng.normal(0, 0.05, w.shape).astype(np.float32) for w in weights]


@pytest.mark.parametrize(("arch", "planes", "count"), [("vgg16", 1, 7_746_433), ("msv16", 8, 23_885_281)])
def test_the_nets_have_the_papers_sizes_and_keras_predictions(arch, planes, count):
    weights = with_biases(arch, planes)
    model = build_with_weights(arch, weights)
    assert model.count_params() == count
    images = np.concatenate([plots(planes, "area")[:6], plots(planes, "line")[:6], plots(planes, None)[:1]])
    expected = model(images / np.float32(255)).numpy()[:, 0]
    assert np.ptp(expected) > 0.01
    assert FastNet(weights).predict(images) == pytest.approx(expected, abs=2e-5)
    assert FastNet(weights).predict(images[3:4]) == pytest.approx(expected[3:4], abs=2e-5)


def test_the_first_weights_are_spread_as_keras_spreads_them():
    keras = load_keras()
    for kernel in first_weights("vgg16", 8, np.random.default_rng(0))[:-2:2]:
        theirs = keras.initializers.GlorotUniform(seed=0)(kernel.shape).numpy()
        assert np.quantile(kernel, [0, 0.5, 1]) == pytest.approx(
            np.quantile(theirs, [0, 0.5, 1]), abs=float(theirs.max()) / 20
        )


@pytest.mark.parametrize("style", ["area", "line", None])
@pytest.mark.parametrize(("arch", "planes", "loss"), [("msv16", 8, "cross-entropy"), ("vgg16", 1, "squared-error")])
def test_three_steps_give_the_weights_of_keras_adam(arch, planes, loss, style):
    keras, tf = load_keras(), import_module("tensorflow")
    losses = {
        "cross-entropy": keras.losses.BinaryCrossentropy(from_logits=True),
        "squared-error": lambda y, logits: tf.reduce_mean(tf.square(tf.sigmoid(logits) - y)),
    }
    images = plots(planes, style)
    labels = np.arange(18, dtype=np.float32) % 2
    weights = with_biases(arch, planes)
    model = build_with_weights(arch, weights)
    adam = keras.optimizers.Adam(1e-4)
    learner = Learner(weights, loss, DROPOUT, np.random.default_rng(3))
    same_dropout = np.random.default_rng(3)
    for batch in np.split(np.arange(18), 3):
        learner.train(images[batch], labels[batch], 1e-4)
        with tf.GradientTape() as tape:
            values = images[batch] / np.float32(255)
            for layer in model.layers:
                drops = isinstance(layer, keras.layers.Dropout)
                values = values * dropout_mask(same_dropout, tuple(values.shape), DROPOUT) if drops else layer(values)
            error = losses[loss](labels[batch, None], values)
        adam.apply(tape.gradient(error, model.trainable_weights), model.trainable_weights)
    for start, theirs, ours in zip(with_biases(arch, planes), model.get_weights(), weights, strict=True):
        assert np.abs(ours - theirs).mean() < 0.01 * np.abs(theirs - start).mean()
