"""The optional packages, and how to get one that is missing."""

import re
import sys
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from .errors import PlotcnnError, summarise_error


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional package, or say how to get it."""
    package = module.split(".")[0]
    try:
        return import_module(module)
    except ImportError as error:
        is_absent = isinstance(error, ModuleNotFoundError) and (error.name or package).split(".")[0] == package
        state = "" if is_absent else f", which fails to load ({summarise_error(error)})"
        raise PlotcnnError(
            f'{purpose} needs {package}{state}. Install the extra "{extra}" with: {install_command(extra)}'
        ) from error


def install_command(extra: str) -> str:
    """Return the command that installs an extra.

    It names the extra's own packages, since plotcnn is not on PyPI, and the clone that it came from may be gone. It
    also names this very Python, whose environment may not be the active one.
    """
    python = f'"{sys.executable}"' if re.search(r"[^\w/\\:.+-]", sys.executable) else sys.executable
    # An environment that uv has made holds no pip.
    installer = f"{python} -m pip install" if find_spec("pip") else f"uv pip install -p {python}"
    return f"{installer} {_packages_of(extra)}"


def _packages_of(extra: str) -> str:
    try:
        requirements = metadata.requires("plotcnn") or []
    except metadata.PackageNotFoundError:  # it runs from a clone that was never installed
        requirements = []
    own = re.compile(rf"""extra == ['"]{extra}['"]""")
    packages = [line.partition(";")[0].strip() for line in requirements if own.search(line)]
    return " ".join(f'"{package}"' for package in packages) or f'-e "{Path(__file__).parents[2]}[{extra}]"'
