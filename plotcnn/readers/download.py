"""Fetch the ALS set, BNCI 008-2014."""

import time
from pathlib import Path
from urllib.parse import urlsplit

import pooch

from .. import readers
from ..core.errors import PlotcnnError, about, summarise_error
from ..core.progress import say, track
from ..core.storage import whole_file
from .recording import ReadOptions

ALS_ADDRESS = "https://lampx.tugraz.at/~bci/database/008-2014/"  # as in MOABB 1.7
ALS_FILES = tuple(f"A{number:02d}.mat" for number in range(1, 9))


_TRIES = 4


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
            _fetch(f"{address}/{name}", path)
            readers.read(path, ReadOptions())


def _fetch(address: str, path: Path) -> None:
    """Download a file, and try again if the transfer breaks.

    A server that answers that it has no such file is believed.
    """
    for tried in range(1, _TRIES + 1):
        try:
            pooch.retrieve(address, None, path.name, path.parent, downloader=pooch.HTTPDownloader(timeout=60))
            return
        except (OSError, ValueError) as error:
            if tried == _TRIES or 400 <= getattr(getattr(error, "response", None), "status_code", 0) < 500:
                raise PlotcnnError(
                    f"could not be fetched ({summarise_error(error)}). Try again later, or give --mirror ADDRESS."
                ) from error
            time.sleep(0.2 * 2**tried)
