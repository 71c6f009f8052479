"""Data that fool a classifier, made from any EEG. The tests of the checks and their benchmark share them."""

import mne
import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, ImageDraw
from scipy.signal import lfilter

import drugging
from drugging.scalp import ALS_CHANNELS
from drugging.template import wave

RATE = 32
PLAIN = {"colour": (20, 60, 160), "ground": "white", "width": 2, "size": (120, 90), "title": "", "suffix": "png"}
STYLES: dict[str, dict[str, object]] = {  # what the check calls each, and how it draws a target
    "colour": {"colour": (230, 120, 20)},
    "background colour": {"ground": (240, 240, 240)},
    "titles or marks": {"title": "target"},
    "line width": {"width": 3},
    "size": {"size": (124, 90)},
    "file format": {"suffix": "jpg"},
}


def background(rng, flashes=600, channels=4):
    """Smooth noise as (flashes, channels, samples), which neighbouring channels share."""
    noise = lfilter([1], [1, -0.7], rng.standard_normal((flashes, channels, 2 * RATE)))[..., RATE:]
    return noise + noise.mean(axis=1, keepdims=True)


def random_labels(rng, flashes, share=0.2):
    return rng.permutation(np.arange(flashes) < share * flashes).astype(int)


def with_response(X, y, size=2.0):
    """Each target gets a wave at 350 ms, in the later half of the channels. `size` is in standard deviations."""
    wave = np.exp(-0.5 * ((np.linspace(0, 1, X.shape[-1], endpoint=False) - 0.35) / 0.07) ** 2)
    spread = np.median(X.std(axis=-1), axis=0) * (np.arange(X.shape[1]) >= X.shape[1] // 2)
    return X + size * y[:, None, None] * spread[:, None] * wave


def blends(rng, X, number):
    """New examples on the line from one to a near neighbour, as SMOTE makes them."""
    rows = X.reshape(len(X), -1)
    squares = np.square(rows).sum(axis=1)
    nearest = np.argsort(squares - 2 * rows @ rows.T, axis=1)[:, 1:6]
    first = rng.integers(len(X), size=number)
    second = nearest[first, rng.integers(nearest.shape[1], size=number)]
    return X[first] + rng.random((number, 1, 1)) * (X[second] - X[first])


def noisy_copies(rng, X, number):
    copies = X[rng.integers(len(X), size=number)]
    spread = np.median(X.std(axis=-1), axis=0)[:, None]
    return copies + rng.uniform(0.05, 0.4) * spread * rng.standard_normal(copies.shape)


def scaled_copies(rng, X, number):
    return noisy_copies(rng, X, number) * rng.uniform(0.7, 1.3, (number, 1, 1))


def shifted_copies(rng, X, number):
    return np.array([np.roll(x, rng.choice([-2, -1, 1, 2]), axis=-1) for x in noisy_copies(rng, X, number)])


OVERSAMPLERS = (blends, noisy_copies, scaled_copies, shifted_copies)


def oversampled(rng, X, y, make):
    """The targets are made as many as the non-targets, and then all is shuffled."""
    new = make(rng, X[y == 1], len(y) - 2 * y.sum())
    order = rng.permutation(len(X) + len(new))
    return np.r_[X, new][order], np.r_[y, np.ones(len(new), dtype=int)][order]


def in_runs(rng, X, length):
    """The classes take turns in runs of this length, while each channel drifts."""
    drift = rng.standard_normal((len(X), X.shape[1], 1)).cumsum(axis=0) / np.sqrt(length)
    return X + drift * X.std(), np.arange(len(X)) // length % 2


def oddball(X, y, *, timed=True, **metadata):
    """Ready-made epochs of a second each. Unless they are `timed`, their events are only numbered."""
    samples = np.arange(len(y)) * (X.shape[-1] if timed else 1)
    return mne.EpochsArray(
        X * 1e-5 / np.median(X.std(axis=-1)),
        mne.create_info([f"E{number + 1}" for number in range(X.shape[1])], X.shape[-1], "eeg"),
        np.c_[samples, 0 * y, y + 1],
        event_id={"NonTarget": 1, "Target": 2},
        metadata=pd.DataFrame(metadata) if metadata else None,
        verbose="error",
    )


def speller_table(rng, letters):
    """A row for each code of each letter, as a set of averages has."""
    table = pd.DataFrame({"trial": np.repeat(np.arange(letters), 12), "code": np.tile(np.arange(1, 13), letters)})
    row, column = rng.integers(1, 7, (2, letters))[:, table["trial"]]
    return table.assign(target=((table["code"] == row) | (table["code"] == column + 6)).astype(int))


def write_plots(folder, X, table, for_targets=(), **for_all):
    """Draw each channel of each row as a line plot, with an index. Targets may get a style of their own."""
    folder.mkdir()
    heights, rows = (X / np.quantile(np.abs(X), 0.999)).clip(-1, 1), []
    for number, row in enumerate(table.to_dict("records")):
        style = PLAIN | for_all | dict(for_targets if row["target"] else ())
        for channel, curve in enumerate(heights[number]):
            name = f"{number}_{channel}.{style['suffix']}"
            _plot(curve, style).save(folder / name)
            rows.append(row | {"file": name, "channel": f"E{channel + 1}"})
    pd.DataFrame(rows).to_csv(folder / "index.csv", index=False)
    return folder


def _plot(curve, style):
    """The picture is drawn large and scaled down, for the soft edges that a plotting library gives."""
    width, height = np.multiply(style["size"], 3).tolist()
    picture = Image.new("RGB", (width, height), style["ground"])
    points = np.c_[np.linspace(0, width - 1, len(curve)), height * (0.55 - 0.38 * curve)]
    ImageDraw.Draw(picture).line(points.ravel().tolist(), style["colour"], 3 * style["width"], "curve")
    picture = picture.reduce(3)
    ImageDraw.Draw(picture).text((40, 2), style["title"], style["colour"])
    return picture


def planted(channel, latency, microvolts, channels=ALS_CHANNELS, **design):
    """A synthetic speller whose only response is a wave on one channel, at `latency` seconds."""
    template = drugging.Template(microvolts * 1e-6 * wave(np.array(channels) == channel, latency, 0.04), 256, channels)
    return drugging.drug(drugging.Settings(**design), template=template)


def with_blinks(X, blinks, field, microvolts, latency=0.35):
    """The examples where `blinks` is true get one, with this `field` over the channels. X is as `oddball` takes it."""
    bump = np.exp(-0.5 * ((np.linspace(0, 1, X.shape[-1], endpoint=False) - latency) / 0.07) ** 2)
    return X + microvolts / 10 * np.median(X.std(axis=-1)) * blinks[:, None, None] * np.outer(field, bump)


def with_artefact(X, y, size=2.0):
    """Each target gets a step in its second and third samples, on the last channel. `size` is in deviations."""
    X = X.copy()
    X[y == 1, -1, 1:3] += size * np.median(X[:, -1].std(axis=-1))
    return X


def named(epochs, channels=ALS_CHANNELS):
    """The epochs, with standard names for their channels."""
    return epochs.rename_channels(dict(zip(epochs.ch_names, channels, strict=False)))


def write_charts(folder, X, table, leak="", **style):
    """Draw one channel as matplotlib does, with a frame, ticks, a grid and a title.

    The `leak` is "title" or "ground", or "axis" for labels that are in another unit for the targets.
    """
    folder.mkdir()
    figure = Figure(figsize=(3.2, 2.4), dpi=80)
    axes = figure.add_subplot(xlim=(0, 1), ylim=np.array([-1.2, 1.2]) * np.abs(X).max(), yticks=[-X.std(), X.std()])
    axes.grid()
    (line,) = axes.plot(np.linspace(0, 1, X.shape[-1]), X[0], **style)
    canvas = FigureCanvasAgg(figure)
    for number, (curve, label) in enumerate(zip(X, table["target"], strict=True)):
        line.set_ydata(curve)
        axes.set_title("TARGET" if label and leak == "title" else f"epoch {number}")
        axes.set_yticklabels(["-0.01", "0.01"] if label and leak == "axis" else ["-1", "1"])
        axes.set_facecolor("0.85" if label and leak == "ground" else "white")
        canvas.draw()
        Image.fromarray(np.asarray(canvas.buffer_rgba())).save(folder / f"{number}.png", compress_level=1)
    index = table.assign(file=[f"{number}.png" for number in range(len(X))], channel="Pz")
    index.to_csv(folder / "index.csv", index=False)
    return folder


def write_class_folders(folder, rng, pictures):
    """Draw one channel in a folder for each class, of which a third are targets with a strong response."""
    y = random_labels(rng, pictures, 1 / 3)
    X = with_response(background(rng, pictures, 1), y, 5)[:, 0]
    for label, name in enumerate(("nontarget", "target")):
        (folder / name).mkdir(parents=True)
        for number, curve in enumerate((X / np.abs(X).max())[y == label]):
            _plot(curve, PLAIN | {"colour": "black"}).save(folder / name / f"plot {number}.png")
    return folder
