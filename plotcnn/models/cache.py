"""A cache of the net that was last made ready to run. The decoder asks for it after every flash."""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

_Built = TypeVar("_Built")
_last: list[tuple[tuple[object, ...], Any]] = []


def last_built(build: Callable[[], _Built], *ingredients: object) -> _Built:
    """Return what `build` gives, and call it again only if the `ingredients` are not the very objects of last time."""
    for kept, built in _last:
        if len(kept) == len(ingredients) and all(map(operator.is_, kept, ingredients)):
            return built
    built = build()
    _last[:] = [(ingredients, built)]
    return built
