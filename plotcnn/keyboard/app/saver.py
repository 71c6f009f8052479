"""Put the text, the runs and the profile on the disk. If that fails, it says so, and the person goes on typing."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core.errors import PlotcnnError
from ...core.storage import free_path, not_written
from ...live.recorder import TEXT, save_text
from ...runs.run import Run
from ..logic.editor import Editor
from ..logic.locale import Locale
from .profile import Profile
from .speaker import Voice


class Saver:
    """The writer of a sitting's text, runs and profile.

    `folder` is this sitting's. `editor` and `voice` are as the profile left them, and are what is saved.
    """

    def __init__(self, folder: Path, profile: Profile | None, editor: Editor, locale: Locale) -> None:
        self.folder = folder
        self.profile = profile
        self.editor = editor
        self.voice = profile.voice if profile else Voice()
        self._locale = locale
        self._troubles: dict[str, str] = {}

    @property
    def trouble(self) -> str:
        """A message that says what is not being saved, and why. It is empty if all is saved."""
        if not self._troubles:
            return ""
        return f"Not saved: {' and '.join(self._troubles)}. {next(iter(self._troubles.values()))}"

    def new_recording(self, name: str) -> Path:
        """Return a free path for a recording with this name. A second of its kind gets a number."""
        return free_path(self.folder, name, ".vhdr")

    def save(self, *, is_typing: bool) -> None:
        """Save the profile, and the text if the person is typing. What could not be written before is tried again."""
        if is_typing:
            with self._note_failure_of("the text"):
                save_text(self.folder, self.editor.draft.shown)
        if self.profile:
            self.profile.take(self.editor, self._locale, self.voice)
            with self._note_failure_of("the profile"):
                self.profile.save()

    def begin_sitting(self) -> None:
        """Go on in a new sitting's folder of the profile."""
        if self.profile:
            self.folder = self.profile.new_sitting()

    def note_the_day(self) -> None:
        """Note in the profile that today's typing has begun."""
        if self.profile:
            self.profile.note_the_day()

    def erase_texts(self) -> None:
        """Delete the texts of the profile's sittings. Typing that is under way writes its own again."""
        with self._note_failure_of("the erasing of earlier texts"):
            for folder in self.profile.sittings() if self.profile else ():
                try:
                    (folder / TEXT).unlink(missing_ok=True)
                except OSError as error:
                    raise not_written(folder / TEXT, error) from error

    def save_run(self, run: Run, name: str) -> bool:
        """Save a run, make it the profile's latest, and return whether it could be written."""
        with self._note_failure_of("the run"):
            run.save(self.folder / name)
            if self.profile:
                self.profile.make_latest(run, self.folder / name)
            return True
        return False

    def note_recording(self, error: PlotcnnError | None) -> None:
        """Note the error that keeps the recording from the disk just now, or that there is none."""
        with self._note_failure_of("the recording"):
            if error:
                raise error.with_traceback(None)

    @contextmanager
    def _note_failure_of(self, what: str) -> Iterator[None]:
        try:
            yield
        except PlotcnnError as error:
            self._troubles[what] = error.for_command_line
        else:
            self._troubles.pop(what, None)
