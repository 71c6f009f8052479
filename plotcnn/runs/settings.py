"""The settings of a training: which method is to be trained, and how."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Number
from pathlib import Path
from types import NoneType
from typing import Any, TypeAlias
from uuid import uuid4

from sklearn.base import BaseEstimator, clone

from .. import models
from ..core.errors import PlotcnnError, warn
from ..core.lineage import note_object
from ..models.arguments import check_choice, is_given, seed_from
from ..models.base import Classifier
from ..models.image_nets.classifier import PlotClassifier
from ..models.image_nets.saved_net import SavedNet
from ..models.other_estimator import OtherEstimator, check_estimator
from ..models.registry import AS_DRAWN, PLOT_NETS, RECIPES, arch_of
from ..preprocessing.segments import Preprocessing
from ..preprocessing.setup import Setup
from .run import Run

Method: TypeAlias = str | BaseEstimator | None

OTHER_ESTIMATOR = "estimator"  # the arch of a scikit-learn classifier that is not ours
_DATA = (str, Number, SavedNet, NoneType)  # the kinds of argument that hold no code
_FOR_EVERY_METHOD = {"recipe", "seed", "random_state", "band"}
_SET_LATER = ("channel_names", "sfreq", "random_state")  # by `Settings.classifier`


@dataclass(frozen=True)
class Settings:
    """An unfitted estimator, and how it is to be trained. `band` replaces its pass band.

    The `recipe` and the `seed` are the whole training's, and go to the estimator if it takes them.
    `start` is a run to be tuned, whose channels and preprocessing then hold. `label` is the user's name for the method.
    """

    estimator: Classifier = field(default_factory=lambda: models.method(models.DEFAULT_ARCH)())
    recipe: str = "tuned"
    seed: int = 0
    band: tuple[float, float] | None = None
    start: Run | None = None
    label: str = ""
    is_named_for_band: bool = False
    # Nothing tells whether a user's own code is the same as last time, so jobs that hold some go by a random name.
    token: str = ""

    def __post_init__(self) -> None:
        check_choice("--recipe", self.recipe, RECIPES)
        self.estimator.check_installed()
        if self.recipe == AS_DRAWN and self.arch not in PLOT_NETS:
            raise PlotcnnError(f"{self.arch} cannot learn from pictures as drawn. Use vgg16, sv16, msv16 or --net.")
        if self.start and self.start.arch != self.arch:
            raise PlotcnnError(f"--from names a {self.start.arch} run, and --arch is {self.arch}. Leave out --arch.")
        if self.start and not self.start.decoder.tunable:
            raise PlotcnnError(
                f"{self.arch} cannot be tuned. Leave out --from, or start from plotnet, mscnn or a plot net."
            )
        if self.start and self.band:
            raise PlotcnnError("a tuned model keeps the band of its starting model. Leave out --band.")

    @property
    def arch(self) -> str:
        """The method's `--arch` name."""
        return _arch_of(self.estimator)

    @property
    def arguments(self) -> dict[str, Any]:
        """The estimator's arguments."""
        return self.estimator.get_params(deep=False)

    @property
    def name(self) -> str:
        """The name that tables and titles give the method."""
        return self.label or getattr(self.estimator, "name", self.arch)

    @cached_property
    def preprocessing(self) -> Preprocessing | Setup:
        """The preprocessing of continuous EEG for this method, or the whole set-up of the run that is tuned."""
        if self.start:
            return self.start.setup
        usual = self.estimator.preprocessing
        if self.recipe == AS_DRAWN and isinstance(self.estimator, PlotClassifier):
            usual = replace(usual, as_drawn=True, picture_size=self.estimator.picture_size())
        return usual if self.band is None else replace(usual, band=self.band)

    @property
    def is_cheap_to_scale(self) -> bool:
        """Whether the probability scaling needs no further training of a net. A tuned plot net has its teacher's."""
        return self.estimator.quick or (self.arch in PLOT_NETS and self.recipe == "tuned")

    def with_arguments(self, **arguments: Any) -> "Settings":
        """Return the same settings with a copy of the estimator that has these arguments."""
        return replace(self, estimator=clone(self.estimator).set_params(**arguments))

    def classifier(self, setup: Setup) -> Classifier:
        """Return a copy of the estimator that is ready to be fitted on flashes with this set-up."""
        if self.recipe == "paper" and "recipe" not in self.arguments:
            warn(f"{self.name} has only one recipe, so --recipe paper changes nothing.")
        known = {
            "recipe": self.recipe,
            "seed": self.seed,
            "random_state": None,  # it has gone into the seed
            "channel_names": list(setup.channels),
            "sfreq": setup.preprocessing.sfreq,
        }
        return self.with_arguments(**{name: known[name] for name in known if name in self.arguments}).estimator


def _arch_of(estimator: Classifier) -> str:
    return arch_of(estimator) or OTHER_ESTIMATOR


def choose_arch(arch: str | None, net: object, recipe: str, start: Run | None = None) -> str:
    """Return the method that the user has asked for, or else the one that goes with what they did ask for."""
    if net is not None and arch not in (None, models.OWN_NET):
        raise PlotcnnError("--net takes the place of --arch. Leave out one of them.")
    if net is not None:
        return models.OWN_NET
    if arch is None and start is not None:
        return start.arch
    return arch or ("msv16" if recipe == AS_DRAWN else models.DEFAULT_ARCH)


