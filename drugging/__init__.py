"""Pseudo-real EEG: a basal signal with a P300 of known strength added at every target flash."""

from .recording import drug
from .settings import DruggingError, Settings
from .template import Template

__all__ = ["DruggingError", "Settings", "Template", "drug"]
