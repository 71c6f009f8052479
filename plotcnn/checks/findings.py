"""What a check found: a problem, a thing that it could not look at, or one that it ruled out.

Every verdict, report and field of `metrics.json` about the checks is made from one list of these.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from ..core.errors import warn


class Kind(StrEnum):
    """The ways in which an accuracy can mislead, the gravest first. A verdict is headed by the first one found."""

    SHARED_LETTERS = "shared_letters"
    ANCESTOR = "ancestor"
    OVERSAMPLING = "oversampling"
    PICTURE_STYLE = "picture_style"
    MARKED_CHANNEL = "marked_channel"
    CLASSES_IN_RUNS = "classes_in_runs"
    FITTED_BEFORE = "fitted_before"
    SHUFFLES_BEAT_CHANCE = "shuffles_beat_chance"
    CONSTANT_NET = "constant_net"
    TOO_FEW_SHUFFLES = "too_few_shuffles"
    LUCK = "luck"
    PERSON_WITHOUT_RESPONSE = "person_without_response"
    BEATS_CHANCE_WITHOUT_P300 = "beats_chance_without_p300"
    NO_RISE_WITH_BOOST = "no_rise_with_boost"
    OUTSIDE_THE_CURVE = "outside_the_curve"
    TOO_EARLY = "too_early"
    BLINKS = "blinks"


# These can be seen in the data alone, and make the field `leak_check`.
LEAKS = (Kind.SHARED_LETTERS, Kind.ANCESTOR, Kind.OVERSAMPLING, Kind.PICTURE_STYLE, Kind.MARKED_CHANNEL)


class State(StrEnum):
    """What became of a look for one kind of fault, as a report calls it."""

    PROBLEM = "Problem"
    NOT_CHECKED = "Not checked"
    RULED_OUT = "Ruled out"


@dataclass(frozen=True)
class Finding:
    """The result of one look. `words` are a sentence, or for what was ruled out a phrase that names the fault.

    `letters` is how many test letters were in training, and `channels` are those that give the label away.
    """

    kind: Kind
    state: State
    words: str
    letters: int = 0
    channels: Sequence[str] = ()

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> "Finding":
        """Rebuild a finding from the fields that a job's result holds."""
        return replace(cls(**content), kind=Kind(content["kind"]), state=State(content["state"]))


def problem(kind: Kind, sentence: str, *, letters: int = 0, channels: Sequence[str] = ()) -> Finding:
    """Return the finding that this fault is there."""
    return Finding(kind, State.PROBLEM, sentence, letters, channels)


def not_checked(kind: Kind, sentence: str) -> Finding:
    """Return the finding that the input hides whether this fault is there."""
    return Finding(kind, State.NOT_CHECKED, sentence)


def ruled_out(kind: Kind, phrase: str) -> Finding:
    """Return the finding that this fault was looked for, and is not there."""
    return Finding(kind, State.RULED_OUT, phrase)


class Findings:
    """The findings of one command, each once, and the gravest kind first."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        distinct = {(finding.kind, finding.words): finding for finding in findings}
        ordered = sorted(distinct.values(), key=lambda finding: list(Kind).index(finding.kind))
        self.problems = [finding for finding in ordered if finding.state == State.PROBLEM]
        self.not_checked = [finding for finding in ordered if finding.state == State.NOT_CHECKED]
        # A fault that is ruled out for one file, and open for another, is not ruled out.
        still_open = {finding.kind for finding in (*self.problems, *self.not_checked)}
        self.ruled_out = [finding for finding in ordered if finding.kind not in still_open]

    @property
    def passed(self) -> bool:
        """Whether there is no problem."""
        return not self.problems

    def has(self, kind: Kind) -> bool:
        """Return whether there is a problem of this kind."""
        return any(finding.kind == kind for finding in self.problems)

    def warn(self) -> None:
        """Issue a warning for each problem."""
        for finding in self.problems:
            warn(finding.words)

    def summary(self) -> str:
        """Return the problems, or else what was ruled out. Either way it says whether anything was not checked."""
        said = [finding.words for finding in self.problems]
        if self.passed and self.ruled_out:
            said.append(f"Ruled out: {'; '.join(finding.words for finding in self.ruled_out)}.")
        if self.not_checked:
            said.append("Not everything could be checked.")
        return " ".join(said)

    def table(self) -> list[list[str]]:
        """Return a row for each finding, under a header row."""
        each = (*self.problems, *self.not_checked, *self.ruled_out)
        return [["Result", "What"], *([str(finding.state), finding.words] for finding in each)]

    def fields(self) -> dict[str, Any]:
        """Return the fields of `metrics.json`."""
        return {
            "problems": [{"kind": str(finding.kind), "sentence": finding.words} for finding in self.problems],
            "not_checked": [finding.words for finding in self.not_checked],
            "leak_check": self._leak_check(),
        }

    def _leak_check(self) -> dict[str, Any]:
        leaks = [finding for finding in self.problems if finding.kind in LEAKS]
        doubts = [finding for finding in self.not_checked if finding.kind in (Kind.SHARED_LETTERS, Kind.ANCESTOR)]
        was_tested = any(finding.kind == Kind.SHARED_LETTERS for finding in self.ruled_out)
        clean = (
            "No test letter, nor a segment overlapping one, was in training." if was_tested else "Nothing was held out."
        )
        return {
            "shared_letters": sum(finding.letters for finding in leaks),
            "marked_channels": list(dict.fromkeys(channel for finding in leaks for channel in finding.channels)),
            "passed": not leaks,
            "summary": " ".join(finding.words for finding in leaks or doubts) or clean,
        }
