"""Table I of the plot paper, from the ALS set, with the published figures beside ours."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ..core.errors import PlotcnnError, collect_warnings, count, warn
from ..readers.download import ALS_FILES
from ..readers.recording import ReadOptions
from ..report.page import Page, Section
from ..runs.fitting import Settings, checked_split, prepare
from .holdout import final_accuracy, require_test, train_and_test, warnings_of
from .jobs import Job
from .workspace import Outcome, Workspace

# Percent of letters right at ten repetitions, for people 1 to 8.
PUBLISHED = {
    "vgg16": (15, 70, 30, 30, 35, 45, 70, 90),
    "sv16": (10, 50, 30, 40, 50, 40, 65, 95),
    "msv16": (0, 75, 40, 30, 50, 50, 80, 100),
    "hist": (35, 85, 25, 55, 40, 60, 80, 95),
}


def reproduce(folder: Path, methods: Sequence[Settings], workspace: Workspace) -> Outcome:
    """Train each method on each person's first 15 letters, and test it on the other 20."""
    present = {path.name.lower(): path for path in folder.glob("*")}
    people = {number: present[name.lower()] for number, name in enumerate(ALS_FILES, 1) if name.lower() in present}
    if not people:
        raise PlotcnnError(f"{folder}: holds none of A01.mat to A08.mat. Get them with `plotcnn download als`.")
    jobs: dict[tuple[int, str], Job] = {}
    with collect_warnings() as found:
        if len(people) < len(ALS_FILES):
            warn(f"{folder}: holds only {len(people)} of the 8 people; the means are over those.")
        for person, path in people.items():
            for steps in dict.fromkeys(settings.preprocessing for settings in methods):
                data = require_test(prepare([path], [], None, ReadOptions(), steps))
                checked_split(data)
                jobs |= {(person, s.arch): Job(train_and_test, (data, s)) for s in methods if s.preprocessing == steps}
    results = dict(zip(jobs, workspace.run(list(jobs.values())), strict=True))

    records = [
        {
            "person": person,
            "arch": arch,
            "letter_accuracy": final_accuracy(result),
            "published": PUBLISHED[arch][person - 1] / 100 if arch in PUBLISHED else None,
            "auc": result["auc"],
        }
        for (person, arch), result in results.items()
    ]
    rows = pd.DataFrame(records)
    columns = {}
    for arch, own in rows.set_index("person").groupby("arch", sort=False):
        columns[f"{arch}, ours"] = own["letter_accuracy"]
        if arch in PUBLISHED:
            columns[f"{arch}, paper"] = own["published"]
    wide = pd.DataFrame(columns)
    wide.loc["mean"] = wide.mean()
    table = [["Person", *wide], *([str(person), *(f"{v:.0%}" for v in row)] for person, row in wide.iterrows())]
    means = "; ".join(f"{name} {value:.0%}" for name, value in wide.loc["mean"].items())
    verdict = f"Mean letter accuracy over {count(len(people), 'recording')}, {methods[0].recipe} recipe: {means}."
    text = (
        "Letters right at ten repetitions. The paper took VGG16's best channel by its test accuracy, which flatters "
        "it; ours is chosen on the training letters."
    )
    leaks = min((result["leak_check"] for result in results.values()), key=lambda check: check["passed"])
    sections = [Section("Table I", text, table=table), Section("Leak check", leaks["summary"])]
    page = Page("The plot paper's Table I", verdict, sections, None, [*found, *warnings_of(results.values())])
    return workspace.publish(
        Outcome({"recipe": methods[0].recipe, "results": records, "leak_check": leaks}, rows, page, table)
    )
