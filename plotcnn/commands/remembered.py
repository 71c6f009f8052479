"""The keyboard's flags that a profile keeps, so that the same short command starts it every day."""

from os.path import isfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from ..core.errors import PlotcnnError

if TYPE_CHECKING:
    from ..keyboard.app.profile import Profile
    from ..language.sources import Sources

_SOURCES = ("eeg", "board", "simulate")
_OF_THE_SOURCE = (*_SOURCES, "wait", "network", "serial_port", "address", "board_option", "boost", "channels", "unit")
_OF_THE_PERSON = ("language", "predictor", "words", "flashing", "stop_at", "flash_interval", "letter_pause")
_HAS_WRITING = "writing"  # kept with the flags: is the profile's copy of the person's writing in use?


def with_remembered(profile: "Profile", given: dict[str, Any]) -> dict[str, Any]:
    """A flag that is given wins. Naming another amplifier drops all that was kept of the last one."""
    from ..keyboard.app.profile import FILE, WRITING
    from ..language.sources import NONE

    context = click.get_current_context()
    kept = dict(profile.contents.flags)
    if any(_is_given(name) and given[name] != kept.get(name) for name in _SOURCES):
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
    if kept.get(_HAS_WRITING) and not _is_given("language"):
        given["language"] = (*given["language"], str(profile.folder / WRITING))
    elif all(map(isfile, given["language"])) and kept.get("language") not in (None, [NONE]):
        given["language"] = (*kept["language"], *given["language"])  # new writing does not change the language
    return given


def remember(profile: "Profile", flags: dict[str, Any], language: "Sources | None") -> None:
    """They reach the disk only once the amplifier has been found, so a slip of the hand is not kept."""
    from ..language.sources import NONE, OTHER

    kept = {name: flags[name] for name in (*_OF_THE_SOURCE, *_OF_THE_PERSON) if flags[name] is not None}
    kept["language"] = [NONE if language is None else language.code or OTHER]
    kept[_HAS_WRITING] = bool(language and language.text)
    if "predictor" in kept and Path(kept["predictor"]).is_dir():
        kept["predictor"] = str(Path(kept["predictor"]).resolve())
    profile.contents.flags = kept
    if language and language.text and _is_given("language"):
        profile.keep_writing(language.text)


def _is_given(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) is not ParameterSource.DEFAULT
