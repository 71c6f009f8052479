"""The pictures in a training report: those that the net learned from, and those that it reads."""

import numpy as np

from ..models.protocols import KeepsTrainingPlots, ReadsPixels
from ..plots.drawing import draw
from ..preprocessing.example_set import ExampleSet
from ..spelling.odds import TrainedRun
from .contact_sheet import contact_sheet
from .page import Section

_CHANNELS = 10  # as many as fit across the page
_EACH_CLASS = 2  # plots
_MADE_UP = (
    "It was trained on pictures like these, new ones in each epoch: the person's own whitened noise, with their "
    "response added or taken away. Each label is what the linear teacher makes of that picture."
)


def plot_sections(run: TrainedRun, train: ExampleSet, redrawn: str) -> list[Section]:
    """Return the sections that show the plots which a net learned from, and those that it reads.

    `redrawn` is a note that says so if the user's own pictures were traced.
    """
    classifier = run.decoder
    channels = list(classifier.channels_ or train.setup.channels)
    shown = classifier.training_plots() if isinstance(classifier, KeepsTrainingPlots) else None
    if shown is None:
        return _input_plot_sections(run, train, channels, redrawn)
    plots, labels = shown
    is_taught = run.decoder.get_params()["recipe"] == "tuned"
    captions = [f"label {label:.2f}" if is_taught else _class_of(label) for label in labels]
    grid = isinstance(classifier, ReadsPixels) and classifier.frame.grid
    plots = plots[..., 0] if plots.shape[-1] == 1 else plots
    sheet = contact_sheet(plots, _named(channels, plots, grid), captions, list(labels > 0.5))
    text = _MADE_UP if is_taught else "These are pictures from its first epoch, pixel for pixel."
    got = Section("Pictures that the net was trained on", f"{text} {redrawn}".strip(), sheet)
    return [got, *(_input_plot_sections(run, train, channels, "") if is_taught else [])]


def _named(channels: list[str], plots: np.ndarray, grid: bool) -> list[str]:
    """Return the channels that a sheet of these plots shows."""
    return channels if grid else channels[: min(_CHANNELS, plots.shape[3])]


def _class_of(label: float) -> str:
    return "TARGET" if label else "non-target"


def _input_plot_sections(run: TrainedRun, train: ExampleSet, channels: list[str], redrawn: str) -> list[Section]:
    settings, single = run.decoder.plot_settings, run.decoder.adds_flashes
    if settings is None:
        return []
    sets, labels = train.labelled_sets()
    if single:
        sets = sets.max(axis=1, keepdims=True)
        labels = train.targets[sets[:, 0]]
    chosen = np.r_[np.flatnonzero(labels == 1)[:_EACH_CLASS], np.flatnonzero(labels == 0)[:_EACH_CLASS]]
    if not len(chosen):
        return []
    waveforms = run.decoder.waveforms(train.X[: sets[chosen].max() + 1], sets[chosen])
    plots = draw(waveforms if settings.grid else waveforms[:, :_CHANNELS], settings)
    captions = list(map(_class_of, labels[chosen]))
    sheet = contact_sheet(plots, _named(channels, plots, settings.grid), captions, list(labels[chosen] == 1))
    text = f"{'Single flashes' if single else 'Averages'} from the start of training, drawn as the net reads them."
    return [Section("Target and non-target plots", f"{text} {redrawn}".strip(), sheet)]
