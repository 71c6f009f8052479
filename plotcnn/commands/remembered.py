"""The keyboard's flags that a profile keeps, so that the same short command starts it every day."""

from os.path import isfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from ..core.errors import PlotcnnError
from ..core.progress import say

if TYPE_CHECKING:
    from ..keyboard.app.profile import Profile
    from ..language.sources import Sources

_SOURCES = ("eeg", "board", "simulate")
_OF_THE_SOURCE = (*_SOURCES, "wait", "network", "serial_port", "address", "board_option", "boost", "channels", "unit")
_OF_THE_PERSON = ("language", "predictor", "words", "flashing", "stop_at", "flash_interval", "letter_pause")


def add_remembered_flags(profile: "Profile", given: dict[str, Any]) -> dict[str, Any]:
    """Return the command's arguments, with the profile's flags in the place of those that were not given.

    A flag that is given wins. Naming another amplifier drops all that was kept of the last one.
    """
    from ..keyboard.app.profile import FILE

    context = click.get_current_context()
    kept = dict(profile.contents.flags)
    if any(_is_given(name) and given[name] != kept.get(name) for name in _SOURCES):
        _keep_simulated_runs_apart(profile, simulates=given["simulate"])
        kept = {name: value for name, value in kept.items() if name not in _OF_THE_SOURCE}
    given = dict(given)
    for parameter in context.command.params:
        name = parameter.name or ""
        if name in kept and name in (*_OF_THE_SOURCE, *_OF_THE_PERSON) and not _is_given(name):
            try:
                given[name] = parameter.type_cast_value(context, kept[name])
            except (click.BadParameter, TypeError) as error:
                raise PlotcnnError(
                    f"{profile.folder / FILE}: its {parameter.opts[0]} is damaged. Give that flag again."
                ) from error
    given["language"] = _add_profile_writing(profile, given["language"])
    return given


def _keep_simulated_runs_apart(profile: "Profile", *, simulates: bool) -> None:
    """Refuse --simulate on a real person's profile, and drop a simulated person's runs when the EEG becomes real.

    A real person's run would learn from synthetic EEG, and a simulated person's reads nobody.
    """
    if not profile.contents.runs or simulates == bool(profile.contents.flags.get("simulate")):
        return
    if simulates:
        raise PlotcnnError(f"{profile.folder}: is a real person's profile. Give --simulate a profile of its own.")
    say("The profile's runs are those of a simulated person, so they are no longer used.")
    profile.contents.runs = []


def _add_profile_writing(profile: "Profile", named: tuple[str, ...]) -> tuple[str, ...]:
    """Return the --language values with the profile's writing added. New writing does not change its language."""
    from ..keyboard.app.profile import WRITING
    from ..language.sources import NONE

    language = profile.contents.flags.get("language", [NONE])
    if language != [NONE] and all(map(isfile, named)):
        named = (*language, *named)
    writing = profile.folder / WRITING
    return (str(writing), *named) if writing.exists() and NONE not in map(str.lower, named) else named


def remember(profile: "Profile", flags: dict[str, Any], language: "Sources | None") -> None:
    """Put the flags that a profile keeps into its contents.

    They reach the disk only once the amplifier has been found, so a slip of the hand is not kept.
    """
    from ..language.sources import NONE, OTHER

    kept = {name: flags[name] for name in (*_OF_THE_SOURCE, *_OF_THE_PERSON) if flags[name] is not None}
    kept["language"] = [NONE if language is None else language.code or OTHER]
    if "predictor" in kept and Path(kept["predictor"]).is_dir():
        kept["predictor"] = str(Path(kept["predictor"]).resolve())
    profile.contents.flags = kept


def remember_writing(profile: "Profile", language: "Sources | None") -> None:
    """Save the writing that --language gave in the profile. As with the flags, the amplifier is found first."""
    if language and language.text and _is_given("language"):
        profile.keep_writing(language.text)


def _is_given(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) is not ParameterSource.DEFAULT
