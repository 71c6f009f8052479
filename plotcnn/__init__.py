"""plotcnn: a P300 speller decoder that reads plots of the EEG.

The names in `__all__`, here and in `plotcnn.models`, are the public surface. They load on first use, so that the
command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api.explain import explain
    from .api.inspect import inspect
    from .api.render import render
    from .api.spell import spell
    from .api.train import train
    from .core.errors import PlotcnnError, PlotcnnWarning
    from .plots.drawing import PlotSettings, draw
    from .preprocessing.flashes import load_flashes
    from .readers.recording import ReadOptions
    from .runs.run import Run, load_run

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
    "api.spell": ("spell",),
    "core.errors": ("PlotcnnError", "PlotcnnWarning"),
    "api.explain": ("explain",),
    "preprocessing.flashes": ("load_flashes",),
    "api.inspect": ("inspect",),
    "api.train": ("train",),
    "plots.drawing": ("PlotSettings", "draw"),
    "readers.recording": ("ReadOptions",),
    "api.render": ("render",),
    "runs.run": ("Run", "load_run"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
