"""The checks of an estimator's arguments, which scikit-learn leaves to `fit`."""

from collections.abc import Mapping
from copy import deepcopy
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..core.errors import PlotcnnError

_SEEDS = 2**32  # Keras and NumPy's older generator take no larger one
_WEIGHTS = (
    "sample_weight is not supported. Targets and non-targets count equally already, however many there are of each. "
    "To leave flashes out, drop them from X and y."
)


def check_choice(name: str, value: object, allowed: tuple[object, ...]) -> None:
    """Refuse an option's value that is not among those allowed."""
    if value not in allowed:
        raise PlotcnnError(f"{name} must be one of {', '.join(map(str, allowed))}, not {value!r}.")


def check_whole(name: str, value: Any, least: int = 1) -> None:
    """Refuse all but a whole number from `least` up."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise PlotcnnError(f"{name} must be a whole number from {least} up, not {value!r}.")


def check_numbers(arguments: Mapping[str, Any]) -> None:
    """Refuse a bad value for any number in an estimator's `get_params` that the methods share."""
    for name in ("epochs", "batch_size"):
        if arguments.get(name) is not None:
            check_whole(name, arguments[name])
    if "seed" in arguments:
        seed_from(arguments["seed"], arguments.get("random_state"))
    rate = arguments.get("learning_rate")
    if rate is not None and not _is_between(rate, 0, 1):
        raise PlotcnnError(f"the learning rate must be above 0 and up to 1, such as 0.0003, not {rate!r}.")
    if not _is_between(arguments.get("sfreq", 1), 0, np.inf):
        raise PlotcnnError(f"sfreq must be a rate in Hz, not {arguments['sfreq']!r}.")
    if (weight := arguments.get("smoothness", 0)) != 0 and not _is_between(weight, 0, np.inf):
        raise PlotcnnError(f"smoothness must be a number from 0 up, not {weight!r}.")


def _is_between(value: Any, above: float, most: float) -> bool:
    return isinstance(value, Real) and above < float(value) <= most


def seed_from(seed: Any, random_state: Any) -> int:
    """Return the seed as a whole number, from `seed` or from `random_state`.

    `random_state` is scikit-learn's name for it, and holds if it is given. A generator is read, and not moved on.
    """
    if isinstance(random_state, np.random.RandomState | np.random.Generator):
        return int.from_bytes(deepcopy(random_state).bytes(4))
    name, value = ("seed", seed) if random_state is None else ("random_state", random_state)
    check_whole(name, value, least=0)
    if value >= _SEEDS:
        raise PlotcnnError(f"{name} must be below {_SEEDS}, not {value}.")
    return int(value)


def refuse_others(given: Mapping[str, Any]) -> None:
    """Refuse the keywords that `fit` does not know, and any `sample_weight` but None.

    Naming `sample_weight` in its signature would tell scikit-learn's ensembles that they can use it.
    """
    for name, value in given.items():
        if name != "sample_weight":
            raise TypeError(f"fit() got an unexpected keyword argument {name!r}")
        if value is not None:
            raise PlotcnnError(_WEIGHTS)


class Seeded:
    """A mixin that gives a seed to a method that draws random numbers."""

    seed: int
    random_state: Any = None  # an estimator that was pickled before this argument existed takes it from here

    @property
    def _seed(self) -> int:
        return seed_from(self.seed, self.random_state)


class _DefaultText(str):
    """A default that can be told from the same text when a caller gives it."""


class _DefaultNumber(int):
    """A default that can be told from the same number when a caller gives it."""


# The public functions' defaults. They give way to an estimator's own recipe and seed, which a caller's values do not.
DEFAULT_RECIPE: str = _DefaultText("tuned")
DEFAULT_SEED: int = _DefaultNumber(0)


def is_given(value: Any) -> bool:
    """Return whether a caller gave this argument, and did not leave it at None or at one of the defaults above."""
    return value is not None and not isinstance(value, _DefaultText | _DefaultNumber)
