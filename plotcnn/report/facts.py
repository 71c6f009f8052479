"""The facts of one training, read from its run and its data, from which `methods.md` is written. They are JSON."""

from collections.abc import Sequence
from typing import Any

from ..core.errors import count
from ..models.image_nets.classifier import PlotClassifier
from ..models.other_estimator import OtherEstimator
from ..models.registry import AS_DRAWN, OWN_NET
from ..plots.drawing import PlotSettings
from ..preprocessing.example_kind import ExampleKind
from ..preprocessing.example_set import ExampleSet
from ..spelling.odds import TrainedRun

Facts = dict[str, Any]

_SAID_ELSEWHERE = {"seed", "recipe", "epochs", "channel_names", "sfreq", "net", "estimator"}
_SAID_OF_PLOT_NETS = {"learning_rate", "batch_size", "style", "scale", "span", "size", "thickness", "grid"}
_RECIPES = {
    "tuned": "It was distilled from a linear discriminant, which labelled augmented examples of whitened EEG.",
    "paper": "It learned from the average of each code's flashes in each letter, as in Ail, Ramele and Santos.",
    AS_DRAWN: "It learned from the plots as they were drawn, with their own labels and no augmentation.",
}


def facts_of(run: TrainedRun, name: str, train: ExampleSet | None, tests: Sequence[ExampleSet]) -> Facts:
    """Return what can be said of a run, which is called `name`. `train` is None if the run was made earlier."""
    method, tested = run.decoder, tests[0]
    layout = tested.setup.layout
    return {
        "name": name,
        "spells": layout.spells,
        "train_kind": None if train is None else train.kind.value,
        "test_kind": tested.kind.value,
        "symbols": len(layout.symbols),
        "channels": len(run.setup.channels),
        "repetitions": tested.repetition_sets().shape[-1],
        "train_letters": None if train is None else _letters(train),
        "train_examples": None if train is None else len(train.without_rejected()),
        "train_people": None if train is None else train.table["person"].nunique(),
        "lapses": len(method.lapsed_trials_),
        "test_letters": sum(map(_letters, tests)),
        "test_examples": sum(len(test.without_rejected()) for test in tests),
        "signal": _describe_signal(run, tested if train is None else train),
        "method": _describe_method(run),
        "optimiser": _describe_optimiser(run),
        "weights": method.count_parameters(),
        "epochs": len(method.history_) if "epochs" in method.get_params(deep=False) else None,
        "read": method.channels_,
        "seed": run.seed if "seed" in method.get_params(deep=False) else None,
    }


def kind_in_curves(run: TrainedRun, train: ExampleSet) -> ExampleKind:
    """Return what the points of a run's learning curves are of: its examples, unless it averages them first."""
    return train.kind if train.setup.pictures or run.decoder.adds_flashes else ExampleKind.AVERAGE


def _letters(examples: ExampleSet) -> int:
    return int(examples.table["trial"].nunique())


def _describe_signal(run: TrainedRun, examples: ExampleSet) -> str:
    """Describe how the method's input was made of the files."""
    steps = examples.setup.preprocessing
    if examples.setup.pictures:
        return "The pictures kept their own pixels."
    segments = f"{count(steps.samples, 'sample')} at {steps.sfreq:.4g} Hz"
    if "traced" in examples.table:
        made = f"The pictures were traced back to waveforms of {count(steps.samples, 'sample')}."
    elif steps.ready_made:
        made = f"The EEG came as epochs, of which {segments} were used with no further filter."
    else:
        made = (
            f"The EEG was filtered forward in time, with mains notches and a Butterworth band-pass from "
            f"{steps.band[0]:g} to {steps.band[1]:g} Hz, and cut into {segments} after each flash."
        )
    return (
        f"{made} Each channel was scaled by its median and robust standard deviation in the training data, where each "
        f"person and recording had their own, and clipped at {run.decoder.clip_:g} of those."
    )


def _describe_method(run: TrainedRun) -> str:
    """Describe the method, its drawing and its recipe, and list any other argument that it was given."""
    method = run.decoder
    if isinstance(method, OtherEstimator):
        return f"The scikit-learn estimator {' '.join(repr(method.estimator).split())}."
    summary = (type(method).__doc__ or f"{type(method).__name__}.").splitlines()[0]
    sentences = ["A Keras net that was supplied to plotcnn." if run.arch == OWN_NET else summary]
    arguments, said = method.stored_options(), _SAID_ELSEWHERE
    if isinstance(method, PlotClassifier):
        sentences += [_describe_input(method), _RECIPES[method.recipe]]
        said = said | _SAID_OF_PLOT_NETS
    elif method.plot_settings:
        sentences.append(f"It read {_describe_plots(method.plot_settings)}.")
    elif "recipe" in arguments:
        sentences.append(f"It followed plotcnn's {arguments['recipe']} recipe.")
    if run.metrics.get("tuned"):
        sentences.append("It was tuned from an earlier run.")
    if others := [f"{name}={value}" for name, value in arguments.items() if name not in said and value is not None]:
        sentences.append(f"Its options were {', '.join(others)}.")
    return " ".join(sentences)


def _describe_input(net: PlotClassifier) -> str:
    frame = net.frame
    framing = f"{frame.size} x {frame.size} pixels with a {'panel' if frame.grid else 'plane'} for each channel read"
    plots = "the given pictures" if net.origin_ and not net.origin_.plots else _describe_plots(net.plot_settings)
    return f"It read {plots}, in an input of {framing}."


def _describe_plots(plots: PlotSettings) -> str:
    scale = "each z-scored by itself" if plots.scale == "zscore" else "all on one scale"
    thickness = f", {plots.thickness} pixels thick" if plots.thickness > 1 else ""
    return f"{plots.style} plots of {plots.size} pixels a side{thickness}, {scale}, with {plots.span:g} at the top edge"


def _describe_optimiser(run: TrainedRun) -> str:
    """Describe how a net that reads plots was optimised; an empty string for any other method."""
    if not (how := run.decoder.facts_.get("optimisation")):
        return ""
    schedule = " that was warmed up and cooled down" if how["cools"] else ""
    return (
        f"with Adam on the {how['loss'].replace('-', ' ')}, in batches of {how['batch']}, "
        f"at a learning rate of {how['learning_rate']:.2g}{schedule}"
    )
