"""plotcnn: a P300 speller decoder that reads plots of the EEG.

The names in `__all__`, here and in `plotcnn.models`, are the public surface. `__init__.pyi` lists them, and they load
on first use, so that the command line starts quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
