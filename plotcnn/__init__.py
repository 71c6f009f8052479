"""plotcnn: a P300 speller decoder that reads plots of the EEG.

The names in `__all__`, here and in `plotcnn.models`, are the public surface. They load on first use, so that the
command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .decoding import spell
    from .errors import PlotcnnError, PlotcnnWarning
    from .explaining import explain
    from .flashes import load_flashes
    from .inspection import inspect
    from .pipeline import train
    from .plots import PlotSettings, draw
    from .readers.recording import ReadOptions
    from .rendering import render
    from .run import Run, load_run

__all__ = [
    "PlotSettings",
    "PlotcnnError",
    "PlotcnnWarning",
    "ReadOptions",
    "Run",
    "draw",
    "explain",
    "inspect",
    "load_flashes",
    "load_run",
    "render",
    "spell",
    "train",
]

_MODULES = {
    "decoding": ("spell",),
    "errors": ("PlotcnnError", "PlotcnnWarning"),
    "explaining": ("explain",),
    "flashes": ("load_flashes",),
    "inspection": ("inspect",),
    "pipeline": ("train",),
    "plots": ("PlotSettings", "draw"),
    "readers.recording": ("ReadOptions",),
    "rendering": ("render",),
    "run": ("Run", "load_run"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
