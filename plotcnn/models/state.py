"""The storage in a run of what a method learns besides `weights_`.

Each class lists its own attributes in `_stored`, under the keys that they have in `run.json`. An attribute can be
renamed, but a key is for ever.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..core.errors import PlotcnnError
from ..core.names import join_names

# Every estimator has these, and a run stores them beside the weights.
_COMMON = {"classes_", "shape_", "scale_", "clip_", "covariance_", "weights_", "history_"}
# A run knows these from its set-up, and from its labels being 0 and 1.
_IMPLIED = {"epochs_info_", "target_place_"}
# These have done their work once a run's probability scaling is found and its report is written.
_SPENT = {"held_out_scores_", "shown_"}
_SCIKIT_LEARNS_OWN = ("_sklearn", "_metadata_request")


def _identity(value: Any) -> Any:
    return value


class Stored(NamedTuple):
    """A learned attribute, with the functions that take it to JSON and back."""

    attribute: str
    write: Callable[[Any], Any] = _identity
    read: Callable[[Any], Any] = _identity


def _stored_attributes(estimator: object) -> dict[str, Stored]:
    """Return the stored attributes that the estimator's class and all its bases list in `_stored`."""
    declared: dict[str, Stored] = {}
    for cls in reversed(type(estimator).__mro__):
        declared |= vars(cls).get("_stored", {})
    return declared


def state_to_json(estimator: object) -> dict[str, Any]:
    """Return an estimator's stored attributes as the "model" of `run.json`."""
    attributes = vars(estimator)
    return {
        key: stored.write(attributes[stored.attribute])
        for key, stored in _stored_attributes(estimator).items()
        if attributes.get(stored.attribute) is not None
    }


def restore_state(estimator: object, content: dict[str, Any]) -> None:
    """Set an estimator's stored attributes from the JSON that `state_to_json` gives."""
    for key, stored in _stored_attributes(estimator).items():
        if key in content:
            setattr(estimator, stored.attribute, stored.read(content[key]))


def check_nothing_is_lost(estimator: object) -> None:
    """Refuse an estimator that has learned something which its class does not store."""
    kept = _COMMON | _IMPLIED | _SPENT | {stored.attribute for stored in _stored_attributes(estimator).values()}
    learned = [name for name in vars(estimator) if name.endswith("_") or name.startswith("_")]
    lost = [name for name in learned if name not in kept and not name.startswith(_SCIKIT_LEARNS_OWN)]
    if lost:
        raise PlotcnnError(
            f"saving this {type(estimator).__name__} would lose {join_names(lost)}. "
            "Keep arrays in weights_, and list the rest in the class's _stored."
        )