def settings_for(method: Method, given: Mapping[str, Any], start: Run | None = None) -> Settings:
    """Return the settings for a method's name or an estimator, with the arguments that the caller has `given`.

    Those are the recipe, the seed, the band, the net and the estimator's arguments. They take the place of the
    estimator's own, unless they are None or a function's default.
    """
    given = {name: value for name, value in given.items() if is_given(value)}
    estimator = _estimator_for(method, given.get("net"), given.get("recipe", "tuned"), start)
    own = estimator.get_params(deep=False)
    for name in given.keys() - own.keys() - _FOR_EVERY_METHOD:
        raise not_applicable(name, [_arch_of(estimator)])
    estimator.set_params(**{name: value for name, value in given.items() if name not in _FOR_EVERY_METHOD})
    if isinstance(estimator, models.KerasNet):
        estimator.set_params(net=_load_net(estimator.net, start))

    seeding = given if given.keys() & {"seed", "random_state"} else own
    seed = seed_from(seeding.get("seed", 0), seeding.get("random_state"))
    is_named = method is None or isinstance(method, str)
    usual = start.decoder.get_params(deep=False) if start and is_named else own
    recipe = given.get("recipe", usual.get("recipe", "tuned"))
    token = uuid4().hex if _holds_code(estimator) else ""
    return Settings(estimator, recipe, seed, _band_from(given.get("band")), start, token=token)


def not_applicable(argument: str, archs: Sequence[str]) -> PlotcnnError:
    """Return the error for an argument that none of these methods takes."""
    methods = " or ".join(dict.fromkeys(archs))
    return PlotcnnError(f"--{argument.replace('_', '-')} does not apply to {methods}. Leave it out.")


def _band_from(given: Any) -> tuple[float, float] | None:
    if given is None:
        return None
    try:
        low, high = map(float, given)
    except (TypeError, ValueError):
        raise PlotcnnError(f"--band needs two numbers in Hz, such as (0.5, 15), not {given!r}.") from None
    return low, high


def _estimator_for(method: Method, net: Any = None, recipe: str = "tuned", start: Run | None = None) -> Classifier:
    """Return a new estimator of ours: a copy of the user's, one that wraps theirs, or the one that they have named."""
    if method is None or isinstance(method, str):
        return models.method(choose_arch(method, net, recipe, start))()
    if arch := arch_of(method):
        estimator = clone(method)
    else:
        check_estimator(method)
        estimator = OtherEstimator(method)
    choose_arch(arch or OTHER_ESTIMATOR, net, recipe)  # which refuses a net beside it
    return estimator


def _load_net(net: Any, start: Run | None) -> Any:
    """Read a net that is given as a path, since a job holds its net as it holds its data.

    A net that is tuned is among the weights of its `start`, and needs only its name.
    """
    if net is None and start and isinstance(start.decoder, models.KerasNet):
        return start.decoder.name
    if net is None:
        raise PlotcnnError("no net was given. Name a .keras file with --net.")
    if hasattr(net, "get_weights"):
        note_object(net, lambda: (weight.tobytes() for weight in net.get_weights()))
    return SavedNet.read(net) if isinstance(net, str | Path) else net


def _holds_code(estimator: Classifier) -> bool:
    arguments = estimator.get_params(deep=False).items()
    return not all(isinstance(value, _DATA) for name, value in arguments if name not in _SET_LATER)


def several_settings(
    methods: Method | Sequence[Method] | Mapping[str, Method], nets: Sequence[Any], given: Mapping[str, Any]
) -> list[Settings]:
    """Return the settings for each method and each of the `nets`, with the `given` arguments that apply to it.

    Each argument must apply to at least one.
    """
    labelled = _label_methods(methods) + [("", models.KerasNet(net)) for net in _list_without_repeats(nets)]
    if not labelled:
        raise PlotcnnError("no method was given. Name at least one.")
    estimators = [_estimator_for(method) for _, method in labelled]
    archs = list(map(_arch_of, estimators))
    accepted = [_FOR_EVERY_METHOD | estimator.get_params(deep=False).keys() for estimator in estimators]
    for name in sorted(given.keys() - set().union(*accepted)):
        if is_given(given[name]):
            raise not_applicable(name, archs)
    has_plot_net = any(arch in PLOT_NETS for arch in archs)
    settings = []
    for (label, method), arch, names in zip(labelled, archs, accepted, strict=True):
        own = {name: value for name, value in given.items() if name in names}
        if own.get("recipe") == AS_DRAWN and has_plot_net and arch not in PLOT_NETS:
            own["recipe"] = "tuned"  # a rival that cannot read pixels does as well as it can
        settings.append(replace(settings_for(method, own), label=label))
    return settings


def _label_methods(methods: Method | Sequence[Method] | Mapping[str, Method]) -> list[tuple[str, Method]]:
    if isinstance(methods, Mapping):
        return [(str(label), method) for label, method in methods.items()]
    return [("", method) for method in _list_without_repeats(methods)]


def _list_without_repeats(given: Any) -> list[Any]:
    """Return one item or several as a list, without repeats."""
    return list(dict.fromkeys(given)) if isinstance(given, list | tuple) else [given]
