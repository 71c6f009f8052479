"""Outputs that appear whole or not at all."""

import json
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

from .errors import PlotcnnError, brief

PathLike = str | Path


def check_destination(folder: Path, marker: str, *, overwrite: bool) -> None:
    """Refuse, before any work is done, a folder that `whole_folder` could not or must not replace.

    `marker` is the file by which an earlier output of the same kind is known; no other folder is ever replaced.
    """
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise PlotcnnError(f"{existing}: is a file, not a folder. Choose another --out.")
    if folder.resolve() == Path.cwd().resolve():
        raise PlotcnnError(f"{folder}: is the current folder. Give --out a folder of its own.")
    if not folder.exists() or not any(folder.iterdir()):
        return
    if not (folder / marker).is_file():
        raise PlotcnnError(f"{folder}: holds files that this command did not write. Choose another --out.")
    if not overwrite:
        raise PlotcnnError(f"{folder}: already holds a finished result. Add --overwrite, or choose another --out.")


@contextmanager
def whole_folder(folder: Path, marker: str, *, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch folder that becomes `folder` if the block ends well, and vanishes if it does not."""
    check_destination(folder, marker, overwrite=overwrite)
    final = folder.resolve()
    scratch, old = _beside(final), _beside(final)
    try:
        with _writing(folder):
            scratch.mkdir(parents=True)
            yield scratch
            check_destination(folder, marker, overwrite=overwrite)  # another run may have finished meanwhile
            if final.exists():
                final.rename(old)
            scratch.rename(final)
    finally:
        if old.exists() and not final.exists():
            old.rename(final)
        shutil.rmtree(old, ignore_errors=True)
        shutil.rmtree(scratch, ignore_errors=True)


def check_output_file(path: Path, *, inputs: Iterable[PathLike] = (), overwrite: bool = True) -> None:
    """Refuse, before any work is done, a file that must not be replaced."""
    if path.is_dir():
        raise PlotcnnError(f"{path}: is a folder. Give a file name.")
    if path.exists() and any(Path(other).exists() and path.samefile(other) for other in inputs):
        raise PlotcnnError(f"{path}: is an input of this command. Choose another name for the output.")
    if path.exists() and not overwrite:
        raise PlotcnnError(f"{path}: already exists. Add --overwrite, or choose another --out.")


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same file name, which replaces `path` if the block ends well."""
    scratch = _beside(path.absolute())
    try:
        with _writing(path):
            scratch.mkdir(parents=True)
            yield scratch / path.name
            (scratch / path.name).replace(path)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _beside(path: Path) -> Path:
    return path.with_name(f".partial-{secrets.token_hex(6)}")


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise PlotcnnError(
            f"{path}: could not be written ({error.strerror or brief(error)}). Free some space or choose another place."
        ) from error


def write_json(path: Path, content: object) -> None:
    """Write strict JSON: a NaN is a bug here, not a value."""
    path.write_text(json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n", encoding="utf-8")


def check_version(content: dict[str, Any], newest: int) -> None:
    """Refuse a stored format from a later release."""
    if content["format_version"] > newest:
        raise PlotcnnError(
            f"has format version {content['format_version']}, and this plotcnn reads up to {newest}. Upgrade plotcnn."
        )


def safe_name(text: str) -> str:
    """Text from a recording as one harmless piece of a file name."""
    return re.sub(r"[^\w-]+", "_", text).strip("_-")[:40] or "unnamed"


def safe_cell(text: str) -> str:
    """Text from a recording as a CSV cell that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


def versions() -> dict[str, str]:
    """The installed versions of the packages that shape a result."""
    found = {}
    for name in ("plotcnn", "mne", "numpy", "scipy", "scikit-learn", "opencv-python-headless", "tensorflow", "keras"):
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return found
