"""Which method is to be trained, and how."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Number
from pathlib import Path
from typing import Any, TypeAlias
from uuid import uuid4

from sklearn.base import BaseEstimator

from .. import models
from ..core.errors import PlotcnnError, warn
from ..models.arguments import check_choice, seed_from
from ..models.base import Classifier
from ..models.image_nets.keras_net import name_of
from ..models.image_nets.saved_net import SavedNet
from ..models.other_estimator import OtherEstimator, check_estimator, name_of_estimator
from ..models.registry import AS_DRAWN, PLOT_NETS, RECIPES, arch_of
from ..preprocessing.segments import Preprocessing
from ..preprocessing.setup import Setup
from .run import Run

Method: TypeAlias = str | BaseEstimator | None

OTHER_ESTIMATOR = "estimator"  # the arch of a scikit-learn classifier that is not ours
_DATA = (str, Number, SavedNet)  # the kinds of argument that hold no code
_USUAL: dict[str, Any] = {"recipe": "tuned", "seed": 0}
_FOR_EVERY_METHOD = {"recipe", "seed", "random_state", "band"}
_FROM_THE_RECORDING = ("channel_names", "sfreq")


def _class_of(arch: str) -> type[Classifier]:
    return OtherEstimator if arch == OTHER_ESTIMATOR else models.method(arch)


def _arguments_of(arch: str) -> dict[str, Any]:
    """Those of its estimator, with their defaults."""
    return _class_of(arch)().get_params()


@dataclass(frozen=True)
class Settings:
    """Which method, and how. `options` are arguments of its estimator; `band` replaces its pass band.

    `start` is a run to be tuned, whose channels and preprocessing then hold. `label` is the user's name for the method.
    """

    arch: str = models.DEFAULT_ARCH
    recipe: str = "tuned"
    seed: int = 0
    band: tuple[float, float] | None = None
    options: dict[str, Any] = field(default_factory=dict)
    start: Run | None = None
    label: str = ""
    # Nothing tells whether a user's own code is the same as last time, so jobs that hold some go by a random name.
    token: str = ""

    def __post_init__(self) -> None:
        check_choice("--recipe", self.recipe, RECIPES)
        self.method.check_installed()
        if self.recipe == AS_DRAWN and self.arch not in PLOT_NETS:
            raise PlotcnnError(f"{self.arch} cannot learn from pictures as drawn. Use vgg16, sv16, msv16 or --net.")
        for name in self.options.keys() - _arguments_of(self.arch).keys():
            raise PlotcnnError(f"--{name.replace('_', '-')} does not apply to {self.arch}. Leave it out.")
        if self.arch == models.OWN_NET and self.options.get("net") is None:
            raise PlotcnnError("no net was given. Name a .keras file with --net.")
        if isinstance(self.options.get("net"), str | Path):  # a job holds its net, as it holds its data
            object.__setattr__(self, "options", self.options | {"net": SavedNet.read(self.options["net"])})
        if not self.token and not all(isinstance(value, _DATA) for value in self.options.values()):
            object.__setattr__(self, "token", uuid4().hex)
        if self.start and self.start.arch != self.arch:
            raise PlotcnnError(f"--from names a {self.start.arch} run, and --arch is {self.arch}. Leave out --arch.")
        if self.start and not self.start.decoder.tunable:
            raise PlotcnnError(f"{self.arch} cannot be tuned. Leave out --from, or start from plotnet or mscnn.")
        if self.start and self.band:
            raise PlotcnnError("a tuned model keeps the band of its starting model. Leave out --band.")

    @property
    def name(self) -> str:
        """What tables and titles call the method."""
        if self.label:
            return self.label
        if self.arch == OTHER_ESTIMATOR:
            return name_of_estimator(self.options["estimator"])
        return name_of(self.options["net"]) if "net" in self.options else self.arch

    @property
    def method(self) -> type[Classifier]:
        """The estimator's class."""
        return _class_of(self.arch)

    @property
    def has_seed(self) -> bool:
        """Does the method draw random numbers?"""
        return "seed" in _arguments_of(self.arch)

    @property
    def has_epochs(self) -> bool:
        """Is the method a net that is trained in epochs?"""
        return "epochs" in _arguments_of(self.arch)

    @property
    def preprocessing(self) -> Preprocessing | Setup:
        """How continuous EEG is prepared for this method."""
        if self.start:
            return self.start.setup
        usual = replace(self.method.preprocessing, as_drawn=self.recipe == AS_DRAWN)
        return usual if self.band is None else replace(usual, band=(self.band[0], self.band[1]))

    def classifier(self, setup: Setup) -> Classifier:
        """An unfitted estimator for flashes with this set-up."""
        classifier = self.method()
        if self.recipe == "paper" and "recipe" not in classifier.get_params():
            warn(f"{self.name} has only one recipe, so --recipe paper changes nothing.")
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


