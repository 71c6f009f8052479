"""Decode a speller's recording. `spell` and `explain` both come here, so they read it alike."""

from collections.abc import Collection

from ..core.errors import PlotcnnError
from ..keyboard.logic.replay import is_typing, replay_typing
from ..preprocessing.example_set import ExampleSet
from ..runs.run import Run
from ..spelling.decoder import KeyDecoder
from ..spelling.policy import Policy
from ..spelling.transcript import Transcript, spell_flashes


def transcribe(
    run: Run | None, flashes: ExampleSet, policy: Policy, *, scores: bool = False, decisions: Collection[int] = ()
) -> tuple[Transcript, KeyDecoder]:
    """Decode the flashes, and return the transcript and the decoder as it stands at the end.

    `scores` and `decisions` are as for `spell_flashes`.
    """
    if run is None and flashes.setup.averaged:
        raise PlotcnnError(
            f"{flashes.file_names}: holds only averages. With no calibration, the response is told from the noise by "
            "how a code's single flashes agree. Give the recording, or pictures of single flashes; or train on labels."
        )
    if is_typing(flashes):
        return replay_typing(run, flashes, policy, scores=scores, decisions=decisions)
    decoder = KeyDecoder(run, flashes.setup, policy)
    return spell_flashes(decoder, flashes, scores=scores, decisions=decisions), decoder
