"""Write a run's net to a file that needs no plotcnn."""

import io
import warnings
import zipfile
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import PlotcnnError, about, summarise_error
from ..core.extras import require
from ..core.storage import check_output_file, whole_file
from ..runs.run import as_run

_SIGNATURE = "exported by plotcnn"  # by which --overwrite knows the file from a net that the user made


def export(folder: Path, out: Path, *, overwrite: bool = False) -> tuple[int, ...]:
    """Write `Run.to_keras` as `.keras` or `.onnx`, by the ending of `out`. Returns the shape of one input."""
    write = {".keras": _write_keras, ".onnx": _write_onnx}.get(out.suffix)
    if write is None:
        raise PlotcnnError(f"{out}: must end in .keras or .onnx. Choose one of those.")
    check_output_file(out, _SIGNATURE, overwrite=overwrite)
    run = as_run(folder, tried=False, for_eeg=False)
    with about(folder):
        model = run.to_keras()
    with whole_file(out) as path:
        write(model, path)
    return tuple(model.inputs[0].shape[1:])


def _write_keras(model: Any, path: Path) -> None:
    model.save(path)
    with zipfile.ZipFile(path, "a") as archive:
        archive.comment = _SIGNATURE.encode()


def _write_onnx(model: Any, path: Path) -> None:
    from ..models.backend import keras

    onnx = require("onnx", "onnx", "an .onnx file")
    require("tf2onnx", "onnx", "an .onnx file")
    shape = tuple(model.inputs[0].shape[1:])
    model(np.zeros((2, *shape), np.float32))  # Keras exports only a model that has been called
    signature = [keras.InputSpec(name="input", shape=(None, *shape), dtype="float32")]
    try:
        with redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            model.export(str(path), format="onnx", verbose=False, input_signature=signature)
        exported = onnx.load(path)
        onnx.checker.check_model(exported)  # the converter leaves a step that it does not know as it was
    except OSError:
        raise
    except Exception as error:  # and it fails with every kind of exception
        raise PlotcnnError(f"ONNX cannot hold this net ({summarise_error(error)}). Export it as .keras.") from error
    exported.doc_string = _SIGNATURE
    onnx.save(exported, path)
