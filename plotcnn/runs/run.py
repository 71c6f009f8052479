"""A trained model with all that it needs to read a new recording, and how it is stored."""

import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import models
from ..checks.copies import sketch
from ..core.errors import PlotcnnError, about, count, summarise_error, warn
from ..core.json_files import read_json
from ..core.lineage import Lineage, lineage, note_object, note_path
from ..core.storage import PathLike, check_version, recover, versions, whole_folder, write_json
from ..models.base import Classifier
from ..models.inputs import EpochsInfo
from ..models.protocols import Exportable
from ..models.state import check_nothing_is_lost, restore_state
from ..preprocessing import scaling
from ..preprocessing.fingerprints import UNKNOWN
from ..preprocessing.setup import Setup
from ..spelling.target_interval import TargetInterval

FORMAT_VERSION = 4  # versions 3 and 4 only add to version 2, so an older run needs no migration for them
RUN_FILE = "run.json"
_WEIGHTS_FILE = "weights.npz"
_LASTING = ("format_version", "arch", "net", "parameters")


@dataclass
class Run:
    """A fitted estimator, with all that it needs to read a new recording. A notebook shows its accuracy.

    Attributes
    ----------
    arch : str
        The method's name.
    decoder : estimator
        The classifier of flashes, which is one of `plotcnn.models`.
    setup : Setup
        The channels, preprocessing, layout and timing of its flashes.
    sharpness : float
        The inverse temperature on a symbol's summed scores.
    seed : int
        That of its training.
    metrics : dict
        Its `metrics.json`; empty until it has been tested.
    recovery : TargetInterval
        How much smaller the P300 is soon after another.
    no_p300 : bool
        Whether its calibration showed no P300.
    trained_on : array (flashes, 10) or None
        A sketch of each flash that it has learned from, by which a copy is known. Older runs have none.
    fingerprints : array
        A checksum of each of those flashes as it was recorded, by which another average or drawing of it is known.
        A 0 among them stands for flashes that have none.
    made_by : dict or None
        The `command` or call that made it, and its `inputs`, each with its `name` and `sha256`. Older runs have none.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> run = plotcnn.train(recording)
    >>> type(run.decoder).__name__, run.setup.channels[:3]
    ('PlotNet', ('Fz', 'Cz', 'Pz'))
    """

    arch: str
    decoder: Classifier
    setup: Setup
    sharpness: float = 1.0
    seed: int = 0
    metrics: dict[str, Any] = field(default_factory=dict)
    recovery: TargetInterval = field(default_factory=TargetInterval)
    no_p300: bool = False
    trained_on: np.ndarray | None = field(default=None, compare=False, repr=False)
    fingerprints: np.ndarray | tuple[int] = field(default=(UNKNOWN,), compare=False, repr=False)
    made_by: Lineage | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        """Tell the estimator what its flashes were, so that it can check Epochs that it is given by itself."""
        steps = self.setup.preprocessing
        band = (None, None) if steps.ready_made else steps.band
        self.decoder.epochs_info_ = EpochsInfo(self.setup.channels, steps.sfreq, steps.samples, band=band)

    def __repr__(self) -> str:
        auc = "" if self.metrics.get("auc") is None else f", test AUC {self.metrics['auc']:.3f}"
        return f"<Run | {self.metrics.get('net') or self.arch}, {count(len(self.setup.channels), 'channel')}{auc}>"

    def _repr_html_(self) -> str:
        from ..report.notebook import run_page  # matplotlib is slow to import

        return run_page(self).fragment()

    def save(self, folder: PathLike, *, overwrite: bool = False) -> None:
        """Write a run folder that `load_run` opens. It has no report."""
        with whole_folder(Path(folder), RUN_FILE, overwrite=overwrite) as scratch:
            write_run(self, scratch)

    def to_keras(self) -> Any:
        """Return the trained net as a new Keras model, which needs no plotcnn.

        A net that reads plots takes what `render` draws for this run, divided by 255. A net of the other papers takes
        (channels, samples) flashes. Each gives one score, which is higher for a target.
        """
        if not isinstance(self.decoder, Exportable):
            raise PlotcnnError(
                f"{self.arch} is computed in NumPy, and is not a Keras net. Train msv16, eegnet or --net to export one."
            )
        return self.decoder.to_keras()

    def with_decoder(self, decoder: Classifier, learned: np.ndarray | None = None) -> "Run":
        """Return a copy of the run with a classifier that has also learned these segments.

        The test figures and the lineage no longer hold, and are dropped.
        """
        trained_on = self.trained_on
        if learned is not None and trained_on is not None:
            trained_on = np.r_[trained_on, sketch(learned)]
        fingerprints = self.fingerprints if learned is None else np.union1d(self.fingerprints, [UNKNOWN])
        metrics = {name: value if name in _LASTING else None for name, value in self.metrics.items()}
        learned_more = replace(self, decoder=decoder, trained_on=trained_on, fingerprints=fingerprints)
        return replace(learned_more, metrics=metrics, made_by=None)


