"""The choice of flashes to simulate typing with. A run knows those that it learned from too well, so only others do."""

import numpy as np

from ...checks.copies import find_learned
from ...core.errors import PlotcnnError, count, warn
from ...preprocessing.flashes import Flashes
from ...preprocessing.scaling import measure
from ...runs.run import Run

_SAME_SPREAD = 1e-4  # how closely two measures of the same flashes agree, whatever the file's format


def held_out_letters(run: Run, flashes: Flashes, *, held_out: bool) -> Flashes:
    """Return the flashes, and refuse them if the run was trained on any.

    With `held_out`, return just the letters that it was not trained on.
    """
    letters = flashes.table["trial"].to_numpy()
    seen = np.isin(letters, letters[_training_mask(run, flashes)])
    if not seen.any():
        return flashes
    if held_out and not seen.all():
        return flashes.subset(~seen)
    others = (
        "" if seen.all() else f", or add --held-out to use only its {count(len(set(letters[~seen])), 'other letter')}"
    )
    raise PlotcnnError(
        f"{flashes.file_names}: the run was trained on this recording, which would flatter it. "
        f"Give another one{others}."
    )


def _training_mask(run: Run, flashes: Flashes) -> np.ndarray:
    if run.trained_on is None:
        return _training_mask_of_older_run(run, flashes)
    return find_learned(run.trained_on, flashes)


def _training_mask_of_older_run(run: Run, flashes: Flashes) -> np.ndarray:
    """Return a mask of the flashes that a run from an earlier release was trained on.

    It kept no sketches, but it did keep each channel's spread in its first so many letters.
    """
    kept = flashes.without_rejected()
    X, table = kept.X, kept.table
    scale = run.decoder.scale_
    good = scale.spread > 0
    for last in table["trial"].unique():
        ratios = measure(X[table["trial"] <= last], scale.level)[1][good] / scale.spread[good]
        if np.ptp(ratios) < _SAME_SPREAD * ratios.mean() and (good.sum() > 1 or np.isclose(ratios[0], 1)):
            return (flashes.table["trial"] <= last).to_numpy()
    warn(
        "this run is from an earlier release, and kept no full account of what it was trained on. If it has seen this "
        "recording, the figures flatter it. Train it again to be sure."
    )
    return np.zeros(len(flashes), dtype=bool)
