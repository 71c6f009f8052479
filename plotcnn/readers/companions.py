"""Files that belong together, under whatever letter case they were copied."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..core.lineage import note_path
from ..core.temporary import temporary_folder, writing_temporary


def find_beside(path: Path, *names: str) -> Path | None:
    """Return the first file of these names in `path`'s folder, which is then an input too.

    A name with folders in it cannot lead elsewhere.
    """
    present = {other.name.casefold(): other for other in path.parent.iterdir()}
    wanted = (name.replace("\\", "/").rpartition("/")[2].casefold() for name in names)
    if found := next((present[name] for name in wanted if name in present), None):
        note_path(found)
    return found


@contextmanager
def renamed_files(files: dict[str, Path]) -> Iterator[Path]:
    """Yield a scratch folder in which these files have these names, since MNE wants extensions in lower case."""
    with temporary_folder() as scratch:
        for name, path in files.items():
            try:
                Path(scratch, name).symlink_to(path.resolve())
            except OSError:  # Windows allows links only to some users
                with writing_temporary():
                    shutil.copyfile(path, Path(scratch, name))
        yield scratch
