"""Outputs that appear whole or not at all, and never in the place of a file that plotcnn did not write."""

import errno
import itertools
import json
import re
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from .errors import PlotcnnError, summarise_error
from .ownership import ANY_NAME, holds, result_files
from .swap import SWAP, finish_swap, move, swap

PathLike = str | Path
_SCRATCH = re.compile(r"\.partial-[0-9a-f]{12}(\.lock)?")
_IN_USE = ".in-use.lock"
_ABANDONED = 3600  # seconds
_LONGEST_NAME = 255
_SWAPPING = ".swapping.lock"
_LONGEST_SWAP = 60  # seconds for which another command's swap is waited for
# What Finder, Explorer and Dolphin leave in a folder that someone has only looked at.
_LITTER = re.compile(r"\.DS_Store|\._.*|\.localized|(eh)?Thumbs\.db|desktop\.ini|\.directory", re.IGNORECASE)
_FREE_SPACE = "Free some space or choose another place."
_PERMISSION = "Check the permissions, or choose another place."
_FIXES = {
    errno.ENOSPC: _FREE_SPACE,
    errno.EDQUOT: _FREE_SPACE,
    errno.EFBIG: _FREE_SPACE,
    errno.EACCES: _PERMISSION,
    errno.EPERM: _PERMISSION,
    errno.EROFS: _PERMISSION,
    errno.ENAMETOOLONG: "Give a shorter name.",
}


def is_unused(folder: Path) -> bool:
    """Return whether this folder is missing, or empty but for our scratch and a file browser's own files."""
    if not folder.exists():
        return True
    names = (path.name for path in folder.iterdir() if path.name not in (_IN_USE, _SWAPPING))
    return folder.is_dir() and all(_SCRATCH.fullmatch(name) or _LITTER.fullmatch(name) for name in names)


def check_destination(folder: Path, marker: str, *, overwrite: bool) -> list[Path]:
    """Refuse, before any work is done, a folder that `whole_folder` could not or must not write.

    `marker` is the file by which an earlier result of the same kind is known. Returns that result's files.
    """
    with _explain_write_errors(folder):
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if any(len(part.encode(errors="replace")) > _LONGEST_NAME for part in folder.parts):
            raise OSError(errno.ENAMETOOLONG, "File name too long")
        if not existing.is_dir():
            raise PlotcnnError(f"{existing}: is a file, not a folder. Choose another --out.")
        if folder.resolve() == Path.cwd().resolve():
            raise PlotcnnError(f"{folder}: is the current folder. Give --out a folder of its own.")
        recover(folder)
        if is_unused(folder):
            return []
        if not (ours := result_files(folder, marker)):
            raise PlotcnnError(f"{folder}: holds files that this command did not write. Choose another --out.")
    if not overwrite:
        raise PlotcnnError(f"{folder}: already holds a finished result. Add --overwrite, or choose another --out.")
    return ours


def check_free(paths: Iterable[Path], ours: Iterable[Path]) -> None:
    """Refuse to write where there is something that is not `ours`."""
    for path in set(paths) - set(ours):
        if path.is_symlink() or path.exists():
            raise PlotcnnError(
                f"{path}: was not written by plotcnn, and is in the way. Move it, or choose another --out."
            )


@contextmanager
def whole_folder(folder: Path, marker: str, *, overwrite: bool, within: bool = False) -> Iterator[Path]:
    """Yield a scratch folder whose files go to `folder` if the block ends well, and vanish if it does not.

    They replace an earlier result's. Any other file in the folder stays where it is. The scratch folder lies beside
    `folder`, or `within` one that is there already and may be the only place that can be written.
    """
    check_destination(folder, marker, overwrite=overwrite)
    final = folder.resolve()
    with _explain_write_errors(folder), _scratch(final if within else final.parent) as new:
        yield new
        ours = check_destination(folder, marker, overwrite=overwrite)  # another run may have finished meanwhile
        if not final.exists():
            move(new, final)
            return
        # The marker goes first and comes last, so that a folder which has one is whole.
        names = sorted(
            (p.relative_to(new) for p in new.rglob("*") if p.is_file()), key=lambda name: str(name) == marker
        )
        check_free((folder / name for name in names), ours)
        with _locked(folder / _SWAPPING, _LONGEST_SWAP):
            swap(folder, [path.relative_to(folder) for path in ours], new, names)


def recover(folder: Path) -> None:
    """Make a folder whole again, if a command was killed while it replaced the result there."""
    if (folder / SWAP).is_dir() and not (folder / SWAP).is_symlink():
        with _explain_write_errors(folder), _locked(folder / _SWAPPING, _LONGEST_SWAP):
            finish_swap(folder)


def free_path(folder: Path, name: str, suffix: str = "") -> Path:
    """Return the path of NAME in that folder, or of NAME-2 and so on where that is taken."""
    names = (name if number == 1 else f"{name}-{number}" for number in itertools.count(1))
    return next(path for each in names if not (path := folder / f"{each}{suffix}").exists())


