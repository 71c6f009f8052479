"""The methods, each a scikit-learn classifier. `__init__.pyi` lists them, and they load on first use."""

import lazy_loader

from .registry import DEFAULT_ARCH, METHODS, OWN_NET, method  # noqa: F401

__getattr__, __dir__, _ = lazy_loader.attach_stub(__name__, __file__)
__all__ = [*METHODS.values(), "KerasNet", "build_net"]
