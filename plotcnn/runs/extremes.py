"""Explain an oddball task, which has no letters, by the examples that a model is surest of and gets most wrong."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ..models.protocols import Explainable
from ..preprocessing.example_set import ExampleSet
from ..spelling.odds import flash_scores
from ..spelling.reasons import Candidate, as_percent
from .attribution import Shown, column_times, smooth_evidence, with_plots
from .matching import in_unit_of
from .run import Run

_EACH = 3  # examples of each kind: enough to see what they share
_CLASSES = ("non-target", "target")


@dataclass(frozen=True, repr=False)
class ExplainedExample(Shown):
    """Why a model calls one example of an oddball task a target or a non-target. A notebook shows its picture.

    It also has the `sentence`, `figure`, `shares` and `window` of an `Explanation`.

    Attributes
    ----------
    number : int
        The example's place in the recording, counted from 1.
    label : {"target", "non-target"} or None
        Its true class, if that is known.
    winner : Candidate
        Its `symbol` is what the model calls the example, and its `evidence` is positive where it speaks for that.
    channels : tuple of str
        Their names.
    milliseconds : array (150,)
        As in an `Explanation`.
    picture : str or None
        In a set of pictures, the name of its file, or of its first channel's.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> oddball = plotcnn.load_flashes(recording)
    >>> oddball.metadata = oddball.metadata[["target"]]
    >>> surest, *others = plotcnn.explain(plotcnn.train(oddball), oddball)
    >>> surest.label, surest.is_wrong
    ('target', False)
    """

    number: int
    label: str | None
    winner: Candidate
    channels: tuple[str, ...]
    milliseconds: np.ndarray
    picture: str | None = None

    def __repr__(self) -> str:
        return f"<ExplainedExample | example {self.number}: {self.sentence}>"

    @property
    def is_wrong(self) -> bool:
        """Whether it is known to be of the other class."""
        return self.label not in (None, self.winner.symbol)

    @property
    def heading(self) -> str:
        """The example's number, and why it was picked."""
        kind = f"most wrongly judged {self.label}s" if self.is_wrong else f"surest {self.winner.symbol}s"
        return f"Example {self.number}: one of the {kind}"

    @property
    def rows(self) -> list[tuple[str, Candidate]]:
        """The example, with its label in the picture."""
        return [(f"Called a {self.winner.symbol}", self.winner)]

    @property
    def sentence(self) -> str:
        """The explanation in words."""
        how = "Called" if self.label is None else "Wrongly called" if self.is_wrong else "Rightly called"
        result = f"{how} a {self.winner.symbol} ({as_percent(self.winner.probability)})"
        if self.picture:
            result = f"{self.picture}: {result}"
        if self.shares.max() <= 0:
            return f"{result}, though no channel speaks for that: it only lacks the evidence of the other class."
        return f"{result} {self._where_and_when()}"


def explain_extremes(run: Run, examples: ExampleSet) -> list[ExplainedExample]:
    """Explain the surest targets and non-targets, and then the worst false alarms and misses."""
    reader = run.decoder
    assert isinstance(reader, Explainable)
    examples = in_unit_of(run, examples)
    scores = flash_scores(run, examples)
    labels = examples.targets if "target" in examples.table else np.full(len(examples), -1)
    called = (scores > 0).astype(int)
    is_wrong = (labels >= 0) & (labels != called)
    by_sureness = np.argsort(-np.abs(scores), kind="stable")
    kinds = ((is_wrong == wrong) & (called == call) & ~examples.rejected for wrong in (False, True) for call in (1, 0))
    chosen = np.concatenate([by_sureness[kind[by_sureness]][:_EACH] for kind in kinds])

    X, setup, explained = examples.X, examples.setup, []
    for place, evidence in zip(chosen, smooth_evidence(reader, X, chosen[:, None], setup), strict=True):
        for_the_call = evidence if called[place] else -evidence
        probability = float(expit(abs(scores[place]) * (run.decoder.sharpness_ or 1)))
        winner = with_plots(_CLASSES[called[place]], probability, for_the_call, reader, X, np.array([[place]]))
        label = _CLASSES[labels[place]] if labels[place] >= 0 else None
        explained.append(ExplainedExample(int(place) + 1, label, winner, setup.channels, column_times(X, setup)))
    return explained
