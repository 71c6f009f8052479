"""Gather what a simulation of typing needs, and refuse what would make it mislead."""

from pathlib import Path

import mne

from ..core.errors import about, warn
from ..keyboard.logic.keyboard import board_for, check_run
from ..keyboard.logic.settings import KeyboardSettings
from ..keyboard.simulation.held_out import held_out_letters
from ..keyboard.simulation.phrases import read_phrases
from ..keyboard.simulation.responses import check_recording
from ..readers.recording import ReadOptions
from ..runs.matching import flashes_to_spell
from ..runs.run import Run, as_run

_FEWEST_KNOWN_WORDS = 4  # in a phrase, for its being in the person's writing to be more than chance


def simulation_inputs(
    folder: Path, recording: str, text: Path, settings: KeyboardSettings, options: ReadOptions, *, held_out: bool
) -> tuple[Run, mne.Epochs, list[str]]:
    """The run, the flashes that answer, and the phrases."""
    phrases = read_phrases(text, board_for(settings).characters)
    _warn_of_known_phrases(text, phrases, settings)
    run = as_run(folder)
    with about(folder):
        check_run(run)
    (flashes,) = flashes_to_spell(run, [recording], options)
    flashes = held_out_letters(run, flashes, held_out=held_out)
    check_recording(flashes)
    return run, flashes, phrases


def _warn_of_known_phrases(text: Path, phrases: list[str], settings: KeyboardSettings) -> None:
    if not settings.language:
        return
    long = [phrase for phrase in phrases if len(phrase.split()) >= _FEWEST_KNOWN_WORDS]
    known = sum(settings.language.holds(phrase) for phrase in long)
    if 2 * known > len(long):
        warn(f"{text}: most of its phrases are in the --language file too, so new text would be slower to type.")
