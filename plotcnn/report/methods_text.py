"""`methods.md`: a paragraph for a paper's methods, which is written from the facts of what was run."""

import re
from collections.abc import Iterable, Sequence

from ..core.lineage import Lineage
from ..core.ownership import WRITTEN_BY
from ..core.storage import versions
from ..preprocessing.example_kind import ExampleKind
from .facts import Facts

_MARKDOWN = re.compile(r"[\\`*\[\]<>&|~$]|(?<!\w)_|_(?!\w)")


def methods_text(protocol: str, facts: Sequence[Facts], made_by: Lineage) -> str:
    """Return the file's text. `protocol` says whose data were split how, and what was measured."""
    sentences = [_describe_data(facts), protocol, *_describe_signals(facts)]
    sentences += [_describe_method(name, own) for name, own in _grouped(facts, "name").items()]
    seeds = sorted({own["seed"] for own in facts} - {None})
    if seeds:
        sentences.append(f"Training used the seed{'s' * (len(seeds) > 1)} {in_a_list(map(str, seeds))}.")
    sentences.append(f"The software was {in_a_list(f'{name} {version}' for name, version in versions().items())}.")
    hashes = [f"{each['sha256']}  {each['name']}" for each in made_by["inputs"]]
    blocks = [
        f"<!-- {WRITTEN_BY} -->",
        "# Methods",
        _MARKDOWN.sub(r"\\\g<0>", " ".join(" ".join(sentences).split())),
        "## Made by",
        _as_code([made_by["command"] or "a call from Python"]),
        *(["## The inputs' SHA-256 hashes", _as_code(hashes)] if hashes else []),
    ]
    return "\n\n".join(blocks) + "\n"


def _as_code(lines: Iterable[str]) -> str:
    return "\n".join(f"    {line}" for text in lines for line in text.splitlines())


def in_a_list(words: Iterable[str]) -> str:
    """Return the words as in "a, b and c"."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def amount(facts: Iterable[Facts], key: str, noun: str) -> str:
    """Return one of the facts' numbers with its noun, or their range where they differ, as in "15 to 16 letters"."""
    least, most = (extreme(own[key] for own in facts) for extreme in (min, max))
    ending = "" if most == 1 else "es" if noun.endswith("sh") else "s"
    return (f"{most:,}" if least == most else f"{least:,} to {most:,}") + f" {noun}{ending}"


def describe_side(facts: Sequence[Facts], side: str) -> str:
    """Return how much each training's "train" or "test" side held, as in "15 letters (180 averages)"."""
    examples = amount(facts, f"{side}_examples", facts[0][f"{side}_kind"])
    return f"{amount(facts, f'{side}_letters', 'letter')} ({examples})" if all_spell(facts) else examples


def all_spell(facts: Sequence[Facts]) -> bool:
    """Return whether all the data have letters. Where some are of an oddball task, no letters are counted."""
    return all(own["spells"] for own in facts)


def describe_split(facts: Sequence[Facts]) -> str:
    """Return a sentence on the amounts that each model of these facts trained and was tested on."""
    training, test = describe_side(facts, "train"), describe_side(facts, "test")
    sentence = f"Each model was trained on {training}, and tested on {test}."
    if are_pooled(facts):
        sentence += f" Its training pooled up to {max(own['train_people'] for own in facts)} people or recordings."
    return sentence


def are_pooled(facts: Sequence[Facts]) -> bool:
    """Return whether any of the trainings had several people's examples, or those of files that may be so."""
    return any(own["train_people"] > 1 for own in facts)


def _describe_data(facts: Sequence[Facts]) -> str:
    tasks = map(_describe_task, _grouped(facts, "spells").values())
    return f"The data were {'; and for other people '.join(tasks)}."


def _describe_task(facts: Sequence[Facts]) -> str:
    channels = amount(facts, "channels", "channel")
    kind = ExampleKind(facts[0]["test_kind"])
    if not facts[0]["spells"]:
        task = "pictures of two classes" if kind is ExampleKind.PICTURE else "of an oddball task"
        return f"{task}, with {channels}"
    each = "one average" if kind is ExampleKind.AVERAGE else f"up to {amount(facts, 'repetitions', kind)}"
    symbols = amount(facts, "symbols", "symbol")
    return f"of a P300 speller of {symbols}, with {channels} and {each} for each code of a test letter"


def _describe_signals(facts: Sequence[Facts]) -> list[str]:
    """Describe each way in which input was prepared, and for which methods if they differ."""
    signals = _grouped(facts, "signal")
    if len(signals) == 1:
        return list(signals)
    return [f"For {'; '.join(_grouped(own, 'name'))}: {signal}" for signal, own in signals.items()]


def _describe_method(name: str, facts: Sequence[Facts]) -> str:
    sentences = [f"The method {name}: {' Or, for some data: '.join(_grouped(facts, 'method'))}"]
    if read := list(dict.fromkeys(" + ".join(own["read"]) for own in facts if own["read"])):
        sentences.append(f"The channels that it read were {' or '.join(read)}.")
    if any(own["weights"] for own in facts):
        sentences.append(f"It had {amount(facts, 'weights', 'weight')}.")
    if any(own["lapses"] for own in facts):
        lapses = amount(facts, "lapses", "letter" if all_spell(facts) else "block")
        sentences.append(f"Of a training, it left out {lapses} whose targets showed no response.")
    for (stage, optimiser), own in _grouped(facts, "stage", "optimiser").items():
        if all(each["epochs"] for each in own):
            sentences.append(
                f"It was {stage or 'trained'} for {amount(own, 'epochs', 'epoch')} {optimiser}".strip() + "."
            )
    return " ".join(sentences)


def _grouped(facts: Sequence[Facts], *keys: str) -> dict:
    """Return the facts under each of their values for a key, or for several."""
    groups: dict = {}
    for own in facts:
        values = tuple(own.get(key) for key in keys)
        groups.setdefault(values if len(keys) > 1 else values[0], []).append(own)
    return groups
