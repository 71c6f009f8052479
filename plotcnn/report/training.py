"""The report of `train`."""

from typing import Any

from ..core.errors import count
from ..core.names import capitalised
from ..preprocessing.example_kind import ExampleKind
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.flashes import Flashes
from ..readers.markers.labels import described_markers
from ..spelling.odds import TrainedRun
from ..spelling.policy import USUAL_THRESHOLD
from .facts import kind_in_curves
from .figures import (
    accuracy_figure,
    averages_figure,
    describe_curves,
    learning_figure,
    reliability_figure,
    stopping_figure,
)
from .methods import method_sections
from .page import Page, Section
from .plots import plot_sections

_DETECTION = {
    "auc": "AUC",
    "balanced_accuracy": "Balanced accuracy",
    "recall": "Recall (true positive rate)",
    "false_positive_rate": "False positive rate",
    "precision": "Precision",
    "f1": "F1",
}


def _name(metrics: dict[str, Any]) -> str:
    return metrics.get("net") or metrics["arch"]


def _kind(metrics: dict[str, Any], side: str = "test") -> ExampleKind:
    """Return what a side's examples were. The run of an earlier release says only whether they were averages."""
    otherwise = ExampleKind.AVERAGE if metrics.get("averaged") else ExampleKind.FLASH
    return ExampleKind(metrics.get(f"{side}_kind", otherwise))


def verdict(metrics: dict[str, Any]) -> str:
    """Describe a training's result in a sentence or two."""
    amount = (
        count(metrics["train_letters"], "letter")
        if metrics["train_letters"]
        else count(metrics["train_flashes"], _kind(metrics, "train"))
    )
    trained = f"{'Tuned from an earlier run' if metrics.get('tuned') else 'Trained'} on {amount}"
    kind = _kind(metrics)
    if metrics["letter_accuracy"] is None and metrics["auc"] is not None:
        return (
            f"{trained}, {_name(metrics)} tells the test's {kind.plural} apart with AUC {metrics['auc']:.3f} "
            f"and balanced accuracy {metrics['balanced_accuracy']:.0%}."
        )
    if metrics["letter_accuracy"] is None:
        reason = (
            "none were held out" if metrics["chance"] is None else "the test lacks labelled targets and non-targets"
        )
        return f"{trained}. The accuracy is unknown, since {reason}."
    repetitions, accuracy = list(metrics["letter_accuracy"].items())[-1]
    basis = f"at {count(int(repetitions), 'repetition')}"
    if kind is ExampleKind.AVERAGE:
        basis = "from pictures of averages"
    return (
        f"{trained}, {_name(metrics)} spelled {accuracy:.0%} of {count(metrics['test_letters'], 'test letter')} right "
        f"{basis} (chance is {metrics['chance']:.1%})."
        + (f" {capitalised(kind.auc)} is {metrics['auc']:.3f}." if metrics["auc"] is not None else "")
    )


def accuracy_table(metrics: dict[str, Any]) -> list[list[str]]:
    """Return a table of accuracy and bit rate by repetitions, under a header row."""
    if metrics["accuracy_by_averaged"]:
        return [
            [_kind(metrics).together, "Balanced accuracy"],
            *([n, f"{v:.0%}"] for n, v in metrics["accuracy_by_averaged"].items()),
        ]
    bits = metrics["bits_per_minute"]
    rows = [
        [n, f"{value:.0%}", f"{bits[n]:.1f}" if bits else "unknown"] for n, value in metrics["letter_accuracy"].items()
    ]
    return [[_kind(metrics).for_each_code, "Letters right", "Bits a minute"], *rows]


def signal_summary(metrics: dict[str, Any]) -> str:
    """Describe what had to be rejected or clipped, and what averaging did."""
    ratio, unit = metrics["averaging_ratio"], _kind(metrics, "train")
    return (
        f"Of {count(metrics['flashes'], unit)}, {metrics['rejected_flashes']:,} were rejected and "
        f"{metrics['clipped_flashes']:,} had a large artefact clipped."
        + (f" Left out as bad: {', '.join(metrics['bad_channels'])}." if metrics["bad_channels"] else "")
        + (f" Averaging took the standard deviation to {ratio:.0%} of a single {unit}'s." if ratio else "")
    )


def stopping_summary(metrics: dict[str, Any]) -> str:
    """Describe what `spell` types at the usual threshold, and what it has to allow for."""
    point = next(point for point in metrics["stopping"] if point["stop_at"] == USUAL_THRESHOLD)
    outcome = (
        f"With --stop-at {USUAL_THRESHOLD:g}, spell gets {point['accuracy']:.0%} of the letters right in "
        f"{point['repetitions']:.1f} repetitions, and leaves {point['unspelled']:.0%} unspelled."
    )
    return " ".join([outcome, *(f"It warns: {warning}" for warning in metrics["spelling_warnings"])])


def idle_summary(idle: dict[str, Any]) -> str:
    """Describe what became of the test's idle blocks."""
    rate = idle["false_letters_per_minute"]
    return (
        f"At {idle['stop_at']:.0%} sure, {idle['left_alone']} of {count(idle['blocks'], 'idle block')} got no letter"
        + ("" if rate is None else f" ({rate:.2f} false letters a minute of idling)")
        + f", and {idle['choices_right']} of {count(idle['choices'], 'choice')} were right."
    )


