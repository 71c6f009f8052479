"""The sizes past which a `.keras` file is refused. A few bytes can declare a layer that would fill any memory."""

import io
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from math import prod
from typing import Any

import h5py

from ...core.errors import PlotcnnError
from ..backend import keras, seeded

MOST_WEIGHTS = 300_000_000  # twice ImageNet's VGG19. Training holds each four times, which takes 5 GB
MOST_VALUES = 50_000_000  # that one layer gives for one plot. MSV16 gives a sixth of that at the largest size
_SMALLER = "Make it smaller."


def check_stored_weights(content: bytes) -> None:
    """Refuse a file of weights that declares more than the limit, however few bytes it holds."""
    sizes: list[int] = []
    with h5py.File(io.BytesIO(content)) as file:
        file.visititems(lambda _, item: sizes.append(item.size) if isinstance(item, h5py.Dataset) else None)
    _check_weights(max(sizes, default=0))


def check_declared_sizes(config: dict[str, Any], custom_objects: Mapping[str, Any], shape: tuple[int, ...]) -> None:
    """Build a model's layers without their weights, and refuse one that is over the limits on plots of this shape.

    Keras keeps the weights that are yet to be made in the state of the thread, so that thread is thrown away.
    """
    with seeded(0), ThreadPoolExecutor(1) as thread:
        thread.submit(_check_without_weights, config, dict(custom_objects), shape).result()


def _check_without_weights(config: dict[str, Any], custom_objects: dict[str, Any], shape: tuple[int, ...]) -> None:
    with keras.StatelessScope(initialize_variables=False):
        model = keras.saving.deserialize_keras_object(config | {"compile_config": None}, custom_objects, safe_mode=True)
        if not model.built:
            with suppress(Exception):  # the check of the net names that fault. The layers before it still count here
                model(keras.Input(shape))
    _check_weights(sum(prod(weight.shape) for weight in model.weights))
    for name, values in _output_sizes(model):
        if values > MOST_VALUES:
            raise PlotcnnError(
                f"its layer {name[:40]} gives {values:,} values a plot, over the limit of {MOST_VALUES:,}. {_SMALLER}"
            )


def _check_weights(weights: int) -> None:
    if weights > MOST_WEIGHTS:
        raise PlotcnnError(f"declares {weights:,} weights, over the limit of {MOST_WEIGHTS:,}. {_SMALLER}")


def _output_sizes(model: keras.Model) -> Iterator[tuple[str, int]]:
    """Yield the name of each layer and operation, with the number of values that it gives for one plot."""
    for layer in model._flatten_layers():
        for operation in (layer, *getattr(layer, "operations", ())):
            for node in operation._inbound_nodes:
                yield from ((operation.name, prod(size or 1 for size in each.shape)) for each in node.output_tensors)
