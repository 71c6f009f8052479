"""Intervals and tests that the experiments share."""

from scipy import stats


def proportion_interval(accuracy: float, letters: int) -> tuple[float, float]:
    """Wilson's 95% interval."""
    interval = stats.binomtest(round(accuracy * letters), letters).proportion_ci(method="wilson")
    return float(interval.low), float(interval.high)


def p_above_chance(accuracy: float, letters: int, chance: float) -> float:
    """The one-sided binomial p-value."""
    return float(stats.binomtest(round(accuracy * letters), letters, chance, alternative="greater").pvalue)


def p_greater(accuracy: float, other: float, letters: int) -> float:
    """Fisher's one-sided p-value for one accuracy being above another, each over this many letters."""
    table = [[round(value * letters), letters - round(value * letters)] for value in (accuracy, other)]
    return float(stats.fisher_exact(table, alternative="greater").pvalue)