def accuracy_sections(metrics: dict[str, Any]) -> list[Section]:
    """Return the sections with the test's text, and its accuracy against how much is averaged."""
    sections = []
    if metrics["decoded"] is not None:
        texts = [["Decoded", metrics["decoded"]], ["Expected", metrics["expected"] or "unknown"]]
        sections.append(Section("Text", table=[["", "Test letters: forced choices, from all repetitions"], *texts]))
    if metrics["letter_accuracy"]:
        figure = accuracy_figure(metrics["letter_accuracy"], metrics["chance"])
        text = "These are forced choices: every block of so many repetitions gets the likeliest symbol. "
        text += "Idling, a delay and faulty electrodes are not allowed for, so spell may type otherwise. "
        text += "The bit rate counts the pause between letters." if metrics["bits_per_minute"] else _NO_RATE
        columns = list(zip(*accuracy_table(metrics), strict=True))
        sections.append(
            Section("Accuracy by repetitions", text, figure, columns[: 3 if metrics["bits_per_minute"] else 2])
        )
    if metrics["accuracy_by_averaged"]:
        kind = _kind(metrics)
        figure = accuracy_figure(metrics["accuracy_by_averaged"], 0.5, (kind.together, "Balanced accuracy"))
        text = f"The test's {kind.plural} of one class are judged n at a time."
        sections.append(
            Section("Accuracy by number taken together", text, figure, list(zip(*accuracy_table(metrics), strict=True)))
        )
    return sections


def training_page(run: TrainedRun, train: ExampleSet, test: ExampleSet | None, command: str, redrawn: str = "") -> Page:
    """Build the page of everything that `train` found. `redrawn` says so if the user's pictures were traced."""
    metrics, classifier = run.metrics, run.decoder
    sections = accuracy_sections(metrics)
    if metrics["letter_accuracy"] and not metrics["averaged"]:
        sections.append(_stopping_section(run))
    if metrics["idle"]:
        sections.append(Section("Idle blocks", idle_summary(metrics["idle"])))
    if metrics["auc"] is not None:
        table = [list(_DETECTION.values()), [f"{metrics[name]:.3f}" for name in _DETECTION]]
        heading = f"The test's {_kind(metrics).plural}"
        sections.append(Section(heading, "Each is called a target if its score is above 0.", table=table))
    if metrics["reliability"]:
        text = "Every block of one to six repetitions is a decision; a larger dot holds more of them. "
        text += _CALIBRATED if classifier.has_probability_scaling else f"{_name(metrics)} has no probability scaling."
        sections.append(Section("Reliability", text, reliability_figure(metrics["reliability"])))
    if classifier.history_:
        text = "The test is only scored: no weight, setting or stopping point depends on it."
        kind = kind_in_curves(run, train)
        figure = learning_figure({"": classifier.history_}, kind)
        sections.append(Section("Learning curves", text + describe_curves(kind), figure))
    if isinstance(train, Flashes):
        sections.append(_averages_section(run, train))
    sections += plot_sections(run, train, redrawn) + method_sections(classifier, train)
    sections.append(Section("Settings", table=_settings(run, train, test)))
    return Page(
        f"{_name(metrics)} on {train.file_names}",
        verdict(metrics),
        sections,
        warnings=metrics["warnings"],
        command=command,
    )


_CALIBRATED = "The probability scaling comes from training letters, or people, that were held out in turn."
_NO_RATE = "The bit rate needs the flash rate and the pause between letters: give --flash-interval and --letter-pause."


def _stopping_section(run: TrainedRun) -> Section:
    table = [["Stop at", "Letters right", "Unspelled", "Mean repetitions", "Bits a minute"]]
    for point in run.metrics["stopping"]:
        bits = "unknown" if point["bits_per_minute"] is None else f"{point['bits_per_minute']:.1f}"
        shares = [f"{point[name]:.0%}" for name in ("accuracy", "unspelled")]
        table.append([f"{point['stop_at']:g}", *shares, f"{point['repetitions']:.1f}", bits])
    seconds = run.metrics["seconds_per_letter"]
    text = "This is what spell --stop-at types: a letter ends at the first repetition where a symbol is that likely."
    text += f" {stopping_summary(run.metrics)}"
    return Section(
        "Accuracy against time", text, stopping_figure(run.metrics, seconds and list(seconds.values())), table
    )


def _averages_section(run: TrainedRun, train: Flashes) -> Section:
    kept, setup = train.without_rejected(), train.setup
    scaled = run.decoder.scaled(kept.X)
    figure = averages_figure(scaled, kept.targets, setup.preprocessing.sfreq, setup.channels, "Robust SDs")
    text = f"Over the training's {train.kind.plural}. {signal_summary(run.metrics)}"
    return Section("Target and non-target averages", text, figure)


def _settings(run: TrainedRun, train: ExampleSet, test: ExampleSet | None) -> list[list[str]]:
    steps = run.setup.preprocessing
    options = {
        name: value
        for name, value in run.decoder.stored_options().items()
        if value is not None and name != "channel_names"
    }
    filters = (
        "none: ready-made epochs" if steps.ready_made else f"mains notch, {steps.band[0]:g} to {steps.band[1]:g} Hz"
    )
    segments = f"{steps.samples} samples at {steps.sfreq:g} Hz"
    if not isinstance(train, Flashes):
        filters, segments = "none: pictures as they were drawn", "none"
    return [
        ["Setting", "Value"],
        ["Training", train.file_names],
        ["Test", "none" if test is None else test.file_names],
        ["Leak check", run.metrics["leak_check"]["summary"]],
        ["Channels read", ", ".join(run.decoder.channels_ or train.setup.channels)],
        ["Markers", described_markers(run.metrics["markers"]) or "as the format defines them"],
        ["Filters", filters],
        ["Segments", segments],
        ["Options", ", ".join(f"{name} {value}" for name, value in options.items()) or "none"],
        *([["Engine", engine]] if (engine := run.decoder.facts_.get("trained_by")) else []),
        ["Weights", f"{run.metrics['parameters']:,}"],
        ["Training time", f"{run.metrics['fit_seconds']:.1f} s"],
    ]
