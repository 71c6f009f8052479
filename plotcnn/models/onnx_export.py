"""The conversion of a Keras model to ONNX, and the check that the file does what the model does."""

import io
import warnings
from contextlib import redirect_stdout
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import PlotcnnError, count, summarise_error, warn
from ..core.extras import require
from .backend import keras
from .image_nets.net_checks import own_layers
from .image_nets.saved_net import SavedNet

_INPUT = "input"
_SHORT = ("float16", "bfloat16")  # ONNX Runtime has few operations for these on a processor
_ROUNDING = 1e-3  # of the outputs' size, by which two libraries' single precision may differ
_FIX = "Export it as .keras."


def write_onnx(model: keras.Model, path: Path, examples: np.ndarray, signature: str) -> None:
    """Write the model for inputs like these `examples`, with a `signature` as its description. The model is used up.

    A file that does not take one input, or does not give the model's outputs for the examples, is refused.
    """
    onnx = require("onnx", "onnx", "an .onnx file")
    require("tf2onnx", "onnx", "an .onnx file")
    if any(layer.compute_dtype in _SHORT for layer in model._flatten_layers()):
        model = SavedNet.of(model, model.name).in_single_precision().load(own_layers(model))
    expected = np.asarray(keras.tree.flatten(model(examples, training=False))[0])
    _inline_constants(model)
    taken = [keras.InputSpec(name=_INPUT, shape=(None, *examples.shape[1:]), dtype="float32")]
    try:
        with redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            model.export(str(path), format="onnx", verbose=False, input_signature=taken)
        exported = onnx.load(path)
        onnx.checker.check_model(exported)  # the converter leaves a step that it does not know as it was
    except OSError:
        raise
    except Exception as error:  # and it fails with every kind of exception
        raise PlotcnnError(f"ONNX cannot hold this net ({summarise_error(error)}). {_FIX}") from error
    if len(inputs := exported.graph.input) != 1:
        raise PlotcnnError(f"ONNX cannot hold this net: it would take {count(len(inputs), 'input')}. {_FIX}")
    exported.doc_string = signature
    onnx.save(exported, path)
    _check_outputs(path, examples, expected)


def _inline_constants(model: keras.Model) -> None:
    """Make arrays of the tensors that a Normalization layer keeps. The converter would take those for inputs."""
    for layer in model._flatten_layers():
        if isinstance(layer, keras.layers.Normalization):
            layer.mean, layer.variance = np.asarray(layer.mean), np.asarray(layer.variance)


def _check_outputs(path: Path, examples: np.ndarray, expected: np.ndarray) -> None:
    if not find_spec("onnxruntime"):
        warn("the ONNX file was not tried, since onnxruntime is not installed.")
        return
    import onnxruntime

    quiet: Any = onnxruntime.SessionOptions()
    quiet.log_severity_level = 4
    try:
        session = onnxruntime.InferenceSession(str(path), quiet, providers=["CPUExecutionProvider"])
        (outputs,) = session.run(None, {_INPUT: examples})
    except Exception as error:  # its errors have no common class
        raise PlotcnnError(f"ONNX Runtime cannot run this net ({summarise_error(error)}). {_FIX}") from error
    tolerance = _ROUNDING * max(1, np.abs(expected).max())
    if outputs.shape != expected.shape or not np.allclose(outputs, expected, rtol=0, atol=tolerance):
        raise PlotcnnError(f"as ONNX this net gives other scores than it does here. {_FIX}")
