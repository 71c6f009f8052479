"""The module in which older pickles look for a user's net that was read from a file."""

from ..image_nets.saved_net import SavedNet

__all__ = ["SavedNet"]
