"""The sentences of `methods.md` that say how a comparison's letters were split, and what was measured."""

from collections.abc import Sequence

from ..core.errors import count
from ..preprocessing.example_kind import ExampleKind
from .comparison import Compared
from .facts import Facts
from .methods_text import are_pooled, describe_side, describe_split, in_a_list

FROM_OTHERS = "trained on the other people"  # the stages of a training across people
TUNED = "tuned on a person's letters"
POOLED = "trained on the other people and a person's letters together"
ALONE = "trained on a person's letters alone"
_STRANGERS_SCALE = "It scaled the person who was left out by the median of the others' scales."
_STRANGERS_PICTURES = "Each person's pictures were drawn beforehand, on a scale that may be from their own EEG."


def describe_comparison(compared: Compared, facts: Sequence[Facts]) -> str:
    """Describe the splits, the measures and the tests."""
    people, folds = len(compared.metrics["people"]), compared.metrics["folds"]
    whose = f"Each of the {people} people" if people > 1 else "The one person"
    if compared.records:
        split = _describe_across_people(compared, facts)
    elif folds:
        units = "letters" if compared.spells else "examples"
        split = (
            f"{whose} had their {units} cut into {folds} folds of consecutive ones. Each fold was tested "
            f"on a model of their other folds. {describe_split(facts)}"
        )
    else:
        models = "was tested" if are_pooled(facts) else "had models of their own, which were tested"
        split = f"{whose} {models} on data that were held out. {describe_split(facts)}"
    measures = f"The measure was the {compared.kind.auc}"
    if compared.spells:
        measures += ", beside the share of forced choices of a letter that were right"
    if compared.spells and not compared.metrics["averaged"]:
        measures += ", over every disjoint block of each number of repetitions"
    measures += ". Means are over people." if people > 1 else "."
    return " ".join([split, measures, compared.intervals, compared.tests]).strip()


def _describe_across_people(compared: Compared, facts: Sequence[Facts]) -> str:
    stages = {stage: [own for own in facts if own["stage"] == stage] for stage in (FROM_OTHERS, TUNED, POOLED)}
    sentences = [
        f"Each of the {len(compared.metrics['people'])} people was left out in turn, and tested on "
        f"{describe_side(facts, 'test')} of their own."
    ]
    if stages[FROM_OTHERS]:
        sentences.append(f"A model was given all {describe_side(stages[FROM_OTHERS], 'train')} of the others.")
        sentences.append(_STRANGERS_SCALE if compared.kind is ExampleKind.FLASH else _STRANGERS_PICTURES)
    if numbers := list(filter(None, compared.numbers)):
        first = in_a_list([*map(str, numbers[:-1]), count(numbers[-1], "training letter")])
        sentences.append(f"The person's first {first} were used in two ways: alone, and with the others.")
    if stages[TUNED]:
        sentences.append(f"For {_names(stages[TUNED])}, the model of the others was tuned on them.")
    if stages[POOLED]:
        sentences.append(
            f"For {_names(stages[POOLED])}, which cannot be tuned, they were added to the others' letters."
        )
    return " ".join(sentences)


def _names(facts: Sequence[Facts]) -> str:
    return "; ".join(dict.fromkeys(own["name"] for own in facts))
