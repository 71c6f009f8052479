"""Which files plotcnn wrote, told from their names and content, so that it holds for every release's folders."""

import gzip
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .json_files import read_json

DEMO_RECORDING = "synthetic_raw.fif"
TENSORBOARD = "tensorboard"  # the folder of a run that holds its log
LOG_ENDING = ".plotcnn"  # tells that log's files from those of a user's own callback
FIGURES = "figures"  # the folder of an experiment that holds its figures as PDF
TABLE = "table.tex"
METHODS = "methods.md"
WRITTEN_BY = "Written by plotcnn"  # in each of those files
# The file by which each kind of folder is known, and a key that only ours has beside `format_version`.
_MARKERS = {
    "run.json": "sharpness",
    "render.json": "spread",
    "explanation.json": "milliseconds",
    "experiment.json": "jobs",
}
_DEMO = {"plotnet": "run.json", "msv16": "run.json", "plots": "render.json", "explanation": "explanation.json"}
_RESULTS = (  # how each experiment's results.csv starts
    "arch,person,",
    "person,arch,",
    "person,part,",
    "boost,repetitions,",
    "shuffle,labels,",
    "flashing,language,",
)
ANY_NAME = re.compile(
    r"(run|render|explanation|experiment|metrics|[0-9a-f]{32})\.json|weights\.npz|report\.html|(index|results)\.csv"
    r"|(tensors|unwhitening)\.npy|(contact_sheet|letter-\d+|\d{6,}_\d{3}_[\w-]+)\.png|synthetic_raw\.fif"
)


def safe_name(text: str) -> str:
    """Return text from a recording as one harmless piece of a file name."""
    return re.sub(r"[^\w-]+", "_", text).strip("_-")[:40] or "unnamed"


def holds(path: Path, signature: str) -> bool:
    """Return whether a file has these words near its start or end."""
    try:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
            front = file.read(1 << 18)
            file.seek(max(len(front), path.stat().st_size - (1 << 16)))
            return signature.encode() in front + file.read(1 << 16)
    except (OSError, EOFError):
        return False


def _read_json(path: Path) -> Any:
    try:
        return read_json(path)
    except (OSError, ValueError):
        return None


def result_files(folder: Path, marker: str) -> list[Path]:
    """Return the files of the result that `marker` stands for, the marker first, or none if the folder lacks it."""
    if marker == DEMO_RECORDING:
        parts = [
            path
            for name, kind in _DEMO.items()
            if not (folder / name).is_symlink()
            for path in result_files(folder / name, kind)
        ]
        return [folder / marker, *parts] if parts and holds(folder / marker, "plotcnn drugged recording") else []
    content = _read_json(folder / marker)
    if not (isinstance(content, dict) and {"format_version", _MARKERS[marker]} <= content.keys()):
        return []
    paths = (folder / name for name in (marker, *_companions(folder, marker, content)))
    return [path for path in paths if path.is_file() and not path.is_symlink()]


def _companions(folder: Path, marker: str, content: dict[str, Any]) -> Iterable[str]:
    if holds(folder / "report.html", "plotcnn 0.1.0") or holds(folder / "report.html", 'content="plotcnn"'):
        yield "report.html"
    metrics = _read_json(folder / "metrics.json")
    if (
        marker in ("run.json", "experiment.json")
        and isinstance(metrics, dict)
        and (not metrics or "format_version" in metrics)
    ):
        yield "metrics.json"
    if marker == "run.json":
        yield "weights.npz"
        for path in folder.glob(f"{TENSORBOARD}/*/events.out.tfevents.*{LOG_ENDING}"):
            if path.resolve().is_relative_to(folder.resolve()):
                yield path.relative_to(folder).as_posix()
    elif marker == "experiment.json":
        if any(holds(folder / "results.csv", header) for header in _RESULTS):
            yield "results.csv"
        figures = () if (folder / FIGURES).is_symlink() else sorted(folder.glob(f"{FIGURES}/*.pdf"))
        for path in (folder / TABLE, folder / METHODS, *figures):
            if holds(path, WRITTEN_BY):
                yield path.relative_to(folder).as_posix()
    elif marker == "explanation.json":
        yield from (f"letter-{letter['number']:03d}.png" for letter in content.get("letters", ()))
        yield from (f"example-{example['number']:03d}.png" for example in content.get("examples", ()))
    elif marker == "render.json":
        yield from ("tensors.npy", "index.csv", "contact_sheet.png", *["unwhitening.npy"] * ("planes" in content))
        names = ["grid"] if content.get("plots", {}).get("grid") else content.get("planes", content["channels"])
        endings = {f"{n:03d}_{safe_name(name)}.png" for n, name in enumerate(names)}
        for path in () if (folder / "plots").is_symlink() else folder.glob("plots/*.png"):
            if (parts := path.name.partition("_"))[0].isdecimal() and len(parts[0]) >= 6 and parts[2] in endings:
                yield f"plots/{path.name}"
