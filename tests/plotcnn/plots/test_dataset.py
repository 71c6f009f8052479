"""`plot_dataset`."""

import numpy as np
import pandas as pd
import pytest

import plotcnn
from tests.support.helpers import few_channels, load_keras, small_net, speller


@pytest.fixture(scope="module")
def plots(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dataset") / "plots"
    plotcnn.render(recording(), folder)
    return folder


def recording():
    return few_channels(speller(boost=8))


def whole(dataset):
    return tuple(map(np.concatenate, zip(*dataset.as_numpy_iterator(), strict=True)))


@pytest.mark.parametrize(("most_held", "made"), [(10**6, [1, 5]), (0, [1, 2, 1])])
def test_pixels_are_made_once_if_they_can_be_held_and_else_for_each_batch(most_held, made):
    from plotcnn.models.image_nets.input_pipeline import look_up_batches, tf

    stored, sizes = np.random.default_rng(0).integers(256, size=(5, 150, 150, 2), dtype=np.uint8), []

    def pixels_at(places):
        sizes.append(len(places))
        return stored[places]

    places = tf.data.Dataset.from_tensor_slices([4, 0, 3]).batch(2)
    pixels, labels = whole(look_up_batches(places, pixels_at, np.arange(5), most_held))
    assert np.array_equal(pixels, stored[[4, 0, 3]] / np.float32(255))
    assert (labels.tolist(), sizes) == ([4, 0, 3], made)


def test_a_recording_and_its_set_give_the_stored_pixels_split_as_train_does(plots):
    tensors, targets = np.load(plots / "tensors.npy"), pd.read_csv(plots / "index.csv")["target"].to_numpy()
    edge = 12 * plotcnn.train(recording()).metrics["train_letters"]
    for source in (recording(), plots):
        for split, rows in (("train", slice(edge)), ("test", slice(edge, None))):
            pixels, labels = whole(plotcnn.plot_dataset(source, split=split, shuffle=False))
            assert np.array_equal(pixels, tensors[rows] / np.float32(255))
            assert np.array_equal(labels, targets[rows])


def test_each_pass_is_shuffled_anew_and_the_seed_decides_how(plots):
    dataset = plotcnn.plot_dataset(plots)
    first, second = whole(dataset)[0], whole(dataset)[0]
    assert not np.array_equal(first, second)
    assert sorted(map(np.ndarray.tobytes, first)) == sorted(map(np.ndarray.tobytes, second))
    assert np.array_equal(first, whole(plotcnn.plot_dataset(plots))[0])


@pytest.mark.parametrize(("balance", "size"), [("duplicate", 40), ("prune", 8)])
def test_balancing_and_single_plots(plots, balance, size):
    dataset = plotcnn.plot_dataset(plots, train_letters=2, balance=balance, batch_size=None)
    labels = [label for _, label in dataset.as_numpy_iterator()]
    assert (len(dataset), len(labels), np.mean(labels)) == (size, size, 0.5)


def test_keras_fits_on_it(plots):
    keras, model = load_keras(), small_net(activation="sigmoid")
    model.compile(keras.optimizers.Adam(0.01), "binary_crossentropy", metrics=["accuracy"])
    model.fit(plotcnn.plot_dataset(plots, balance="duplicate", batch_size=16), epochs=3, shuffle=False, verbose=0)
    assert model.evaluate(plotcnn.plot_dataset(plots, split="test"), verbose=0)[1] > 0.95


def test_a_test_that_is_missing_or_was_in_training_is_refused(plots):
    with pytest.raises(plotcnn.PlotcnnError, match="no labelled letters to test on"):
        plotcnn.plot_dataset(plots, split="test", train_letters="all")
    with pytest.raises(plotcnn.PlotcnnError, match="also in the training data"):
        plotcnn.plot_dataset(plots, split="test", test=plots)
