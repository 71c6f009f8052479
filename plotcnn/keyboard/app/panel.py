"""What the carer's panel shows of a choice: the plots of the chosen key and the runner-up, with their evidence."""

from typing import Any

import numpy as np

from ...models.protocols import Explainable
from ...preprocessing.setup import Setup
from ...runs.attribution import explain_letter
from ..logic.chooser import Choice

_CHANNELS = 3  # those with the most evidence. More would be too small to read
_DIGITS = 2  # of values between -1 and 1, which is finer than the panel's pixels


def why(choice: Choice, setup: Setup) -> dict[str, Any]:
    """Return what the carer's panel shows to explain a choice.

    Waveforms and evidence are each scaled so that their largest value is 1.
    """
    if not isinstance(choice.decision.reader, Explainable):
        sentence = "This run's method cannot show its evidence on a plot. PlotNet and MSV16 can."
        return {"sentence": sentence, "channels": [], "milliseconds": 0, "candidates": []}
    explanation = explain_letter(0, choice.letter, choice.decision, setup)
    shown = explanation.strongest(_CHANNELS)
    pair = (explanation.winner, explanation.runner_up)
    waveforms = _scale_to_one(np.array([candidate.waveforms[shown] for candidate in pair]))
    evidence = _scale_to_one(np.array([candidate.evidence[shown] for candidate in pair]))
    return {
        "sentence": explanation.sentence,
        "channels": [explanation.channels[channel] for channel in shown],
        "milliseconds": round(explanation.milliseconds[-1]),
        "candidates": [
            {"name": candidate.name, "waveforms": own_waveforms, "evidence": own_evidence}
            for candidate, own_waveforms, own_evidence in zip(pair, waveforms, evidence, strict=True)
        ],
    }


def warm_up_evidence(reader: object, shape: tuple[int, ...]) -> None:
    """Have the reader work out some evidence once, if it can, so that it is quick later.

    A net loads TensorFlow for its first explanation, and nobody should wait for that between two keys.
    """
    if isinstance(reader, Explainable):
        reader.evidence(np.zeros((2, *shape)), np.array([[0], [1]]))


def _scale_to_one(values: np.ndarray) -> list[Any]:
    return (values.astype(float) / (np.abs(values).max() or 1)).round(_DIGITS).tolist()
