"""A person's lasting folder. All that changes from key to key is in one file, which is replaced whole."""

import os
import re
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ...core.errors import PlotcnnError, about, warn
from ...core.json_files import read_json
from ...core.storage import check_version, free_path, is_unused, not_written, whole_file, write_json
from ...language.tokens import normalise_text
from ...runs.run import Run, as_run
from ..logic.draft import Draft
from ..logic.editor import Editor
from ..logic.locale import Locale
from ..logic.memory import MOST_MESSAGES, Memory
from .server import address_of, new_token
from .speaker import QUICKEST, SLOWEST, Voice

FORMAT_VERSION = 2  # version 1 had no `past_midnight`, `heard`, `cleared`, `cleared_spoken` or `added`
FILE = "profile.json"
WRITING = "writing.txt"
RUN_FOLDER = "run"
ADAPTED_FOLDER = "adapted"
_FORMAT = "plotcnn profile"
_SITTINGS = "sittings"
_LOCK = ".lock"
_OWNER_ONLY = 0o700
_NOT_FOR_OTHERS = 0o077
_LAST_PORT = 65535
_RECENT_RUNS = 3  # which a check tries, besides the last calibration's
_SPOKEN_KEPT = 2000  # characters of what has been said stay on the screen overnight. The rest is in the messages
_CALL_LASTS = 3600  # seconds for which the keyboard may have been off, if a call is to go on ringing
_DAMAGED = "is damaged. Restore it from a copy, or give --profile a new folder and RUN one from its sittings."


@dataclass
class Contents:
    """The contents of profile.json.

    `runs` are folders within the profile, the latest last. `day` is that on which typing was last begun, and
    `past_midnight` is whether it was over when this was saved. `phrases` is empty while they are the language's own.
    `cleared` is the text that backspace can bring back after a Clear.
    """

    token: str
    port: int = 0
    flags: dict[str, Any] = field(default_factory=dict)
    runs: list[str] = field(default_factory=list)
    day: str = ""
    past_midnight: bool = False
    text: str = ""
    spoken: int = 0
    heard: int = 0
    cleared: str = ""
    cleared_spoken: int = 0
    resting: bool = False
    calling: bool = False
    voice: str = ""
    rate: float = 1.0
    phrases: list[str] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    added: list[str] = field(default_factory=list)


class Profile:
    """A person's lasting folder for the keyboard. Get one from `open_profile`.

    It `has_lapsed_call` if a call was left open so long ago that it no longer rings.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.contents = _read(folder / FILE) if (folder / FILE).exists() else Contents(new_token())
        self._loaded: list[tuple[str, Run]] = []
        self.has_lapsed_call = self.contents.calling and self._was_left_long_ago()

    def _was_left_long_ago(self) -> bool:
        """Go by the file's time. A copy has a new time, which shows in that it is not of the day in the file."""
        saved = (self.folder / FILE).stat().st_mtime
        is_a_copy = date.fromtimestamp(saved).isoformat() != self.contents.day and not self.contents.past_midnight
        return is_a_copy or time.time() - saved > _CALL_LASTS

    @property
    def is_a_new_day(self) -> bool:
        """Whether no typing has been begun yet today."""
        return self.contents.day != date.today().isoformat()

    def note_the_day(self) -> None:
        """Note that today's typing has begun."""
        self.contents.day = date.today().isoformat()

    @property
    def voice(self) -> Voice:
        """The voice as the carer left it."""
        return Voice(self.contents.voice, self.contents.rate)

    def new_sitting(self) -> Path:
        """Return the path for a new sitting's folder, which is not there yet."""
        return free_path(self.folder / _SITTINGS, f"{datetime.now():%Y-%m-%d-%H%M%S}")

    def sittings(self) -> list[Path]:
        """Return the folders of all the sittings."""
        return [path for path in self.folder.glob(f"{_SITTINGS}/*") if path.is_dir()]

    def editor(self, locale: Locale) -> Editor:
        """Return an editor with the text and the memory as they were left."""
        kept = self.contents
        phrases = list(kept.phrases or locale.phrases)
        editor = Editor(memory=Memory(phrases, kept.messages[-MOST_MESSAGES:], kept.words, kept.removed, kept.added))
        start = kept.text.rfind("\n", 0, max(0, kept.spoken - _SPOKEN_KEPT)) + 1
        cleared = Draft.of(kept.cleared, kept.cleared_spoken) if kept.cleared else None
        editor.restore(Draft.of(kept.text[start:], kept.spoken - start, kept.heard - start), cleared)
        editor.resting = kept.resting
        editor.calling = kept.calling and not self.has_lapsed_call
        return editor

    def runs(self) -> list[Run]:
        """Load the latest few runs and the last calibration's, the latest first.

        One that cannot be opened is passed over.
        """
        names = self.contents.runs[::-1]
        calibrated = [name for name in names if Path(name).name == RUN_FOLDER]
        self._loaded = []
        for name in dict.fromkeys([*names[:_RECENT_RUNS], *calibrated[:1]]):
            try:
                self._loaded.append((name, as_run(self.folder / name)))
            except PlotcnnError as error:
                warn(f"one of the profile's runs is passed over. {error.for_command_line}")
        return [run for _, run in self._loaded]

    def make_latest(self, run: Run, folder: Path) -> None:
        """Make a run that has been saved in `folder` the latest. One of the earlier runs keeps its own folder."""
        name = next((name for name, own in self._loaded if own is run), folder.relative_to(self.folder).as_posix())
        self.contents.runs = [*(other for other in self.contents.runs if other != name), name]

    def take(self, editor: Editor, locale: Locale, voice: Voice) -> None:
        """Bring the contents up to date with the editor and the voice."""
        kept = self.contents
        memory = editor.memory
        kept.text = editor.draft.shown
        kept.spoken = editor.draft.spoken
        kept.heard = editor.draft.heard
        cleared = editor.cleared or Draft()
        kept.cleared = cleared.shown
        kept.cleared_spoken = cleared.spoken
        kept.past_midnight = self.is_a_new_day
        kept.resting = editor.is_in_a_rest
        kept.calling = editor.calling
        kept.phrases = [] if tuple(memory.phrases) == locale.phrases else memory.phrases
        kept.messages = memory.messages
        kept.words = memory.words
        kept.removed = memory.removed
        kept.added = memory.added
        kept.voice = voice.name
        kept.rate = voice.rate

    def keep_writing(self, text: str) -> None:
        """Save a copy of the person's writing, so that the profile needs no file outside it."""
        with whole_file(self.folder / WRITING) as path:
            path.write_text(text, encoding="utf-8")

    def save(self) -> None:
        """Write profile.json.

        It reaches the disk before it replaces the last one, so even a power cut leaves one of the two.
        """
        with whole_file(self.folder / FILE) as path:
            write_json(path, {"format": _FORMAT, "format_version": FORMAT_VERSION, **asdict(self.contents)})
            with path.open("r+b") as file:
                os.fsync(file.fileno())


