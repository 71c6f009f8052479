"""The hiding of parts of the test examples, and the measures of what that does to a method's scores.

A part of a host is hidden by putting in that of a donor, once from a target and once from a non-target. Judged by the
host's class, those scores show what the method does without the part. Judged by the donor's, they show what the part
gives alone. Both hybrids have the same seam, so the seam cannot pass for evidence.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sklearn.metrics import roc_auc_score

from ...core.progress import counting
from .evidence_map import EvidenceMap
from .examples import Examples

_FOR_CELLS = 2 / 3  # of the scores that can be afforded. There are many more cells than channels and windows
_FEWEST_HOSTS = 24  # for a channel or a window, whose AUC is measured
_FEWEST_FOR_A_CELL = 8
_HELD = 8_000_000  # bytes of hosts that are in memory at a time. Their donors and hybrids take four times as much
_ALL = slice(None)


class Outside(NamedTuple):
    """The `measures` of all that lies outside the curves, its `share` of the evidence, and its share of the `area`."""

    measures: np.ndarray
    share: float
    area: float


class _Part(NamedTuple):
    """Some channels in some columns, and the number of hosts in which they are hidden."""

    channels: slice
    columns: slice
    hosts: int


class _Triples(NamedTuple):
    """The places of the hosts, whose classes take turns, and of each one's (non-target, target) donors."""

    hosts: np.ndarray
    donors: np.ndarray

    @classmethod
    def draw(cls, labels: np.ndarray, number: int, rng: np.random.Generator) -> "_Triples":
        """Deal out the examples in a random order, so that none is a donor twice before all of its class have been."""
        hosts, donors = np.empty(number, dtype=int), np.empty((2, number), dtype=int)
        classes = [rng.permutation(np.flatnonzero(labels == label)) for label in (0, 1)]
        for label, members in enumerate(classes):
            hosts[label::2] = np.resize(rng.permutation(members), len(hosts[label::2]))
        for label, members in enumerate(classes):
            dealt, following = np.resize(members, number), np.resize(np.roll(members, -1), number)
            donors[label] = np.where(dealt == hosts, following, dealt)
        return cls(hosts, donors)

    def batches(self, examples: Examples, hosts: int) -> list[slice]:
        """Return the first so many triples in batches that fit in memory."""
        size = max(2, _HELD // examples.values(self.hosts[:1]).nbytes)
        return [slice(start, min(start + size, hosts)) for start in range(0, hosts, size)]

    def load(self, examples: Examples, batch: slice) -> tuple[np.ndarray, np.ndarray]:
        """Return a batch's hosts, each twice in a row, and the donor for each of those."""
        return examples.values(self.hosts[batch].repeat(2)), examples.values(self.donors[:, batch].T.ravel())


class Occlusion:
    """The occlusion of one person's examples. `affordable` is about how many scores may be asked for in all.

    `read` is the places of the channels that the method reads. The others give nothing, and are not tried.
    """

    def __init__(
        self, examples: Examples, channels: Sequence[str], read: Sequence[int], affordable: int, seed: int
    ) -> None:
        self._examples = examples
        self._channels = channels
        self._read = list(read)
        windows, most = examples.windows.count, len(examples.labels)
        pairs = affordable / 2
        self._hosts = max(_FEWEST_HOSTS, min(most, int(pairs * (1 - _FOR_CELLS) / (len(read) + windows))))
        for_a_cell = int(pairs * _FOR_CELLS / (len(read) * windows))
        self._hosts_for_a_cell = max(_FEWEST_FOR_A_CELL, min(self._hosts, for_a_cell))
        self._triples = _Triples.draw(examples.labels, self._hosts, np.random.default_rng(seed))
        self._whole = self._score_whole()

    def _score_whole(self) -> np.ndarray:
        """Return the scores with nothing hidden: a row for the hosts, and one for each class of donors."""
        places = np.vstack(self._triples)
        used, where = np.unique(places, return_inverse=True)
        batches = self._triples.batches(self._examples, len(used))
        scores = np.concatenate([self._examples.scores(self._examples.values(used[batch])) for batch in batches])
        return scores[where].reshape(places.shape)

    def map(self) -> EvidenceMap:
        """Hide each channel, each window and each channel in each window, and return what they give."""
        windows = self._examples.windows
        channels = [slice(channel, channel + 1) for channel in self._read]
        columns = [windows.columns(window) for window in range(windows.count)]
        parts = [_Part(own, _ALL, self._hosts) for own in channels]
        parts += [_Part(_ALL, own, self._hosts) for own in columns]
        if len(channels) > 1:
            parts += [_Part(own, window, self._hosts_for_a_cell) for own in channels for window in columns]
        scores = self._score_hybrids(parts)

        unchanged = self._measure(self._whole[0].repeat(2).reshape(-1, 2))
        by_channel = np.tile(unchanged, (len(self._channels), 1))
        by_channel[self._read] = [self._measure(own) for own in scores[: len(channels)]]
        by_window = np.array([self._measure(own) for own in scores[len(channels) :][: len(columns)]])
        cells = np.zeros((len(self._channels), len(columns)))
        of_cells = scores[-len(channels) * len(columns) :]  # with one channel, those are the windows'
        cells[self._read] = np.reshape([self._evidence(own) for own in of_cells], (len(channels), -1))
        waveforms = windows.resample(self._examples.mean_waveforms())
        whole_auc = _auc(np.arange(self._hosts) % 2, self._whole[0])
        return EvidenceMap(
            self._channels,
            windows.width,
            windows.timed,
            windows.centres,
            by_channel,
            by_window,
            cells,
            waveforms,
            self._examples.unit,
            whole_auc,
        )

    def _score_hybrids(self, parts: Sequence[_Part]) -> list[np.ndarray]:
        """Return each part's (hosts, 2) scores, with that part from the non-target and from the target."""
        scores = [np.empty((part.hosts, 2)) for part in parts]
        batches = self._triples.batches(self._examples, self._hosts)
        steps = sum(batch.start < part.hosts for batch in batches for part in parts)
        with counting("Hiding parts", steps) as count_step:
            for batch in batches:
                hosts, donors = self._triples.load(self._examples, batch)
                for part, found in zip(parts, scores, strict=True):
                    if wanted := 2 * len(found[batch]):
                        hybrids = hosts[:wanted].copy(order="K")
                        hybrids[..., part.channels, part.columns] = donors[:wanted, ..., part.channels, part.columns]
                        found[batch] = self._examples.scores(hybrids).reshape(-1, 2)
                        count_step()
        return scores

    def outside(self) -> Outside | None:
        """Hide all that lies outside the curves of pictures. Return None where the curves cannot be found."""
        curves = self._examples.curves
        if curves is None:
            return None
        number = max(_FEWEST_HOSTS, self._hosts_for_a_cell)
        scores, areas = np.empty((number, 2)), []
        for batch in self._triples.batches(self._examples, number):
            hybrids, donors = self._triples.load(self._examples, batch)
            for first in range(0, len(hybrids), 2):
                pair = slice(first, first + 2)
                is_outside = curves.outside([hybrids[first], *donors[pair]])
                np.copyto(hybrids[pair], donors[pair], where=is_outside)
                areas.append(is_outside.mean())
            scores[batch] = self._examples.scores(hybrids).reshape(-1, 2)
        whole = self._evidence(self._whole[1:, :number].T)
        share = self._evidence(scores) / whole if whole > 0 else 0.0
        return Outside(self._measure(scores), share, float(np.mean(areas)))

    def _measure(self, scores: np.ndarray) -> np.ndarray:
        """Return the `MEASURES` of a part, from its hybrids' (hosts, 2) scores."""
        hosts = np.arange(len(scores)) % 2
        drop = _auc(hosts, self._whole[0, : len(scores)]) - _auc(hosts.repeat(2), scores.ravel())
        alone = _auc(np.tile([0, 1], len(scores)), scores.ravel())
        return np.array([drop, alone, self._evidence(scores)])

    def _evidence(self, scores: np.ndarray) -> float:
        """Return how far a target's part raises the score over a non-target's, as a part of R squared.

        That is the share of the scores' variance which the class explains, and is what a whole example gives.
        """
        donors = self._whole[1:]
        separation = abs(donors[1].mean() - donors[0].mean())
        return float(np.diff(scores).mean() * separation / (4 * donors.var())) if donors.var() else 0.0


def _auc(labels: np.ndarray, scores: np.ndarray) -> float:
    return float(roc_auc_score(labels, scores))