def check_output_file(path: Path, signature: str, *, inputs: Iterable[PathLike] = (), overwrite: bool = True) -> None:
    """Refuse, before any work is done, a file that must not be replaced. One of ours holds the words `signature`."""
    with _explain_write_errors(path):
        if path.is_dir():
            raise PlotcnnError(f"{path}: is a folder. Give a file name.")
        if not path.exists():
            return
        if any(Path(other).exists() and path.samefile(other) for other in inputs):
            raise PlotcnnError(f"{path}: is an input of this command. Choose another name for the output.")
        if path.stat().st_size and not holds(path, signature):
            raise PlotcnnError(
                f"{path}: exists, and this command did not write it. Choose another name for the output."
            )
    if not overwrite:
        raise PlotcnnError(f"{path}: already exists. Add --overwrite, or choose another --out.")


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same file name, which replaces `path` if the block ends well."""
    with _explain_write_errors(path), _scratch(path.absolute().parent) as scratch:
        yield scratch / path.name
        move(scratch / path.name, path)


@contextmanager
def _scratch(parent: Path) -> Iterator[Path]:
    """Yield a hidden scratch folder, and remove it afterwards.

    Its lock, which the system drops however the command ends, tells others that it is in use.
    """
    parent.mkdir(parents=True, exist_ok=True)
    _clear_stale(parent)
    folder = parent / f".partial-{secrets.token_hex(6)}"
    with _locked(Path(f"{folder}.lock")):
        try:
            folder.mkdir()
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def reserved(folder: Path) -> Iterator[None]:
    """Keep a folder for this command while the block lasts, and refuse one that another command is keeping."""
    with ExitStack() as stack:
        with _explain_write_errors(folder):
            folder.mkdir(parents=True, exist_ok=True)
            try:
                stack.enter_context(_locked(folder / _IN_USE))
            except Timeout:
                raise PlotcnnError(
                    f"{folder}: is in use by another command. Wait until that ends, or choose another --out."
                ) from None
        yield


@contextmanager
def _locked(path: Path, wait: float = 0) -> Iterator[None]:
    """Hold a lock file and remove it afterwards. Raises `Timeout` if someone else holds it after `wait` seconds."""
    lock = FileLock(path, timeout=wait)
    try:
        lock.acquire()
    except Timeout:
        raise
    except (OSError, NotImplementedError):
        # A network drive may have no locks. Without its lock file, a scratch folder is stale only once it is old.
        path.unlink(missing_ok=True)
    try:
        yield
    finally:
        lock.release()
        path.unlink(missing_ok=True)


def _clear_stale(parent: Path) -> None:
    for folder in parent.glob(".partial-*"):
        with suppress(OSError, NotImplementedError):
            if not (_SCRATCH.fullmatch(folder.name) and folder.is_dir()):
                continue
            if (lock := Path(f"{folder}.lock")).exists():
                with FileLock(lock, timeout=0):
                    shutil.rmtree(folder)
                lock.unlink(missing_ok=True)
                continue
            # Release 0.1 took no lock, and set whole folders aside, whatever they held.
            inside = list(folder.rglob("*"))
            idle = time.time() - max(path.stat().st_mtime for path in (folder, *inside))
            if idle > _ABANDONED and all(path.is_dir() or ANY_NAME.fullmatch(path.name) for path in inside):
                shutil.rmtree(folder)


@contextmanager
def _explain_write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise not_written(path, error) from error


def not_written(path: Path, error: OSError) -> PlotcnnError:
    """Return the error that tells the user why a path could not be written.

    NumPy and others report a full disk with no number.
    """
    fix = _FIXES.get(error.errno or errno.ENOSPC, "Check the drive, or choose another place.")
    return PlotcnnError(f"{str(path)[:200]}: could not be written ({error.strerror or summarise_error(error)}). {fix}")


def write_json(path: Path, content: object) -> None:
    """Write strict JSON: a NaN is a bug here, not a value."""
    path.write_text(json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n", encoding="utf-8")


def check_version(content: dict[str, Any], newest: int) -> None:
    """Refuse a stored format from a later release."""
    if content["format_version"] > newest:
        raise PlotcnnError(
            f"has format version {content['format_version']}, and this plotcnn reads up to {newest}. Upgrade plotcnn."
        )


def safe_cell(text: str) -> str:
    """Return text from a recording as a CSV cell that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


def plain_cell(cell: str) -> str:
    """Return the text that `safe_cell` made this cell of."""
    return cell[1:] if safe_cell(cell[1:]) == cell else cell


@cache
def versions() -> dict[str, str]:
    """Return the installed versions of the packages that shape a result."""
    found = {}
    for name in ("plotcnn", "mne", "numpy", "scipy", "scikit-learn", "opencv-python-headless", "tensorflow", "keras"):
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return found
