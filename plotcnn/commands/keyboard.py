"""plotcnn keyboard"""

import secrets
import threading
import webbrowser
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..core.errors import about, collect_warnings
from . import amplifier, live, options
from .remembered import add_remembered_flags, remember, remember_writing
from .sections import Command, section
from .status_line import last_line
from .terminal import interruptible, show_note

if TYPE_CHECKING:
    from ..keyboard.app.profile import Profile
    from ..keyboard.app.running import RunningKeyboard, Simulation
    from ..keyboard.logic.keys import Board
    from ..live.amplifiers.brainflow_board import BoardSettings
    from ..live.amplifiers.sources import StreamSettings
    from ..runs.run import Run

_BOOST = 3.0  # far above a real person's 1, so that the demo's calibration takes a minute

_simulation = section(
    "EEG from a simulated person",
    click.option(
        "--simulate", is_flag=True, help="Use synthetic EEG that responds to the key under the mouse pointer."
    ),
    click.option("--text", metavar="TEXT|FILE", help="Have the simulated person type this first."),
    click.option(
        "--boost",
        type=options.Number(0, 100),
        default=_BOOST,
        show_default=True,
        metavar="X",
        help="The strength of their P300. At 1 it is about as hard to read as a real person's.",
    ),
)
_page = section(
    "The page",
    click.option("--start", is_flag=True, help="Begin when the page opens, without a click on Start."),
    click.option("--no-browser", is_flag=True, help="Only print the page's address."),
    click.option(
        "--port",
        type=click.IntRange(0, 65535),
        default=0,
        metavar="N",
        help="The port for the page.  [default: a free one]",
    ),
    click.option("--photodiode", is_flag=True, help="Light a patch in the bottom left corner with each flash."),
)


@click.command("keyboard", cls=Command)
@click.argument("run", type=options.FOLDER, required=False)
@click.option(
    "--profile",
    type=options.FOLDER,
    metavar="DIR",
    help="The person's lasting folder. It keeps their flags, run, words, phrases, messages and recordings.",
)
@live.recording_folder
@amplifier.channels
@options.unit
@click.option("--calibrate", is_flag=True, help="Calibrate afresh, though the profile has a run.")
@click.option("--markers", is_flag=True, help="Publish the keys, flashes and text over LSL, though there is a profile.")
@click.option("--no-markers", is_flag=True, help="Do not publish them, though there is no profile.")
@click.option(
    "--seed",
    type=click.IntRange(0, 2**31 - 1),
    metavar="N",
    help="The seed of the flashes' order.  [default: a new one]",
)
@amplifier.stream
@amplifier.board
@_simulation
@_page
@options.keyboard
def command(profile: Path | None, **given: Any) -> None:
    """Type with a P300, on a keyboard in the browser.

    RUN is a trained model's folder. Without one, the profile's is used, or the person calibrates first. The EEG comes
    from Lab Streaming Layer (LSL), unless you give --board or --simulate. Ctrl-C ends it.

    Its keys flash, which can cause a seizure in people with photosensitive epilepsy. It is research software, not a
    medical device.
    """
    _check_flags(profile, given)
    if profile is None:
        _run_keyboard(None, given)
        return
    from ..keyboard.app.profile import open_profile

    with open_profile(profile) as kept:
        _run_keyboard(kept, add_remembered_flags(kept, given))


def _run_keyboard(profile: "Profile | None", given: dict[str, Any]) -> None:
    from ..keyboard.app.running import Connections, RunningKeyboard
    from ..keyboard.app.screen import Appearance
    from ..keyboard.logic.keyboard import board_for, check_predictor
    from ..live.amplifiers.channel_map import names_in

    _check_one_source(given)
    flags = dict(given)
    settings = options.take_keyboard(given)
    appearance = Appearance(board_for(settings), settings, given["simulate"], given["photodiode"])
    seed = secrets.randbelow(2**31) if given["seed"] is None else given["seed"]
    source = _choose_source(given, appearance.board, seed)
    publishes = given["markers"] or not (profile or given["no_markers"])
    connections = Connections(
        source, names_in(given["channels"]), given["unit"], given["port"], given["network"], publishes
    )
    runs = _load_runs(profile, given)
    check_predictor(settings)

    place = profile or given["out"] or options.fresh_folder("keyboard")
    with collect_warnings(), RunningKeyboard(connections, appearance, runs, place, seed) as keyboard:
        click.echo(keyboard.address)
        for notice in (settings.locale.page["notice"], *keyboard.notices):
            show_note(notice)
        if profile:
            remember(profile, flags, settings.language)
        keyboard.connect(start=given["start"])
        if profile:
            remember_writing(profile, settings.language)
        show_note("The keyboard is at the address above. Ctrl-C ends it.")
        if not given["no_browser"]:  # some browsers do not return until they are closed
            threading.Thread(target=_open_the_page, args=(keyboard,), daemon=True).start()
        try:
            with interruptible() as interrupted, last_line.kept():
                keyboard.run(interrupted)
        finally:
            click.echo(keyboard.text)


def _open_the_page(keyboard: "RunningKeyboard") -> None:
    if not keyboard.has_a_page():
        webbrowser.open(keyboard.address)


def _load_runs(profile: "Profile | None", given: dict[str, Any]) -> list["Run"]:
    from ..keyboard.logic.keyboard import check_run
    from ..runs.run import as_run

    if given["run"] is None:
        return profile.runs() if profile and not given["calibrate"] else []
    run = as_run(given["run"])
    with about(given["run"]):
        check_run(run)
    return [run]


def _check_flags(profile: Path | None, given: dict[str, Any]) -> None:
    if profile and given["out"]:
        raise click.UsageError("Give only one of --profile and --out. A profile keeps its own recordings.")
    if given["markers"] and given["no_markers"]:
        raise click.UsageError("Give only one of --markers and --no-markers.")
    if given["run"] and given["calibrate"]:
        raise click.UsageError("Give only one of RUN and --calibrate.")


def _check_one_source(given: dict[str, Any]) -> None:
    if sum(bool(given[name]) for name in ("eeg", "board", "simulate")) > 1:
        raise click.UsageError("Give only one of --eeg, --board and --simulate.")
    if given["simulate"] or given["board"]:
        amplifier.refuse_flags("an LSL stream", ("wait",))
    if given["simulate"]:
        amplifier.refuse_flags("--board", amplifier.BOARD_FLAGS)
        amplifier.refuse_flags("an amplifier", ("unit",))
    else:
        amplifier.refuse_flags("--simulate", ("text", "boost"))


def _choose_source(given: dict[str, Any], board: "Board", seed: int) -> "StreamSettings | BoardSettings | Simulation":
    import drugging

    from ..keyboard.app.running import Simulation

    if given["simulate"]:
        return Simulation(drugging.Settings(boost=given["boost"], seed=seed), _text_to_type(given["text"], board))
    return amplifier.take_source(given)


def _text_to_type(named: str | None, board: "Board") -> str:
    """Return the text that --text gives, or the lines of the file that it names."""
    import os

    from ..keyboard.simulation.phrases import read_phrases, typeable_phrases

    if named is None:
        return ""
    if os.path.isfile(named):  # noqa: PTH113, since Path.is_file fails on a text that is too long for a file name
        return " ".join(read_phrases(Path(named), board.characters))
    with about("--text"):
        return " ".join(typeable_phrases(named.splitlines(), board.characters))
