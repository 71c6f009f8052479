"""A folder or zip of pictures, which is read with its own pixels or traced back to waveforms."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, about, summarise_error
from ..core.names import key
from ..core.storage import plain_cell, recover
from ..preprocessing import fingerprints
from ..preprocessing.flashes import Flashes
from ..preprocessing.for_mne import described_epochs
from ..preprocessing.setup import Setup
from ..readers import Readable, Source, mne_objects, text
from ..readers.mne_objects import OWN_COLUMNS, PROVENANCE
from ..readers.recording import MICROVOLT, ReadOptions, Recording
from . import rendered
from .archive import INDEX, Archive, Decoded
from .drawing import PlotSettings
from .foreign import foreign_pictures, plots_in, trace_foreign
from .plot_set import StoredPlots

_DAMAGE = (OSError, ValueError, LookupError, TypeError, OverflowError, NotImplementedError, zipfile.BadZipFile)


def as_source(given: Source) -> Source:
    """Return a `StoredSet` for a folder, a zip or an `index.csv`. Anything else is left as it is, for the readers."""
    if not isinstance(given, str | Path):
        return given
    path = Path(given).parent if Path(given).name.lower() == INDEX and Path(given).is_file() else Path(given)
    return StoredSet(path) if path.is_dir() or (path.suffix.lower() == ".zip" and path.is_file()) else given


def as_list(given: Source | Sequence[Source]) -> list[Source]:
    """Return one source or several, as a list."""
    return [given] if isinstance(given, str | Path | mne.io.BaseRaw | mne.BaseEpochs | Readable) else list(given)


def as_sources(given: Source | Sequence[Source]) -> list[Source]:
    """Return one source or several as a list, with each set of pictures among them as a `StoredSet`."""
    return list(map(as_source, as_list(given)))


def are_sets(given: Source | Sequence[Source]) -> bool:
    """Return whether all the sources are sets of pictures."""
    return all(isinstance(source, StoredSet) for source in as_sources(given))


@dataclass(frozen=True)
class StoredSet:
    """A folder or zip of pictures with an index. `render` wrote it, or else it is other people's."""

    path: Path

    @property
    def name(self) -> str:
        """The name of the folder or zip."""
        return self.path.resolve().name

    def plot_settings(self) -> PlotSettings | None:
        """Return the settings with which `render` drew the set; None for other people's pictures."""
        with self._open() as (archive, index):
            if not _is_rendered(archive, index):
                return None
            return PlotSettings.from_json(rendered.description(archive)["plots"])

    def read_pixels(self) -> StoredPlots:
        """Read every picture that the index lists, as it was drawn."""
        with self._open() as (archive, index):
            if _is_rendered(archive, index):
                content, table, drawn = _rendered_table(archive, index)
                pictures = rendered.rendered_pictures(archive, content, table)
                table = table.filter(["trial", "code", "target", *OWN_COLUMNS])
                return StoredPlots(pictures, table, content.get("planes", drawn.channels), drawn, drawn.averaged)
            files, table, channels = _foreign_table(index)
            return StoredPlots(foreign_pictures(archive, files), table, channels, None, _are_averages(table))

    def read(self, options: ReadOptions) -> Recording:
        """Trace every picture that the index lists back to a waveform, so that each plot is a ready-made epoch."""
        with self._open() as (archive, index):
            if _is_rendered(archive, index):
                content, table, drawn = _rendered_table(archive, index)
                X = rendered.trace_rendered(archive, content, table, drawn.preprocessing.samples)
                recording = mne_objects.from_epochs(described_epochs(Flashes(X, table, drawn)), options)
                return replace(recording, averaged=drawn.averaged)
            files, table, channels = _foreign_table(index)
            X, sfreq = trace_foreign(archive, files, options)
            # Pictures have no unit. They are given the size of EEG, at a microvolt a pixel.
            epochs = mne.EpochsArray(X * MICROVOLT, mne.create_info(channels, sfreq, "eeg"), metadata=table)
            recording = mne_objects.from_epochs(epochs, options)
            recording.parts[0].flashes["fingerprint"] = fingerprints.UNKNOWN  # the EEG behind them is not here
            return replace(recording, averaged=_are_averages(table), rate_is_true=True)

    def decode_plots(self, plots: list[int], wanted: Sequence[str]) -> Iterator[tuple[str, Iterator[Decoded]]]:
        """Yield each `wanted` channel with its files for the plots at these places in the set.

        Where the set has other names, as the mixtures of a whitened one have, all its channels are wanted.
        """
        with self._open() as (archive, index):
            if _is_rendered(archive, index):
                content, table, drawn = _rendered_table(archive, index)
                channels, numbers = content.get("planes", drawn.channels), table["index"].astype(int).iloc[plots]
                files = [[rendered.picture_name(n, *plane) for n in numbers] for plane in enumerate(channels)]
            else:
                names, _, channels = _foreign_table(index)
                files = names[plots].T.tolist()
            keys = set(map(key, wanted))
            has_other_names = not keys <= set(map(key, channels))
            for channel, own in zip(channels, files, strict=True):
                if has_other_names or key(channel) in keys:
                    yield channel, map(archive.decode, own)

    @contextmanager
    def _open(self) -> Iterator[tuple[Archive, pd.DataFrame]]:
        """Yield the set's files and its index. Whatever fails inside is put down to damage."""
        recover(self.path)
        try:
            with ExitStack() as stack:
                archive = Archive(self.path, stack)
                with about(INDEX):
                    index = text.named_columns(text.decode(archive.content(INDEX)), ("file", "index"))
                    if not len(index):
                        raise PlotcnnError("lists no pictures. Give it a row for each.")
                yield archive, index
        except PlotcnnError:
            raise
        except _DAMAGE as error:
            raise PlotcnnError(
                f"is cut short or damaged ({summarise_error(error)}). Copy or export it again."
            ) from error


