"""The numbering of letters: from the file's own numbers, or else from pauses, rounds of codes and labels."""

from itertools import pairwise

import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, warn
from ..core.names import join_names
from ..readers.markers import keyboard_markers
from .order import are_in_runs, recorded_order, reordered

HELD_OUT = 0.3  # of the letters
_MOST_REPETITIONS, _BLOCKS, _MOST_TRIED = 30, 10, 40
_PAUSE = 2.5  # flash intervals
_CLASH, _MISSING, _ODD_LENGTH = 10, 0.25, 3  # what a split is charged for each, against 1 for a letter
_FIX = "Check the text, or mark the letters: a 'letter' marker, or the metadata column 'trial'."


def number_letters(table: pd.DataFrame) -> np.ndarray:
    """Return each flash's letter, counting up. An oddball task has none, and gets ten blocks of time in their place."""
    if not {"trial", "code"} <= set(table) and (order := recorded_order(table)) is not None:
        return number_letters(reordered(table, order))[np.argsort(order)]
    if "code" not in table:
        return np.arange(len(table)) * _BLOCKS // len(table)
    if keyboard_markers.COLUMN in table:  # its tries have any length, and may wait for a slow computer
        return table["trial"].to_numpy()
    flashes = _Flashes(table)
    if "trial" in table:
        return _number_from_trials(table, flashes)
    if not flashes.timed and "target" in table and are_in_runs(table["target"].to_numpy()):
        raise PlotcnnError(
            "its epochs are sorted by class, so its letters cannot be told apart. "
            "Keep the order of the recording, or add the metadata column 'trial'."
        )
    starts = flashes.starts()
    if not len(starts) and flashes.in_rounds and len(table) > _MOST_REPETITIONS * flashes.size:
        raise PlotcnnError("shows no pause or marker between letters. Add the metadata column 'trial'.")
    if doubt := flashes.doubt(starts):
        warn(f"where its letters start is in doubt: {doubt}. {_FIX}")
    return np.searchsorted(starts, np.arange(len(table)), side="right")


def last_letters(trials: np.ndarray) -> np.ndarray:
    """Return a mask of the flashes of the last letters, which are the usual test. A lone letter is not among them."""
    letters = pd.factorize(trials)[0]
    total = letters.max() + 1
    return letters >= max(1, total - max(1, round(HELD_OUT * total)))


def published_test(table: pd.DataFrame) -> np.ndarray:
    """Return a mask of the examples that their file itself gives as the test."""
    return (table["role"] == "test").to_numpy()


def usual_test(table: pd.DataFrame) -> np.ndarray:
    """Return a mask of one file's usual test: the published one, or else its last letters."""
    published = published_test(table)
    return published if published.any() else last_letters(table["trial"].to_numpy())


def _number_from_trials(table: pd.DataFrame, flashes: "_Flashes") -> np.ndarray:
    trials = table["trial"]
    if trials.isna().any():
        raise PlotcnnError("some flashes have no 'trial'. Give each the number of its letter.")
    runs = (trials != trials.shift()).cumsum().to_numpy() - 1
    # Joined sessions start their numbers again; epochs that were sorted or shuffled scatter each letter.
    whole = table["code"].groupby(runs).nunique().median() > 0.6 * flashes.size or "lit" in table
    mixed = "target" not in table or (table["target"].groupby(runs).nunique() == 2).any()
    if runs[-1] + 1 > trials.nunique() and not (whole and mixed):
        return pd.factorize(trials, sort=True)[0]
    if (
        pd.api.types.is_numeric_dtype(trials)
        and len(gaps := np.flatnonzero(trials.diff() > 1))
        and trials.diff().eq(1).any()
    ):
        skipped = join_names((f"{trials.iloc[at - 1]:g} to {trials.iloc[at]:g}" for at in gaps), 4)
        warn(f"a letter is missing: its numbers jump from {skipped}. The text leaves it out.")
    starts = np.flatnonzero(np.diff(runs)) + 1
    # Two letters that meet at a join may have the same number.
    usual = np.median(np.bincount(runs))
    inner = [
        start + _Flashes(table.iloc[start:stop]).starts()
        for start, stop in flashes.pieces(starts)
        if flashes.clashes(start, stop) or stop - start > 1.5 * usual or len(starts) < 2
    ]
    if len(found := np.concatenate([[], *inner]).astype(int)):
        warn(f"one letter number covers several letters, which were told apart by their pauses and labels. {_FIX}")
        return np.searchsorted(np.union1d(starts, found), np.arange(len(table)), side="right")
    counting = pd.api.types.is_integer_dtype(trials) and trials.is_monotonic_increasing and trials.iloc[0] >= 0
    return trials.to_numpy(dtype=int) if counting else runs


