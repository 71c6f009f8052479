"""Which method is to be trained, and how."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from .. import models
from ..core.errors import PlotcnnError, warn
from ..models.arguments import check_choice
from ..models.base import Classifier
from ..models.registry import AS_DRAWN, PLOT_NETS, RECIPES
from ..models.vgg.keras_net import name_of
from ..models.vgg.saved_net import SavedNet
from ..preprocessing.flashes import (
    Setup,
)
from ..preprocessing.segments import Preprocessing
from .run import Run


@dataclass(frozen=True)
class Settings:
    """Which method, and how. `options` are arguments of its estimator; `band` replaces its pass band.

    `start` is a run to be tuned, whose channels and preprocessing then hold.
    """

    arch: str = models.DEFAULT_ARCH
    recipe: str = "tuned"
    seed: int = 0
    band: tuple[float, float] | None = None
    options: dict[str, Any] = field(default_factory=dict)
    start: Run | None = None

    def __post_init__(self) -> None:
        check_choice("--recipe", self.recipe, RECIPES)
        if self.recipe == AS_DRAWN and self.arch not in PLOT_NETS:
            raise PlotcnnError(f"{self.arch} cannot learn from pictures as drawn. Use vgg16, sv16, msv16 or --net.")
        accepted = models.method(self.arch)().get_params()
        for name in self.options.keys() - accepted.keys():
            raise PlotcnnError(f"--{name.replace('_', '-')} does not apply to {self.arch}. Leave it out.")
        if self.arch == models.OWN_NET and self.options.get("net") is None:
            raise PlotcnnError("no net was given. Name a .keras file with --net.")
        if isinstance(self.options.get("net"), str | Path):  # a job holds its net, as it holds its data
            object.__setattr__(self, "options", self.options | {"net": SavedNet.read(self.options["net"])})
        if self.start and self.start.arch != self.arch:
            raise PlotcnnError(f"--from names a {self.start.arch} run, and --arch is {self.arch}. Leave out --arch.")
        if self.start and not self.start.decoder.tunable:
            raise PlotcnnError(f"{self.arch} cannot be tuned. Leave out --from, or start from plotnet or mscnn.")
        if self.start and self.band:
            raise PlotcnnError("a tuned model keeps the band of its starting model. Leave out --band.")

    @property
    def name(self) -> str:
        """What tables and titles call the method."""
        return name_of(self.options["net"]) if "net" in self.options else self.arch

    @property
    def has_epochs(self) -> bool:
        """Is the method a net that is trained in epochs?"""
        return "epochs" in models.method(self.arch)().get_params()

    @property
    def preprocessing(self) -> Preprocessing | Setup:
        """How continuous EEG is prepared for this method."""
        if self.start:
            return self.start.setup
        usual = replace(models.method(self.arch).preprocessing, as_drawn=self.recipe == AS_DRAWN)
        return usual if self.band is None else replace(usual, band=(self.band[0], self.band[1]))

    def classifier(self, setup: Setup) -> Classifier:
        """An unfitted estimator for flashes with this set-up."""
        classifier = models.method(self.arch)()
        if self.recipe == "paper" and "recipe" not in classifier.get_params():
            warn(f"{self.arch} has only one recipe, so --recipe paper changes nothing.")
        known = {
            "recipe": self.recipe,
            "seed": self.seed,
            "channel_names": list(setup.channels),
            "sfreq": setup.preprocessing.sfreq,
        }
        return classifier.set_params(
            **{name: known[name] for name in known.keys() & classifier.get_params().keys()} | self.options
        )


def choose_arch(arch: str | None, net: object, recipe: str, start: Run | None = None) -> str:
    """The method that the user has asked for, or else the one that goes with what they did ask for."""
    if net is not None and arch not in (None, models.OWN_NET):
        raise PlotcnnError("--net takes the place of --arch. Leave out one of them.")
    if net is not None:
        return models.OWN_NET
    if arch is None and start is not None:
        return start.arch
    return arch or ("msv16" if recipe == AS_DRAWN else models.DEFAULT_ARCH)
