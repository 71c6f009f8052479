"""The methods, each a scikit-learn classifier. A new one is one module and one line in `METHODS`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..errors import PlotcnnError

if TYPE_CHECKING:
    from .base import Decoder

# --arch name: (module, class). A module is imported when its method is asked for.
METHODS = {
    "plotnet": ("plotnet.estimator", "PlotNet"),
    "vgg16": ("vgg.estimators", "VGG16"),
    "sv16": ("vgg.estimators", "SV16"),
    "msv16": ("vgg.estimators", "MSV16"),
    "lda": ("lda", "ShrinkageLDA"),
    "toeplitz-lda": ("toeplitz_lda", "ToeplitzLDA"),
    "swlda": ("swlda", "StepwiseLDA"),
    "svm": ("svm", "LinearSVM"),
    "riemann": ("riemann", "Riemann"),
    "hist": ("hist", "HIST"),
    "bn3": ("nets.bn3", "BN3"),
    "mscnn": ("nets.mscnn", "MSCNN"),
    "cnn-fe": ("nets.cecotti", "CNNFE"),
    "cnn-re": ("nets.cecotti", "CNNRE"),
    "cnn-rm": ("nets.cecotti", "CNNRM"),
    "dcpm": ("dcpm", "DCPM"),
    "ogmp": ("nets.ogmp", "OGMP"),
    "rsvp-cnn": ("nets.rsvp_cnn", "RSVPCNN"),
    "swfp": ("swfp", "SWFP"),
}
DEFAULT_ARCH = "plotnet"

__all__ = [name for _, name in METHODS.values()]


def method(arch: str) -> type["Decoder"]:
    """The class behind an `--arch` name."""
    if arch not in METHODS:
        raise PlotcnnError(f"there is no arch {arch!r}. Choose one of {', '.join(METHODS)}.")
    module, name = METHODS[arch]
    return getattr(import_module(f"{__name__}.{module}"), name)


def __getattr__(name: str) -> Any:
    for arch, (_, class_name) in METHODS.items():
        if class_name == name:
            return method(arch)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
