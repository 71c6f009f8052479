"""A user's Keras model as the bytes of a `.keras` file. That form can be copied, sent to a worker and kept in a run."""

import errno
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...core.errors import PlotcnnError, about, summarise_error
from ...core.json_files import MOST_BYTES, parse_json
from ...core.lineage import note_path
from ...core.storage import PathLike
from ...core.temporary import not_written_temporary, temporary_folder, writing_temporary
from ...readers import limits

_CONFIG = "config.json"
_WEIGHTS = "model.weights.h5"
_SHORT = re.compile(rb'"(mixed_)?b?float16"')
_SAVE_AGAIN = 'Save the model with Keras 3, as model.save("mine.keras").'
# Layers that hold a program, or the path of one.
_HOLDING_CODE = ("Lambda", "TFSMLayer", "TorchModuleWrapper", "JaxLayer", "FlaxLayer")
_NOT_FOUND = re.compile(r"Could not (?:locate|deserialize) (?:class|function) '([^']+)'")


@dataclass(frozen=True)
class SavedNet:
    """A Keras model as the bytes of its `.keras` file. `name` is what messages and reports call it.

    One that `was_in_memory` has shown that it fits there, and is not held to the limits of a file.
    """

    name: str
    content: bytes = field(repr=False)
    was_in_memory: bool = False

    @classmethod
    def read(cls, path: PathLike) -> "SavedNet":
        """Read a `.keras` file, and check it as far as can be done without TensorFlow."""
        path = Path(path)
        with about(path):
            if not path.exists():
                raise PlotcnnError("no such file. Check the path.")
            if path.is_dir() or path.suffix.lower() != ".keras":
                raise PlotcnnError(f"is not a .keras file, the one format that Keras loads safely. {_SAVE_AGAIN}")
            note_path(path)
            saved = cls(path.name, path.read_bytes())
            saved._config()
        return saved

    @classmethod
    def of(cls, model: Any, name: str) -> "SavedNet":
        """Save a Keras model as bytes, and leave the model as it is."""
        with temporary_folder() as folder, writing_temporary(), warnings.catch_warnings(action="ignore"):
            path = folder / "net.keras"
            try:
                model.save(path)
            except (NotImplementedError, TypeError, ValueError) as error:
                raise PlotcnnError(
                    f"Keras cannot save it ({summarise_error(error)}). Give each layer of your own a get_config method."
                ) from error
            return cls(name, path.read_bytes(), was_in_memory=True)

    def load(self, custom_objects: Mapping[str, Any], shape: tuple[int, ...] = ()) -> Any:
        """Load the bytes as a new, uncompiled model, in Keras' safe mode.

        `shape` is that of the plots, by which a model that has not been built is held to the limits.
        """
        from ..backend import keras, usual_settings

        config = self._config()
        with temporary_folder() as folder, warnings.catch_warnings(action="ignore"), usual_settings():
            path = folder / "net.keras"
            with writing_temporary():
                path.write_bytes(self.content)
            try:
                self._check_sizes(config, custom_objects, shape)
                return keras.saving.load_model(path, dict(custom_objects), compile=False, safe_mode=True)
            except PlotcnnError:
                raise
            except Exception as error:  # Keras fails on a bad file with every kind of exception
                if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
                    raise not_written_temporary(error) from error  # it unpacks large weights beside the file
                raise PlotcnnError(_why_not_loaded(error)) from error

    def input_shapes(self) -> list[tuple[int | None, ...]]:
        """Return each input's shape without the batch, as the file declares it. No TensorFlow is needed."""
        with about(self.name), _explain_damage():
            layers = self._config()["config"].get("layers", ())
            inputs = (layer["config"] for layer in layers if layer["class_name"] == "InputLayer")
            return [tuple(size and int(size) for size in each["batch_shape"][1:]) for each in inputs]

    def in_single_precision(self) -> "SavedNet":
        """Return the same net with float32 wherever it has a shorter kind of number."""
        rewritten = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(self.content)) as old, zipfile.ZipFile(rewritten, "w") as new:
            for name in old.namelist():
                new.writestr(name, _SHORT.sub(b'"float32"', old.read(name)) if name == _CONFIG else old.read(name))
        return replace(self, content=rewritten.getvalue())

    def _config(self) -> dict[str, Any]:
        """Return the description of the model's layers, and refuse one that holds code."""
        with _explain_damage(), zipfile.ZipFile(io.BytesIO(self.content)) as archive:
            limits.check_unpacked(sum(member.file_size for member in archive.infolist()), len(self.content))
            with archive.open(_CONFIG) as file:
                config = parse_json(file.read(MOST_BYTES + 1))
            layers = config["config"]
        for name in _class_names(layers):
            if name in _HOLDING_CODE:
                raise PlotcnnError(
                    f"has a {name} layer, which holds code and so is not loaded. "
                    "Write that step with Keras' own layers or keras.ops, such as Rescaling."
                )
        return config

    def _check_sizes(self, config: dict[str, Any], custom_objects: Mapping[str, Any], shape: tuple[int, ...]) -> None:
        """Refuse a file that is over the limits, before any of its weights is made."""
        from . import net_limits

        if self.was_in_memory:
            return
        with zipfile.ZipFile(io.BytesIO(self.content)) as archive:
            if _WEIGHTS in archive.namelist():
                net_limits.check_stored_weights(archive.read(_WEIGHTS))
        try:
            net_limits.check_declared_sizes(config, custom_objects, shape)
        except PlotcnnError:
            raise
        except Exception:
            if not custom_objects:  # the user's own code need not work without its weights, and is trusted
                raise


@contextmanager
def _explain_damage() -> Iterator[None]:
    try:
        yield
    except PlotcnnError:
        raise
    except (zipfile.BadZipFile, zlib.error, LookupError, TypeError, ValueError, RuntimeError, AttributeError) as error:
        raise PlotcnnError(f"is cut short, damaged or not a Keras 3 model. {_SAVE_AGAIN}") from error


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