def settings_for(method: Method, given: Mapping[str, Any], start: Run | None = None) -> Settings:
    """From a method's name or an estimator, and the recipe, seed, band, net and estimator's arguments that are `given`.

    Those that are None are not given. The others take the place of the estimator's own.
    """
    arch, own = _taken_apart(method)
    options = _USUAL | own | _changed(given, _USUAL)
    seed = seed_from(options.pop("seed"), options.pop("random_state", None))
    recipe = options.pop("recipe")
    band = options.pop("band", None)
    return Settings(choose_arch(arch, options.get("net"), recipe, start), recipe, seed, band, options, start)


def _taken_apart(method: Method) -> tuple[str | None, dict[str, Any]]:
    """Its arch, and the arguments that are not the defaults."""
    if method is None:
        return None, {}
    if isinstance(method, str):
        models.method(method)
        return method, {}
    if (arch := arch_of(method)) is None:
        check_estimator(method)
        return OTHER_ESTIMATOR, {"estimator": method}
    changed = _changed(method.get_params(deep=False), _arguments_of(arch))
    return arch, {name: value for name, value in changed.items() if name not in _FROM_THE_RECORDING}


def _changed(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    def is_default(name: str, value: Any) -> bool:
        return value is None or (isinstance(value, str | Number) and value == defaults.get(name))

    return {name: value for name, value in values.items() if not is_default(name, value)}


def several_settings(
    methods: Method | Sequence[Method] | Mapping[str, Method], nets: Sequence[Any], given: Mapping[str, Any]
) -> list[Settings]:
    """`settings_for` each method and each of the `nets`, with what applies to it. Each thing must apply to one."""
    labelled = _labelled(methods) + [("", models.KerasNet(net)) for net in _each_once(nets)]
    if not labelled:
        raise PlotcnnError("no method was given. Name at least one.")
    archs = [choose_arch(_taken_apart(method)[0], None, "tuned") for _, method in labelled]
    accepted = [_FOR_EVERY_METHOD | _arguments_of(arch).keys() for arch in archs]
    unused = given.keys() - set().union(*accepted)
    has_plot_net = any(arch in PLOT_NETS for arch in archs)
    settings = []
    for (label, method), arch, names in zip(labelled, archs, accepted, strict=True):
        own = {name: value for name, value in given.items() if name in names | unused}
        if own.get("recipe") == AS_DRAWN and has_plot_net and arch not in PLOT_NETS:
            own["recipe"] = "tuned"  # a rival that cannot read pixels does as well as it can
        settings.append(replace(settings_for(method, own), label=label))
    return settings


def _labelled(methods: Method | Sequence[Method] | Mapping[str, Method]) -> list[tuple[str, Method]]:
    if isinstance(methods, Mapping):
        return [(str(label), method) for label, method in methods.items()]
    return [("", method) for method in _each_once(methods)]


def _each_once(given: Any) -> list[Any]:
    """One or several, as a list."""
    return list(dict.fromkeys(given)) if isinstance(given, list | tuple) else [given]
