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
from ..preprocessing.flashes import Setup, assemble
from ..readers import Readable, Source, mne_objects, text
from ..readers.recording import MICROVOLT, ReadOptions, Recording
from . import rendered
from .archive import INDEX, Archive
from .foreign import read_foreign


def as_source(given: Source) -> Source:
    """A folder, a zip or an `index.csv` is a set of pictures. Anything else is left to the readers."""
    if not isinstance(given, str | Path):
        return given
    path = Path(given).parent if Path(given).name.lower() == INDEX and Path(given).is_file() else Path(given)
    return PictureSet(path) if path.is_dir() or (path.suffix.lower() == ".zip" and path.is_file()) else given


def as_sources(given: Source | Sequence[Source]) -> list[Source]:
    """One source or several, as a list."""
    if isinstance(given, str | Path | mne.io.BaseRaw | mne.BaseEpochs | Readable):
        return [as_source(given)]
    return list(map(as_source, given))


@dataclass(frozen=True)
class PictureSet:
    """Each plot, with a picture a channel, becomes one ready-made epoch."""

    path: Path

    @property
    def name(self) -> str:
        """That of the folder or zip."""
        return self.path.resolve().name

    def read(self, options: ReadOptions) -> Recording:
        """Trace every picture that the index lists."""
        try:
            with ExitStack() as stack:
                archive = Archive(self.path, stack)
                with about(INDEX):
                    index = text.named_columns(text.decode(archive.content(INDEX)), ("file", "index"))
                    if not len(index):
                        raise PlotcnnError("lists no pictures. Give it a row for each.")
                own = rendered.MARKER in archive.names and "file" not in index
                return _rendered(archive, index, options) if own else _foreign(archive, index, options)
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


def _foreign(archive: Archive, index: pd.DataFrame, options: ReadOptions) -> Recording:
    index = index.assign(**_numbers(index.filter(["trial", "code"])).fillna(""))
    X, table, channels, sfreq = read_foreign(archive, index, options)
    table = _numbers(table.astype(str))
    # Pictures have no unit. They are given the size of EEG, at a microvolt a pixel.
    epochs = mne.EpochsArray(X * MICROVOLT, mne.create_info(channels, sfreq, "eeg"), metadata=table)
    recording = mne_objects.from_epochs(epochs, options)
    return replace(recording, averaged=not table.duplicated(["trial", "code"]).any(), rate_is_true=True)


def _rendered(archive: Archive, index: pd.DataFrame, options: ReadOptions) -> Recording:
    content, table = rendered.description(archive), _numbers(index)
    setup = Setup.from_json(content)
    X = rendered.read_rendered(archive, content, table, setup.preprocessing.samples)
    if "code" in table and "target" in table:  # a code that never flashed in a letter has a plot, and no label
        flashed = (table["target"].notna() | (table["repetitions"] > 0)).to_numpy()
        X, table = X[flashed], table[flashed]
    table = table.assign(rejected=table["repetitions"] == 0)
    if "target" in table and table["target"].isna().any():
        raise PlotcnnError("mixes labelled and unlabelled recordings. Render them into separate folders.")
    recording = mne_objects.from_epochs(assemble(X, table, setup), options)
    return replace(recording, averaged=bool(table["repetitions"].max() > 1) or setup.averaged)
