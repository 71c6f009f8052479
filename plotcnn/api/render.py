"""Write the plots of a recording to a folder, exactly as a net gets them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from PIL import Image

from ..core.errors import PlotcnnError
from ..core.progress import track
from ..core.storage import PathLike, check_destination, safe_name, whole_folder, write_json
from ..models.base import Decoder
from ..models.plotnet.estimator import PlotNet
from ..models.vgg.estimators import MSV16
from ..plots.drawing import SIZE, PlotSettings, draw
from ..preprocessing.averaging import average, limited
from ..preprocessing.flashes import Setup, join, load_alike, names, sets_of, usable
from ..preprocessing.scaling import Scale
from ..preprocessing.segments import Preprocessing
from ..readers import Source, as_sources
from ..readers.recording import ReadOptions
from ..report.contact_sheet import contact_sheet
from ..runs.fitting import on_one_scale
from ..runs.matching import flashes_for
from ..runs.metrics import check_averaging
from ..runs.run import Run, as_run
from ..runs.splitting import split

FORMAT_VERSION = 1
_MARKER = "render.json"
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
        Draw the very plots that this run reads.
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
    check_destination(Path(out), _MARKER, overwrite=overwrite)
    options = options or ReadOptions()
    if run is None:
        recordings = load_alike(as_sources(files), options, Preprocessing())
        splittable = all(flashes.metadata["trial"].nunique() > 1 for flashes in recordings)
        training = split(recordings, [], None if splittable else "all")[0]
        flashes, units = join(recordings), Scale.learn(usable(join(on_one_scale(training)))[0])
        reader: Decoder = PlotNet() if single else MSV16()
    else:
        run = as_run(run)
        flashes, units, reader = flashes_for(run, as_sources(files), options), run.decoder.scale_, run.decoder
    if (plots := reader.plot_settings) is None:
        raise PlotcnnError(f"{type(reader).__name__} does not read 150 x 150 plots. Leave out --run.")
    plots = replace(plots, style=style or plots.style, scale=scale or plots.scale)
    X = units.apply(flashes.get_data(copy=False), reader.clip)
    sets = limited(sets_of(flashes, repetitions or 10), repetitions, names(flashes))
    ratio = check_averaging(X, sets, names(flashes))
    sets, index = _singles(flashes, sets) if single or reader.adds_flashes else _averages(flashes, sets)

    with whole_folder(Path(out), _MARKER, overwrite=overwrite) as folder:
        _write_plots(folder, X, sets, flashes.ch_names, plots)
        _sheet(X, sets, index, flashes.ch_names, plots).save(folder / "contact_sheet.png")
        index.to_csv(folder / "index.csv", index_label="index")
        content = {
            "format_version": FORMAT_VERSION,
            "plots": plots.to_json(),
            **Setup.of(flashes).to_json(),
            "centre": units.centre.tolist(),
            "spread": units.spread.tolist(),
            "averaging_ratio": ratio,
        }
        write_json(folder / _MARKER, content)
    return len(index)


def _averages(flashes: mne.Epochs, sets: np.ndarray) -> tuple[np.ndarray, pd.DataFrame]:
    """(plots, repetitions) sets and their index, for each code of each letter."""
    table = flashes.metadata
    if "code" not in table:
        return sets[0], _index(table.iloc[sets[0, :, 0]], sets[0])
    places = pd.MultiIndex.from_product([table["trial"].unique(), range(1, sets.shape[1] + 1)], names=["trial", "code"])
    labels = table.groupby(["trial", "code"])["target"].max().reindex(places) if "target" in table else -1
    sets = sets.reshape(len(places), -1)
    return sets, _index(pd.DataFrame({"target": labels}, places).reset_index(), sets)


def _singles(flashes: mne.Epochs, sets: np.ndarray) -> tuple[np.ndarray, pd.DataFrame]:
    """The same for each flash that `sets` holds, in file order."""
    chosen = np.sort(sets[sets >= 0])[:, None]
    return chosen, _index(flashes.metadata.iloc[chosen[:, 0]], chosen).assign(flash=chosen[:, 0])


def _index(table: pd.DataFrame, sets: np.ndarray) -> pd.DataFrame:
    index = table.reindex(columns=["trial", "code", "target"]).reset_index(drop=True)
    return index.where(index >= 0).astype("Int64").assign(repetitions=(sets >= 0).sum(axis=-1))


def _write_plots(folder: Path, X: np.ndarray, sets: np.ndarray, channels: list[str], plots: PlotSettings) -> None:
    (folder / "plots").mkdir()
    with (folder / "tensors.npy").open("wb") as tensors:
        shape = (len(sets), SIZE, SIZE, len(channels))
        np.lib.format.write_array_header_1_0(tensors, {"descr": "|u1", "fortran_order": False, "shape": shape})
        for number, members in enumerate(track(sets, "Drawing plots")):
            tensor = draw(average(X, members[None]), plots)[0]
            tensors.write(tensor.tobytes())
            for plane, channel in enumerate(channels):
                name = f"{number:06d}_{plane:03d}_{safe_name(channel)}.png"
                Image.fromarray(np.ascontiguousarray(tensor[..., plane])).save(
                    folder / "plots" / name, compress_level=1
                )


def _sheet(
    X: np.ndarray, sets: np.ndarray, index: pd.DataFrame, channels: list[str], plots: PlotSettings
) -> Image.Image:
    shown = index[:_SHEET_ROWS].fillna(-1)
    kinds = {1: "TARGET", 0: "non-target", -1: "unlabelled"}
    captions = [
        (f"trial {row.trial}\ncode {row.code}\n" if row.code > 0 else "") + kinds[row.target]
        for row in shown.itertuples()
    ]
    return contact_sheet(draw(average(X, sets[:_SHEET_ROWS]), plots), channels, captions, list(shown["target"] == 1))
