"""The methods, each a scikit-learn classifier. A new one is one module and one line in `METHODS`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..core.errors import PlotcnnError

if TYPE_CHECKING:
    from .base import Decoder

# --arch name: (module, class). A module is imported when its method is asked for.
METHODS = {
    "plotnet": ("plotnet.estimator", "PlotNet"),
    "vgg16": ("vgg.estimators", "VGG16"),
    "sv16": ("vgg.estimators", "SV16"),
    "msv16": ("vgg.estimators", "MSV16"),
    "lda": ("baselines.lda", "ShrinkageLDA"),
    "toeplitz-lda": ("baselines.toeplitz_lda", "ToeplitzLDA"),
    "swlda": ("baselines.swlda", "StepwiseLDA"),
    "svm": ("baselines.svm", "LinearSVM"),
    "riemann": ("baselines.riemann", "Riemann"),
    "hist": ("baselines.hist", "HIST"),
    "bn3": ("signal_nets.bn3", "BN3"),
    "mscnn": ("signal_nets.mscnn", "MSCNN"),
    "cnn-fe": ("signal_nets.cecotti", "CNNFE"),
    "cnn-re": ("signal_nets.cecotti", "CNNRE"),
    "cnn-rm": ("signal_nets.cecotti", "CNNRM"),
    "dcpm": ("baselines.dcpm", "DCPM"),
    "ogmp": ("signal_nets.ogmp", "OGMP"),
    "rsvp-cnn": ("signal_nets.rsvp_cnn", "RSVPCNN"),
    "swfp": ("baselines.swfp", "SWFP"),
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
