"""The occlusion check: what does a method read, and could a brain have made it?"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..checks.findings import LEAKS, Finding, Findings, Kind, State, not_checked, problem, ruled_out
from ..checks.occlusion import judging
from ..checks.occlusion.blinks import Waveforms, check_blinks
from ..checks.occlusion.evidence_map import MEASURES, EvidenceMap, Maps
from ..checks.occlusion.examples import examples_for
from ..checks.occlusion.hiding import Occlusion
from ..checks.response import could_be_luck
from ..checks.scores import beats_chance, check_constant
from ..core.errors import PlotcnnError, collect_warnings, count
from ..core.names import join_names
from ..core.progress import track
from ..plots.plot_set import PlotSet
from ..plots.rendered import trace_pictures
from ..plots.sets import StoredSet, as_sources
from ..preprocessing.example_set import ExampleSet
from ..readers.recording import ReadOptions
from ..report.facts import facts_of
from ..report.methods_text import describe_split
from ..report.occlusion import occlusion_sections, parts_table, people_table
from ..report.page import Page
from ..runs.checking import check_method, checked_split
from ..runs.fitting import Data, fit, joined_tests, prepare
from ..runs.metrics import averaging_ratio, evaluate_scores
from ..runs.people import Person
from ..runs.run import Run
from ..runs.settings import Settings
from ..runs.splitting import TrainLetters
from ..spelling.odds import flash_scores
from .holdout import checks_of, repeat_warnings, require_test
from .jobs import Job, Result
from .occlusion_fields import map_fields, rows_of
from .outcome import Outcome
from .workspace import Workspace

_MOST_TRACED = 240  # pictures, for the size of their waves
_HEADLINES = {
    **dict.fromkeys(LEAKS, "FAILED: there is a leak, so the accuracy means nothing."),
    Kind.CLASSES_IN_RUNS: "FAILED: the model may read when an example was recorded.",
    Kind.CONSTANT_NET: "NO VERDICT: the method has learned nothing.",
    Kind.LUCK: "NO VERDICT: the model is no better than chance.",
    Kind.OUTSIDE_THE_CURVE: "FAILED: the model reads something outside the curve.",
    Kind.TOO_EARLY: "FAILED: the evidence comes too early to be the brain's.",
    Kind.BLINKS: "FAILED: the model reads blinks of the eyes.",
}
_PASSED = "PASSED: no fault was found in what the model reads."
_PROTOCOL = (
    "In the test, each channel and each window of time was then replaced by that of other test examples, and the drop "
    "in AUC was measured. The model was not trained again."
)
_GAZE = (
    "Much of it is early and at the back of the head{whose}. That is a visual response, which probably depends on "
    "gaze, so it may not serve a person who cannot move their eyes."
)


class _Source(NamedTuple):
    """What a person's test files say of their EEG.

    `rate` is the user's --rate. Pictures are `drawn`. The rest is whether the time scale and the size of the waves
    are known.
    """

    rate: float | None
    drawn: bool
    timed: bool
    sized: bool

    @classmethod
    def of(cls, person: Person, options: ReadOptions) -> "_Source":
        """Look at the sets of pictures among the person's files."""
        sets = [each for each in as_sources(person.tests or person.files) if isinstance(each, StoredSet)]
        plots = [each.plot_settings() for each in sets]
        timed = all(plots) or bool(options.sfreq)
        return cls(options.sfreq, bool(sets), timed, all(each and each.scale == "fixed" for each in plots))


def _job(data: Data, settings: Settings, source: _Source) -> Result:
    """Train once, and map what the model reads in each person of the test."""
    run = fit(data, settings, curves=False, calibrate=False)
    test = joined_tests(run, data)
    assert test is not None
    test = test.without_rejected()
    names = test.table["person"].unique()
    each = ((name, test.subset((test.table["person"] == name).to_numpy())) for name in names)
    affordable = run.decoder.affordable_scores // len(names)
    people = [{"person": name, **_occlude(run, own, source, affordable)} for name, own in each if np.ptp(own.targets)]
    if not people:
        raise PlotcnnError(f"{test.file_names}: no one in the test has both targets and non-targets. Hold out more.")
    facts = facts_of(run, settings.name, data.train, data.tests)
    return {"people": people, "averaging_ratio": averaging_ratio(run, data.train), "facts": facts}


