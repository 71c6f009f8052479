"""The plot paper's Table I and figures 5 to 8, from the ALS set or its pictures, beside the published figures."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..checks.findings import Findings
from ..core.errors import PlotcnnError, collect_warnings, count, warn
from ..core.progress import track
from ..models.registry import AS_DRAWN
from ..plots.foreign import UNKNOWN_LENGTH
from ..preprocessing.example_kind import ExampleKind
from ..preprocessing.segments import Preprocessing
from ..readers.download import ALS_FILES
from ..readers.recording import ReadOptions
from ..report.checks import people_figure, shuffled_figure
from ..report.figures import describe_curves, learning_figure
from ..report.methods_text import describe_split
from ..report.page import Page, Section
from ..runs.checking import checked_split
from ..runs.fitting import Data, prepare
from ..runs.settings import Settings
from .holdout import checks_of, final_accuracy, require_test, train_and_test, warnings_of
from .jobs import Job, Result
from .outcome import Outcome
from .permutation import shuffled_run
from .selection_bias import BIASED_ARCH, best_on_test_letters
from .workspace import Workspace

# Percent of letters right at ten repetitions, for people 1 to 8.
PUBLISHED = {
    "vgg16": (15, 70, 30, 30, 35, 45, 70, 90),
    "sv16": (10, 50, 30, 40, 50, 40, 65, 95),
    "msv16": (0, 75, 40, 30, 50, 50, 80, 100),
    "hist": (35, 85, 25, 55, 40, 60, 80, 95),
}
_COLUMNS = {"paper": "paper_recipe", "tuned": "tuned_recipe", AS_DRAWN: "as_drawn_recipe"}
_TRAIN_LETTERS = 15
_LEARNER = 5  # the person of figure 6
_LEVEL = 4  # the repetitions of figure 6
_SHUFFLED = 8  # the person of figure 7
_TABLE = (
    "Letters right from all repetitions. The paper took VGG16's best channel by its test accuracy, which flatters it. "
    "Ours is chosen on the training letters, except in a row that says otherwise: that row is there only to be set "
    "beside the paper's, and is no estimate of how well a person would spell."
)


def reproduce(folder: Path, methods: Sequence[Settings], recipes: Sequence[str], workspace: Workspace) -> Outcome:
    """Train each method with each of its recipes on each person's first 15 letters, and test it on the other 20.

    Other people's recordings are split as `train` splits them, and have no published figures.
    """
    trainings = {
        (settings.name, recipe): replace(settings, recipe=recipe)
        for settings in methods
        for recipe in _recipes_of(settings, recipes)
    }
    last = dict(trainings.keys())  # each method's last recipe
    jobs: dict[tuple[int, str, str], Job] = {}
    findings = []
    with collect_warnings() as found:
        als = _als_people(folder)
        letters = _TRAIN_LETTERS if als else None
        for person, path in track((als or _other_people(folder)).items(), "Reading"):
            prepared: dict[object, Data] = {}
            for key, settings in trainings.items():
                steps = (
                    settings.preprocessing
                    if path.suffix.lower() == ".mat"
                    else Preprocessing(as_drawn=settings.recipe == AS_DRAWN)
                )
                if steps not in prepared:
                    # Whoever drew these pictures took one second of the signal, as the reader assumes.
                    with collect_warnings(quiet=True) as notes:
                        data = prepare([path], [], letters, ReadOptions(), steps, band=settings.band)
                        prepared[steps] = require_test(data)
                    for note in notes:
                        if UNKNOWN_LENGTH not in note:
                            warn(note)
                    findings += checked_split(prepared[steps])
                jobs[person, *key] = Job(train_and_test, (prepared[steps], settings))
    extra = _figure_jobs(jobs)
    finished = iter(workspace.run([*jobs.values(), *extra.values()]))
    results = {key: next(finished) for key in jobs}
    for_figures = {key: next(finished) for key in extra}
    to_bias = {key[0]: (job, results[key]) for key, job in jobs.items() if key[1:] == (BIASED_ARCH, recipes[0])}
    biased = best_on_test_letters(to_bias, workspace)

    records = [
        {
            "person": person,
            "arch": arch,
            "letter_accuracy": final_accuracy(result),
            "published": PUBLISHED[arch][person - 1] / 100 if als and arch in PUBLISHED else None,
            "auc": result["auc"],
            **{
                _COLUMNS[r]: final_accuracy(results[person, arch, r]) if (arch, r) in trainings else None
                for r in _COLUMNS
            },
        }
        for (person, arch, recipe), result in results.items()
        if recipe == last[arch]
    ]
    rows = pd.DataFrame(records)
    tables = {arch: _table(own) for arch, own in rows.set_index("person").groupby("arch", sort=False)}
    people = count(rows["person"].nunique(), "recording")
    means = "; ".join(f"{arch}, " + ", ".join(f"{row[0]} {row[-1]}" for row in own[1:]) for arch, own in tables.items())
    header = next(iter(tables.values()))[0]
    if biased:  # only in the table, and so after the verdict's means
        shares = pd.Series([best["letter_accuracy"] for best in biased])
        tables[BIASED_ARCH].append(_row(f"our {recipes[0]} recipe, channel chosen on TEST letters", shares))
    table = [header, *([f"{arch}, {row[0]}", *row[1:]] for arch, own in tables.items() for row in own[1:])]
    checks, checked = checks_of(Findings(findings), results.values())
    sections = [
        Section("Table I", _TABLE, table=table),
        *_figures(results, for_figures),
        *checked,
    ]
    verdict = f"Mean letter accuracy over {people}: {means}."
    page = Page("The plot paper's Table I", verdict, sections, None, [*found, *warnings_of(results.values())])
    metrics = {"recipe": recipes[-1], "recipes": list(recipes), "results": records, **checks}
    metrics["channel_chosen_on_test_letters"] = biased
    facts = [result["facts"] | {"name": f"{arch}, {recipe} recipe"} for (_, arch, recipe), result in results.items()]
    protocol = f"Each of {people} had models of its own. {describe_split(facts)} The measure was the share of letters "
    protocol += "that were right from all repetitions."
    if biased:
        protocol += " One row, which says so, has the channel that did best on the test letters, and is biased."
    return workspace.publish(Outcome(metrics, rows, rows, page, table), protocol, facts)


def _recipes_of(settings: Settings, recipes: Sequence[str]) -> Sequence[str]:
    """Return those of the table's recipes that a method is trained with."""
    if len(recipes) == 1:
        return [settings.recipe]
    return recipes if "recipe" in settings.arguments and settings.arguments.get("channel") != "mix" else recipes[-1:]


