"""A folder or zip of pictures, which is read with its own pixels or traced back to waveforms."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import mne

from ..core.errors import PlotcnnError, about, collect_warnings, summarise_error
from ..core.lineage import note_path
from ..core.names import key
from ..core.progress import shown_by
from ..core.storage import recover
from ..preprocessing import fingerprints
from ..preprocessing.flashes import Flashes
from ..preprocessing.for_mne import described_epochs
from ..readers import Readable, Source, mne_objects, text
from ..readers.mne_objects import OWN_COLUMNS
from ..readers.recording import MICROVOLT, ReadOptions, Recording
from .archive import INDEX, Archive, Decoded
from .class_folders import list_class_folders, with_classes
from .drawing import PlotSettings
from .foreign import foreign_pictures, trace_foreign
from .listing import Listing, list_index
from .plot_set import StoredPlots
from .rendered import rendered_pictures, trace_rendered
from .rendered_listing import MARKER, Rendered, list_rendered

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
    """A folder or zip of pictures. `render` wrote it; or it is other people's, with an index or in class folders."""

    path: Path

    @property
    def name(self) -> str:
        """The name of the folder or zip."""
        return self.path.resolve().name

    def plot_settings(self) -> PlotSettings | None:
        """Return the settings with which `render` drew the set; None for other people's pictures."""
        with self._open() as archive, _quietly():
            listing = _list(archive)
        return listing.plots if isinstance(listing, Rendered) else None

    def read_pixels(self, options: ReadOptions, size: int) -> StoredPlots:
        """Read every picture of the set, as it was drawn. Other people's are resized to `size` pixels a side."""
        with self._open() as archive:
            listing = _list(archive, options)
            if isinstance(listing, Rendered):
                table = listing.table.filter(["trial", "code", "target", *OWN_COLUMNS])
                pictures = rendered_pictures(archive, listing)
                return StoredPlots(pictures, table, listing.channels, listing.drawn, listing.drawn.averaged)
            pictures = foreign_pictures(archive, listing.files, size)
            return StoredPlots(pictures, listing.table, listing.channels, None, listing.are_averages)

    def read(self, options: ReadOptions) -> Recording:
        """Trace every picture of the set back to a waveform, so that each plot is a ready-made epoch."""
        with self._open() as archive:
            listing = _list(archive, options)
            if isinstance(listing, Rendered):
                flashes = Flashes(trace_rendered(archive, listing), listing.table, listing.drawn)
                recording = mne_objects.from_epochs(described_epochs(flashes), options)
                return replace(recording, averaged=listing.drawn.averaged)
            X, sfreq = trace_foreign(archive, listing.files, options)
            # Pictures have no unit. They are given the size of EEG, at a microvolt a pixel.
            info = mne.create_info(list(listing.channels), sfreq, "eeg")
            recording = mne_objects.from_epochs(mne.EpochsArray(X * MICROVOLT, info, metadata=listing.table), options)
            table = recording.parts[0].flashes
            table["fingerprint"] = fingerprints.UNKNOWN  # the EEG behind them is not here
            table["role"] = listing.table.get("role", "")
            return replace(recording, averaged=listing.are_averages, rate_is_true=True)

    def plot_names(self) -> list[str]:
        """Return the name, within the set, of each plot's first file."""
        with self._open() as archive, _quietly():
            return _list(archive).files[:, 0].tolist()

    def decode_plots(self, plots: list[int], wanted: Sequence[str]) -> Iterator[tuple[str, Iterator[Decoded]]]:
        """Yield each `wanted` channel with its files for the plots at these places in the set.

        Where the set has other names, as the mixtures of a whitened one have, all its channels are wanted.
        """
        with self._open() as archive:
            with _quietly():
                listing = _list(archive)
            keys = set(map(key, wanted))
            has_other_names = not keys <= set(map(key, listing.channels))
            for place, channel in enumerate(listing.channels):
                if has_other_names or key(channel) in keys:
                    yield channel, listing.decode(archive, plots, place)

    @contextmanager
    def _open(self) -> Iterator[Archive]:
        """Yield the set's files. Whatever fails inside is put down to damage."""
        recover(self.path)
        note_path(self.path)
        try:
            with ExitStack() as stack:
                yield Archive(self.path, stack)
        except PlotcnnError:
            raise
        except _DAMAGE as error:
            raise PlotcnnError(
                f"is cut short or damaged ({summarise_error(error)}). Copy or export it again."
            ) from error


@contextmanager
def _quietly() -> Iterator[None]:
    """Hold back what was said already, when the set was first read."""
    with collect_warnings(quiet=True), shown_by(None):
        yield


def _list(archive: Archive, options: ReadOptions | None = None) -> Listing:
    """List a set of any kind. Class folders get their labels only if there are `options`."""
    if not archive.has_index:
        listing = list_class_folders(archive)
        return with_classes(listing, options) if options else listing
    with about(INDEX):
        index = text.named_columns(text.decode(archive.content(INDEX)), ("file", "index"))
        if not len(index):
            raise PlotcnnError("lists no pictures. Give it a row for each.")
    is_rendered = MARKER in archive.names and "file" not in index
    return list_rendered(archive, index) if is_rendered else list_index(archive, index)
