"""Files to MNE objects in volts. A new format is one module and one line in `_READERS`."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

import mne

from ..errors import PlotcnnError, PlotcnnWarning, brief
from . import fif, matlab, mne_objects
from .recording import ReadOptions, Recording

__all__: list[str] = []

Source: TypeAlias = str | Path | mne.io.BaseRaw | mne.BaseEpochs

_READERS: dict[str, Callable[[Path, ReadOptions], Recording]] = {
    ".fif": fif.read,
    ".fif.gz": fif.read,
    ".mat": matlab.read,
}


def name_of(source: Source) -> str:
    """What to call a source in messages and reports: its file name, without the folders."""
    return Path(source).name or str(source) if isinstance(source, str | Path) else f"<{type(source).__name__}>"


def read(source: Source, options: ReadOptions) -> Recording:
    """Read a file, or copy an MNE object. Errors leave it to the caller to name the source."""
    with mne.use_log_level("error"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", PlotcnnWarning)
        if isinstance(source, mne.io.BaseRaw):
            return mne_objects.from_raw(source.copy().load_data(), options)
        if isinstance(source, mne.BaseEpochs):
            return mne_objects.from_epochs(source.copy(), options)
        return _read_file(Path(source), options)


def _read_file(path: Path, options: ReadOptions) -> Recording:
    if not path.is_file():
        raise PlotcnnError("is a folder. Name the files in it." if path.is_dir() else "no such file. Check the path.")
    if path.stat().st_size == 0:
        raise PlotcnnError("is empty. Copy or download it again.")
    ending = next((ending for ending in _READERS if path.name.lower().endswith(ending)), None)
    if ending is None:
        raise PlotcnnError(f"is not a kind of file that plotcnn reads. Give one of {', '.join(_READERS)}.")
    try:
        return _READERS[ending](path, options)
    except PlotcnnError:
        raise
    except PermissionError as error:
        raise PlotcnnError("may not be read by you. Check its permissions.") from error
    except Exception as error:  # the format libraries fail on damaged files with every kind of exception
        raise PlotcnnError(
            f"is cut short, damaged or not a {ending} file ({brief(error)}). Copy or download it again."
        ) from error


def as_sources(given: Source | Sequence[Source]) -> list[Source]:
    """One source or several, as a list."""
    return [given] if isinstance(given, str | Path | mne.io.BaseRaw | mne.BaseEpochs) else list(given)
