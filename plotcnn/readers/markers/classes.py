"""Rules for which markers are flashes, and of which class, where their words do not say."""

import re

import numpy as np
import pandas as pd
from scipy.stats import chisquare

FEWEST = 5
FROM_ZERO = "its codes count from 0, so 0 is read as code 1, and so on."
_NO_FLASH = re.compile(
    r"resp|button|press|click|key|pause|^inter$|^is?i$|^iti$|rest\b|break|blank|fixat|cue|feedback|start|stop|\bend|\boff"
)


def frequent_counts(counts: pd.Series) -> pd.Series:
    """Return the counts of the markers that come often enough to be flashes."""
    return counts[counts >= min(counts.max(), max(FEWEST, counts.max() / 50))]


def other_flashes(markers: pd.DataFrame, named: set[str]) -> set[str]:
    """Return the markers of the other class, given those of one: all that come as a flash would."""
    labels = markers["label"][[label in named or not _NO_FLASH.search(label) for label in markers["label"]]]
    for _ in range(2):  # a mark after every flash can hide a button press after each target
        for label in sorted(set(frequent_counts(labels.value_counts()).index) - named):
            own, after_named = labels == label, labels.shift().isin(named)
            follows = max(after_named[own].mean(), own[after_named].mean()) > 0.8
            if follows and labels.shift()[own].eq(label).mean() < 0.05 and len(set(labels) - named) > 1:
                labels = labels[~own]
    others = set(frequent_counts(labels.value_counts()).index) - named
    samples = np.unique(markers["sample"][markers["label"].isin(others | named)])
    if len(samples) < 2:
        return others
    shapes, step = {re.sub(r"\d+", "0", label) for label in others | named}, np.median(np.diff(samples))
    for label, own in markers["sample"][labels.index].groupby(labels):
        # A rare marker is a flash if it is written like one, and takes a place of its own in their rhythm.
        if label not in others | named and re.sub(r"\d+", "0", label) in shapes:
            rest = np.r_[-np.inf, np.setdiff1d(markers["sample"][labels.index], own), np.inf]
            at = np.searchsorted(rest, own)
            nearest = np.minimum(own - rest[at - 1], rest[at] - own)
            if nearest.min() > 0.6 * step and nearest.median() < 2.2 * step and (own > samples[0]).any():
                others.add(label)
    return others


def are_balanced_codes(counts: pd.Series) -> bool:
    """Return whether these are the counts of the codes 1 to N, each about as frequent as the others."""
    return len(counts) > 2 and counts.index.max() == len(counts) and counts.max() <= 1.25 * counts.min() + 1


def count_from_zero(numbers: pd.Series) -> bool:
    """Return whether these numbers, in time order, are the codes 0 to N - 1.

    A 0 that only marks each round of 1 to N is no code.
    """
    if not numbers.eq(0).any() or not are_balanced_codes((numbers + 1).value_counts()):
        return False
    spacings = numbers.reset_index(drop=True).index.to_series().groupby(numbers.to_numpy()).diff()
    return bool(spacings[numbers.to_numpy() == 0].nunique() > 1 or spacings.nunique() == 1)


def drawn_at_random(counts: pd.Series) -> bool:
    """Return whether these could be the counts of the codes 1 to N, each as likely as the others at every flash."""
    if len(counts) < 4 or counts.index.max() > len(counts) + 1 or counts.sum() < 2 * len(counts):
        return False
    return bool(chisquare(counts.reindex(range(1, int(counts.index.max()) + 1), fill_value=0)).pvalue > 1e-4)


def two_ranges(numbers: pd.Series) -> tuple[int, int] | None:
    """Return what each range adds to a code, where codes have one range as non-targets and another as targets."""
    counts = numbers.value_counts().sort_index()
    for split in range(1, len(counts)):
        common, rare = sorted((counts.iloc[:split], counts.iloc[split:]), key=lambda part: -part.sum())
        usual = int(common.index[0]) - 1
        if not (2 < len(common) == common.index[-1] - usual and 2 * rare.sum() <= common.sum()):
            continue
        fits = []
        for other in range(int(rare.index[-1]) - len(common), int(rare.index[0])):
            totals = common.rename(lambda n, by=usual: n - by).add(
                rare.rename(lambda n, by=other: n - by), fill_value=0
            )
            if abs(other - usual) >= len(common) and are_balanced_codes(totals):
                fits.append((totals.std(), other))
        if fits and min(fits)[0] < common.std() / 2:
            return usual, min(fits)[1]
    return None
