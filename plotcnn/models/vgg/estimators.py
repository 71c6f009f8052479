"""The module in which older pickles look for the paper's nets."""

from ..image_nets.estimators import MSV16, SV16, VGG16

__all__ = ["MSV16", "SV16", "VGG16"]
