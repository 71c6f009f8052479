"""The checks of a test's scores: are they all the same, are they better than chance, and for every person?"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..core.names import join_names
from .findings import Finding, Kind, not_checked, problem, ruled_out
from .response import could_be_luck

_BETTER = 1.645  # standard errors: a one-sided test at 5%
_BEHIND = 2.0  # standard errors, which is more since the best of several is partly luck
_FAINT = 0.6  # the AUC of a weak response, which is not called chance just because the test is small


def check_scores(result: Mapping[str, Any], name: str) -> list[Finding]:
    """Check the test figures of one training, of the method that is called `name`, with no shuffles to go by."""
    if result["auc"] is None:
        return []
    if constant := check_constant(result, name):
        return constant
    if beats_chance(result):
        return check_people(result)
    measured = f"The test AUC of {name}, {result['auc']:.2f},"
    if result["auc"] >= _FAINT:
        return [not_checked(Kind.LUCK, f"{measured} is from too few examples to be told from chance.")]
    return [problem(Kind.LUCK, f"{measured} is no better than chance. Its accuracy could be luck.")]


def beats_chance(result: Mapping[str, Any]) -> bool:
    """Return whether a test's AUC is above one half, by a one-sided test at 5%."""
    return not result["constant_scores"] and result["auc"] >= 0.5 + _BETTER * result["auc_error"]


def check_constant(result: Mapping[str, Any], name: str) -> list[Finding]:
    """Name a method that has given all the test examples one score."""
    if not result["constant_scores"]:
        return []
    return [problem(Kind.CONSTANT_NET, f"The output of {name} is constant: every test example gets the same score.")]


def check_people(result: Mapping[str, Any]) -> list[Finding]:
    """Look for people who show no response of their own, in a result that pools several."""
    people = result["people"]
    if not people:
        return []
    measured = [person for person in people if person["auc"] is not None]
    best = max(measured, key=lambda person: person["auc"], default=None)
    doubtful = [
        person for person in people if person["auc"] is None or could_be_luck(person["auc"], person["auc_error"])
    ]
    behind = [person for person in doubtful if best and person in measured and _is_behind(person, best)]
    if behind:
        named = join_names(f"{person['person']} (AUC {person['auc']:.2f})" for person in behind)
        sentence = f"The pooled result does not hold for everyone: no response was found in {named}."
        return [problem(Kind.PERSON_WITHOUT_RESPONSE, sentence)]
    if doubtful:
        named = join_names(person["person"] for person in doubtful)
        sentence = f"The test is too small to tell whether {named} would do better than chance alone."
        return [not_checked(Kind.PERSON_WITHOUT_RESPONSE, sentence)]
    return [ruled_out(Kind.PERSON_WITHOUT_RESPONSE, "a person with no response")]


def _is_behind(person: Mapping[str, Any], best: Mapping[str, Any]) -> bool:
    """Return whether a person's AUC is lower than the best person's by more than luck would make it."""
    return best["auc"] - person["auc"] > _BEHIND * np.hypot(best["auc_error"], person["auc_error"])
