"""What methods learn besides arrays, and the keys under which a run stores it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..plots.drawing import PlotSettings
from .calibration import PlattScaling


class Shrinkage(NamedTuple):
    """How many flashes the noise's Kronecker and Toeplitz shapes are worth, and the Toeplitz one's part of that."""

    flashes: float
    toeplitz: float


class Search(NamedTuple):
    """What one genetic search chose, and the best cost of each generation."""

    rate: float
    momentum: float
    costs: list[float]


class Validated(NamedTuple):
    """How one way of setting the optimiser did on the validation flashes."""

    true_positives: float
    false_positives: float
    history: list[dict[str, float]]


def _plain(value: Any) -> Any:
    return value


# Each stored key has its attribute, and a function each way. An attribute can be renamed; a key is for ever.
_KEYS: dict[str, tuple[str, Callable[[Any], Any], Callable[[Any], Any]]] = {
    "calibration": ("calibration_", lambda c: [c.slope, c.offset], lambda c: PlattScaling(*c)),
    "channels": ("channels_", _plain, _plain),
    "collapsed": ("collapsed_", _plain, _plain),
    "lapsed_trials": ("lapsed_trials_", _plain, _plain),
    "simplicity": ("shrinkage_", lambda s: [s.flashes, s.toeplitz], lambda s: Shrinkage(*s)),
    "adapted_flashes": ("adapted_flashes_", _plain, _plain),
    "C": ("penalty_", _plain, _plain),
    "plane": ("plane_", _plain, _plain),
    "planes": ("planes_", _plain, _plain),
    "plots": ("plots_", PlotSettings.to_json, PlotSettings.from_json),
    "channel_auc": ("channel_auc_", _plain, _plain),
    "trained_weights": ("trained_weights_", _plain, _plain),
    "roughness": ("roughness_", _plain, _plain),
    "searches": (
        "searches_",
        lambda each: [{"rate": s.rate, "momentum": s.momentum, "costs": s.costs} for s in each],
        lambda each: [Search(s["rate"], s["momentum"], s["costs"]) for s in each],
    ),
    "settings": (
        "validated_",
        lambda by: {
            k: {"true": v.true_positives, "false": v.false_positives, "history": v.history} for k, v in by.items()
        },
        lambda by: {k: Validated(v["true"], v["false"], v["history"]) for k, v in by.items()},
    ),
}


def state_to_json(estimator: object) -> dict[str, Any]:
    """The "model" of `run.json`, from an estimator."""
    attributes = vars(estimator)
    return {key: write(attributes[name]) for key, (name, write, _) in _KEYS.items() if attributes.get(name) is not None}


def restore_state(estimator: object, content: dict[str, Any]) -> None:
    """The inverse of `state_to_json`."""
    for key, (name, _, read) in _KEYS.items():
        if key in content:
            setattr(estimator, name, read(content[key]))