def _is_rendered(archive: Archive, index: pd.DataFrame) -> bool:
    return rendered.MARKER in archive.names and "file" not in index


def _parse_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with its columns of numbers converted from text, and without its empty columns."""
    columns = {name: column.replace("", np.nan) for name, column in table.items() if column.ne("").any()}
    for name, column in columns.items():
        numbers = pd.to_numeric(column.str.replace(r"[.,]0*$", "", regex=True), errors="coerce")
        columns[name] = numbers if numbers.count() == column.count() else column
    return pd.DataFrame(columns).reset_index(drop=True)


def _foreign_table(index: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame, list[str]]:
    """Return the (plots, channels) names of the files, each plot's row, and the channels."""
    files, table, channels = plots_in(index.assign(**_parse_numbers(index.filter(["trial", "code"])).fillna("")))
    return files, _parse_numbers(table.astype(str)), channels


def _are_averages(table: pd.DataFrame) -> bool:
    """Return whether each code has only one picture in a letter, which must then show its average."""
    return not table.duplicated(["trial", "code"]).any()


def _rendered_table(archive: Archive, index: pd.DataFrame) -> tuple[dict[str, Any], pd.DataFrame, Setup]:
    """Return a rendered set's `render.json`, each plot's row, and the set-up of the flashes that were drawn."""
    content = rendered.description(archive)
    names = index.filter(PROVENANCE).map(plain_cell).reset_index(drop=True)  # "007" is a name, and no number
    table = _parse_numbers(index.drop(columns=names.columns)).join(names)
    with about(INDEX):
        _check_numbers(table)
    setup = Setup.from_json(content)
    by_plot = pd.Series(content.get("fingerprints", []), dtype=np.int64)  # the earlier releases kept none
    table["fingerprint"] = by_plot.reindex(table["index"], fill_value=fingerprints.UNKNOWN).to_numpy()
    if "code" in table and "target" in table:  # a code that never flashed in a letter has a plot, and no label
        table = table[table["target"].notna() | (table["repetitions"] > 0)]
    table = table.assign(rejected=table["repetitions"] == 0)
    if "target" in table and table["target"].isna().any():
        raise PlotcnnError("mixes labelled and unlabelled recordings. Render them into separate folders.")
    averaged = bool(table["repetitions"].max() > 1) or setup.averaged
    return content, table.reset_index(drop=True), replace(setup, averaged=averaged)


def _check_numbers(table: pd.DataFrame) -> None:
    """Refuse an index that lacks a needed column, or has anything but numbers where `render` wrote only numbers.

    Anything else in `trial` would pass for a letter of its own.
    """
    if lacking := [name for name in ("index", "repetitions") if name not in table]:
        raise PlotcnnError(f"has nothing in the column {lacking[0]}. Restore it, or render the set again.")
    for name, column in table.filter(["index", "trial", "code", "target", "repetitions"]).items():
        numbers = pd.to_numeric(column, errors="coerce").astype(float)
        if len(wrong := column[column.notna() & ~np.isfinite(numbers)]):
            raise PlotcnnError(f"has {str(wrong.iloc[0])[:20]!r} in the column {name}. Put a whole number there.")
