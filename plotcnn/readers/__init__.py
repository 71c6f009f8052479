"""The readers, which turn files into MNE objects in volts. A new format is one module and one line in `_READERS`."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Protocol, TypeAlias, runtime_checkable

import mne

from ..core.errors import PlotcnnError, PlotcnnWarning, summarise_error
from ..core.lineage import note_object, note_path
from . import mne_objects, overrides
from .formats import bci2000, brainvision, edf, eeglab, fif, headset, matlab, ov, xdf
from .markers import events
from .recording import ReadOptions, Recording

__all__: list[str] = []


@runtime_checkable
class Readable(Protocol):
    """A source that reads itself, as a set of pictures does when it is traced."""

    @property
    def name(self) -> str:
        """The source's name in messages and reports."""

    def read(self, options: ReadOptions) -> Recording:
        """Read the source into a recording, as a format's reader does."""


Source: TypeAlias = str | Path | mne.io.BaseRaw | mne.BaseEpochs | Readable

_READERS: dict[str, Callable[[Path, ReadOptions], Recording]] = {
    ".fif": fif.read,
    ".fif.gz": fif.read,
    ".mat": matlab.read,
    ".dat": bci2000.read,
    ".edf": edf.read,
    ".bdf": edf.read,
    ".gdf": edf.read,
    ".vhdr": brainvision.read,
    ".set": eeglab.read,
    ".xdf": xdf.read,
    ".ov": ov.read,
    ".csv": headset.read,
    ".tsv": headset.read,
    ".txt": headset.read,
}
_HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set", ".csve": ".csv"}
_IMPOSTORS = {
    "is a web page, not a recording": (b"<!doctype", b"<html", b"<head", b"<?xml", b"<!--"),
    "is a Git LFS pointer, not the recording itself": (b"version https://git-lfs",),
}


def name_of(source: Source) -> str:
    """Return a source's name for messages and reports: its file name, without the folders."""
    if isinstance(source, Readable):
        return source.name
    return Path(source).name or str(source) if isinstance(source, str | Path) else f"<{type(source).__name__}>"


def read(source: Source, options: ReadOptions) -> Recording:
    """Read a file, or copy an MNE object. Errors leave it to the caller to name the source."""
    with mne.use_log_level("error"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", PlotcnnWarning)
        if isinstance(source, mne.io.BaseRaw | mne.BaseEpochs):
            note_object(source, partial(_content_of, source))
        if isinstance(source, mne.io.BaseRaw):
            recording = mne_objects.from_raw(source.copy(), options)
        elif isinstance(source, mne.BaseEpochs):
            recording = mne_objects.from_epochs(source.copy(), options)
        elif isinstance(source, Readable):
            recording = source.read(options)
        else:
            recording = _read_file(Path(source), options)
        if options.events:
            events.apply_events_file(recording, options)
        if options.marker_table and not any(part.problem or "marker" in part.flashes for part in recording.parts):
            raise PlotcnnError("has codes and classes of its own, and no markers to look up. Leave out --marker-table.")
        return overrides.apply(recording, options)


def _content_of(signal: mne.io.BaseRaw | mne.BaseEpochs) -> Iterator[bytes]:
    """Yield what decides a result of an MNE object: its samples, its channels and its markers."""
    yield signal.copy().get_data(verbose="error").tobytes()
    yield repr([signal.ch_names, signal.info["sfreq"], signal.info["bads"]]).encode()
    if isinstance(signal, mne.io.BaseRaw):
        yield repr([signal.annotations.onset.tolist(), signal.annotations.description.tolist()]).encode()
    else:
        yield repr([signal.events.tolist(), signal.event_id]).encode()
        yield b"" if signal.metadata is None else signal.metadata.to_csv().encode(errors="replace")


def _read_file(path: Path, options: ReadOptions) -> Recording:
    if path.is_dir():
        raise PlotcnnError("is a folder, and EEG is needed here. Name the files that hold it.")
    if not path.is_file():
        raise PlotcnnError("no such file. Check the path.")
    if path.stat().st_size == 0:
        raise PlotcnnError("is empty. Copy or download it again.")
    ending = next((ending for ending in _READERS if path.name.lower().endswith(ending)), None)
    if header := _HEADERS.get(path.suffix.lower()):
        raise PlotcnnError(f"is only a part of a recording. Give its header, {path.stem}{header}.")
    if ending is None:
        raise PlotcnnError(
            f"is not a kind of file that plotcnn reads ({', '.join(_READERS)}). If MNE reads it, convert it: "
            "mne.io.read_raw(FILE).save('eeg_raw.fif')"
        )
    note_path(path)
    try:
        with path.open("rb") as file:
            front = file.read(1024).lstrip(b"\xef\xbb\xbf \t\r\n").lower()
        for cause, starts in _IMPOSTORS.items():
            if front.startswith(starts):
                raise PlotcnnError(f"{cause}. Download the file itself, and not the page about it.")
        return _READERS[ending](path, options)
    except PlotcnnError:
        raise
    except PermissionError as error:
        raise PlotcnnError("may not be read by you. Check its permissions.") from error
    except Exception as error:  # the format libraries fail on damaged files with every kind of exception
        raise PlotcnnError(
            f"is cut short, damaged or not a {ending} file ({summarise_error(error)}). Copy or download it again."
        ) from error
