"""The check for a channel that carries the label itself, as a marker or a stimulus artefact does."""

import numpy as np
from scipy.stats import rankdata

from ..preprocessing.example_set import ExampleSet
from ..preprocessing.flashes import Flashes
from .findings import Finding, Kind, not_checked, problem, ruled_out

_BEFORE_THE_BRAIN = 0.1  # seconds
_MOMENTS = 4  # of that time, at which the classes are compared
_FEWEST = 20  # of each class, which cannot fall apart by luck
_ECHO = 0.4  # of a channel's largest difference: a filter spreads less than this of a huge P300 to earlier times
_APART = 0.47  # the distance of an AUC from one half, at which the classes hardly overlap


def check_marked_channels(examples: ExampleSet) -> Finding:
    """Look for channels that tell the classes apart sooner than a brain could."""
    if reason := _why_not(examples):
        return not_checked(
            Kind.MARKED_CHANNEL, f"{examples.file_names}: {reason}, so a marker in a channel was not looked for."
        )
    kept = examples.without_rejected()
    targets = kept.targets == 1
    times = np.arange(kept.X.shape[-1]) / examples.setup.preprocessing.sfreq
    early = np.flatnonzero(times < _BEFORE_THE_BRAIN)
    early = early[:: -(-len(early) // _MOMENTS)]
    ranks = rankdata(kept.X[..., early], axis=0)
    areas = (ranks[targets].mean(axis=0) - (targets.sum() + 1) / 2) / (~targets).sum()
    differences = np.abs(kept.X[targets].mean(axis=0) - kept.X[~targets].mean(axis=0))
    is_large = differences[:, early] > _ECHO * differences.max(axis=-1, keepdims=True)
    is_marked = ((np.abs(areas - 0.5) > _APART) & is_large).any(axis=-1)
    marked = [name for name, found in zip(examples.setup.channels, is_marked, strict=True) if found]
    if not marked:
        return ruled_out(Kind.MARKED_CHANNEL, "a marker in a channel")
    return problem(
        Kind.MARKED_CHANNEL,
        f"{examples.file_names}: {', '.join(marked)} shows the label within 100 ms of the flash, before a brain "
        "could. If that is a marker or a stimulus artefact, leave the channel out.",
        channels=marked,
    )


def _why_not(examples: ExampleSet) -> str:
    """Return why the examples cannot be checked, or an empty string."""
    if not isinstance(examples, Flashes):
        return "is read as it was drawn"
    labels = examples.targets[~examples.rejected] if examples.is_labelled else np.zeros(0, dtype=int)
    return f"has fewer than {_FEWEST} of one class" if np.bincount(labels, minlength=2).min() < _FEWEST else ""
