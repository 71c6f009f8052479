"""Explain a recording's letters or an oddball task's examples, and write the pictures and the page."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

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
_HOW_TO_READ = "How to read the pictures"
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


class _Explained(NamedTuple):
    """The explanations of letters or of examples, and the report as far as its key to their pictures."""

    noun: str
    each: Sequence[Explanation | ExplainedExample]
    as_json: list[dict[str, Any]]
    page: Page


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
        if flashes.setup.layout.spells:
            explained = _of_letters(run, flashes, _explain_letters(run, flashes, policy, letters))
        else:
            explained = _of_examples(run, flashes, _explain_examples(run, flashes, policy, letters, file))
    if out is not None:
        with whole_folder(Path(out), _MARKER, overwrite=overwrite) as folder:
            page = replace(explained.page, warnings=found, command=command)
            _write(explained._replace(page=page), flashes.setup.channels, folder)
    return _Explanations(explained.each)


def _write(explained: _Explained, channels: Sequence[str], folder: Path) -> None:
    for each in track(explained.each, "Drawing"):
        explained.page.sections.append(_picture(each, folder / f"{explained.noun}-{each.number:03d}.png"))
    explained.page.write(folder / "report.html")
    first = explained.each[0]
    content = {
        "format_version": FORMAT_VERSION,
        "channels": channels,
        "milliseconds": first.milliseconds.round(1).tolist() if first.is_timed else None,
        "letters": [],
        "examples": [],
    }
    write_json(folder / _MARKER, content | {f"{explained.noun}s": explained.as_json})


def _of_letters(run: Run | None, flashes: ExampleSet, letters: list[Explanation]) -> _Explained:
    verdict = f"{flashes.file_names} spells {''.join(each.winner.symbol for each in letters)}"
    key = _PICTURES_KEY if isinstance(flashes, PlotSet) else _KEY
    page = Page(f"Why {_name_of(run)} chose these letters", verdict, [Section(_HOW_TO_READ, key)])
    return _Explained("letter", letters, [_letter_as_json(each) for each in letters], page)


def _of_examples(run: Run | None, flashes: ExampleSet, examples: list[ExplainedExample]) -> _Explained:
    verdict = f"Of {count(len(flashes), 'example')} in {flashes.file_names}, these are the ones that it is surest of"
    verdict += ", and then any that it gets most wrong." if "target" in flashes.table else "."
    page = Page(f"Why {_name_of(run)} calls these examples as it does", verdict, [Section(_HOW_TO_READ, _EXAMPLES_KEY)])
    return _Explained("example", examples, [_example_as_json(each) for each in examples], page)


def _name_of(run: Run | None) -> str:
    return (run.metrics.get("net") or run.arch) if run else "the decoder with no calibration"


def _explain_examples(
    run: Run | None, flashes: ExampleSet, policy: Policy, letters: Sequence[int], file: Source | Sequence[Source]
) -> list[ExplainedExample]:
    """Explain an oddball task's extremes. If all its examples are those of sets of pictures, name each one's file."""
    oddball = f"{flashes.file_names}: is an oddball task, with no letters"
    if run is None:
        raise PlotcnnError(f"{oddball} to learn from as it goes. Train on it, and explain that run.")
    if letters or policy != Policy():
        raise PlotcnnError(f"{oddball}. Leave out --letter, and all that says how letters are decided.")
    examples = explain_extremes(run, flashes)
    names = [name for source in as_sources(file) if isinstance(source, StoredSet) for name in source.plot_names()]
    if len(names) != len(flashes):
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
