"""Write the plots of a recording to a folder, exactly as a net gets them."""

import csv
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

import mne
import numpy as np
from PIL import Image

from .averaging import average
from .decoding import flashes_for, limited
from .errors import PlotcnnError
from .evaluation import check_averaging
from .flashes import Setup, join, load_alike, names, sets_of, usable
from .models.vgg.recipes import TUNED
from .plots import SIZE, PlotSettings, draw
from .progress import track
from .readers import Source, as_sources
from .readers.recording import ReadOptions
from .report.contact_sheet import contact_sheet
from .run import Run, load_run
from .scaling import Scale
from .segments import Preprocessing
from .splitting import split
from .storage import PathLike, check_destination, safe_name, whole_folder, write_json
from .training import on_one_scale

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
    run: Run | PathLike | None = None,
    options: ReadOptions | None = None,
    overwrite: bool = False,
) -> int:
    """Draw the average of each code of each letter into the folder `out`, and return how many tensors that made.

    The plots are those that `run` reads, or else those that MSV16 would read if it were trained on the same files.
    """
    check_destination(Path(out), _MARKER, overwrite=overwrite)
    options = options or ReadOptions()
    if run is None:
        recordings = load_alike(as_sources(files), options, Preprocessing())
        splittable = all(flashes.metadata["trial"].nunique() > 1 for flashes in recordings)
        training = split(recordings, [], None if splittable else "all")[0]
        flashes, units, plots = join(recordings), Scale.learn(usable(join(on_one_scale(training)))[0]), TUNED.plots
    else:
        run = load_run(run) if isinstance(run, str | Path) else run
        if run.decoder.plot_settings is None:
            raise PlotcnnError(f"{run.arch} reads the signal, not plots. Leave out --run.")
        flashes, units, plots = (
            flashes_for(run, as_sources(files), options),
            run.decoder.scale_,
            run.decoder.plot_settings,
        )
    plots = replace(plots, style=style or plots.style, scale=scale or plots.scale)
    X, sets = units.apply(flashes.get_data(copy=False)), limited(sets_of(flashes), repetitions, names(flashes))
    ratio = check_averaging(X, sets, names(flashes))

    with whole_folder(Path(out), _MARKER, overwrite=overwrite) as folder:
        index = _index(flashes, sets)
        _write_plots(folder, X, sets.reshape(len(index), -1), index, flashes.ch_names, plots)
        with (folder / "index.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(index[0]))
            writer.writeheader()
            writer.writerows(index)
        content = {
            "format_version": FORMAT_VERSION,
            "plots": asdict(plots),
            **asdict(Setup.of(flashes)),
            "centre": units.centre.tolist(),
            "spread": units.spread.tolist(),
            "averaging_ratio": ratio,
        }
        write_json(folder / _MARKER, content)
    return len(index)


def _index(flashes: mne.Epochs, sets: np.ndarray) -> list[dict[str, int | str]]:
    table = flashes.metadata
    labels = table.groupby(["trial", "code"])["target"].max() if "target" in table else {}
    places = [(int(trial), code + 1) for trial in table["trial"].unique() for code in range(sets.shape[1])]
    return [
        {
            "index": number,
            "trial": place[0],
            "code": place[1],
            "target": int(labels[place]) if labels.get(place, -1) >= 0 else "",
            "repetitions": int(size),
        }
        for number, (place, size) in enumerate(zip(places, (sets >= 0).sum(axis=-1).ravel(), strict=True))
    ]


def _write_plots(
    folder: Path,
    X: np.ndarray,
    sets: np.ndarray,
    index: list[dict[str, int | str]],
    channels: list[str],
    plots: PlotSettings,
) -> None:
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
    shown = index[:_SHEET_ROWS]
    kinds = {1: "TARGET", 0: "non-target", "": "unlabelled"}
    captions = [f"letter {row['trial']}\ncode {row['code']}\n{kinds[row['target']]}" for row in shown]
    sheet = contact_sheet(
        draw(average(X, sets[: len(shown)]), plots), channels, captions, [row["target"] == 1 for row in shown]
    )
    sheet.save(folder / "contact_sheet.png")
