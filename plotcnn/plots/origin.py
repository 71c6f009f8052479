"""How a set's pictures were drawn. A net that learned from their pixels can read only others that were drawn alike."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from ..core.errors import PlotcnnError, count, warn
from ..preprocessing.scaling import Scale
from .drawing import PlotSettings

_OTHER_BACKGROUND = 64  # of 255: the difference in brightness from which two sets cannot have the same look
_OTHER_SWING = 1.4  # the factor by which an average's noise grows, if it has half the flashes
_RENDER_ALIKE = "Render them alike, with the same flags or with `plotcnn render --run`; or give the recording itself."


@dataclass(frozen=True)
class Origin:
    """The way in which a set's pictures were drawn.

    `plots` is None for other people's pictures. Only their `background`, from 0 to 255, and the `swing` of their
    curves are known. Ours show `single` flashes, or averages of so many `repetitions`. Those two are 0 if unknown.
    If a run whitened them first, `whitening` is a checksum of how.
    `is_complete` is false where a set of an earlier release leaves it open how its EEG was scaled.
    """

    plots: PlotSettings | None
    single: bool = False
    whitening: str = ""
    is_complete: bool = True
    background: float = 0.0
    repetitions: int = 0
    swing: float = 0.0

    def to_json(self) -> dict[str, Any]:
        """Return the origin as a dictionary for JSON, as a run stores it."""
        return {
            "plots": self.plots and self.plots.to_json(),
            "single": self.single,
            "whitening": self.whitening,
            "is_complete": self.is_complete,
            "background": self.background,
            "repetitions": self.repetitions,
            "swing": self.swing,
        }

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> "Origin":
        """Build an origin from the dictionary that `to_json` gives."""
        plots = content["plots"] and PlotSettings.from_json(content["plots"])
        first = cls(plots, content["single"], content["whitening"], content["is_complete"], content["background"])
        return replace(first, repetitions=content.get("repetitions", 0), swing=content.get("swing", 0.0))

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
        if self.background > _OTHER_BACKGROUND:
            return (
                "its net learned from pictures whose black ground had been changed, as in a negative, so a recording "
                "cannot be drawn in the same way. Give it pictures that were changed alike."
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
            self._check_look(other)
            return
        if (other.plots, other.single, other.whitening) != (self.plots, self.single, self.whitening):
            whitened_otherwise = other.whitening and self.whitening and other.whitening != self.whitening
            theirs = "plots that another run has whitened" if whitened_otherwise else other._describe()
            fix = "Render them alike." if self.why_no_eeg else _RENDER_ALIKE
            raise PlotcnnError(f"holds {theirs}, and the net takes {self._describe()}. {fix}")
        if ground := self._other_ground(other):
            raise PlotcnnError(f"its pictures have {ground}. Give them as they were drawn.")
        self.check_repetitions(other.repetitions)

    def _check_look(self, other: "Origin") -> None:
        """Warn of pictures that do not look like these, which are other people's."""
        unlike = "these pictures do not look like those that the net learned from, so it may well misread them."
        swing = other.swing / self.swing if self.swing and other.swing else 1
        if other.plots is not None:
            warn(unlike)
        elif ground := self._other_ground(other):
            warn(f"{unlike} They have {ground}.")
        elif not 1 / _OTHER_SWING < swing < _OTHER_SWING:
            warn(
                f"{unlike} Their curves swing {swing:.1f} times as far, as on another scale or as averages of "
                f"{'fewer' if swing > 1 else 'more'} flashes."
            )

    def _other_ground(self, other: "Origin") -> str:
        """Return how the other pictures' ground differs from that of these, or an empty string if it is alike."""
        if abs(other.background - self.background) <= _OTHER_BACKGROUND:
            return ""
        theirs, ours = ("light", "dark") if other.background > self.background else ("dark", "light")
        return f"a {theirs} ground where the net's had a {ours} one, as in a negative"

    def check_repetitions(self, repetitions: int) -> None:
        """Warn of averages of another number of flashes than these pictures have."""
        if repetitions and self.repetitions and repetitions != self.repetitions:
            warn(
                f"these plots average {count(repetitions, 'flash')}, and the net learned from averages of "
                f"{self.repetitions}, so it may misread them. Train it with the same --repetitions."
            )

    def _describe(self) -> str:
        if self.plots is None:
            return "other people's pictures"
        shown = ("whitened " if self.whitening else "") + ("single flashes" if self.single else "averages")
        plots = self.plots
        words = (
            f"{plots.style} plots of {shown} on a {plots.scale} scale up to {plots.span:g}, {plots.size} pixels a side"
        )
        return words + f", {plots.thickness} thick" * (plots.thickness > 1) + ", in a grid" * plots.grid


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
