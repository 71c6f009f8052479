"""The records that OGMP keeps of its searches, for the report."""

from typing import Any, NamedTuple


class Search(NamedTuple):
    """The learning rate and momentum that one genetic search chose, and the best cost of each generation."""

    rate: float
    momentum: float
    costs: list[float]


class Validated(NamedTuple):
    """The results on the validation flashes of one way of setting the optimiser."""

    true_positives: float
    false_positives: float
    history: list[dict[str, float]]


def searches_to_json(searches: list[Search]) -> list[dict[str, Any]]:
    """Return the searches as the JSON that a run stores."""
    return [{"rate": each.rate, "momentum": each.momentum, "costs": each.costs} for each in searches]


def searches_from_json(content: list[dict[str, Any]]) -> list[Search]:
    """Read the searches from the JSON that `searches_to_json` gives."""
    return [Search(each["rate"], each["momentum"], each["costs"]) for each in content]


def validated_to_json(validated: dict[str, Validated]) -> dict[str, Any]:
    """Return the validation results as the JSON that a run stores."""
    return {
        name: {"true": each.true_positives, "false": each.false_positives, "history": each.history}
        for name, each in validated.items()
    }


def validated_from_json(content: dict[str, Any]) -> dict[str, Validated]:
    """Read the validation results from the JSON that `validated_to_json` gives."""
    return {name: Validated(each["true"], each["false"], each["history"]) for name, each in content.items()}