def _occlude(run: Run, test: ExampleSet, source: _Source, affordable: int) -> Result:
    """Return one person's AUC, their map, and what the checks find in it."""
    scores = evaluate_scores(test.table, flash_scores(run, test))
    channels = test.setup.channels
    read = [place for place, name in enumerate(channels) if name in (run.decoder.channels_ or ())]
    examples = examples_for(run.decoder, test, source.rate)
    hiding = Occlusion(examples, channels, read or range(len(channels)), affordable, run.seed)
    found, outside = hiding.map(), hiding.outside()

    findings = [judging.check_outside(outside)] if isinstance(test, PlotSet) else []
    if Findings(findings).passed:  # or else a column of the picture is no time, and its ink no wave
        findings.append(judging.check_early(found, timed=source.timed))
        findings.append(check_blinks(found, _waveforms(run, test, source)))
    return {
        **{name: scores[name] for name in ("auc", "auc_error", "constant_scores")},
        "examples": examples.describe(),
        "map": found.to_json(),
        "outside": outside and dict(zip(MEASURES, outside.measures.tolist(), strict=True), share=outside.share),
        "depends_on_gaze": judging.depends_on_gaze(found) if source.timed else None,
        "findings": list(map(asdict, findings)),
    }


def _waveforms(run: Run, test: ExampleSet, source: _Source) -> Waveforms | None:
    """Return the test's EEG, as far as its files show it; None if they do not say how large it was."""
    sfreq = test.setup.preprocessing.sfreq
    if not source.sized:
        return None
    if not isinstance(test, PlotSet):
        is_good = run.decoder.scale_.spread[:, None] > 0
        return Waveforms(test.X * is_good, test.targets, sfreq, clipped=source.drawn)
    if test.X[0].drawing.origin.whitening:
        return None
    chosen = np.concatenate([np.flatnonzero(test.targets == label)[: _MOST_TRACED // 2] for label in (0, 1)])
    try:
        return Waveforms(trace_pictures(test.X[chosen]), test.targets[chosen], sfreq, clipped=True)
    except PlotcnnError:  # the user has drawn on them
        return None


def occlusion(
    people: Sequence[Person],
    settings: Settings,
    train_letters: TrainLetters,
    options: ReadOptions,
    workspace: Workspace,
) -> Outcome:
    """Run the occlusion check and write its folder."""
    options.check_for(len(people))
    jobs, before = [], []
    with collect_warnings() as notes:
        for person in track(people, "Reading") if len(people) > 1 else people:
            steps, band = settings.preprocessing, settings.band
            data = prepare(person.files, person.tests, train_letters, options, steps, person=person.name, band=band)
            before += [*checked_split(require_test(data)), *check_method(data, settings)]
            jobs.append(Job(_job, (data, settings, _Source.of(person, options))))
    results = workspace.run(jobs)
    records = _name_records(people, results)
    judged = [record for record in records if _beats_chance(record)]
    findings = Findings([*before, *_check_chance(records, settings.name), *_name_findings(judged)])
    checks, checked = checks_of(findings, results)

    maps = {record["person"]: EvidenceMap.from_json(record["map"]) for record in records}
    if len({found.timed for found in maps.values()}) > 1:
        raise PlotcnnError("only some of these people's pictures have a time scale. Give --rate, or one kind of file.")
    averaged = Maps([maps[record["person"]] for record in judged or records])
    each = [_person_fields(record, maps[record["person"]]) for record in records]
    gazing = [record["person"] for record in each if record["depends_on_gaze"]]
    metrics = {
        "arch": settings.arch,
        "passed": findings.passed,
        "auc": float(np.mean([record["auc"] for record in records])),
        **map_fields(averaged, judged=bool(judged)),
        "people": each,
        **checks,
    }

    verdict = [_PASSED if findings.passed else _HEADLINES[findings.problems[0].kind]]
    if judged:
        verdict.append(_describe(averaged.mean(), metrics["auc"], len(records), len(judged)))
    if gazing:
        verdict.append(_GAZE.format(whose=f" in {join_names(gazing)}" if len(records) > 1 else ""))
    verdict.append(findings.summary())
    sections = [*occlusion_sections(averaged.mean(), maps, metrics), *checked]
    whose = records[0]["person"] if len(records) == 1 else f"{len(records)} people"
    warnings = [*notes, *repeat_warnings(results)]
    page = Page(f"What {settings.name} reads in {whose}", " ".join(verdict), sections, findings.passed, warnings)
    summary = rows_of(metrics).query("part != 'cell'").dropna(axis=1, how="all")
    rows = pd.concat([rows_of(record).assign(person=record["person"]) for record in each], ignore_index=True)
    rows.insert(0, "person", rows.pop("person"))
    further = [people_table(each)] if len(each) > 1 else []
    facts = [result["facts"] for result in results]
    protocol = (
        f"There {'was one person' if len(records) == 1 else f'were {whose}'}. {describe_split(facts)} {_PROTOCOL}"
    )
    return workspace.publish(Outcome(metrics, rows, summary, page, parts_table(metrics), further), protocol, facts)


def _name_records(people: Sequence[Person], results: Sequence[Result]) -> list[Result]:
    """Return a record for each person. One who shares a file with others is named by it too, if there are more."""
    records = []
    for person, result in zip(people, results, strict=True):
        for record in result["people"]:
            within = f"{record['person']} in {person.name}" if len(people) > 1 else record["person"]
            records.append(record | {"person": within if len(result["people"]) > 1 else person.name})
    return records


def _beats_chance(record: Result) -> bool:
    """Return whether a person's map is to be judged. That of a faint response is noisy, and is never found faulty."""
    is_faulty = any(finding["state"] == State.PROBLEM for finding in record["findings"])
    return beats_chance(record) and not (is_faulty and could_be_luck(record["auc"], record["auc_error"]))


def _check_chance(records: Sequence[Result], method: str) -> list[Finding]:
    """Name the people whose models are no better than chance. If that is everyone, there is no verdict."""
    at_chance = [record for record in records if not _beats_chance(record)]
    if not at_chance:
        return [ruled_out(Kind.LUCK, "a model that is no better than chance")]
    named = join_names(f"{record['person'][:28]} (AUC {record['auc']:.2f})" for record in at_chance)
    sentence = f"{method} cannot be told from chance on {named}, so nothing is said of what it reads there."
    if len(at_chance) < len(records):
        return [not_checked(Kind.LUCK, sentence)]
    constant = [found for record in records for found in check_constant(record, method)]
    return constant or [problem(Kind.LUCK, sentence)]


def _name_findings(records: Iterable[Result]) -> list[Finding]:
    """Put the people's names before their findings. Those who have the same one are named together."""
    whose = defaultdict(list)
    for record in records:
        for finding in map(Finding.from_json, record["findings"]):
            whose[replace(finding, channels=())].append(record["person"])
    return [
        finding if finding.state == State.RULED_OUT else replace(finding, words=f"{join_names(names)}: {finding.words}")
        for finding, names in whose.items()
    ]


def _person_fields(record: Result, found: EvidenceMap) -> dict[str, Any]:
    judged = _beats_chance(record)
    return {
        **{name: record[name] for name in ("person", "auc", "auc_error", "examples", "outside")},
        "beats_chance": judged,
        "depends_on_gaze": record["depends_on_gaze"] if judged else None,
        **map_fields(Maps([found]), judged=judged),
    }


def _describe(mean: EvidenceMap, auc: float, people: int, judged: int) -> str:
    """Return the AUC and where the evidence lies, for so many people, of whom the `judged` beat chance."""
    if people == 1:
        return f"Its test AUC is {auc:.2f}. {judging.describe_evidence(mean)}"
    whose = "" if judged == people else f" The mean map is of the {count(judged, 'model')} above chance."
    return f"The mean test AUC of {people} people is {auc:.2f}.{whose} {judging.describe_evidence(mean)}"
