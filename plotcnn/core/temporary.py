"""The system's temporary folder. When that is full, no other place is blamed."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import PlotcnnError, summarise_error


@contextmanager
def writing_temporary() -> Iterator[None]:
    """Explain a failure to write inside the block, which must write nowhere but in the temporary folder."""
    try:
        yield
    except OSError as error:
        raise not_written_temporary(error) from error


def not_written_temporary(error: BaseException) -> PlotcnnError:
    """Return the error that tells the user why the temporary folder could not be written."""
    cause = getattr(error, "strerror", None) or summarise_error(error)
    place = f" {tempfile.tempdir}" if tempfile.tempdir else ""  # Python knows none if all that it tried are full
    return PlotcnnError(
        f"the temporary folder{place} could not be written ({cause[:160]}). Free some space there, or name another "
        "folder in the environment variable TMPDIR."
    )


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """Yield a new folder within the temporary one, and remove it afterwards."""
    with writing_temporary():
        folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    with folder:
        yield Path(folder.name)
