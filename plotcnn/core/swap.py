"""The replacing of a result's files in a folder that may hold other files too.

That takes many moves. The new files and a plan are first put inside the folder, so if the command is killed, the next
one that opens the folder can finish the swap.
"""

import json
import shutil
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from .errors import PlotcnnError
from .json_files import read_json

SWAP = ".plotcnn-swap"
_PLAN = "plan.json"
_FORMAT_VERSION = 1
_WAITS_FOR_A_LOCK = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4)  # seconds
Moves = list[tuple[Path, Path]]


def move(source: Path, target: Path) -> None:
    """Move a file or a folder, and try again for a moment if that is refused.

    Windows refuses while another program has either file open, as a virus scanner does for a moment.
    """
    for wait in _WAITS_FOR_A_LOCK:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(wait)
    source.replace(target)


def swap(folder: Path, old: Sequence[Path], scratch: Path, new: Sequence[Path]) -> None:
    """Replace the `old` files of a folder by the `new` ones of `scratch`, or after an error or Ctrl-C none of them.

    Both are named from their folders, and are moved in the order given.
    """
    place = folder / SWAP
    plan = {"format_version": _FORMAT_VERSION, "old": _as_text(old), "new": _as_text(new)}
    moves, done = [], 0
    try:
        place.mkdir()
        move(scratch, place / "new")
        (place / "new" / _PLAN).write_text(json.dumps(plan), encoding="utf-8")
        move(place / "new" / _PLAN, place / _PLAN)  # from here on, a kill leaves a swap that can be finished
        moves = _remaining(folder, plan)
        for source, target in moves:
            done += 1
            _move_into_place(source, target)
    except BaseException:
        for source, target in reversed(moves[:done]):
            if target.exists() and not source.exists():
                move(target, source)
        _clear(place)
        raise
    _clear(place)


def finish_swap(folder: Path) -> None:
    """Finish the swap that a killed command left in this folder. One that had not begun to move files is dropped."""
    place = folder / SWAP
    if (place / _PLAN).exists():
        try:
            moves = _remaining(folder, read_json(place / _PLAN))
        except (ValueError, LookupError, TypeError) as error:
            raise PlotcnnError(f"{place}: is damaged. Delete the whole of {folder}, and make it again.") from error
        for source, target in moves:
            _move_into_place(source, target)
    _clear(place)


def _as_text(names: Sequence[Path]) -> list[str]:
    return [name.as_posix() for name in names]


def _remaining(folder: Path, plan: dict) -> Moves:
    """Return the moves of a plan that have not been made. None of them may lead out of the folder."""
    aside, waiting = folder / SWAP / "old", folder / SWAP / "new"
    moves = [(folder / name, aside / name) for name in plan["old"] if not (aside / name).exists()]
    moves += [(waiting / name, folder / name) for name in plan["new"]]
    inside = folder.resolve()
    if not all(path.parent.resolve().is_relative_to(inside) for pair in moves for path in pair):
        raise ValueError("a file lies outside the folder")
    return [(source, target) for source, target in moves if source.is_file()]


def _move_into_place(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    move(source, target)


def _clear(place: Path) -> None:
    """Remove a swap's own folder. The plan goes first, since it holds only while all the rest is there."""
    (place / _PLAN).unlink(missing_ok=True)
    shutil.rmtree(place, ignore_errors=True)
