"""The random-label check: is the real run better than runs that were trained on shuffled labels?

It is a permutation test of a classifier, with the p-value of scikit-learn's `permutation_test_score`.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..core.errors import count, warn
from ..core.layout import Layout
from ..readers.recording import lit_by_flash
from ..report.checks import permutation_figure
from ..report.page import Page, Section
from ..runs.fitting import Data
from ..runs.settings import Settings
from .holdout import checks_of, final_accuracy, require_test, train_and_test, warnings_of
from .jobs import Job, Result
from .outcome import Outcome
from .workspace import Workspace

ALPHA = 0.05
FEWEST_SHUFFLES = 19  # the smallest p is 1 / (shuffles + 1)

_SHUFFLES_IF_QUICK = 99  # so that p can reach 0.01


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
    if shuffle:
        rng = np.random.default_rng([settings.seed, shuffle])
        labels = shuffled_labels(data.train.table, data.train.setup.layout, rng)
        data = Data(data.train.with_columns(target=labels), data.tests)
    return train_and_test(data, settings)


def _rank(score: float, result: Result) -> tuple[float, float]:
    """Return the key by which a training is ranked: its score, and then its AUC if the score is perfect.

    With a strong P300 a lucky shuffle can spell every letter too.
    """
    return score, result["auc"] if score == 1 else 0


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
    spells = data.train.setup.layout.spells
    measure, curve = ("letter accuracy", "letter_accuracy") if spells else ("AUC", "accuracy_by_averaged")
    score, *permuted = (final_accuracy(result) if spells else result["auc"] for result in results)
    rivals = sum(_rank(*other) >= _rank(score, real) for other in zip(permuted, others, strict=True))
    checks, checked = checks_of([real])
    p_value, leaks = (1 + rivals) / (1 + shuffles), checks["leak_check"]
    passed = p_value <= ALPHA and leaks["passed"]

    tested = f" of {count(real['test_letters'], 'test letter')}" if spells else ""
    found = (
        f"With the real labels, {measure} is {score:.0%}{tested}. With shuffled labels it averaged "
        f"{np.mean(permuted):.0%}, and {rivals} of {count(shuffles, 'shuffle')} ranked as high (p = {p_value:.2g})."
    )
    if score == 1 and (outranked := permuted.count(1) - rivals):
        found += f" {count(outranked, 'shuffle')} got every letter right too, but ranked lower by single-flash AUC."
    if not leaks["passed"]:
        verdict = f"FAILED: there is a leak, so the accuracy means nothing. {leaks['summary']}"
    elif shuffles < FEWEST_SHUFFLES:
        verdict = f"NO VERDICT: too few shuffles for p <= {ALPHA}; use at least {FEWEST_SHUFFLES}. {found}"
    elif passed:
        verdict = f"PASSED: the accuracy is real. {found}"
    elif np.median(permuted) > (1 + real["chance"]) / 2:
        verdict = f"FAILED: wrong labels work too, so something leaks the answers. {found}"
    else:
        verdict = f"FAILED: this accuracy could be luck. {found}"

    metrics = {
        "arch": settings.arch,
        "real": score,
        "permuted": permuted,
        "chance": real["chance"],
        "p_value": p_value,
        "passed": passed,
        "measure": measure,
        "auc": real["auc"],
        "permuted_auc": [other["auc"] for other in others],
        **checks,
    }
    rows = pd.DataFrame(
        {"shuffle": shuffle, "labels": "shuffled" if shuffle else "real", "repetitions": int(n), "accuracy": value}
        | {"auc": result["auc"]}
        for shuffle, result in enumerate(results)
        for n, value in result[curve].items()
    )
    counted = "Pictures for each code" if data.train.setup.averaged else "Repetitions"
    table = [[counted if spells else "Flashes averaged", "Real", "Shuffled, mean", "Shuffled, best"]]
    shuffled = rows[rows["shuffle"] > 0].groupby("repetitions")["accuracy"]
    summary = shuffled.agg(shuffled_mean="mean", shuffled_best="max")
    summary.insert(0, "real", [real[curve][str(n)] for n in summary.index])
    table += [[str(n), *(f"{share:.0%}" for share in shares)] for n, shares in summary.iterrows()]
    figure = permutation_figure(
        real[curve], [other[curve] for other in others], real["chance"], score, permuted, measure
    )
    sections = [
        Section("Real against shuffled labels", _METHOD, figure, list(zip(*table, strict=True))),
        *checked,
    ]
    title = f"Random-label check of {settings.name} on {data.train.file_names}"
    page = Page(title, verdict, sections, passed, [*notes, *warnings_of([real])])
    return workspace.publish(Outcome(metrics, rows, summary, page, table))


_METHOD = (
    "Each shuffle trains a new model on the same EEG with random targets, and is tested against the true labels. "
    "A shuffled model can lean toward the P300 by luck and beat chance, so the real one is judged against the "
    "shuffles: p is the share of all models, the real one included, that did at least as well. Those that get every "
    "letter right are ranked by their single-flash AUC."
)