def _als_people(folder: Path) -> dict[int, Path]:
    """Return each person's recording, or else their zip or folder of pictures."""
    present = {path.name.lower(): path for path in folder.glob("*")}
    people = {
        number: present[name]
        for number, file in enumerate(ALS_FILES, 1)
        for name in (Path(file.lower()).with_suffix(ending).name for ending in ("", ".zip", ".mat"))
        if name in present
    }
    if 0 < len(people) < len(ALS_FILES):
        warn(f"{folder}: holds only {len(people)} of the 8 people; the means are over those.")
    return people


def _other_people(folder: Path) -> dict[int, Path]:
    paths = [path for path in folder.glob("*") if path.suffix.lower() == ".mat"]
    people = dict(enumerate(sorted(paths, key=lambda path: (len(path.name), path.name)), 1))  # s7 before s10
    if not people:
        raise PlotcnnError(
            f"{folder}: holds none of A01.mat to A08.mat, or their pictures as A01.zip and so on. "
            "Get them with `plotcnn download als`."
        )
    who = ", ".join(f"person {number} is {path.name}" for number, path in people.items())
    warn(f"{folder}: is not the paper's ALS set, so no published figures stand beside these. Here {who}.")
    return people


def _table(own: pd.DataFrame) -> list[list[str]]:
    """Return one method's table: a column a person, and a row for the published figures and for each recipe."""
    names = {"published": "paper"} | {column: f"our {recipe} recipe" for recipe, column in _COLUMNS.items()}
    filled = [column for column in names if own[column].notna().all()]
    return [["Person", *map(str, own.index), "mean"], *(_row(names[column], own[column]) for column in filled)]


def _row(name: str, shares: pd.Series) -> list[str]:
    return [name, *(f"{value:.0%}" for value in (*shares, shares.mean()))]


def _figure_jobs(jobs: dict[tuple[int, str, str], Job]) -> dict[tuple[int, str, str, str], Job]:
    """Return the two further trainings that figures 6 and 7 need, of MSV16 if it is there. Averages allow neither."""
    raw = [key for key, job in jobs.items() if not job.arguments[0].train.setup.averaged]
    extra = {}
    for figure, person in (("learning", _LEARNER), ("shuffled", _SHUFFLED)) if raw else ():
        key = max(raw, key=lambda key: (key[1] == "msv16", key[0] == person))
        data, settings = jobs[key].arguments
        fewer = data.first(min(_LEVEL, data.train.repetition_sets().shape[-1]))
        job = (
            Job(train_and_test, (fewer, settings, True))
            if figure == "learning"
            else Job(shuffled_run, (data, settings, 1))
        )
        extra[*key, figure] = job
    return extra


def _describe_step_size(results: dict[tuple[int, str, str], Result]) -> str:
    letters = min(result["test_letters"] for result in results.values())
    return f"With {count(letters, 'test letter')}, one letter moves a person's line by {100 / letters:.0f} points."


def _figures(
    results: dict[tuple[int, str, str], Result], extra: dict[tuple[int, str, str, str], Result]
) -> list[Section]:
    if not extra:
        return [Section("Figures 5 to 8", "They need single flashes, and these pictures are of averages.")]
    curves: dict[str, dict[int, dict[str, float]]] = {}
    for (person, arch, recipe), result in results.items():
        curves.setdefault(f"{arch}, {recipe} recipe", {})[person] = result["letter_accuracy"]
    (learner, learning), (shuffler, shuffled) = extra.items()
    chance, name = shuffled["chance"], f"{learner[1]}, {learner[2]} recipe"
    sections = [
        Section(
            "Figure 5: accuracy by repetitions",
            f"A line a person, and their mean. {_describe_step_size(results)}",
            people_figure({name: curves[name]}, chance),
        )
    ]
    if learning["history"]:
        text = f"{name}, on person {learner[0]} at {count(len(learning['letter_accuracy']), 'repetition')}."
        kind = ExampleKind(learning["kind_in_curves"])
        figure = learning_figure({"": learning["history"]}, kind)
        text += describe_curves(kind)
        sections.append(Section("Figure 6: learning curves", text, figure))
    real = results[shuffler[:3]]["letter_accuracy"]
    text = f"{name}, on person {shuffler[0]}. One shuffle can be lucky; validate permutation is the full check."
    return [
        *sections,
        Section("Figure 7: random labels", text, shuffled_figure(real, shuffled["letter_accuracy"], chance)),
        Section(
            "Figure 8: the methods side by side", "A line a person, and their mean.", people_figure(curves, chance)
        ),
    ]
