"""The random-label check: is the real run better than runs that were trained on shuffled labels?

It is a permutation test of a classifier, with the p-value of scikit-learn's `permutation_test_score`.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..checks.findings import LEAKS, Finding, Findings, Kind, problem, ruled_out
from ..checks.scores import check_constant, check_people
from ..core.errors import count, warn
from ..core.layout import Layout
from ..readers.recording import lit_by_flash
from ..report.checks import people_table, permutation_figure
from ..report.methods_text import describe_split
from ..report.page import Page, Section
from ..runs.checking import check_method
from ..runs.fitting import Data
from ..runs.settings import Settings
from .holdout import checks_of, final_accuracy, repeat_warnings, require_test, train_and_test
from .jobs import Job, Result
from .outcome import Outcome
from .statistics import ALPHA, intercept_above, p_mean_above
from .workspace import Workspace

FEWEST_SHUFFLES = 19  # the smallest p is 1 / (shuffles + 1)

_SHUFFLES_IF_QUICK = 99  # so that p can reach 0.01
_ALARM = 0.002  # the p-value at which the shuffles beat chance. With a strong P300 they are far from normal
_FAR_IN_AUC = 0.6
_FAR_IN_LETTERS = 0.15  # of the way from chance to all letters
_HEADLINES = {
    **dict.fromkeys(LEAKS, "FAILED: there is a leak, so the accuracy means nothing."),
    Kind.CLASSES_IN_RUNS: "NO VERDICT: these labels cannot be shuffled fairly.",
    Kind.SHUFFLES_BEAT_CHANCE: "FAILED: wrong labels work too, so something leaks the answers.",
    Kind.CONSTANT_NET: "FAILED: the method has learned nothing.",
    Kind.TOO_FEW_SHUFFLES: "NO VERDICT: too few shuffles.",
    Kind.LUCK: "FAILED: this accuracy could be luck.",
    Kind.PERSON_WITHOUT_RESPONSE: "FAILED: only some of these people show a response.",
}


def usual_shuffles(settings: Settings) -> int:
    """Return the default number of shuffles, which is as many as the method can afford."""
    return _SHUFFLES_IF_QUICK if settings.estimator.quick else FEWEST_SHUFFLES


def shuffled_labels(table: pd.DataFrame, layout: Layout, rng: np.random.Generator) -> np.ndarray:
    """Return labels as if each letter had been a symbol drawn at random, with one target row and one target column.

    The true symbol can be drawn too. Ruling it out would teach the model to avoid the P300, and flatter the real run.
    An oddball task's labels are shuffled within each block of time.
    """
    if not layout.spells:
        return table.groupby("trial")["target"].transform(lambda block: rng.permutation(block.to_numpy())).to_numpy()
    letters = pd.factorize(table["trial"])[0]
    symbols = rng.integers(len(layout.symbols), size=letters.max() + 1)
    return lit_by_flash(table, layout)[np.arange(len(table)), symbols[letters]].astype(int)


def shuffled_run(data: Data, settings: Settings, shuffle: int) -> Result:
    """Train on one shuffle of the labels, and test on the true ones. Shuffle 0 keeps the real labels."""
    if not shuffle:
        return train_and_test(data, settings)
    labels = shuffled_labels(data.train.table, data.train.setup.layout, np.random.default_rng([settings.seed, shuffle]))
    result = train_and_test(replace(data, train=data.train.with_columns(target=labels)), settings)
    return result | {"agreement": float(np.corrcoef(labels, data.train.targets)[0, 1])}


def _rank(score: float, result: Result) -> tuple[float, float]:
    """Return the key by which a training is ranked: its score, and then its AUC if the score is perfect.

    With a strong P300 a lucky shuffle can spell every letter too.
    """
    return score, result["auc"] if score == 1 else 0


def _p_value(real: Any, shuffled: Sequence[Any]) -> float:
    """Return the share of all the models, the real one included, that rank at least as high as the real one."""
    return (1 + sum(other >= real for other in shuffled)) / (1 + len(shuffled))


def _above_chance(others: Sequence[Result], *, outranked: bool) -> str:
    """Return a sentence if the shuffles do far better than chance, or else an empty string.

    Shuffles within short blocks agree a little with the true labels, so the AUC is taken where they would not at all.
    A shuffle that leans toward a strong P300 by luck gets many letters right, and one that leans away cannot get fewer
    than none. So where the real labels have `outranked` them, their letters count only if their AUC is raised too.
    """
    areas, chance = [other["auc"] for other in others], others[0]["chance"]
    unrelated, p_value = intercept_above([other["agreement"] for other in others], areas, 0.5)
    is_raised = p_value < _ALARM
    if others[0]["letter_accuracy"] and (is_raised or not outranked):
        letters = list(map(final_accuracy, others))
        if np.mean(letters) > chance + _FAR_IN_LETTERS * (1 - chance) and p_mean_above(letters, chance) < _ALARM:
            return f"Shuffled labels average {np.mean(letters):.0%} of the letters, where chance is {chance:.1%}."
    if is_raised and unrelated > _FAR_IN_AUC:
        return f"Shuffled labels average an AUC of {np.mean(areas):.2f}, where chance is 0.5."
    return ""


def _check_shuffles(p_value: float, others: Sequence[Result]) -> Finding:
    """Judge the shuffles against chance, and then the real labels against the shuffles."""
    if len(others) < FEWEST_SHUFFLES:
        sentence = f"There are too few shuffles for p <= {ALPHA}; use at least {FEWEST_SHUFFLES}."
        return problem(Kind.TOO_FEW_SHUFFLES, sentence)
    if sentence := _above_chance(others, outranked=p_value <= ALPHA):
        return problem(Kind.SHUFFLES_BEAT_CHANCE, f"{sentence} That is a leak.")
    if p_value > ALPHA:
        return problem(Kind.LUCK, f"The real labels do not clearly beat shuffled ones (p = {p_value:.2g}).")
    return ruled_out(Kind.LUCK, "luck, and a leak that shuffled labels would share")


def _each_person(real: Result, others: Sequence[Result]) -> list[dict[str, Any]] | None:
    """Return each person's record with the p-value of their own AUC among the shuffles'; None for one person."""
    if not real["people"]:
        return None
    records = []
    for own, *shuffled in zip(*(result["people"] for result in (real, *others)), strict=True):
        p_value = None if own["auc"] is None else _p_value(own["auc"], [other["auc"] for other in shuffled])
        records.append(own | {"p_value": p_value})
    return records


def permutation(
    data: Data, settings: Settings, shuffles: int, workspace: Workspace, notes: Sequence[str] = ()
) -> Outcome:
    """Run the random-label check and write its folder. `notes` are the warnings from reading the data."""
    require_test(data)
    if shuffles < FEWEST_SHUFFLES:
        warn(f"with {count(shuffles, 'shuffle')}, p cannot reach {ALPHA}. Use {FEWEST_SHUFFLES} or more for a verdict.")
    real, *others = results = workspace.run(
        [Job(shuffled_run, (data, settings, shuffle)) for shuffle in range(shuffles + 1)]
    )
    spells, kind = data.train.setup.layout.spells, data.tests[0].kind
    measure, curve = ("letter accuracy", "letter_accuracy") if spells else ("AUC", "accuracy_by_averaged")
    score, *permuted = (final_accuracy(result) if spells else result["auc"] for result in results)
    p_value = _p_value(_rank(score, real), list(map(_rank, permuted, others)))
    rivals, people = round(p_value * (1 + shuffles)) - 1, _each_person(real, others)
    each = [*data.findings, *check_method(data, settings), *check_constant(real, settings.name)]
    if not Findings(each).has(Kind.CLASSES_IN_RUNS):
        each.append(_check_shuffles(p_value, others))
    findings = Findings([*each, *check_people(real)])
    checks, checked = checks_of(findings, [real])

    tested = f" of {count(real['test_letters'], 'test letter')}" if spells else ""
    found = (
        f"With the real labels, {measure} is {score:.0%}{tested}. With shuffled labels it averaged "
        f"{np.mean(permuted):.0%}, and {rivals} of {count(shuffles, 'shuffle')} ranked as high (p = {p_value:.2g})."
    )
    if score == 1 and (outranked := permuted.count(1) - rivals):
        found += f" {count(outranked, 'shuffle')} got every letter right too, but ranked lower by {kind.auc}."
    headline = (
        "PASSED: the real labels beat shuffled ones." if findings.passed else _HEADLINES[findings.problems[0].kind]
    )
    verdict = f"{headline} {findings.summary()} {found}"

    metrics = {
        "arch": settings.arch,
        "real": score,
        "permuted": permuted,
        "chance": real["chance"],
        "p_value": p_value,
        "passed": findings.passed,
        "measure": measure,
        "auc": real["auc"],
        "permuted_auc": [other["auc"] for other in others],
        "people": people,
        **checks,
    }
    rows = pd.DataFrame(
        {"shuffle": shuffle, "labels": "shuffled" if shuffle else "real", "repetitions": int(n), "accuracy": value}
        | {"auc": result["auc"]}
        for shuffle, result in enumerate(results)
        for n, value in result[curve].items()
    )
    counted = kind.for_each_code if spells else kind.together
    table = [[counted, "Real", "Shuffled, mean", "Shuffled, best"]]
    shuffled = rows[rows["shuffle"] > 0].groupby("repetitions")["accuracy"]
    summary = shuffled.agg(shuffled_mean="mean", shuffled_best="max")
    summary.insert(0, "real", [real[curve][str(n)] for n in summary.index])
    table += [[str(n), *(f"{share:.0%}" for share in shares)] for n, shares in summary.iterrows()]
    figure = permutation_figure(
        real[curve], [other[curve] for other in others], real["chance"], score, permuted, measure, counted
    )
    by_person = [people_table(people)] if people else []
    sections = [
        Section("Real against shuffled labels", _METHOD, figure, list(zip(*table, strict=True))),
        *(Section("Each person", _PEOPLE, table=rows) for rows in by_person),
        *checked,
    ]
    title = f"Random-label check of {settings.name} on {data.train.file_names}"
    page = Page(title, verdict, sections, findings.passed, [*notes, *repeat_warnings([real])])
    facts = [real["facts"]]
    protocol = (
        f"{describe_split(facts)} One model learned the real labels, and {shuffles} learned shuffled ones, "
        f"from the seed {settings.seed}: "
        + ("each letter's were those of a random symbol. " if spells else "they were permuted within blocks. ")
        + f"All were tested on the true labels, and p is the share of them whose {measure} ranked at least as high as "
        "the real one's, itself included."
    )
    return workspace.publish(Outcome(metrics, rows, summary, page, table, by_person), protocol, facts)


_METHOD = (
    "Each shuffle trains a new model on the same EEG with random targets, and is tested against the true labels. "
    "A shuffled model can lean toward the P300 by luck and beat chance, so the real one is judged against the "
    "shuffles: p is the share of all models, the real one included, that did at least as well. Those that get every "
    "letter right are ranked by their AUC."
)
_PEOPLE = (
    "One model learned from them all. Each person's p ranks their AUC among the shuffled models' on the same person."
)
