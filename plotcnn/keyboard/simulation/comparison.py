"""The report of `simulate`: the same person and text with each of some settings of the keyboard."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from ...core.errors import count
from ...experiments.jobs import Job, Result
from ...experiments.outcome import Outcome
from ...experiments.workspace import Workspace
from ...preprocessing.flashes import Flashes
from ...report.facts import facts_of
from ...report.page import Page, Section
from ...report.typing_speed import speed_figure
from ...runs.run import Run
from ..logic.settings import WORD_LISTS, KeyboardSettings
from .outcome import figures, in_words, marker_delay, simulate_typing

_SURER = 0.99  # a --stop-at for someone who minds a mistake more than a wait
_HEADER = ["Setting", "Characters a minute", "Choices right", "Phrases finished", "False choices a minute"]
_SETTINGS = (
    "Each row is a simulation of its own, so a difference of a few percent may be luck. A false choice is a key that "
    "was typed while the person looked away."
)
_ASSUMED = (
    "These figures are simulated, and no person typed. Each flash is answered with a segment of the recording, which "
    "was made with other flashes than these. The simulated person never tires or misspells, finds every key within the "
    "pause, always sees their word on offer, and mends every mistake. Use the figures to choose among settings, and "
    "expect real typing to be slower."
)


def settings_to_compare(chosen: KeyboardSettings) -> list[KeyboardSettings]:
    """Return the settings to compare with the chosen ones.

    They are both ways of flashing with no language, with one, with word keys and with a neural predictor, if one is
    chosen. Last comes a surer threshold. Each comes once.
    """
    lists = replace(chosen, predictor=WORD_LISTS)
    languages = [replace(lists, language=None, words=0), replace(lists, words=0), lists, chosen]
    each = [replace(settings, flashing=flashing) for settings in languages for flashing in ("rows", "adaptive")]
    each.append(replace(chosen, stop_at=max(_SURER, chosen.stop_at)))
    return [settings for place, settings in enumerate(each) if settings not in each[:place]]


def name_of(settings: KeyboardSettings) -> str:
    """Return a name of a few words for these settings."""
    words = f", {count(settings.words, 'word key')}" if settings.words else ""
    language = "neural predictor" if settings.neural_model else "language" if settings.language else "no language"
    return f"{settings.flashing}, {language}{words}, stop at {settings.stop_at:g}"


def _job(*arguments: Any) -> Result:
    return {"figures": figures(simulate_typing(*arguments))}


def compare_settings(
    run: Run,
    flashes: Flashes,
    phrases: Sequence[str],
    each: Sequence[KeyboardSettings],
    chosen: KeyboardSettings,
    seed: int,
    workspace: Workspace,
    notes: Sequence[str],
) -> Outcome:
    """Simulate typing with each of the settings, and publish the report.

    The metrics begin with the figures of the `chosen` one among the settings. `notes` are warnings so far.
    """
    delay = marker_delay(run, flashes)
    jobs = [Job(_job, (run, flashes, phrases, settings, seed, delay), "simulation") for settings in each]
    # A job shows no progress of its own, so one that is alone and need not be kept is simply called.
    results = workspace.run(jobs) if workspace.out or len(jobs) > 1 else [_job(*jobs[0].arguments)]
    found = [result["figures"] for result in results]
    records = [
        {"flashing": settings.flashing, "language": bool(settings.language), "words": settings.words}
        | {"stop_at": settings.stop_at, "predictor": settings.predictor, **own}
        for settings, own in zip(each, found, strict=True)
    ]
    table = [_HEADER, *(_row(name_of(settings), own) for settings, own in zip(each, found, strict=True))]
    speeds = {name_of(settings): own["characters_per_minute"] for settings, own in zip(each, found, strict=True)}
    timing = f" A flash comes every {chosen.flash_interval:g} s, and the pause is {chosen.letter_pause:g} s"
    timing += f", or {chosen.pause(has_words=True):g} s where there are word keys to read."
    sections = [
        Section("Each setting", _SETTINGS + timing, speed_figure(speeds, name_of(chosen)), table),
        Section("What the simulation assumes", _ASSUMED),
    ]
    asked = found[each.index(chosen)]
    page = Page(f"Simulated typing with {run.arch} on {flashes.file_names}", in_words(asked), sections, None, notes)
    metrics = asked | ({"settings": records} if len(each) > 1 else {})
    summary = pd.DataFrame(found, pd.Index(map(name_of, each), name="setting"))
    protocol = (
        f"The typing of {count(len(phrases), 'phrase')} was simulated with the seed {seed}, under each of these "
        f"settings: {'; '.join(map(name_of, each))}.{timing} {_ASSUMED}"
    )
    facts = [facts_of(run, run.arch, None, [flashes])] if workspace.out else []
    return workspace.publish(Outcome(metrics, pd.DataFrame(records), summary, page, table), protocol, facts)


def _row(name: str, found: Result) -> list[str]:
    return [
        name,
        f"{found['characters_per_minute']:.1f}",
        f"{found['choices_right'] / found['choices']:.1%}" if found["choices"] else "none made",
        f"{found['phrases_finished']} of {found['phrases']}",
        f"{found['false_choices_per_minute']:.2f}",
    ]
