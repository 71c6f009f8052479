"""One whole simulation, and its figures."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.errors import PlotcnnError, collect_warnings, count
from ...core.progress import shown_by
from ...core.threads import one_blas_thread
from ...language.neural.predictor import FAILED
from ...preprocessing.flashes import Flashes
from ...runs.run import Run
from ...spelling.decoder import KeyDecoder
from ...spelling.policy import Policy
from ...spelling.scorers import ScoreCache
from ...spelling.transcript import spell_flashes
from ..logic.keyboard import Keyboard
from ..logic.settings import KeyboardSettings
from .responses import Responses
from .typist import Tally, Typist

_FINDING_THE_DELAY = 0.999  # a letter that is this sure has shown what it can


@one_blas_thread()
def marker_delay(run: Run, flashes: Flashes) -> float:
    """Return the markers' delay in seconds. It shows in how one flash's response runs on into the next one's segment.

    Segments that are drawn out of their order no longer show it, so it is found from the recording as it stands.
    """
    in_order = KeyDecoder(run, flashes.setup, Policy(stop_at=_FINDING_THE_DELAY))
    with shown_by(None), collect_warnings(quiet=True):
        spell_flashes(in_order, flashes)
    return in_order.posterior.alignment.delay


def typist_for(run: Run, flashes: Flashes, settings: KeyboardSettings, seed: int, delay: float | None = None) -> Typist:
    """Return the recording's person at a new keyboard. `delay` is its `marker_delay`, if the caller has it already."""
    delay = marker_delay(run, flashes) if delay is None else delay
    flashing, drawing = np.random.default_rng(seed).spawn(2)
    keyboard = Keyboard(run, settings, flashing, ScoreCache(), delay)
    return Typist(keyboard, Responses(flashes, settings.flash_interval), drawing)


@one_blas_thread()
def simulate_typing(
    run: Run,
    flashes: Flashes,
    phrases: Sequence[str],
    settings: KeyboardSettings,
    seed: int,
    delay: float | None = None,
) -> Tally:
    """Simulate typing the phrases and then idling, and return the tally."""
    Policy().check(run)
    with collect_warnings(quiet=True) as notices:  # the decoder's are of numbered letters, which mean nothing here
        tally = typist_for(run, flashes, settings, seed, delay).type_all(phrases)
    if failure := next((notice for notice in notices if notice.startswith(FAILED)), None):
        raise PlotcnnError(f"{failure} The figures would not be its own. Try again, or choose another --predictor.")
    return tally


def figures(tally: Tally) -> dict[str, Any]:
    """Return a tally's figures, as `simulate --json` gives them."""
    return {
        "characters_per_minute": tally.characters_per_minute,
        "choices": tally.choices,
        "choices_right": tally.choices_right,
        "seconds": tally.seconds,
        "phrases": tally.phrases,
        "phrases_finished": tally.phrases_finished,
        "false_choices_per_minute": tally.false_choices_per_minute,
        "idle_seconds": tally.idle_seconds,
        "gave_up": tally.gave_up,
    }


def in_words(found: dict[str, Any]) -> str:
    """Return the `figures` as sentences."""
    return (
        f"Simulated: {found['characters_per_minute']:.1f} characters a minute. {found['phrases_finished']} of "
        f"{count(found['phrases'], 'phrase')} finished in {found['seconds'] / 60:.1f} minutes, with "
        f"{found['choices_right']:,} of {count(found['choices'], 'choice')} right. In {found['idle_seconds'] / 60:.0f} "
        f"idle minutes there were {found['false_choices_per_minute']:.2f} false choices a minute."
    )