def write_run(run: Run, folder: Path) -> None:
    """Write the model into an existing folder: arrays and JSON, nothing that can run."""
    classifier = run.decoder
    check_nothing_is_lost(classifier)
    arrays: dict[str, Any] = {"scale.centre": classifier.scale_.centre, "scale.spread": classifier.scale_.spread}
    arrays |= classifier.weights_ | (
        {} if classifier.covariance_ is None else {"scale.covariance": classifier.covariance_}
    )
    if run.trained_on is not None:
        arrays["trained_on"] = run.trained_on.astype(np.float32)
    arrays["fingerprints"] = np.asarray(run.fingerprints, dtype=np.int64)
    np.savez(folder / _WEIGHTS_FILE, **arrays)
    write_json(folder / "metrics.json", run.metrics)
    content = {
        "format_version": FORMAT_VERSION,
        "arch": run.arch,
        "seed": run.seed,
        "options": classifier.stored_options(),
        **run.setup.to_json(),
        "weights_checksum": _checksum(arrays),
        "clip": classifier.clip_,
        "level_segments": classifier.scale_.level,
        "sharpness": run.sharpness,
        "recovery": {"separation": run.recovery.separation, "strengths": run.recovery.strengths},
        "no_p300": run.no_p300,
        "model": classifier.facts_,
        "history": classifier.history_,
        "versions": versions(),
        "made_by": run.made_by or lineage(),
    }
    write_json(folder / RUN_FILE, content)


def load_run(folder: PathLike, *, custom_objects: Mapping[str, Any] | None = None) -> Run:
    """Open a run folder of this release or an earlier one. Nothing in it can run as code.

    Parameters
    ----------
    folder : path
        What `train` or `Run.save` wrote.
    custom_objects : dict, optional
        The classes of your own layers, by their names, if the run's net has any.

    Returns
    -------
    Run


    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> plotcnn.train(recording).save("my-run")
    >>> plotcnn.load_run("my-run").arch
    'plotnet'
    """
    folder = Path(folder)
    recover(folder)
    with about(folder):
        if not (folder / RUN_FILE).is_file():
            cause = f"it has no {RUN_FILE}" if folder.exists() else "it does not exist"
            raise PlotcnnError(f"is not a run folder: {cause}. Give the folder that `plotcnn train` wrote.")
        with _explain_damage():
            run = _read_run(folder)
    note_path(folder / RUN_FILE)
    note_path(folder / _WEIGHTS_FILE)
    if custom_objects and run.arch == models.OWN_NET:
        run.decoder.set_params(custom_objects=custom_objects)
    return run


def as_run(run: Run | PathLike, *, tried: bool = True, engine: str | None = None, for_eeg: bool = True) -> Run:
    """Return the run that was given, or load it from its folder.

    A stored one is `tried` on a flash, which may start TensorFlow.
    `engine` is who is to run its net. A run that reads only pictures is refused, if it is wanted `for_eeg`.
    """
    if isinstance(run, Run):
        note_object(run, lambda: (weight.tobytes() for _, weight in sorted(run.decoder.weights_.items())))
    loaded = _apply_engine(run if isinstance(run, Run) else load_run(run), engine)
    with about("the run" if isinstance(run, Run) else run), _explain_damage():
        if loaded.decoder.why_no_eeg:
            if for_eeg:
                raise PlotcnnError(loaded.decoder.why_no_eeg)
        elif tried and not isinstance(run, Run):
            flash = np.zeros((1, *loaded.decoder.shape_))
            if not np.isfinite(loaded.decoder.log_odds(flash)).all():
                raise ValueError("its scores are not numbers")
    return loaded


