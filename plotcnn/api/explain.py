"""Explain a recording's letters or an oddball task's examples, and write the pictures and the page."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PIL import Image

from ..core.errors import PlotcnnError, collect_warnings, count, warn
from ..core.progress import track
from ..core.storage import PathLike, check_destination, whole_folder, write_json
from ..models.protocols import Explainable
from ..plots.plot_set import PlotSet
from ..plots.sets import StoredSet, are_sets, as_list, as_sources
from ..preprocessing.example_set import ExampleSet, join
from ..readers import Source
from ..readers.recording import ReadOptions
from ..report.evidence import evidence_figure, fonts_for
from ..report.notebook import explanations_page
from ..report.page import Page, Section
from ..runs.attribution import Explanation, explain_letter
from ..runs.extremes import ExplainedExample, explain_extremes
from ..runs.matching import flashes_to_spell
from ..runs.run import Run, as_run
from ..spelling.policy import Policy
from ..spelling.reasons import Evidence
from .transcribing import transcribe

FORMAT_VERSION = 1
_MARKER = "explanation.json"
_KEY = (
    "Orange parts of a waveform speak for the symbol and blue parts against it. Each waveform is the mean of that "
    "symbol's flashes; the runner-up leaves out a row or column that it shares with the winner. The channels with "
    "the largest shares are shown. A channel can also count because it cancels the noise of another."
)
_PICTURES_KEY = (
    "The net read these pictures as they were drawn. Each one here is that symbol's pictures laid over each other; the "
    "runner-up leaves out a row or column that it shares with the winner. Pixel columns that are tinted orange speak "
    "for the symbol, and blue ones against it. The channels with the largest shares are shown."
)
_EXAMPLES_KEY = (
    "Each is a single example. Orange parts speak for what the model calls it, and blue parts against that. The "
    "channels with the largest shares are shown. The probabilities take both classes as equally likely beforehand. "
    "An example that the model was trained on may look surer than a new one would."
)


class _Explanations(list[Any]):
    """A list of explanations that a notebook can show."""

    def _repr_html_(self) -> str:
        return explanations_page(self).fragment()


def explain(
    run: Run | PathLike | None,
    file: Source | Sequence[Source],
    out: PathLike | None = None,
    *,
    letters: Sequence[int] = (),
    repetitions: int | None = None,
    stop_at: float | None = None,
    language: str | Path | Sequence[str | Path] | None = None,
    adapt: bool = False,
    always_answer: bool = False,
    delay: float | None = None,
    engine: str | None = None,
    options: ReadOptions | None = None,
    overwrite: bool = False,
    command: str = "",
) -> list[Explanation] | list[ExplainedExample]:
    """Say why `spell`, with the same arguments, gives each letter of a recording as it does.

    An oddball task has no letters. For it, the three surest targets and non-targets are explained, and if it has
    labels the three worst false alarms and misses.

    Parameters
    ----------
    run : Run, path or None
        A run, or its folder. With None there is no calibration.
    file : path, mne.io.Raw or mne.Epochs, or a list of them
        It needs no labels.
    out : path, optional
        A folder for the pictures, `report.html` and `explanation.json`.
    letters : list of int
        Only these, counted from 1.
    repetitions, stop_at, language, adapt, always_answer, delay, engine : optional
        As in `spell`.
    options : ReadOptions, optional
        What the file does not say, or says wrongly.
    overwrite : bool
        Replace a finished result at `out`.
    command : str
        Quoted in the report as what made it.

    Returns
    -------
    list of Explanation, or of ExplainedExample for an oddball task
        Each has a `sentence`, each channel's `shares`, and the `winner` with its evidence. A letter's also has the
        `runner_up`, and the `letter` that `spell` gives.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> (why,) = plotcnn.explain(plotcnn.train(recording), recording, letters=[5])
    >>> why.winner.symbol, why.winner.evidence.shape
    ('O', (8, 150))
    """
    if out is not None:
        check_destination(Path(out), _MARKER, overwrite=overwrite)
    run = None if run is None else as_run(run, engine=engine, for_eeg=not are_sets(file))
    if run and not isinstance(run.decoder, Explainable):
        raise PlotcnnError(f"{type(run.decoder).__name__} cannot show its evidence on a plot. Train plotnet or msv16.")
    policy = Policy(repetitions, stop_at, language, adapt, always_answer, delay)
    with collect_warnings() as found:
        policy.check(run)
        flashes = join(flashes_to_spell(run, as_list(file), options or ReadOptions()))
        spells = flashes.setup.layout.spells
        explanations: list[Any] = (_explain_letters if spells else _explain_examples)(run, flashes, policy, letters)
        if not spells:
            explanations = _with_their_pictures(explanations, file, len(flashes))
    if out is not None:
        with whole_folder(Path(out), _MARKER, overwrite=overwrite) as folder:
            noun = "letter" if spells else "example"
            page = _first_page(run, flashes, explanations)
            for each in track(explanations, "Drawing"):
                page.sections.append(_picture(each, folder / f"{noun}-{each.number:03d}.png"))
            replace(page, warnings=found, command=command).write(folder / "report.html")
            content = {
                "format_version": FORMAT_VERSION,
                "channels": flashes.setup.channels,
                "milliseconds": explanations[0].milliseconds.round(1).tolist() if explanations[0].is_timed else None,
                "letters": [_letter_as_json(each) for each in explanations if isinstance(each, Explanation)],
                "examples": [_example_as_json(each) for each in explanations if isinstance(each, ExplainedExample)],
            }
            write_json(folder / _MARKER, content)
    return _Explanations(explanations)


def _first_page(run: Run | None, flashes: ExampleSet, explanations: Sequence[Evidence]) -> Page:
    """Return the report as far as its key to the pictures."""
    chooser = (run.metrics.get("net") or run.arch) if run else "the decoder with no calibration"
    if flashes.setup.layout.spells:
        title = f"Why {chooser} chose these letters"
        verdict = f"{flashes.file_names} spells {''.join(each.winner.symbol for each in explanations)}"
        key = _PICTURES_KEY if isinstance(flashes, PlotSet) else _KEY
    else:
        title = f"Why {chooser} calls these examples as it does"
        verdict = (
            f"Of {count(len(flashes), 'example')} in {flashes.file_names}, these are the ones that it is surest of"
        )
        verdict += ", and then any that it gets most wrong." if "target" in flashes.table else "."
        key = _EXAMPLES_KEY
    return Page(title, verdict, [Section("How to read the pictures", key)])


def _explain_examples(
    run: Run | None, flashes: ExampleSet, policy: Policy, letters: Sequence[int]
) -> list[ExplainedExample]:
    oddball = f"{flashes.file_names}: is an oddball task, with no letters"
    if run is None:
        raise PlotcnnError(f"{oddball} to learn from as it goes. Train on it, and explain that run.")
    if letters or policy != Policy():
        raise PlotcnnError(f"{oddball}. Leave out --letter, and all that says how letters are decided.")
    return explain_extremes(run, flashes)


def _with_their_pictures(
    examples: list[ExplainedExample], file: Source | Sequence[Source], total: int
) -> list[ExplainedExample]:
    """Name each example's file, if all the `total` examples are those of sets of pictures."""
    names = [name for source in as_sources(file) if isinstance(source, StoredSet) for name in source.plot_names()]
    if len(names) != total:
        return examples
    return [replace(example, picture=names[example.number - 1]) for example in examples]


