"""How a set's pictures were drawn. A net that learned from their pixels can read only others that were drawn alike."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ..core.errors import PlotcnnError, warn
from ..preprocessing.scaling import Scale
from .drawing import PlotSettings

_OTHER_BACKGROUND = 64  # of 255: the difference in brightness from which two sets cannot have the same look
_RENDER_ALIKE = "Draw its recording with `plotcnn render --run`, or give the recording itself."


@dataclass(frozen=True)
class Origin:
    """The way in which a set's pictures were drawn.

    `plots` is None for other people's pictures, of which only the `background`, from 0 to 255, is known.
    Ours show averages, or `single` flashes. If a run whitened them first, `whitening` is a checksum of how.
    `is_complete` is false where a set of an earlier release leaves it open how its EEG was scaled.
    """

    plots: PlotSettings | None
    single: bool = False
    whitening: str = ""
    is_complete: bool = True
    background: float = 0.0

    def to_json(self) -> dict[str, Any]:
        """Return the origin as a dictionary for JSON, as a run stores it."""
        return {
            "plots": self.plots and self.plots.to_json(),
            "single": self.single,
            "whitening": self.whitening,
            "is_complete": self.is_complete,
            "background": self.background,
        }

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> "Origin":
        """Build an origin from the dictionary that `to_json` gives."""
        plots = content["plots"] and PlotSettings.from_json(content["plots"])
        return cls(plots, content["single"], content["whitening"], content["is_complete"], content["background"])

    @property
    def why_no_eeg(self) -> str:
        """The reason why a recording cannot be drawn as these pictures were, and what to do; empty if it can."""
        if self.plots is None:
            return (
                "its net learned from other people's pictures as they were drawn, and plotcnn cannot draw a recording "
                "in their way. Give it pictures like those, or train with another --recipe."
            )
        if self.whitening:
            return (
                "its net learned from whitened pictures, and their set does not hold the whitening to draw a recording "
                "with. Render the recording with the same --run as that set, and give it those pictures."
            )
        if not self.is_complete:
            return (
                "its net learned from a set that does not say how the EEG was scaled, so a recording cannot be drawn "
                "in the same way. Render that set again and train on it, or give this run pictures."
            )
        return ""

    def check_all_alike(self, pictures: Iterable[Any]) -> None:
        """Refuse pictures that a net which learned from these would misread, and warn of those that it may."""
        for other in dict.fromkeys(picture.drawing.origin for picture in pictures):
            self._check_alike(other)

    def _check_alike(self, other: "Origin") -> None:
        if self.plots is None:
            if other.plots is not None or abs(other.background - self.background) > _OTHER_BACKGROUND:
                warn("these pictures do not look like those that the net learned from, so it may well misread them.")
        elif (other.plots, other.single, other.whitening) != (self.plots, self.single, self.whitening):
            whitened_otherwise = other.whitening and self.whitening and other.whitening != self.whitening
            theirs = "plots that another run has whitened" if whitened_otherwise else other._describe()
            fix = "Render them alike." if self.why_no_eeg else _RENDER_ALIKE
            raise PlotcnnError(f"holds {theirs}, and the net takes {self._describe()}. {fix}")

    def _describe(self) -> str:
        if self.plots is None:
            return "other people's pictures"
        shown = ("whitened " if self.whitening else "") + ("single flashes" if self.single else "averages")
        return f"{self.plots.style} plots of {shown} on a {self.plots.scale} scale up to {self.plots.span:g}"


@dataclass(frozen=True, eq=False)
class Drawing:
    """A record of how a set was made: its `origin`, its EEG's `scale` and `clip`, and a segment's `samples`.

    `width` is how many pixel columns other people's files had before they were resized.
    """

    origin: Origin
    scale: Scale = field(repr=False)
    clip: float
    samples: int
    width: float | None = None
