"""MATLAB files: open one, and hand it to the reader whose layout it has."""

from pathlib import Path

from pymatreader import read_mat

from ...core.errors import PlotcnnError
from ...core.names import join_names
from ..recording import ReadOptions, Recording
from . import bnci, competition, epfl, gtec, guger, mat_sizes

_LAYOUTS = (bnci, competition, epfl, gtec, guger)


def read(path: Path, options: ReadOptions) -> Recording:
    """Read a .mat file of any version."""
    mat_sizes.check(path)
    content = {name: value for name, value in read_mat(path).items() if not name.startswith("__")}
    for layout in _LAYOUTS:
        if layout.matches(content):
            return layout.read(content, options)
    raise PlotcnnError(
        f"holds {join_names(content, 8) or 'no variables'}, which is no P300 layout that plotcnn knows. "
        "See docs/reference/files.md, or convert it to FIF with MNE."
    )