def _explain_letters(run: Run | None, flashes: ExampleSet, policy: Policy, letters: Sequence[int]) -> list[Explanation]:
    total = flashes.table["trial"].nunique()
    if not all(1 <= number <= total for number in letters):
        raise PlotcnnError(f"{flashes.file_names}: has {count(total, 'letter')}. Give --letter from 1 to {total}.")
    wanted = sorted(set(letters)) or range(1, total + 1)

    transcript, decoder = transcribe(run, flashes, policy, decisions={number - 1 for number in wanted})
    explanations = [
        explain_letter(place + 1, transcript.letters[place], decision, decoder.setup)
        for place, decision in track(sorted(transcript.decisions.items()), "Explaining")
        if decision.belief is not None and isinstance(decision.reader, Explainable)
    ]
    if not explanations:
        raise PlotcnnError(
            f"{flashes.file_names}: those letters have no EEG that could be read. Choose another --letter."
        )
    if len(explanations) < len(wanted):
        warn(f"{flashes.file_names}: {count(len(wanted) - len(explanations), 'letter')} with no EEG to read left out.")
    return explanations


def _picture(explanation: Evidence, path: Path) -> Section:
    with fonts_for(explanation):
        evidence_figure(explanation).savefig(path, dpi=110)
    with Image.open(path) as picture:
        return Section(explanation.heading, explanation.sentence, picture.convert("RGB"))


def _letter_as_json(explanation: Explanation) -> dict[str, Any]:
    return {
        "number": explanation.number,
        "symbol": explanation.winner.symbol,
        "probability": explanation.winner.probability,
        "closest": explanation.closest.symbol,
        "unspelled": explanation.letter.unspelled,
        "repetitions": explanation.letter.repetitions,
        "delay": round(explanation.delay, 3),
        "inverted": explanation.inverted,
        "replaced": explanation.replaced,
        "runner_up": explanation.runner_up.symbol,
        **_evidence_as_json(explanation),
    }


def _example_as_json(example: ExplainedExample) -> dict[str, Any]:
    return {
        "number": example.number,
        "picture": example.picture,
        "label": example.label,
        "called": example.winner.symbol,
        "probability": example.winner.probability,
        **_evidence_as_json(example),
    }


def _evidence_as_json(explanation: Evidence) -> dict[str, Any]:
    return {
        "sentence": explanation.sentence,
        "window": explanation.window,
        "columns": explanation.columns,
        "shares": dict(zip(explanation.channels, explanation.shares.round(4).tolist(), strict=True)),
        "evidence": explanation.winner.evidence.round(5).tolist(),
    }
