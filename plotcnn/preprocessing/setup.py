"""The set-up that examples must share to go through one model."""

from dataclasses import asdict, dataclass
from typing import Any

import mne

from ..core.errors import PlotcnnError
from ..core.layout import Layout
from ..readers.mne_objects import stored_description
from .segments import Preprocessing


@dataclass(frozen=True)
class Setup:
    """The channels, preprocessing, layout and timing that flashes must share to go through one model.

    Attributes
    ----------
    channels : tuple of str
        Their names, in the model's order.
    preprocessing : Preprocessing
        How they were filtered and cut.
    layout : Layout
        The symbols, and which of them each code lights.
    interval, pause : float or None
        Seconds from one flash to the next, and between letters, where those are known.
    averaged : bool
        Whether each flash is a picture of an average of repetitions.
    pictures : bool
        Whether each flash keeps its pixels.
    """

    channels: tuple[str, ...]
    preprocessing: Preprocessing
    layout: Layout
    interval: float | None = None
    pause: float | None = None
    averaged: bool = False
    pictures: bool = False

    @classmethod
    def of(cls, flashes: mne.BaseEpochs) -> "Setup":
        """Return the set-up stored with flashes from `load_flashes`."""
        try:
            return cls.from_json(stored_description(flashes.info))
        except (LookupError, TypeError) as error:
            raise PlotcnnError(
                "is damaged: the description of its preprocessing is incomplete. Save it again."
            ) from error

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> "Setup":
        """Build a set-up from the dictionary that `to_json` gives."""
        steps, layout = content["preprocessing"], Layout.from_json(content["layout"])
        later = {name: steps[name] for name in ("as_drawn", "picture_size") if name in steps}
        preprocessing = Preprocessing(
            tuple(steps["band"]), steps["sfreq"], steps["seconds"], steps["ready_made"], **later
        )
        return cls(
            tuple(content["channels"]),
            preprocessing,
            layout,
            content["interval"],
            content["pause"],
            content.get("averaged", False),
            content.get("pictures", False),
        )

    def to_json(self) -> dict[str, Any]:
        """Return the set-up as a dictionary for JSON, as runs, rendered sets and saved flashes store it."""
        return {
            "channels": self.channels,
            "preprocessing": asdict(self.preprocessing),
            "layout": self.layout.to_json(),
            "interval": self.interval,
            "pause": self.pause,
            "averaged": self.averaged,
            "pictures": self.pictures,
        }
