"""Write a run's net to a file that needs no plotcnn."""

import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import PlotcnnError, about
from ..core.storage import check_output_file, whole_file
from ..models.protocols import Exportable
from ..plots.drawing import PlotSettings, draw
from ..preprocessing.scaling import Scale
from ..runs.run import as_run

_SIGNATURE = "exported by plotcnn"  # by which --overwrite knows the file from a net that the user made
_TRIED = 6  # inputs, on which an ONNX file must give the net's scores
_SAMPLES = 16  # of each made-up waveform


def export(folder: Path, out: Path, *, overwrite: bool = False) -> tuple[int, ...]:
    """Write `Run.to_keras` as `.keras` or `.onnx`, by the ending of `out`. Returns the shape of one input."""
    if out.suffix not in (".keras", ".onnx"):
        raise PlotcnnError(f"{out}: must end in .keras or .onnx. Choose one of those.")
    check_output_file(out, _SIGNATURE, overwrite=overwrite)
    run = as_run(folder, tried=False, for_eeg=False)
    with about(folder):
        model = run.to_keras()
    assert isinstance(run.decoder, Exportable)
    with whole_file(out) as path:
        if out.suffix == ".keras":
            _write_keras(model, path)
        else:
            _write_onnx(model, path, _examples(run.decoder.exported_shape, run.decoder.scale_))
    return run.decoder.exported_shape


def _examples(shape: tuple[int, ...], scale: Scale) -> np.ndarray:
    """Return a few inputs of this shape that are like real ones: flashes on this scale, or plots of noise."""
    rng = np.random.default_rng(0)
    if len(shape) == 2:
        flashes = rng.standard_normal((_TRIED, *shape)) * scale.spread[:, None] + scale.centre[:, None]
        return flashes.astype(np.float32)
    return draw(rng.standard_normal((_TRIED, shape[-1], _SAMPLES)), PlotSettings(size=shape[0])) / np.float32(255)


def _write_keras(model: Any, path: Path) -> None:
    model.save(path)
    with zipfile.ZipFile(path, "a") as archive:
        archive.comment = _SIGNATURE.encode()


def _write_onnx(model: Any, path: Path, examples: np.ndarray) -> None:
    from ..models.onnx_export import write_onnx

    write_onnx(model, path, examples, _SIGNATURE)
