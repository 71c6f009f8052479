"""`compare --across-people` beside MOABB's cross-subject evaluation: the same estimators on the akimpech people.

Each side starts from the files, trains on all the letters of six people, and gives the AUC on the seventh's test file.
MOABB needs continuous EEG, so it gets the epochs laid end to end, and a paradigm that filters nothing.
"""

import tempfile
import time
import warnings
from pathlib import Path
from typing import Any
from unittest.mock import patch

import mne
import moabb
import numpy as np
from moabb.datasets.base import BaseDataset
from moabb.evaluations import CrossSubjectEvaluation
from moabb.paradigms import P300
from sklearn.pipeline import make_pipeline

import plotcnn
from plotcnn.core import memo

from .common import akimpech

_SESSIONS = ("0train", "1test")
_SECONDS = 0.65  # from an epoch's first sample to its last
_MICROVOLT = 1e-6  # MOABB takes volts, and gives its estimators microvolts


def _laid_end_to_end(path: Path) -> mne.io.RawArray:
    epochs = mne.read_epochs(path)
    X = epochs.get_data()
    markers = np.zeros((len(X), 1, X.shape[-1]))
    markers[:, 0, 0] = 1 + epochs.metadata["target"]
    info = mne.create_info([*epochs.ch_names, "stim"], epochs.info["sfreq"], [*["eeg"] * X.shape[1], "stim"])
    signal = np.concatenate([X * _MICROVOLT, markers], axis=1).swapaxes(0, 1).reshape(len(info.ch_names), -1)
    return mne.io.RawArray(np.pad(signal, ((0, 0), (1, 1))), info)


class Akimpech(BaseDataset):
    """The seven people, with their two files as two sessions."""

    def __init__(self) -> None:
        self._files = list(akimpech().values())
        people = list(range(1, len(self._files) + 1))
        super().__init__(people, 2, {"NonTarget": 1, "Target": 2}, "Akimpech", [0, _SECONDS], "p300")

    def data_path(self, subject: int, *_: Any, **__: Any) -> list[Path]:
        return list(self._files[subject - 1])

    def _get_single_subject_data(self, subject: int) -> dict[str, Any]:
        files = zip(_SESSIONS, self.data_path(subject), strict=True)
        return {session: {"0": _laid_end_to_end(path)} for session, path in files}


def by_moabb(estimator: Any) -> np.ndarray:
    """Each person's AUC."""
    with tempfile.TemporaryDirectory() as folder:
        evaluation = CrossSubjectEvaluation(P300(fmin=None, fmax=None), [Akimpech()], hdf5_path=folder, overwrite=True)
        results = evaluation.process({"method": make_pipeline(estimator)})
    return results[results["session"] == _SESSIONS[1]].sort_values("subject")["score"].to_numpy()


def by_plotcnn(estimator: Any) -> np.ndarray:
    """Each person's AUC. Nothing is remembered from an earlier study."""
    memo._kept.clear()
    files = [path for pair in akimpech().values() for path in pair]
    (summary,) = plotcnn.compare(files, estimator, across_people=True).metrics["methods"].values()
    return np.array(list(summary["auc_by_person"].values()))


def on_one_scale(estimator: Any) -> np.ndarray:
    """Each person's AUC if the others are pooled as they are, as MOABB pools them."""
    with patch("plotcnn.runs.fitting.match_scales", lambda _, parts: (parts, None)):
        return by_plotcnn(estimator)


if __name__ == "__main__":
    moabb.set_log_level("error")
    warnings.simplefilter("ignore")
    print("method | AUC: MOABB, ours | largest difference for a person | seconds: MOABB, ours | ratio")
    for method in (plotcnn.models.PlotNet, plotcnn.models.ShrinkageLDA):
        areas, seconds = [], []
        for evaluate in (by_moabb, by_plotcnn):
            started = time.perf_counter()
            areas.append(evaluate(method()))
            seconds.append(time.perf_counter() - started)
        means = ", ".join(f"{each.mean():.5f}" for each in areas)
        times = f"{seconds[0]:.1f}, {seconds[1]:.1f} | {seconds[1] / seconds[0]:.2f}"
        print(f"{method.__name__} | {means} | {np.abs(areas[0] - areas[1]).max():.4f} | {times}")
        pooled = on_one_scale(method())
        print(f"  on one scale | {pooled.mean():.5f} | {np.abs(areas[0] - pooled).max():.4f}")
