"""Plots as a `tf.data.Dataset`, for those who write their own training loop."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..core.errors import PlotcnnError, about
from ..models.arguments import check_choice
from ..models.image_nets.recipes import BALANCES
from ..plots.drawing import AVERAGES, AVERAGES_CLIP, draw
from ..plots.framing import Frame
from ..plots.pictures import pixels_of
from ..plots.plot_set import PlotSet
from ..preprocessing.averaging import average
from ..preprocessing.example_set import ExampleSet, join
from ..preprocessing.scaling import Scale
from ..preprocessing.segments import Preprocessing
from ..readers import Source
from ..readers.recording import ReadOptions
from ..runs.checking import checked_split
from ..runs.fitting import prepare
from ..runs.matching import in_unit
from ..runs.splitting import TrainLetters

if TYPE_CHECKING:
    import tensorflow as tf

_Drawer = Callable[[np.ndarray], np.ndarray]


def plot_dataset(
    source: Source | Sequence[Source],
    *,
    split: str = "train",
    test: Source | Sequence[Source] = (),
    train_letters: TrainLetters = None,
    repetitions: int | None = None,
    batch_size: int | None = 32,
    shuffle: bool | None = None,
    balance: str | None = None,
    seed: int = 0,
    options: ReadOptions | None = None,
) -> "tf.data.Dataset":
    """Return the pictures that the recipe "as-drawn" shows a net, with their labels, as a `tf.data.Dataset`.

    A large set is never all in memory.
    Parameters
    ----------
    source : path, mne.io.Raw or mne.Epochs, or a list of them
        A set of pictures, which keep their own pixels; or a recording, which is drawn as `render` draws it.
    split : {"train", "test"}
        The training letters or the test letters, as `train` splits them.
    test, train_letters, repetitions : optional
        As in `train`.
    batch_size : int or None
        Plots in a batch. With None they come one by one.
    shuffle : bool, optional
        Take them in a new order on each pass. By default only the training letters are shuffled. Otherwise they come
        letter by letter, in the order of the codes or of the set's index.
    balance : {"duplicate", "prune"}, optional
        Level the classes by giving targets again, or by dropping non-targets. By default each plot comes once.
    seed : int
        Decides the order, and what `balance` takes.
    options : ReadOptions, optional
        What the file does not say, or says wrongly.

    Returns
    -------
    tf.data.Dataset
        Pairs of float32 (plots, 150, 150, planes) pixels from 0 to 1, and float32 (plots,) labels of 0 or 1.
        A set from `render` keeps its own size and grid.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> pixels, labels = next(iter(plotcnn.plot_dataset(recording, split="test", batch_size=12)))
    >>> tuple(pixels.shape), int(labels.numpy().sum())
    ((12, 150, 150, 8), 2)
    """
    check_choice("split", split, ("train", "test"))
    check_choice("balance", balance, (None, *BALANCES))
    if batch_size is not None and batch_size < 1:
        raise PlotcnnError(f"batch_size must be 1 or more, or None, not {batch_size}.")
    data = prepare(source, test, train_letters, options or ReadOptions(), Preprocessing(as_drawn=True))
    checked_split(data)
    data = data.first(repetitions)
    if split == "test" and not (data.tests and all(part.is_labelled for part in data.tests)):
        raise PlotcnnError(
            f"{data.train.file_names}: leaves no labelled letters to test on. Hold some out, or give `test`."
        )
    plots, labels, drawn = _plots(data.train, [data.train] if split == "train" else data.tests)

    from ..models.backend import tf
    from ..models.image_nets.input_pipeline import look_up_batches

    chosen = _balance_classes(labels, balance, np.random.default_rng(seed))
    places = tf.data.Dataset.from_tensor_slices(chosen)
    if shuffle or (shuffle is None and split == "train"):
        places = places.shuffle(len(chosen), seed=seed)
    dataset = look_up_batches(places.batch(batch_size or 1), lambda at: drawn(plots[at]), labels)
    if batch_size is None:
        return dataset.unbatch().apply(tf.data.experimental.assert_cardinality(len(chosen)))
    return dataset


def _plots(train: ExampleSet, parts: list[ExampleSet]) -> tuple[np.ndarray, np.ndarray, _Drawer]:
    """Return the pictures or waveforms of these parts, their labels, and what makes pixels of them."""
    if any(type(part) is not type(train) for part in parts):
        raise PlotcnnError(f"{train.file_names}: and its test must both be sets of pictures, or both be recordings.")
    if isinstance(train, PlotSet):
        plots, learned = join(parts).without_rejected(), train.without_rejected().X
        with about(plots.file_names):
            learned[0].drawing.origin.check_all_alike(plots.X)
        drawn = learned[0].drawing.origin.plots
        frame = drawn.frame if drawn else Frame(colours=max(picture.colours for picture in learned))
        return plots.X, plots.targets, partial(pixels_of, frame=frame)
    scale = Scale.learn(train.without_rejected().X)
    flashes = join([in_unit(scale, part) for part in parts])
    sets, labels = flashes.labelled_sets()
    waveforms = average(scale.apply(flashes.X, AVERAGES_CLIP), sets)
    return waveforms, labels, partial(draw, settings=AVERAGES)


def _balance_classes(labels: np.ndarray, balance: str | None, rng: np.random.Generator) -> np.ndarray:
    """Return the places of the plots that make one pass, in order."""
    if balance is None:
        return np.arange(len(labels))
    classes = [rng.permutation(np.flatnonzero(labels == label)) for label in np.unique(labels)]
    each = (max if balance == "duplicate" else min)(map(len, classes))
    return np.sort(np.concatenate([np.resize(members, each) for members in classes]))
