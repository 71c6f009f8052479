"""The search for calibration letters during which the person looked away, or at another letter.

Two such letters among three would teach the opposite of the truth.
"""

import numpy as np

from ..covariance import solve
from ..examples import Examples
from .solver import Posterior

# A letter's agreement is a z-score: how far its targets lie from its non-targets, along what the rest call a response.
_CLEAR, _CONTRARY = 4.0, -1.0
_FAINT = 0.25  # of the agreement of a good letter
_FEWEST_TARGETS = 5


def lapsed_trials(examples: Examples, gates: np.ndarray, noise: np.ndarray, prior: Posterior | None) -> list[int]:
    """Return the letters with no response, though the rest of their file, or the starting model, show a clear one."""
    if examples.trials is None:
        return []
    vectors, y = examples.X.reshape(len(gates), -1), examples.y
    trials, responses, variances, files = [], [], [], []
    for trial in np.unique(examples.trials):
        others, targets = (np.flatnonzero((examples.trials == trial) & (y == label)) for label in (0, 1))
        if min(len(others), len(targets)) >= _FEWEST_TARGETS:
            trials.append(int(trial))
            responses.append(
                np.average(vectors[targets], 0, gates[targets]) - np.average(vectors[others], 0, gates[others])
            )
            variances.append(1 / gates[targets].sum() + 1 / gates[others].sum())
            files.append(0 if examples.groups is None else examples.groups[targets[0]])
    if not trials:
        return []
    own, together = np.array(responses), np.equal.outer(files, files)
    filters = solve(noise, own.T).T

    def agreement(references: np.ndarray, their_filters: np.ndarray) -> np.ndarray:
        spread = np.sqrt(np.array(variances) * (references * their_filters).sum(axis=-1).clip(0))
        return np.divide((own * their_filters).sum(axis=-1), spread, out=np.full(len(own), -np.inf), where=spread > 0)

    rest = (together & ~np.eye(len(own), dtype=bool)).astype(float)
    agreed = agreement(rest @ own, rest @ filters)
    if prior is not None:
        expected = agreement(prior.response, solve(noise, prior.response))
        # Lapses can agree with each other, so a few letters do not outvote the starting model.
        agreed = np.where(together.sum(axis=1) <= 4, expected, np.maximum(agreed, expected))
    usual = np.array([np.quantile(agreed[same], 0.75, method="higher") for same in together])
    absent = (usual > _CLEAR) & (agreed < _FAINT * usual)
    contrary = (agreed < _CONTRARY) & (together.sum(axis=1) <= 2) & (prior is not None)
    return [trial for trial, lapsed in zip(trials, absent | contrary, strict=True) if lapsed]