def _apply_engine(run: Run, engine: str | None) -> Run:
    if engine is None:
        return run
    if "engine" not in run.decoder.get_params():
        raise PlotcnnError(f"--engine does not apply to {run.arch}. Leave it out.")
    return replace(run, decoder=copy(run.decoder).set_params(engine=engine))


@contextmanager
def _explain_damage() -> Iterator[None]:
    try:
        yield
    except PlotcnnError:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError, EOFError, zipfile.BadZipFile) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else summarise_error(error)
        raise PlotcnnError(f"is damaged ({cause}). Restore it from a copy, or train again.") from error


def _checksum(arrays: dict[str, Any]) -> str:
    each = [(name, zlib.crc32(np.ascontiguousarray(array).data)) for name, array in sorted(arrays.items())]
    return f"{zlib.crc32(repr(each).encode()):08x}"


def _migrate_from_1(content: dict[str, Any]) -> None:
    """Fill in the settings that format 1 left unsaid, since each was then the only choice."""
    content["clip"] = 8.0 if content["arch"] == "plotnet" else 4.0
    if content["arch"] == "hist":
        content["options"]["recipe"] = "paper"
    if content["arch"] == "msv16" and content["options"]["recipe"] == "paper":
        content["options"]["learning_rate"] = 3e-3


def _read_run(folder: Path) -> Run:
    with about(RUN_FILE):
        content = read_json(folder / RUN_FILE)
    check_version(content, FORMAT_VERSION)
    if content["format_version"] == 1:
        _migrate_from_1(content)
    setup = Setup.from_json(content)
    with (folder / _WEIGHTS_FILE).open("rb") as file, np.load(file, allow_pickle=False) as stored:
        arrays = dict(stored)
    if not all(np.isfinite(array).all() for array in (*arrays.values(), content["sharpness"])):
        raise ValueError(f"{_WEIGHTS_FILE} holds values that are not numbers")
    checksum = content.get("weights_checksum")
    if arrays["scale.spread"].shape != (len(setup.channels),) or (checksum and checksum != _checksum(arrays)):
        raise ValueError(f"{_WEIGHTS_FILE} is not whole, or is another run's")
    classifier = models.method(content["arch"])(**content["options"])
    classifier.classes_, classifier.clip_ = np.array([0, 1]), float(content["clip"])
    classifier.shape_ = (len(setup.channels), setup.preprocessing.samples)
    classifier.scale_ = scaling.Scale(arrays.pop("scale.centre"), arrays.pop("scale.spread"), content["level_segments"])
    classifier.covariance_ = arrays.pop("scale.covariance", None)
    trained_on = arrays.pop("trained_on", None)
    fingerprints = arrays.pop("fingerprints", Run.fingerprints)
    classifier.weights_, classifier.history_ = arrays, content["history"]
    restore_state(classifier, content["model"])
    recovery = TargetInterval(content["recovery"]["separation"], tuple(content["recovery"]["strengths"]))
    # A run from before this was stored shows it too: after probability scaling, its scores have no separation.
    has_separation = classifier.calibration_ is not None and setup.layout.spells and not setup.averaged
    no_p300 = bool(content.get("no_p300", has_separation and not recovery.separation))
    return Run(
        content["arch"],
        classifier,
        setup,
        content["sharpness"],
        content["seed"],
        _read_metrics(folder / "metrics.json"),
        recovery,
        no_p300,
        trained_on,
        fingerprints,
        content.get("made_by"),
    )


def _read_metrics(path: Path) -> dict[str, Any]:
    """Read a run's test figures. It works as well without them, so a damaged file is only warned of."""
    if not path.is_file():
        return {}
    with suppress(OSError, ValueError):
        if isinstance(metrics := read_json(path), dict):
            return metrics
    warn(f"{path}: is damaged or over the limits, so the run's test figures are lost. The run itself is whole.")
    return {}
