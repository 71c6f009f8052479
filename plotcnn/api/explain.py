"""Explain a recording's letters, and write the pictures and the page."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PIL import Image

from ..core.errors import PlotcnnError, collect_warnings, count, warn
from ..core.progress import track
from ..core.storage import PathLike, check_destination, whole_folder, write_json
from ..models.protocols import Explainable
from ..plots.plot_set import PlotSet
from ..plots.sets import are_sets, as_list
from ..preprocessing.example_set import ExampleSet, join
from ..readers import Source
from ..readers.recording import ReadOptions
from ..report.evidence import evidence_figure, fonts_for
from ..report.notebook import explanations_page
from ..report.page import Page, Section
from ..runs.attribution import Explanation, explain_letter
from ..runs.matching import flashes_to_spell
from ..runs.run import Run, as_run
from ..spelling.policy import Policy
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


class _Explanations(list[Explanation]):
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
) -> list[Explanation]:
    """Say why `spell`, with the same arguments, gives each letter of a recording as it does.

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
    list of Explanation
        Each has the `letter` that `spell` gives, a `sentence`, each channel's `shares`, and the `winner` and
        `runner_up` with their evidence.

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
        explanations = _explain_letters(run, flashes, policy, letters)
    if out is not None:
        with whole_folder(Path(out), _MARKER, overwrite=overwrite) as folder:
            sections = [Section("How to read the pictures", _PICTURES_KEY if isinstance(flashes, PlotSet) else _KEY)]
            sections += [_picture(explanation, folder) for explanation in track(explanations, "Drawing")]
            text = "".join(explanation.winner.symbol for explanation in explanations)
            chooser = (run.metrics.get("net") or run.arch) if run else "the decoder with no calibration"
            page = Page(
                f"Why {chooser} chose these letters",
                f"{flashes.file_names} spells {text}",
                sections,
                None,
                found,
                command,
            )
            page.write(folder / "report.html")
            content = {
                "format_version": FORMAT_VERSION,
                "channels": flashes.setup.channels,
                "milliseconds": explanations[0].milliseconds.round(1).tolist() if explanations[0].is_timed else None,
                "letters": list(map(_as_json, explanations)),
            }
            write_json(folder / _MARKER, content)
    return _Explanations(explanations)


def _explain_letters(run: Run | None, flashes: ExampleSet, policy: Policy, letters: Sequence[int]) -> list[Explanation]:
    setup = flashes.setup
    if not setup.layout.spells:
        raise PlotcnnError(f"{flashes.file_names}: is an oddball task, with no letters to explain. Give a speller's.")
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


def _picture(explanation: Explanation, folder: Path) -> Section:
    path = folder / f"letter-{explanation.number:03d}.png"
    with fonts_for(explanation):
        evidence_figure(explanation).savefig(path, dpi=110)
    with Image.open(path) as picture:
        return Section(explanation.heading, explanation.sentence, picture.convert("RGB"))


def _as_json(explanation: Explanation) -> dict[str, Any]:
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
        "sentence": explanation.sentence,
        "window": explanation.window,
        "columns": explanation.columns,
        "shares": dict(zip(explanation.channels, explanation.shares.round(4).tolist(), strict=True)),
        "evidence": explanation.winner.evidence.round(5).tolist(),
    }
