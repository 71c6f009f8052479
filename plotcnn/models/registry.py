"""The methods by their `--arch` names."""

from importlib import import_module
from typing import TYPE_CHECKING

from ..core.errors import PlotcnnError

if TYPE_CHECKING:
    from .base import Classifier

# Each class is exported by `__init__.pyi`, and imported when it is asked for.
METHODS = {
    "plotnet": "PlotNet",
    "vgg16": "VGG16",
    "sv16": "SV16",
    "msv16": "MSV16",
    "lda": "ShrinkageLDA",
    "toeplitz-lda": "ToeplitzLDA",
    "swlda": "StepwiseLDA",
    "svm": "LinearSVM",
    "riemann": "Riemann",
    "hist": "HIST",
    "bn3": "BN3",
    "mscnn": "MSCNN",
    "cnn-fe": "CNNFE",
    "cnn-re": "CNNRE",
    "cnn-rm": "CNNRM",
    "dcpm": "DCPM",
    "ogmp": "OGMP",
    "rsvp-cnn": "RSVPCNN",
    "eegnet": "EEGNet",
    "swfp": "SWFP",
}
DEFAULT_ARCH = "plotnet"
USUALLY_COMPARED = ("plotnet", "lda", "toeplitz-lda")
OWN_NET = "keras-net"  # what a run of the user's net has for its arch. It is chosen with --net
AS_DRAWN = "as-drawn"
RECIPES = ("tuned", "paper", AS_DRAWN)
PLOT_NETS = ("vgg16", "sv16", "msv16", OWN_NET)  # the methods that can learn from pictures as they are drawn

_CLASSES = METHODS | {OWN_NET: "KerasNet"}


def method(arch: str) -> type["Classifier"]:
    """Return the class behind an `--arch` name."""
    if arch not in _CLASSES:
        raise PlotcnnError(f"there is no method {arch!r}. Choose one of {', '.join(METHODS)}.")
    return getattr(import_module("plotcnn.models"), _CLASSES[arch])


def arch_of(estimator: object) -> str | None:
    """Return an estimator's `--arch` name. It is None for anyone else's estimator, even one derived from ours."""
    kind = type(estimator)
    return next((arch for arch, name in _CLASSES.items() if name == kind.__name__ and method(arch) is kind), None)
