"""The module in which older pickles look for the estimator of a user's net."""

from ..image_nets.keras_net import KerasNet

__all__ = ["KerasNet"]
