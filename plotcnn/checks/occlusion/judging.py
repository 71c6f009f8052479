"""What a map says: where the evidence lies, and whether it is anything but a brain's answer.

A finding's sentence follows the name of the person, which the caller puts before it.
"""

import re

from ...core.names import UNNAMED_CHANNEL, plain_name
from ..findings import Finding, Kind, not_checked, problem, ruled_out
from .evidence_map import EvidenceMap
from .hiding import Outside
from .windows import WINDOW

_MOST_OF_IT = 0.5  # of the evidence
_MOST_NAMED = 4  # channels, so that the sentence stays short
_LEAST_OUTSIDE = 0.25  # of a picture's area: with less, its ground has hardly been hidden
_OVER_THE_VISUAL_CORTEX = re.compile(r"(o|oi|i|po|poo|ppo)(z|\d+h?)|p(7|8|9|10)")
_VISUAL_WAVES = (100, 300)  # milliseconds
_MUCH = 0.25  # of the evidence, from which the visual waves are worth a word


def describe_evidence(found: EvidenceMap) -> str:
    """Return where and when most of the evidence lies, in a sentence."""
    channels, windows = found.leading_channels[:_MOST_NAMED], found.leading_windows
    *others, last = (found.channels[channel] for channel in channels)
    where = f"{', '.join(others)} and {last}" if others else last
    when = f"{found.window_shares[windows].clip(0).sum():.0%} comes {found.describe_windows(windows)}"
    if where == UNNAMED_CHANNEL:
        return f"Of the evidence, {when}."
    return f"Of the evidence, {found.channel_shares[channels].sum():.0%} is on {where}, and {when}."


def check_early(found: EvidenceMap, *, timed: bool) -> Finding:
    """Look for evidence that comes before a brain could answer. Unless the examples are `timed`, no one can tell."""
    if not timed:
        return not_checked(
            Kind.TOO_EARLY,
            "the time scale of the pictures is unknown, so the evidence may come before a brain could answer. "
            "--rate gives their columns a second.",
        )
    share = found.window_shares[0]
    if share <= _MOST_OF_IT:
        return ruled_out(Kind.TOO_EARLY, "evidence that comes before a brain could answer")
    return problem(
        Kind.TOO_EARLY,
        f"{share:.0%} of the evidence comes within {WINDOW} ms of the flash, too early for a brain's answer. "
        "Look for a stimulus artefact, or for markers that come late.",
    )


def check_outside(outside: Outside | None) -> Finding:
    """Look for evidence that lies outside the curves of pictures."""
    if outside and outside.share > _MOST_OF_IT:
        return problem(
            Kind.OUTSIDE_THE_CURVE,
            f"{min(outside.share, 1):.0%} of the evidence lies outside the curve, in a title, an axis or the "
            "ground. Draw both classes alike, and the curve alone.",
        )
    if outside is None or outside.area < _LEAST_OUTSIDE:
        sentence = "the curve could not be told from the rest of the pictures, where the evidence may lie."
        return not_checked(Kind.OUTSIDE_THE_CURVE, sentence)
    return ruled_out(Kind.OUTSIDE_THE_CURVE, "evidence in a title, an axis or the ground")


def _are_at_the_back(found: EvidenceMap) -> list[bool]:
    return [bool(_OVER_THE_VISUAL_CORTEX.fullmatch(plain_name(name))) for name in found.channels]


def visual_share(found: EvidenceMap) -> float:
    """Return the share of the evidence that is early and at the back of the head, where seeing a flash shows."""
    is_early = (found.centres >= _VISUAL_WAVES[0]) & (found.centres < _VISUAL_WAVES[1])
    whole = found.cells.sum()
    return float(found.cells[_are_at_the_back(found)][:, is_early].sum() / whole) if whole > 0 else 0.0


def depends_on_gaze(found: EvidenceMap) -> bool | None:
    """Return whether so much of the evidence is a visual response that the person probably has to look at the key.

    It is None where no channel is known to lie at the back of the head.
    """
    return visual_share(found) >= _MUCH if any(_are_at_the_back(found)) else None
