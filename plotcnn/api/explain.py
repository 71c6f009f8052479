"""Explain a recording's letters, and write the pictures and the page."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ..core.errors import PlotcnnError, collect_warnings, count, warn
from ..core.progress import track
from ..core.storage import PathLike, check_destination, whole_folder, write_json
from ..plots.sets import as_sources
from ..preprocessing.averaging import limited
from ..preprocessing.flashes import names, sets_of
from ..readers import Source
from ..readers.recording import ReadOptions
from ..report.evidence import evidence_figure
from ..report.figures import styled
from ..report.page import Page, Section
from ..runs.attribution import Explanation, explain_letters
from ..runs.matching import flashes_for
from ..runs.run import Run, as_run

FORMAT_VERSION = 1
_MARKER = "explanation.json"
_KEY = (
    "Orange parts of a waveform speak for the symbol and blue parts against it. Each waveform is the mean of that "
    "symbol's flashes; the runner-up leaves out a row or column that it shares with the winner. The channels with "
    "the largest shares are shown. A channel can also count because it cancels the noise of another."
)


def explain(
    run: Run | PathLike,
    file: Source,
    out: PathLike | None = None,
    *,
    letters: Sequence[int] = (),
    repetitions: int | None = None,
    options: ReadOptions | None = None,
    overwrite: bool = False,
    command: str = "",
) -> list[Explanation]:
    """Say why a run spells each letter of a recording as it does.

    Parameters
    ----------
    run : Run or path
        A run, or its folder.
    file : path, mne.io.Raw or mne.Epochs
        It needs no labels.
    out : path, optional
        A folder for the pictures, `report.html` and `explanation.json`.
    letters : list of int
        Only these, counted from 1.
    repetitions : int, optional
        Use only each letter's first N.
    options : ReadOptions, optional
        What the file does not say, or says wrongly.
    overwrite : bool
        Replace a finished result at `out`.
    command : str
        Quoted in the report as what made it.

    Returns
    -------
    list of Explanation
        Each has a `sentence`, each channel's `shares`, and the `winner` and `runner_up` with their evidence.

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
    run = as_run(run)
    with collect_warnings() as found:
        flashes = flashes_for(run, as_sources(file), options or ReadOptions())
        if "code" not in flashes.metadata:
            raise PlotcnnError(f"{names(flashes)}: is an oddball task, with no letters to explain. Give a speller's.")
        sets = limited(sets_of(flashes), repetitions, names(flashes))
        if not all(1 <= number <= len(sets) for number in letters):
            raise PlotcnnError(
                f"{names(flashes)}: has {count(len(sets), 'letter')}. Give --letter from 1 to {len(sets)}."
            )
        wanted = sorted(set(letters)) or range(1, len(sets) + 1)
        numbers = [number for number in wanted if (sets[number - 1] >= 0).any()]
        if not numbers:
            raise PlotcnnError(f"{names(flashes)}: those letters have no EEG. Choose another --letter.")
        if len(numbers) < len(wanted):
            warn(f"{names(flashes)}: {count(len(wanted) - len(numbers), 'letter')} with no EEG left out.")
        explanations = explain_letters(run, flashes, sets[np.array(numbers) - 1], numbers)
    if out is not None:
        with whole_folder(Path(out), _MARKER, overwrite=overwrite) as folder:
            sections = [Section("How to read the pictures", _KEY)]
            sections += [_picture(explanation, folder) for explanation in track(explanations, "Drawing")]
            text = "".join(explanation.winner.symbol for explanation in explanations)
            page = Page(
                f"Why {run.arch} chose these letters", f"{names(flashes)} spells {text}", sections, None, found, command
            )
            page.write(folder / "report.html")
            content = {
                "format_version": FORMAT_VERSION,
                "channels": flashes.ch_names,
                "milliseconds": explanations[0].milliseconds.round(1).tolist(),
                "letters": list(map(_as_json, explanations)),
            }
            write_json(folder / _MARKER, content)
    return explanations


def _picture(explanation: Explanation, folder: Path) -> Section:
    path = folder / f"letter-{explanation.number:03d}.png"
    with styled("".join([explanation.winner.symbol, explanation.runner_up.symbol, *explanation.channels])):
        evidence_figure(explanation).savefig(path, dpi=110)
    with Image.open(path) as picture:
        heading = f"Letter {explanation.number}: {explanation.winner.symbol}"
        return Section(heading, explanation.sentence, picture.convert("RGB"))


def _as_json(explanation: Explanation) -> dict[str, Any]:
    return {
        "number": explanation.number,
        "symbol": explanation.winner.symbol,
        "probability": explanation.winner.probability,
        "runner_up": explanation.runner_up.symbol,
        "sentence": explanation.sentence,
        "window": explanation.window,
        "shares": dict(zip(explanation.channels, explanation.shares.round(4).tolist(), strict=True)),
        "evidence": explanation.winner.evidence.round(5).tolist(),
    }
