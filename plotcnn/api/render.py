"""Write the plots of a recording to a folder, exactly as a net gets them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from PIL import Image

from ..core.errors import PlotcnnError
from ..core.storage import PathLike, check_destination, safe_cell, whole_folder, write_json
from ..models.plotnet.estimator import PlotNet
from ..models.protocols import ReadsPixels, Whitens
from ..plots.archive import INDEX
from ..plots.drawing import AVERAGES, AVERAGES_CLIP, PlotSettings, draw
from ..plots.rendered import UNWHITENING, write_pictures
from ..plots.rendered_listing import CONTACT_SHEET, MARKER, oldest_format
from ..plots.sets import as_list
from ..preprocessing import fingerprints
from ..preprocessing.averaging import average, limit_repetitions
from ..preprocessing.example_set import ExampleSet, join
from ..preprocessing.scaling import Scale
from ..preprocessing.segments import Preprocessing
from ..readers import Source
from ..readers.mne_objects import PROVENANCE
from ..readers.recording import ReadOptions, lit_by_flash
from ..report.contact_sheet import contact_sheet
from ..runs.alignment import match_scales, number_files
from ..runs.matching import flashes_for, in_unit
from ..runs.metrics import check_averaging
from ..runs.people import find_test_namesakes
from ..runs.reading import read_alike
from ..runs.run import Run, as_run
from ..runs.splitting import in_recorded_order, split, usual_test_letters

_SHEET_ROWS = 24
_ODDBALL_AVERAGE = 10  # flashes in each plot of an oddball task: about the repetitions of a speller


def render(
    files: Source | Sequence[Source],
    out: PathLike,
    *,
    repetitions: int | None = None,
    style: str | None = None,
    scale: str | None = None,
    span: float | None = None,
    size: int | None = None,
    thickness: int | None = None,
    grid: bool | None = None,
    single: bool = False,
    run: Run | PathLike | None = None,
    options: ReadOptions | None = None,
    overwrite: bool = False,
) -> int:
    """Write the plots that a net reads, as PNG files and as one array.

    Parameters
    ----------
    files : path, mne.io.Raw or mne.Epochs, or a list of them
        The recordings. Two files whose names differ only in "train" and "test" are one person's training and test.
    out : path
        The folder to write.
    repetitions : int, optional
        Use only each letter's first N.
    style, scale, span, size, thickness, grid : optional
        As in `PlotSettings`.
    single : bool
        Draw every flash, as PlotNet reads it, and not the average of each code of each letter.
    run : Run or path, optional
        Draw the very plots that this run reads, which are whitened for a tuned VGG16, SV16 or MSV16.
    options : ReadOptions, optional
        What the file does not say, or says wrongly.
    overwrite : bool
        Replace a finished result at `out`.

    Returns
    -------
    int
        How many tensors were drawn, each with a plane or a panel for every channel.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> plotcnn.render(recording, "plots")
    60
    """
    check_destination(Path(out), MARKER, overwrite=overwrite)
    files, options, classifier = as_list(files), options or ReadOptions(), None
    if run is None:
        recordings = list(map(in_recorded_order, read_alike(files, options, Preprocessing())))
        flashes, units = _join_on_one_scale(_assign_roles(files, recordings))
        plots, clip = (PlotNet().plot_settings, PlotNet.clip) if single else (AVERAGES, AVERAGES_CLIP)
    else:
        classifier = (run := as_run(run, tried=False)).decoder
        if classifier.plot_settings is None:
            raise PlotcnnError(f"{type(classifier).__name__} does not read these plots. Leave out --run.")
        flashes, units = join(_assign_roles(files, flashes_for(run, files, options))), classifier.scale_
        plots, clip, single = classifier.plot_settings, classifier.clip_, single or classifier.adds_flashes
    plots = plots.changed(style=style, scale=scale, span=span, size=size, thickness=thickness, grid=grid)
    frame = classifier.frame if isinstance(classifier, ReadsPixels) and size is None and grid is None else plots.frame
    X = units.apply(flashes.X, clip)
    sets = flashes.repetition_sets(repetitions or _ODDBALL_AVERAGE, apart=("role", *PROVENANCE))
    sets = limit_repetitions(sets, repetitions, flashes.file_names)
    unwhitening = classifier.unwhitening() if isinstance(classifier, Whitens) else None
    content = {
        "format_version": oldest_format(plots, whitened=unwhitening is not None),
        "plots": plots.to_json(),
        **flashes.setup.to_json(),
        "centre": units.centre.tolist(),
        "spread": units.spread.tolist(),
        "clip": clip,
        "level_segments": units.level,
        "averaging_ratio": check_averaging(X, sets, flashes.file_names),
    }
    sets, index = _index_single_flashes(flashes, sets) if single else _index_averages(flashes, sets)
    content["fingerprints"] = _first_fingerprints(flashes, sets)
    if "lit" not in index:
        content["layout"] = replace(flashes.setup.layout, changing=False).to_json()
    planes = list(flashes.setup.channels)
    if classifier and unwhitening is not None:
        waveforms, planes = classifier.waveforms(flashes.X, sets), classifier.channels_ or planes
        content |= {"planes": planes, "samples": waveforms.shape[-1]}
    else:
        waveforms = average(X, sets)

    with whole_folder(Path(out), MARKER, overwrite=overwrite) as folder:
        write_pictures(folder, waveforms, planes, plots, frame)
        _sheet(waveforms, index, planes, plots).save(folder / CONTACT_SHEET)
        index.to_csv(folder / INDEX, index_label="index")
        write_json(folder / MARKER, content)
        if unwhitening is not None:
            np.save(folder / UNWHITENING, unwhitening)
    return len(index)


def _assign_roles(files: Sequence[Source], recordings: list[ExampleSet]) -> list[ExampleSet]:
    """Fix which letters of several recordings train and which test, since one set could not tell them apart later.

    A file and its test namesake become one recording with that split. A lone recording is left as it is.
    """
    if len(recordings) == 1:
        return recordings
    namesakes = find_test_namesakes(files)
    whole = []
    for place, flashes in enumerate(recordings):
        if place in namesakes:
            test = in_unit(Scale.learn(flashes.without_rejected().X), recordings[namesakes[place]])
            whole.append(join([flashes.with_columns(role="train"), test.with_columns(role="test")]))
        elif place not in namesakes.values():
            whole.append(flashes)
    masks = zip(whole, usual_test_letters(whole), strict=True)
    return [flashes.with_columns(role=np.where(mask, "test", "train")) for flashes, mask in masks]


def _join_on_one_scale(recordings: list[ExampleSet]) -> tuple[ExampleSet, Scale]:
    """Return the recordings as one, and the scale to draw them on. Only training letters decide the scales."""
    recordings = number_files(recordings)
    is_one_letter = len(recordings) == 1 and recordings[0].table["trial"].nunique() == 1
    training = split(recordings, [], "all" if is_one_letter else None)[0]
    matched, scale = match_scales(training, recordings)
    return join(matched), scale or Scale.learn(join(training).without_rejected().X)


def _first_fingerprints(flashes: ExampleSet, sets: np.ndarray) -> list[int]:
    """Return the fingerprint of the first usable flash of each of (plots, repetitions) sets."""
    first = sets[np.arange(len(sets)), (sets >= 0).argmax(axis=1)]
    return np.where(first >= 0, flashes.table["fingerprint"].to_numpy()[first], fingerprints.UNKNOWN).tolist()


def _index_averages(flashes: ExampleSet, sets: np.ndarray) -> tuple[np.ndarray, pd.DataFrame]:
    """Return the (plots, repetitions) sets and their index, with a plot for each code of each letter."""
    table = flashes.table
    if "code" not in table:
        return sets[0], _index(table.iloc[sets[0, :, 0]], sets[0])
    places = pd.MultiIndex.from_product([table["trial"].unique(), range(1, sets.shape[1] + 1)], names=["trial", "code"])
    if "lit" in table:  # a plot a symbol, which is a target if all its flashes are
        flash, symbol = np.nonzero(lit_by_flash(table, flashes.setup.layout))
        table = table.iloc[flash].assign(code=symbol + 1)
    labels = table.groupby(["trial", "code"])[table.filter(["target"]).columns.tolist()].min().reindex(places)
    letters = table.groupby("trial")[["role", *PROVENANCE]].first()
    sets = sets.reshape(len(places), -1)
    return sets, _index(labels.reset_index().join(letters, on="trial"), sets)


def _index_single_flashes(flashes: ExampleSet, sets: np.ndarray) -> tuple[np.ndarray, pd.DataFrame]:
    """Return (plots, 1) sets and their index, with a plot for each flash that `sets` holds, in file order."""
    chosen = np.unique(sets[sets >= 0])[:, None]
    table = flashes.table.iloc[chosen[:, 0]].reset_index(drop=True)
    return chosen, _index(table, chosen, flash=chosen[:, 0], **table.filter(["lit", "choices"]))


def _index(table: pd.DataFrame, sets: np.ndarray, **columns: Any) -> pd.DataFrame:
    """Return `index.csv` for plots that have these rows and sets, with any further `columns`."""
    table = table.reset_index(drop=True)
    index = table.reindex(columns=["trial", "code", "target"])
    index = index.where(index >= 0).astype("Int64").assign(repetitions=(sets >= 0).sum(axis=-1))
    if table["role"].eq("test").any():
        index["role"] = table["role"]
    return index.assign(**columns).join(table[list(PROVENANCE)].map(safe_cell))


def _sheet(waveforms: np.ndarray, index: pd.DataFrame, channels: list[str], plots: PlotSettings) -> Image.Image:
    shown = index[:_SHEET_ROWS].fillna(-1)
    kinds = {1: "TARGET", 0: "non-target", -1: "unlabelled"}
    captions = [
        (f"trial {row.trial}\ncode {row.code}\n" if row.code > 0 else "") + kinds[row.target]
        for row in shown.itertuples()
    ]
    return contact_sheet(draw(waveforms[:_SHEET_ROWS], plots), channels, captions, list(shown["target"] == 1))
