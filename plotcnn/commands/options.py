"""Flags that several commands share."""

import math
import shlex
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..models import DEFAULT_ARCH, METHODS
from ..models.registry import RECIPES
from .sections import section

if TYPE_CHECKING:
    from ..keyboard.logic.settings import KeyboardSettings
    from ..readers.recording import ReadOptions

Decorator = Callable[[Any], Any]
FOLDER = click.Path(path_type=Path)
ARCH = click.Choice(list(METHODS), case_sensitive=False)


class Number(click.FloatRange):
    """A range of floats that refuses NaN, which click's own range lets through."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail(f"{value} is not a number.", param, ctx)
        return number


POSITIVE = Number(0, 1e9, min_open=True)


def combine_options(*decorators: Decorator) -> Decorator:
    """Combine several click decorators into one, in the order that the help shows."""

    def decorate(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def archs(default: tuple[str, ...]) -> Decorator:
    """Return the --arch option for a command that runs several methods."""
    text = "A method; may be repeated."
    return click.option("--arch", "archs", type=ARCH, multiple=True, default=default, show_default=True, help=text)


def _parse_train_letters(_: click.Context, __: click.Parameter, value: str | None) -> int | str | None:
    return int(value) if value and value.isdecimal() else value and value.lower()


files = click.argument("files", nargs=-1, required=True, metavar="FILE...")
one_person = click.option("--one-person", is_flag=True, help="All the files are one person's, and train together.")
overwrite = click.option("--overwrite", is_flag=True, help="Replace a finished result at --out.")
seed = click.option(
    "--seed",
    type=click.IntRange(0, 2**31 - 1),
    metavar="N",
    default=0,
    show_default=True,
    help="The same seed gives the same result.",
)
repetitions = click.option(
    "--repetitions",
    type=click.IntRange(1),
    metavar="N",
    help="Use only the first N repetitions of each letter.  [default: all]",
)
_NET = "Your own Keras model. It takes (size, size, planes) pixels, and gives one or two logits or probabilities"
net = click.option("--net", type=FOLDER, metavar="FILE.keras", help=f"{_NET}. It takes the place of --arch.")
nets = click.option(
    "--net",
    "nets",
    type=FOLDER,
    multiple=True,
    metavar="FILE.keras",
    help=f"{_NET}. It is one more method; may be repeated.",
)
arch = combine_options(click.option("--arch", type=ARCH, help=f"The method.  [default: {DEFAULT_ARCH}]"), net)
recipe = click.option(
    "--recipe",
    type=click.Choice(RECIPES),
    default="tuned",
    show_default=True,
    help="Train a net with our tuned recipe, as its paper does, or on the pictures as they are drawn.",
)
plots = section(
    "The plots",
    click.option("--style", type=click.Choice(["line", "area"]), help="Draw a line, or fill the area under it."),
    click.option(
        "--scale",
        type=click.Choice(["fixed", "zscore"]),
        help="Draw all plots on one scale, or z-score each by itself.",
    ),
    click.option("--span", type=POSITIVE, metavar="X", help="The value at the top edge.  [default: the recipe's]"),
    click.option(
        "--size", type=int, metavar="N", help="Pixels a side, from 32 to 512.  [default: 150, or what --net takes]"
    ),
    click.option("--thickness", type=int, metavar="N", help="A line's width in pixels.  [default: 1]"),
    click.option(
        "--grid",
        is_flag=True,
        default=None,
        help="Draw all channels in one picture, a panel each. A --net of one or three planes gets that by itself.",
    ),
    varied=True,
)
splitting = section(
    "Which letters train",
    click.option("--test", multiple=True, metavar="FILE", help="Test on this file; may be repeated."),
    click.option(
        "--train-letters",
        callback=_parse_train_letters,
        metavar="N|all",
        help="Train on the first N letters, or on all.",
    ),
)
_training = section(
    "Training",
    recipe,
    seed,
    click.option("--band", type=(float, float), metavar="LOW HIGH", help="The pass band in Hz, for continuous EEG."),
    click.option("--epochs", type=click.IntRange(1), metavar="N", help="Train a net for this many epochs."),
    varied=True,
)
engine = click.option(
    "--engine",
    type=click.Choice(["auto", "keras", "fast"]),
    help="Who trains and runs a net that reads plots: Keras, or our quicker engine for a processor. "
    "auto takes Keras where there is a GPU.  [default: auto]",
)
_plot_nets = section(
    "The nets that read plots",
    click.option("--learning-rate", type=POSITIVE, metavar="X", help="Adam's learning rate.  [default: the recipe's]"),
    click.option("--batch-size", type=click.IntRange(1), metavar="N", help="Plots a step.  [default: the recipe's]"),
    engine,
    click.option(
        "--channel",
        metavar="NAME|best|mix|vote",
        help="The channel that vgg16 or sv16 reads: a name, the best one, a mix of all, or a vote of all.",
    ),
    click.option(
        "--balance",
        type=click.Choice(["duplicate", "prune"]),
        help="Even out the classes by repeating targets, or by dropping non-targets.",
    ),
    click.option(
        "--pixel-range",
        type=click.Choice([1, 255]),
        help="What white is, for --net.  [default: 1, or 255 where the net plainly expects that]",
    ),
    varied=True,
)
_signal_nets = section(
    "The nets of the other papers",
    click.option(
        "--batch-norm",
        type=click.Choice(["both", "input", "convolution", "none"]),
        help="Which of its batch normalisations bn3 keeps.",
    ),
    click.option(
        "--stride",
        type=click.Choice([20, 10, 5]),
        help="The stride of bn3's temporal filters, in a segment of 160 samples.",
    ),
    click.option(
        "--search", type=click.Choice(["genetic", "naive"]), help="How ogmp chooses its momentum and learning rate."
    ),
    click.option(
        "--smoothness", type=Number(0, 1e3), metavar="X", help="The weight of rsvp-cnn's penalty on roughness."
    ),
    varied=True,
)
method = combine_options(_training, _plot_nets, plots, _signal_nets)
unit = click.option(
    "--unit", type=click.Choice(["V", "mV", "uV", "nV"]), help="The unit of the EEG, if it is not stated or is wrong."
)
layout = combine_options(
    click.option("--matrix", metavar="ROW/ROW/...", help="The symbols, row by row, as in ABC/DEF/G[ ][BS]."),
    click.option(
        "--code-order",
        type=click.Choice(["rows", "columns"]),
        help="Whether code 1 is the first row or the first column.",
    ),
    click.option("--groups", metavar="LIT/LIT/...", help="The symbols that code 1 lights, then code 2, and so on."),
)
marker_table = click.option("--marker-table", metavar="FILE", help="A table of what each marker means.")
_markers = section(
    "Markers",
    click.option("--target", multiple=True, metavar="MARKER", help="The marker of a target; may be repeated."),
    click.option("--non-target", multiple=True, metavar="MARKER", help="The marker of a non-target; may be repeated."),
    click.option("--markers", metavar="NAME", help="The column, channel or stream that holds the markers."),
    click.option("--events", metavar="FILE", help="A table of the markers, for EEG that has none of its own."),
    marker_table,
)
_signal = section(
    "The EEG",
    click.option("--channels", multiple=True, metavar="A,B,...", help="The EEG channels to read."),
    click.option("--rate", "--sfreq", "sfreq", type=POSITIVE, metavar="HZ", help="The file's true sampling rate."),
    unit,
    click.option(
        "--part",
        type=click.Choice(["train", "test"]),
        help="Read only the training or the test part of a file that has both.",
    ),
)
_speller = section(
    "The speller",
    layout,
    click.option(
        "--flash-interval",
        type=POSITIVE,
        metavar="SECONDS",
        help="The time from one flash to the next, for the bit rate.",
    ),
    click.option(
        "--letter-pause", type=Number(0, 1e9), metavar="SECONDS", help="The pause between letters, for the bit rate."
    ),
)
reading = combine_options(_markers, _signal, _speller)
reading_with_no_timing = combine_options(_markers, _signal, section("The recorded speller", layout))
_LANGUAGE = "A language such as en or es, or a file of the person's own writing; may be repeated."
keyboard = section(
    "The keyboard",
    click.option("--language", multiple=True, metavar="CODE|FILE|none", help=f"{_LANGUAGE}  [default: en]"),
    click.option(
        "--predictor",
        metavar="words|neural|NAME|DIR",
        help="The word lists alone, or with a neural model: the default one, a hub's, or a folder.  [default: words]",
    ),
    click.option("--words", type=int, metavar="N", help="How many word keys, from 0 to 12.  [default: 6]"),
    click.option(
        "--flashing",
        type=click.Choice(["adaptive", "rows"]),
        help="Choose each flash, or flash rows and columns in rounds.  [default: adaptive]",
    ),
    click.option(
        "--stop-at", type=float, metavar="P", help="Type a key once its probability reaches P.  [default: 0.95]"
    ),
    click.option(
        "--flash-interval",
        type=Number(0.05, 5),
        metavar="SECONDS",
        help="The time from one flash to the next.  [default: 0.2]",
    ),
    click.option(
        "--letter-pause",
        type=Number(0, 60),
        metavar="SECONDS",
        help="The pause between choices. It is a second longer when there are word keys to read.  [default: 2]",
    ),
)

policy = section(
    "Deciding",
    repetitions,
    click.option("--stop-at", type=float, metavar="P", help="End a letter once a symbol's probability reaches P."),
    click.option(
        "--language", multiple=True, callback=lambda _, __, value: value or None, metavar="CODE|FILE", help=_LANGUAGE
    ),
    click.option("--adapt", is_flag=True, help="Learn from each letter. `spell` and `live` save that as a new run."),
    click.option("--always-answer", is_flag=True, help="Give a symbol even where nobody seems to be choosing."),
    click.option(
        "--delay",
        type=float,
        callback=lambda _, __, value: value and value / 1000,
        metavar="MS",
        help="How much later than in the calibration the markers come.  [default: found from the EEG]",
    ),
)
experiment = section(
    "Running",
    click.option("--out", type=FOLDER, required=True, metavar="DIR", help="The folder to write, or to resume in."),
    click.option("--jobs", type=click.IntRange(1), default=1, metavar="N", help="Train N models at a time."),
    click.option("--scheduler", metavar="ADDRESS", help="Train on the Dask cluster at this address."),
    click.option(
        "--overwrite", is_flag=True, help="Delete an earlier result at --out, which would otherwise be set aside."
    ),
)


def take_reading(given: dict[str, Any]) -> "ReadOptions":
    """Remove the `reading` flags from a command's arguments."""
    from ..readers.recording import ReadOptions

    return ReadOptions(**{field.name: given.pop(field.name) for field in fields(ReadOptions)})


def take_keyboard(given: dict[str, Any]) -> "KeyboardSettings":
    """Remove the `keyboard` flags from a command's arguments."""
    from ..keyboard.logic.settings import KeyboardSettings

    return KeyboardSettings.of(**{field.name: given.pop(field.name) for field in fields(KeyboardSettings)})


def given_flags(given: dict[str, Any]) -> dict[str, Any]:
    """Return the flags that the user set, so that the library's defaults hold for the rest."""
    return {name: value for name, value in given.items() if value is not None}


def is_default(name: str) -> bool:
    """Return whether the user has left this flag out."""
    return click.get_current_context().get_parameter_source(name) == click.core.ParameterSource.DEFAULT


def fresh_folder(name: str) -> Path:
    """Return the path outputs/NAME, or NAME-2 and so on where that is taken."""
    from ..core.storage import free_path

    return free_path(Path("outputs"), name)


def command_line() -> str:
    """Return the command as it was typed, for the report."""
    return shlex.join(["plotcnn", *click.get_current_context().meta["arguments"]])
