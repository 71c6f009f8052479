"""Fetch the ALS set, BNCI 008-2014."""

from pathlib import Path
from urllib.parse import urlsplit

import pooch

from .. import readers
from ..core.errors import PlotcnnError, about, brief
from ..core.progress import say, track
from ..core.storage import whole_file
from .recording import ReadOptions

ALS_ADDRESS = "https://lampx.tugraz.at/~bci/database/008-2014/"  # as in MOABB 1.7
ALS_FILES = tuple(f"A{number:02d}.mat" for number in range(1, 9))


def download_als(folder: Path, mirror: str | None = None) -> None:
    """Get the files that `folder` lacks. The set publishes no checksums, so a file counts once it can be read."""
    address = (mirror or ALS_ADDRESS).rstrip("/")
    if urlsplit(address).scheme not in ("http", "https"):
        raise PlotcnnError(f"{address}: is not a web address. Give --mirror one that starts with https://")
    pooch.get_logger().setLevel("WARNING")
    for name in track(ALS_FILES, "Downloading"):
        if (folder / name).exists():
            with about(folder / name):
                readers.read(folder / name, ReadOptions())
            say(f"{name} is already there.")
            continue
        with whole_file(folder / name) as path, about(f"{address}/{name}"):
            try:
                pooch.retrieve(
                    f"{address}/{name}", None, name, path.parent, downloader=pooch.HTTPDownloader(timeout=60)
                )
            except (OSError, ValueError) as error:
                raise PlotcnnError(
                    f"could not be fetched ({brief(error)}). Try again later, or give --mirror ADDRESS."
                ) from error
            readers.read(path, ReadOptions())
