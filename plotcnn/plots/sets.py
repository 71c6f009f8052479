"""A set of pictures as a recording, so that every method can read it."""

import zipfile
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, about, brief
from ..preprocessing.flashes import PICTURE, Flashes
from ..preprocessing.for_mne import described_epochs
from ..preprocessing.segments import resampler
from ..preprocessing.setup import Setup
from ..readers import Readable, Source, mne_objects, text
from ..readers.recording import MICROVOLT, ReadOptions, Recording
from . import rendered
from .archive import INDEX, Archive
from .foreign import foreign_pictures, plots_in, trace_foreign


def as_source(given: Source) -> Source:
    """A folder, a zip or an `index.csv` is a set of pictures. Anything else is left to the readers."""
    if not isinstance(given, str | Path):
        return given
    path = Path(given).parent if Path(given).name.lower() == INDEX and Path(given).is_file() else Path(given)
    return PictureSet(path) if path.is_dir() or (path.suffix.lower() == ".zip" and path.is_file()) else given


def as_list(given: Source | Sequence[Source]) -> list[Source]:
    """One source or several, as a list."""
    return [given] if isinstance(given, str | Path | mne.io.BaseRaw | mne.BaseEpochs | Readable) else list(given)


def as_sources(given: Source | Sequence[Source]) -> list[Source]:
    """The same, with the sets of pictures among them known as such."""
    return list(map(as_source, as_list(given)))


def are_sets(given: Source | Sequence[Source]) -> bool:
    """Are all of them sets of pictures?"""
    return all(isinstance(source, PictureSet) for source in as_sources(given))


@dataclass(frozen=True)
class PictureSet:
    """Each plot, with a picture a channel, becomes one ready-made epoch.

    That epoch is the waveform, traced from the pictures. If the set `keeps_pixels`, it is only their thumbnail, and the
    metadata has the `Picture` itself.
    """

    path: Path
    keeps_pixels: bool = False

    @property
    def name(self) -> str:
        """That of the folder or zip."""
        return self.path.resolve().name

    def as_drawn(self) -> "PictureSet":
        """The same set, to be read with its own pixels."""
        return replace(self, keeps_pixels=True)

    def read(self, options: ReadOptions) -> Recording:
        """Read every picture that the index lists."""
        try:
            with ExitStack() as stack:
                archive = Archive(self.path, stack)
                with about(INDEX):
                    index = text.named_columns(text.decode(archive.content(INDEX)), ("file", "index"))
                    if not len(index):
                        raise PlotcnnError("lists no pictures. Give it a row for each.")
                own = rendered.MARKER in archive.names and "file" not in index
                return (_rendered if own else _foreign)(archive, index, options, self.keeps_pixels)
        except PlotcnnError:
            raise
        except (OSError, ValueError, LookupError, TypeError, NotImplementedError, zipfile.BadZipFile) as error:
            raise PlotcnnError(f"is cut short or damaged ({brief(error)}). Copy or export it again.") from error


def _numbers(table: pd.DataFrame) -> pd.DataFrame:
    """Columns of numbers as numbers, without the empty ones."""
    columns = {name: column.replace("", np.nan) for name, column in table.items() if column.ne("").any()}
    for name, column in columns.items():
        numbers = pd.to_numeric(column.str.replace(r"[.,]0*$", "", regex=True), errors="coerce")
        columns[name] = numbers if numbers.count() == column.count() else column
    return pd.DataFrame(columns).reset_index(drop=True)


def _foreign(archive: Archive, index: pd.DataFrame, options: ReadOptions, keeps_pixels: bool) -> Recording:
    files, table, channels = plots_in(index.assign(**_numbers(index.filter(["trial", "code"])).fillna("")))
    table = _numbers(table.astype(str))
    pictures = foreign_pictures(archive, files) if keeps_pixels else None
    if pictures is None:
        X, sfreq = trace_foreign(archive, files, options)
    else:
        X = _thumbnails(pictures)
        sfreq = X.shape[-1]
    # Pictures have no unit. They are given the size of EEG, at a microvolt a pixel.
    epochs = mne.EpochsArray(X * MICROVOLT, mne.create_info(channels, sfreq, "eeg"), metadata=table)
    recording = _recording(epochs, pictures, options)
    return replace(recording, averaged=not table.duplicated(["trial", "code"]).any(), rate_is_true=True)


def _rendered(archive: Archive, index: pd.DataFrame, options: ReadOptions, keeps_pixels: bool) -> Recording:
    content, table = rendered.description(archive), _numbers(index)
    with about(INDEX):
        _check_numbers(table)
    setup = Setup.from_json(content)
    if "code" in table and "target" in table:  # a code that never flashed in a letter has a plot, and no label
        table = table[table["target"].notna() | (table["repetitions"] > 0)]
    table = table.assign(rejected=table["repetitions"] == 0)
    if "target" in table and table["target"].isna().any():
        raise PlotcnnError("mixes labelled and unlabelled recordings. Render them into separate folders.")
    pictures = rendered.rendered_pictures(archive, content, table) if keeps_pixels else None
    if pictures is None:
        X = rendered.trace_rendered(archive, content, table, setup.preprocessing.samples)
    else:
        X = _thumbnails(pictures) * MICROVOLT
        setup = replace(setup, channels=tuple(content.get("planes", setup.channels)))
    recording = _recording(described_epochs(Flashes(X, table, setup)), pictures, options)
    return replace(recording, averaged=bool(table["repetitions"].max() > 1) or setup.averaged)


def _check_numbers(table: pd.DataFrame) -> None:
    """`render` wrote only numbers there. Anything else in `trial` would pass for a letter of its own."""
    if lacking := [name for name in ("index", "repetitions") if name not in table]:
        raise PlotcnnError(f"has nothing in the column {lacking[0]}. Restore it, or render the set again.")
    for name, column in table.filter(["index", "trial", "code", "target", "repetitions"]).items():
        numbers = pd.to_numeric(column, errors="coerce").astype(float)
        if len(wrong := column[column.notna() & ~np.isfinite(numbers)]):
            raise PlotcnnError(f"has {str(wrong.iloc[0])[:20]!r} in the column {name}. Put a whole number there.")


def _thumbnails(pictures: np.ndarray) -> np.ndarray:
    """(plots, channels, samples), as long as the segments that were drawn."""
    thumbnails = np.array([picture.thumbnail() for picture in pictures], dtype=float)
    return thumbnails @ resampler(thumbnails.shape[-1], pictures[0].drawing.samples)


def _recording(epochs: mne.Epochs, pictures: np.ndarray | None, options: ReadOptions) -> Recording:
    channels = list(epochs.ch_names)
    recording = mne_objects.from_epochs(epochs, options)
    if pictures is not None:
        recording.parts[0].flashes[PICTURE] = pictures
        recording.picture_channels = channels
    return recording