class _Flashes:
    """The evidence for where letters start: the flashes' codes, labels and times.

    `places` counts flash intervals, so that a flash which was dropped leaves its place empty.
    """

    def __init__(self, table: pd.DataFrame) -> None:
        self.codes, self.size = pd.factorize(table["code"])[0], table["code"].nunique()
        self.targets = table["target"].to_numpy() if "target" in table else None
        times = next((table[name].to_numpy() for name in ("onset", "place") if name in table), np.full(1, np.nan))
        self.timed = len(table) > 2 and bool(np.isfinite(times).all() and np.median(np.diff(times)) > 0)
        self.steps = self._steps(np.diff(times)) if self.timed else np.ones(len(table) - 1)
        self.places = np.r_[0, np.rint(self.steps).clip(1).cumsum()].astype(int)
        # In rounds, each code comes once before any comes again, so it seldom comes twice in a short while.
        again = pd.Series(np.arange(len(table))).groupby(self.codes).diff().dropna()
        self.in_rounds = "lit" not in table and (again > 2 * self.size).mean() < 0.1 + 0.15 * (not self.timed)
        if self.in_rounds and self.timed:
            self.in_rounds = np.median(np.abs(self.steps - np.rint(self.steps))) < 0.12
        self._known: dict[tuple[int, int], tuple[int, int]] = {}

    def _steps(self, seconds: np.ndarray) -> np.ndarray:
        """Convert the seconds between flashes to flash intervals, less the rest that some spellers take each round."""
        steps = seconds / seconds[seconds < 1.5 * np.median(seconds)].mean()
        rests = np.flatnonzero(steps > _PAUSE)
        if len(rests) > max(1, 0.4 * len(steps) / self.size):
            rest = np.quantile(steps[rests], 0.25)
            apart = np.diff(steps.cumsum()[rests]) - rest
            if (np.abs(apart - self.size + 1) < 2.5).mean() > 0.5:
                return np.where(steps > rest - 0.5, (steps - rest + 1).clip(1), steps)
        return steps

    def pieces(self, starts: np.ndarray) -> list[tuple[int, int]]:
        return list(pairwise([0, *starts.tolist(), len(self.codes)]))

    def clashes(self, start: int, stop: int) -> int:
        """Count the labels from `start` to `stop` that contradict the usual one of their code."""
        if self.targets is None:
            return 0
        codes = self.codes[start:stop]
        targets = np.bincount(codes, self.targets[start:stop])
        return int(np.minimum(targets, np.bincount(codes) - targets).sum())

    def rounds(self, start: int, stop: int) -> tuple[int, int]:
        """Take these flashes as one letter, and count those that are a code's second in its round, and the rounds."""
        if (start, stop) not in self._known:
            places, codes = self.places[start:stop] - self.places[start], self.codes[start:stop]
            numbers = ((places + lead) // self.size for lead in range(self.size))
            self._known[start, stop] = min(
                (len(n) - int(np.count_nonzero(np.bincount(n * self.size + codes))), int(n[-1]) + 1) for n in numbers
            )
        return self._known[start, stop]

    def starts(self) -> np.ndarray:
        """Return the positions at which the letters after the first start."""
        pauses = np.flatnonzero(self.steps > _PAUSE) + 1
        if not self.in_rounds:
            # A pause that is far shorter than the longest usual ones is a few lost flashes.
            return (
                pauses[self.steps[pauses - 1] > np.quantile(self.steps[pauses - 1], 0.75) / 2]
                if len(pauses)
                else pauses
            )
        # No drop makes a pause shorter, so each length of gap is tried as the usual pause.
        gaps = np.flatnonzero(self.steps > 1.5) + 1
        lengths = np.unique(np.rint(self.steps[gaps - 1]))
        lengths = lengths[lengths > _PAUSE][:_MOST_TRIED]
        splits = []
        for length in lengths[::-1]:
            starts = gaps[np.rint(self.steps[gaps - 1]) >= length]
            rounds = sorted(self.rounds(*piece)[1] for piece in self.pieces(starts))
            usual = {rounds[len(rounds) * 3 // 4], *range(rounds[-1], min(rounds[-1] + 3, _MOST_REPETITIONS))}
            splits += [self._rejoin_letters(starts, each) for each in sorted(usual)]
        return min([gaps[:0], *splits, *self._even_splits()], key=self._cost)

    def _rejoin_letters(self, starts: np.ndarray, usual: int) -> np.ndarray:
        """Drop the starts that are only a long loss of flashes: those whose two sides fit into `usual` rounds."""
        pieces, pause, kept = self.pieces(starts), self.steps[starts - 1].min(), [0]
        for start, stop in pieces[1:]:
            whole = all(
                self.rounds(*own)[1] * self.size == own[1] - own[0] for own in ((kept[-1], start), (start, stop))
            )
            twice, rounds = self.rounds(kept[-1], stop)
            if (
                twice
                or rounds > usual
                or self.clashes(kept[-1], stop)
                or (whole and abs(self.steps[start - 1] - pause) < 0.5)
            ):
                kept.append(start)
        return np.array(kept[1:], dtype=int)

    def _even_splits(self) -> list[np.ndarray]:
        """Return every split into equally long letters, for labelled letters with no pause between them."""
        if not self.clashes(0, len(self.codes)):
            return []
        if self.timed:
            leads = [(self.places + lead) // self.size for lead in range(self.size)]
            numbers = max(leads, key=lambda each: len(np.unique(each * self.size + self.codes)))
        else:
            numbers, seen = np.zeros(len(self.codes), dtype=int), set[int]()
            for at, code in enumerate(self.codes):
                numbers[at:], seen = (numbers[at] + 1, {code}) if code in seen else (numbers[at], seen | {code})
        return [np.flatnonzero(np.diff(numbers // n)) + 1 for n in range(min(numbers[-1], _MOST_REPETITIONS), 0, -1)]

    def _cost(self, starts: np.ndarray) -> float:
        pieces = self.pieces(starts)
        clashes = sum(self.clashes(*piece) for piece in pieces)
        if not self.timed:
            return _CLASH * clashes + len(starts)
        twice, rounds = np.transpose([self.rounds(*piece) for piece in pieces])
        missing = rounds * self.size - np.diff(pieces).ravel()
        odd = (rounds != np.bincount(rounds).argmax()) & (missing > 0)
        return _CLASH * (clashes + twice.sum()) + _MISSING * missing.sum() + _ODD_LENGTH * odd.sum() + len(starts)

    def doubt(self, starts: np.ndarray) -> str:
        """Return why this split into letters may be wrong, or an empty string if there is no doubt."""
        pieces = self.pieces(starts)
        if clashing := [str(n) for n, piece in enumerate(pieces, 1) if self.clashes(*piece)]:
            return f"the labels of letter {join_names(clashing, 6)} point at more than one symbol"
        if not self.in_rounds:
            sizes = np.diff(pieces).ravel()
            return "its pauses give letters of very different lengths" if sizes.min() < sizes.max() / 2 else ""
        twice, rounds = np.transpose([self.rounds(*piece) for piece in pieces])
        missing = rounds * self.size - np.diff(pieces).ravel()
        if twice.any() or (len(starts) and not self.timed and missing[:-1].any()):
            return "its codes do not come in whole rounds"
        inside = np.delete(self.steps, starts - 1).max(initial=0)
        if missing[:-1].any() and len(set(rounds)) > 1:
            return "flashes are missing, and the letters differ in length"
        if len(starts) == 1 and missing.any() and self._could_be_one_letter():
            return "its only pause may be a run of lost flashes"
        return "a letter has a gap as long as a round" if not len(starts) and inside > self.size else ""

    def _could_be_one_letter(self) -> bool:
        """Return whether all the flashes fit into one letter's rounds, with labels that agree."""
        twice, _ = self.rounds(0, len(self.codes))
        return not twice and not self.clashes(0, len(self.codes))
