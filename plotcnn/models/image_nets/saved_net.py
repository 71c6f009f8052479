"""A user's Keras model as the bytes of a `.keras` file. That form can be copied, sent to a worker and kept in a run."""

import io
import json
import re
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...core.errors import PlotcnnError, about, summarise_error
from ...core.storage import PathLike
from ...readers import limits

_SAVE_AGAIN = 'Save the model with Keras 3, as model.save("mine.keras").'
# Layers that hold a program, or the path of one.
_HOLDING_CODE = ("Lambda", "TFSMLayer", "TorchModuleWrapper", "JaxLayer", "FlaxLayer")
_NOT_FOUND = re.compile(r"Could not (?:locate|deserialize) (?:class|function) '([^']+)'")


@dataclass(frozen=True)
class SavedNet:
    """A Keras model as the bytes of its `.keras` file. `name` is what messages and reports call it."""

    name: str
    content: bytes = field(repr=False)

    @classmethod
    def read(cls, path: PathLike) -> "SavedNet":
        """Read a `.keras` file, and check it as far as can be done without TensorFlow."""
        path = Path(path)
        with about(path):
            if not path.exists():
                raise PlotcnnError("no such file. Check the path.")
            if path.is_dir() or path.suffix.lower() != ".keras":
                raise PlotcnnError(f"is not a .keras file, the one format that Keras loads safely. {_SAVE_AGAIN}")
            saved = cls(path.name, path.read_bytes())
            saved._check_layers()
        return saved

    @classmethod
    def of(cls, model: Any, name: str) -> "SavedNet":
        """Save a Keras model as bytes, and leave the model as it is."""
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            path = Path(folder, "net.keras")
            try:
                model.save(path)
            except (NotImplementedError, TypeError, ValueError) as error:
                raise PlotcnnError(
                    f"Keras cannot save it ({summarise_error(error)}). Give each layer of your own a get_config method."
                ) from error
            return cls(name, path.read_bytes())

    def load(self, custom_objects: Mapping[str, Any]) -> Any:
        """Load the bytes as a new, uncompiled model, in Keras' safe mode."""
        from ..backend import keras, usual_settings

        self._check_layers()
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"), usual_settings():
            path = Path(folder, "net.keras")
            path.write_bytes(self.content)
            try:
                return keras.saving.load_model(path, dict(custom_objects), compile=False, safe_mode=True)
            except Exception as error:  # Keras fails on a bad file with every kind of exception
                raise PlotcnnError(_why_not_loaded(error)) from error

    def _check_layers(self) -> None:
        try:
            with zipfile.ZipFile(io.BytesIO(self.content)) as archive:
                limits.check_unpacked(sum(member.file_size for member in archive.infolist()), len(self.content))
                layers = json.loads(archive.read("config.json"))["config"]
        except PlotcnnError:
            raise
        except (zipfile.BadZipFile, zlib.error, LookupError, TypeError, ValueError, RuntimeError) as error:
            raise PlotcnnError(f"is cut short, damaged or not a Keras 3 model. {_SAVE_AGAIN}") from error
        for name in _class_names(layers):
            if name in _HOLDING_CODE:
                raise PlotcnnError(
                    f"has a {name} layer, which holds code and so is not loaded. "
                    "Write that step with Keras' own layers or keras.ops, such as Rescaling."
                )


def _class_names(config: Any) -> Iterator[Any]:
    if isinstance(config, dict):
        yield config.get("class_name")
        config = list(config.values())
    if isinstance(config, list):
        for part in config:
            yield from _class_names(part)


def _why_not_loaded(error: Exception) -> str:
    # Keras wraps the error of the innermost object in that of each model around it.
    if unknown := _NOT_FOUND.findall(str(error)):
        return (
            f"needs {unknown[-1]}, which is not part of Keras. Use Keras' own layers; or in Python, "
            f'give custom_objects={{"{unknown[-1]}": ...}} to train, KerasNet or load_run.'
        )
    return f"Keras cannot load it ({summarise_error(error)}). {_SAVE_AGAIN}"
