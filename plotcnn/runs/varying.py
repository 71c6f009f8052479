"""The methods that `--vary` makes of one: each value of a flag is a method, or each pair of two flags' values."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ..core.errors import PlotcnnError
from ..models.arguments import is_given
from .settings import Method, Settings, not_applicable, several_settings


def varied_settings(
    methods: Method | Sequence[Method] | Mapping[str, Method],
    nets: Sequence[Any],
    given: Mapping[str, Any],
    vary: Mapping[str, Sequence[Any]],
) -> list[Settings]:
    """Return what `several_settings` does, with each method once for each combination of the values that apply to it.

    Its name then says what they are, as in "msv16, size 64".
    """
    varied = _checked(vary, given)
    combinations = [dict(zip(varied, values, strict=True)) for values in product(*varied.values())]
    each = [several_settings(methods, nets, {**given, **chosen}) for chosen in combinations]
    for name in varied:
        if not any(_applies(name, own) for own in each[0]):
            raise not_applicable(name, [own.arch for own in each[0]])
    settings: list[Settings] = []
    for alike in zip(*each, strict=True):
        versions = [_labelled(own, chosen) for own, chosen in zip(alike, combinations, strict=True)]
        settings += {own.name: own for own in versions}.values()
    return settings


def _checked(vary: Mapping[str, Sequence[Any]], given: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Return the values to be tried, under the names of their arguments."""
    if not isinstance(vary, Mapping):
        raise PlotcnnError('--vary takes a dict of lists, such as {"size": [64, 150]}.')
    varied = {}
    for flag, values in vary.items():
        name = flag.replace("-", "_")
        if isinstance(values, str) or not hasattr(values, "__len__") or not len(values):
            raise PlotcnnError(f"--vary needs a list of values for {flag}, not {values!r}.")
        if is_given(given.get(name)):
            raise PlotcnnError(
                f"--{name.replace('_', '-')} is given, and --vary changes it too. Leave out one of them."
            )
        varied[name] = values.tolist() if isinstance(values, np.ndarray) else list(values)
    return varied


def _labelled(settings: Settings, chosen: Mapping[str, Any]) -> Settings:
    """Name the settings for those of the chosen values that they go by, and refuse a drawing that cannot be made."""
    has_recipes = "recipe" in settings.arguments
    if "recipe" in chosen:  # a rival that has only one, or cannot read pixels, does as well as it can
        settings = replace(settings, recipe=settings.recipe if has_recipes else "tuned")
        chosen = {**chosen, "recipe": settings.recipe}
    _ = settings.estimator.plot_settings
    applied = [name for name in chosen if _applies(name, settings)]
    words = [f"{name.replace('_', ' ')} {_in_words(chosen[name])}" for name in applied]
    return replace(settings, label=", ".join([settings.name, *words]), is_named_for_band="band" in chosen)


def _applies(name: str, settings: Settings) -> bool:
    return name in settings.arguments or name == "band"


def _in_words(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, list | tuple):
        return " to ".join(map(_in_words, value))
    return f"{value:g}" if isinstance(value, float) else str(value)