@contextmanager
def open_profile(folder: Path) -> Iterator[Profile]:
    """Open a profile, for one keyboard at a time. Whatever is written meanwhile can be read only by its owner."""
    is_new = not folder.exists()
    if not (is_unused(folder) or (folder / FILE).exists() or (folder / _LOCK).exists()):
        raise PlotcnnError(f"{folder}: is not a profile, and holds other things. Give --profile a folder of its own.")
    mask = os.umask(_NOT_FOR_OTHERS)
    try:
        with _hold_lock(folder):
            yield Profile(folder)
    finally:
        os.umask(mask)
        if is_new and folder.is_dir() and {path.name for path in folder.iterdir()} <= {_LOCK}:
            (folder / _LOCK).unlink(missing_ok=True)
            folder.rmdir()


@contextmanager
def _hold_lock(folder: Path) -> Iterator[None]:
    """Make the profile's folder and hold its lock. The system drops the lock however the keyboard ends."""
    lock = FileLock(folder / _LOCK, timeout=0)
    try:
        folder.mkdir(_OWNER_ONLY, parents=True, exist_ok=True)
        _keep_others_out(folder)
        lock.acquire()
    except Timeout as error:
        kept = Profile(folder).contents
        where = f" Its page is {address_of(kept.port, kept.token)}" if kept.port else ""
        raise PlotcnnError(
            f"{folder}: another keyboard is using this profile. Use that one, or end it.{where}"
        ) from error
    except OSError as error:
        raise not_written(folder, error) from error
    try:
        yield
    finally:
        lock.release()


def _keep_others_out(folder: Path) -> None:
    """Let only the owner into the folder, or warn if that fails.

    Windows takes the mode only when the folder is made.
    """
    if os.name != "posix":
        return
    with suppress(PermissionError):
        folder.chmod(_OWNER_ONLY)
    if stat.S_IMODE(folder.stat().st_mode) & _NOT_FOR_OTHERS:
        warn(f"{folder}: others can read this folder, and its drive cannot prevent that. Keep the profile elsewhere.")


def _read(path: Path) -> Contents:
    with about(path):
        try:
            content = read_json(path)
            if content.pop("format") != _FORMAT:
                raise ValueError("it is another program's")
            check_version(content, FORMAT_VERSION)
            version = content.pop("format_version")
            contents = Contents(**content)
            _check(contents)
            if version == 1:  # only a carer could give a word its capitals
                contents.added = [word for word in contents.words if word != normalise_text(word)]
        except PlotcnnError:
            raise
        except OSError as error:
            raise PlotcnnError(f"cannot be read ({error.strerror}). Only the profile's owner can use it.") from error
        except (ValueError, TypeError, LookupError, AttributeError) as error:
            raise PlotcnnError(_DAMAGED) from error
    return contents


def _check(contents: Contents) -> None:
    for name, usual in asdict(Contents("")).items():
        value = getattr(contents, name)
        kinds = (int, float) if isinstance(usual, float) else (type(usual),)
        if type(value) not in kinds or (isinstance(value, list) and not all(type(item) is str for item in value)):
            raise TypeError(name)
    is_an_address = re.fullmatch(r"[\w-]{16,}", contents.token, re.ASCII) and 0 <= contents.port <= _LAST_PORT
    are_places = 0 <= contents.spoken <= len(contents.text) and contents.cleared_spoken >= 0
    if not (is_an_address and are_places and SLOWEST <= contents.rate <= QUICKEST):
        raise ValueError("a number is out of its range")
