"""Write the plots of a recording to a folder, exactly as a net gets them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

from ..core.errors import PlotcnnError
from ..core.storage import PathLike, check_destination, whole_folder, write_json
from ..models.plotnet.estimator import PlotNet
from ..models.protocols import Whitens
from ..plots.archive import INDEX
from ..plots.drawing import AVERAGES, AVERAGES_CLIP, PlotSettings, draw
from ..plots.rendered import FORMAT_VERSION, MARKER, UNWHITENING, write_pictures
from ..plots.sets import as_list
from ..preprocessing.averaging import average, limited
from ..preprocessing.example_set import ExampleSet, join
from ..preprocessing.scaling import Scale
from ..preprocessing.segments import Preprocessing
from ..readers import Source
from ..readers.recording import ReadOptions, lit_by_flash
from ..report.contact_sheet import contact_sheet
from ..runs.fitting import numbered, on_one_scale
from ..runs.matching import flashes_for
from ..runs.metrics import check_averaging
from ..runs.reading import read_alike
from ..runs.run import Run, as_run
from ..runs.splitting import split

_SHEET_ROWS = 24


def render(
    files: Source | Sequence[Source],
    out: PathLike,
    *,
    repetitions: int | None = None,
    style: str | None = None,
    scale: str | None = None,
    single: bool = False,
    run: Run | PathLike | None = None,
    options: ReadOptions | None = None,
    overwrite: bool = False,
) -> int:
    """Write the 150 x 150 plots that a net reads, as PNG files and as one array.

    Parameters
    ----------
    files : path, mne.io.Raw or mne.Epochs, or a list of them
        The recordings.
    out : path
        The folder to write.
    repetitions : int, optional
        Use only each letter's first N.
    style, scale : str, optional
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
        How many tensors were drawn, each with a plane a channel.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> plotcnn.render(recording, "plots")
    60
    """
    check_destination(Path(out), MARKER, overwrite=overwrite)
    options, classifier = options or ReadOptions(), None
    if run is None:
        recordings = numbered(read_alike(as_list(files), options, Preprocessing()))
        splittable = all(flashes.table["trial"].nunique() > 1 for flashes in recordings)
        training = split(recordings, [], None if splittable else "all")[0]
        flashes = join(on_one_scale(training, recordings))
        units = Scale.learn(join(on_one_scale(training, training)).without_rejected().X)
        plots, clip = (PlotNet().plot_settings, PlotNet.clip) if single else (AVERAGES, AVERAGES_CLIP)
    else:
        classifier = (run := as_run(run, tried=False)).decoder
        if classifier.plot_settings is None:
            raise PlotcnnError(f"{type(classifier).__name__} does not read 150 x 150 plots. Leave out --run.")
        flashes, units = flashes_for(run, as_list(files), options), classifier.scale_
        plots, clip, single = classifier.plot_settings, classifier.clip_, single or classifier.adds_flashes
    plots = replace(plots, style=style or plots.style, scale=scale or plots.scale)
    X = units.apply(flashes.X, clip)
    sets = limited(flashes.repetition_sets(repetitions or 10), repetitions, flashes.file_names)
    content = {
        "format_version": 1,
        "plots": plots.to_json(),
        **flashes.setup.to_json(),
        "centre": units.centre.tolist(),
        "spread": units.spread.tolist(),
        "clip": clip,
        "level_segments": units.level,
        "averaging_ratio": check_averaging(X, sets, flashes.file_names),
    }
    sets, index = _singles(flashes, sets) if single else _averages(flashes, sets)
    if "lit" not in index:
        content["layout"] = replace(flashes.setup.layout, changing=False).to_json()
    planes = list(flashes.setup.channels)
    unwhitening = classifier.unwhitening() if isinstance(classifier, Whitens) else None
    if classifier and unwhitening is not None:
        waveforms, planes = classifier.waveforms(flashes.X, sets), classifier.channels_ or planes
        content |= {"format_version": FORMAT_VERSION, "planes": planes, "samples": waveforms.shape[-1]}
    else:
        waveforms = average(X, sets)

    with whole_folder(Path(out), MARKER, overwrite=overwrite) as folder:
        write_pictures(folder, waveforms, planes, plots)
        _sheet(waveforms, index, planes, plots).save(folder / "contact_sheet.png")
        index.to_csv(folder / INDEX, index_label="index")
        write_json(folder / MARKER, content)
        if unwhitening is not None:
            np.save(folder / UNWHITENING, unwhitening)
    return len(index)


def _averages(flashes: ExampleSet, sets: np.ndarray) -> tuple[np.ndarray, pd.DataFrame]:
    """(plots, repetitions) sets and their index, for each code of each letter."""
    table = flashes.table
    if "code" not in table:
        return sets[0], _index(table.iloc[sets[0, :, 0]], sets[0])
    places = pd.MultiIndex.from_product([table["trial"].unique(), range(1, sets.shape[1] + 1)], names=["trial", "code"])
    if "lit" in table:  # a plot a symbol, which is a target if all its flashes are
        flash, symbol = np.nonzero(lit_by_flash(table, flashes.setup.layout))
        table = table.iloc[flash].assign(code=symbol + 1)
    known = table.groupby(["trial", "code"])[[name for name in ("target", "role") if name in table]].min()
    sets = sets.reshape(len(places), -1)
    return sets, _index(known.reindex(places).reset_index(), sets)


def _singles(flashes: ExampleSet, sets: np.ndarray) -> tuple[np.ndarray, pd.DataFrame]:
    """The same for each flash that `sets` holds, in file order."""
    chosen = np.unique(sets[sets >= 0])[:, None]
    table = flashes.table.iloc[chosen[:, 0]].reset_index(drop=True)
    return chosen, _index(table, chosen).assign(flash=chosen[:, 0], **table.filter(["lit", "choices"]))


def _index(table: pd.DataFrame, sets: np.ndarray) -> pd.DataFrame:
    index = table.reindex(columns=["trial", "code", "target"]).reset_index(drop=True)
    index = index.where(index >= 0).astype("Int64").assign(repetitions=(sets >= 0).sum(axis=-1))
    return index.assign(role=table["role"].to_numpy()) if table["role"].eq("test").any() else index


def _sheet(waveforms: np.ndarray, index: pd.DataFrame, channels: list[str], plots: PlotSettings) -> Image.Image:
    shown = index[:_SHEET_ROWS].fillna(-1)
    kinds = {1: "TARGET", 0: "non-target", -1: "unlabelled"}
    captions = [
        (f"trial {row.trial}\ncode {row.code}\n" if row.code > 0 else "") + kinds[row.target]
        for row in shown.itertuples()
    ]
    return contact_sheet(draw(waveforms[:_SHEET_ROWS], plots), channels, captions, list(shown["target"] == 1))
