"""Intervals and tests that the experiments share."""

from collections.abc import Sequence
from math import ceil, log2

import numpy as np
from scipy import stats

ALPHA = 0.05  # the level of every verdict


def proportion_interval(accuracy: float, letters: int) -> tuple[float, float]:
    """Return Wilson's 95% interval for an accuracy over this many letters."""
    interval = stats.binomtest(round(accuracy * letters), letters).proportion_ci(method="wilson")
    return float(interval.low), float(interval.high)


def p_above_chance(accuracy: float, letters: int, chance: float) -> float:
    """Return the one-sided binomial p-value for an accuracy being above chance."""
    return float(stats.binomtest(round(accuracy * letters), letters, chance, alternative="greater").pvalue)


def p_mean_above(values: Sequence[float], level: float) -> float:
    """Return Student's one-sided p-value for the mean of these values being above a level."""
    error = max(np.std(values, ddof=1) / np.sqrt(len(values)), np.finfo(float).eps)
    return float(stats.t.sf((np.mean(values) - level) / error, len(values) - 1))


def intercept_above(x: Sequence[float], y: Sequence[float], level: float) -> tuple[float, float]:
    """Return the least-squares line's y where x is 0, and the one-sided p-value for that being above a level."""
    if not (np.ptp(x) and np.ptp(y)):
        return float(np.mean(y)), p_mean_above(y, level)
    line = stats.linregress(x, y)
    error = max(line.intercept_stderr, np.finfo(float).eps)
    return float(line.intercept), float(stats.t.sf((line.intercept - level) / error, len(y) - 2))


def p_greater(accuracy: float, other: float, letters: int) -> float:
    """Return Fisher's one-sided p-value for one accuracy being above another, each over this many letters."""
    table = [[round(value * letters), letters - round(value * letters)] for value in (accuracy, other)]
    return float(stats.fisher_exact(table, alternative="greater").pvalue)


def mean_interval(values: Sequence[float]) -> tuple[float, float] | None:
    """Return Student's 95% interval for the mean over people; None for one person."""
    if len(values) < 2:
        return None
    half = stats.t.ppf(0.975, len(values) - 1) * stats.sem(values)
    return float(np.mean(values) - half), float(np.mean(values) + half)


def paired_p(differences: Sequence[float]) -> float | None:
    """Return Wilcoxon's two-sided signed-rank p-value for paired differences; None for just one."""
    if len(differences) < 2:
        return None
    return float(stats.wilcoxon(differences).pvalue) if np.any(differences) else 1.0


def fewest_pairs(comparisons: int) -> int:
    """Return how many pairs Wilcoxon's test needs for a corrected p-value to reach `ALPHA`, if they all agree."""
    return ceil(log2(2 * comparisons / ALPHA))


def holm(p_values: Sequence[float]) -> list[float]:
    """Return the p-values with Holm's correction for their number, in the same order."""
    order = np.argsort(p_values)
    corrected = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return corrected.clip(max=1)[np.argsort(order)].tolist()
