"""What made a result: the command or the call, and a SHA-256 hash of each input.

Whoever opens an input notes it here. It is hashed only if a result that keeps its lineage is made.
"""

import hashlib
import inspect
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache, partial, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
Lineage = dict[str, Any]  # `command`, and `inputs` with the `name` and the `sha256` of each


@dataclass(frozen=True)
class _Record:
    """A command or a call that is under way. Each input has its name, and a function that hashes it."""

    command: str
    is_typed: bool
    inputs: dict[Hashable, tuple[str, Callable[[], str]]] = field(default_factory=dict)


_records: ContextVar[tuple[_Record, ...]] = ContextVar("records", default=())


@contextmanager
def recording(command: str, *, is_typed: bool = True) -> Iterator[None]:
    """Gather the inputs that are opened inside. A command that `is_typed` also stands for the calls that it makes."""
    outer = _records.get()
    if outer and outer[-1].is_typed and not is_typed:
        command, is_typed = outer[-1].command, True
    token = _records.set((*outer, _Record(command, is_typed)))
    try:
        yield
    finally:
        _records.reset(token)


def recorded(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Have a public function's results know the call that made them, or the `command` that it is given."""

    @wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        typed = str(keywords.get("command") or "")
        with recording(typed or _as_python(function, arguments, keywords), is_typed=bool(typed)):
            return function(*arguments, **keywords)

    return call


def _as_python(function: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]) -> str:
    given = [*map(_shown, arguments), *(f"{name}={_shown(value)}" for name, value in keywords.items())]
    return f"plotcnn.{function.__name__}({', '.join(given)})"


def _shown(value: Any) -> str:
    """Return a value as it would be written in a call, on one line."""
    if isinstance(value, Path):
        return repr(str(value))
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_shown, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name!r}: {_shown(each)}" for name, each in value.items()) + "}"
    if inspect.isfunction(value):
        return value.__name__
    return repr(value) if isinstance(value, str) else " ".join(repr(value).split())


def note_path(path: Path) -> None:
    """Note that this file or folder is an input."""
    _note(path.absolute(), str(path), partial(_hash_path, path.absolute()))


def note_object(given: object, content: Callable[[], Iterable[bytes]]) -> None:
    """Note that an object in memory is an input. `content` gives its bytes."""
    _note(id(given), _shown(given), lambda: _hash_bytes(content()))


def _note(key: Hashable, name: str, hashed: Callable[[], str]) -> None:
    noted = name, cache(hashed)
    for record in _records.get():
        record.inputs.setdefault(key, noted)


def lineage() -> Lineage:
    """Return the command or call that is under way, and the inputs that it has opened so far."""
    if not (records := _records.get()):
        return {"command": "", "inputs": []}
    inputs = []
    for name, hashed in list(records[-1].inputs.values()):
        with suppress(OSError):  # it was a scratch file, or whoever opened it has said what is wrong
            inputs.append({"name": _as_text(name), "sha256": hashed()})
    return {"command": _as_text(records[-1].command), "inputs": inputs}


def _as_text(words: str) -> str:
    """Return words that can be written as UTF-8, which a file's name on Linux need not be."""
    return words.encode(errors="backslashreplace").decode()


def _hash_path(path: Path) -> str:
    """Return a file's hash. A folder's is that of the lines which `sha256sum` prints for its files, in their order."""
    if not path.is_dir():
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    names = sorted(file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file())
    shown = (name for name in names if "/." not in f"/{name}")  # hidden files come and go with file browsers
    return _hash_bytes(f"{_hash_path(path / name)}  {name}\n".encode(errors="surrogateescape") for name in shown)


def _hash_bytes(pieces: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
    return digest.hexdigest()
