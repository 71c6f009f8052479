"""Whether `validate occlusion` tells the truth, and what it costs. Name the parts to run only those.

planted: a wave is put on one channel of synthetic EEG, and each method must find it.
random: the same recordings, with nets that have not learned.
traps: how often each fault is named, and how often an honest set fails, with LDA on stretches of real EEG.
real: every real recording that has labels.
cost: the whole command's time and memory, against `train`. More methods may be named, as in cost:eegnet.
als: the map of the eight people with ALS, which is drawn to docs/images/als-map.png.
"""

import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import resample

import plotcnn
from benchmarks.common import akimpech, python_cost
from drugging.scalp import ALS_CHANNELS
from plotcnn.report.figures import apply_style
from tests.support import traps
from tests.support.data import DATA
from tests.support.nets import manuals_net

WAVES = (("Pz", 0.3), ("Fz", 0.55), ("PO7", 0.22), ("Cz", 0.43))
MICROVOLTS = 12  # about what a good P300 has
TEXT = "THE_QUICK_BROWN_FOX_"
SETS = {"honest": 100, "frontal and late": 100, "no response": 100, "blinks": 40, "early": 40}
FROM_THE_EYES = (1, 0.4, 0.15, 0.05, 0.15, 0.15, 0.07, 0.07)  # a blink's size at each of ALS_CHANNELS
METHODS: dict[str, dict[str, Any]] = {
    "LDA": {"arch": "lda"},
    "PlotNet": {"arch": "plotnet"},
    "MSV16, tuned": {"arch": "msv16"},
    "MSV16, paper": {"arch": "msv16", "recipe": "paper"},
    "MSV16, as drawn": {"arch": "msv16", "recipe": "as-drawn"},
    "the small net, as drawn": {"net": manuals_net, "recipe": "as-drawn"},
}
UNTRAINED: dict[str, Any] = {"epochs": 1, "learning_rate": 1e-12}


@cache
def drugged(channel: str, latency: float) -> Any:
    """A synthetic speller whose only response is this wave."""
    return traps.planted(channel, latency, MICROVOLTS, text=TEXT)


def planted() -> None:
    """Print where each method's evidence peaks, for each planted wave."""
    for name, method in METHODS.items():
        for channel, latency in WAVES:
            found = plotcnn.validate_occlusion(drugged(channel, latency), **method).metrics
            print(
                f"{name}, {channel} at {1000 * latency:.0f} ms: found at {found['peak_channel']} and "
                f"{found['peak_milliseconds']} ms; passed {found['passed']}",
                flush=True,
            )


def random() -> None:
    """Print the largest cell of each net's map: once trained, and with the first weights of four seeds."""

    def largest(wave: tuple[str, float], **method: Any) -> float:
        return round(np.abs(plotcnn.validate_occlusion(drugged(*wave), **method).metrics["map"]).max().item(), 3)

    for name in ("MSV16, paper", "MSV16, as drawn", "the small net, as drawn"):
        untrained = [largest(wave, **METHODS[name], **UNTRAINED, seed=seed) for seed, wave in enumerate(WAVES)]
        print(f"{name}: trained {largest(WAVES[0], **METHODS[name])}; untrained {untrained}", flush=True)


@cache
def real_eeg() -> list[np.ndarray]:
    """The non-targets of five people who have the channels of the ALS set."""
    files = [*sorted(DATA.glob("guger/*.mat")), *sorted(DATA.glob("bci2000/eeg*.dat"))]
    each = (plotcnn.load_flashes(path)["NonTarget"].get_data(list(ALS_CHANNELS)) for path in files)
    return [resample(X, traps.RATE, axis=-1) for X in each]


def made_up(case: str, rng: np.random.Generator) -> Any:
    """A stretch of real EEG, with new labels and whatever this case adds to the targets."""
    X = real_eeg()[rng.integers(len(real_eeg()))]
    size = rng.integers(300, min(len(X), 1200))
    X = X[rng.integers(len(X) - size + 1) :][:size]
    y = traps.random_labels(rng, size)
    if case == "honest":
        X = traps.with_response(X, y, rng.uniform(0.5, 4))
    elif case == "frontal and late":
        X = traps.with_blinks(X, y, FROM_THE_EYES, rng.uniform(5, 15), latency=0.55)
    elif case == "blinks":
        blinks = y * (rng.random(size) < rng.uniform(0.5, 1))
        X = traps.with_blinks(X, blinks, FROM_THE_EYES, rng.uniform(35, 100), latency=rng.uniform(0.25, 0.7))
    elif case == "early":
        X = traps.with_artefact(X, y, rng.uniform(0.5, 3))
    return traps.named(traps.oddball(X, y))


def rates(*cases: str) -> None:
    """Print how often each kind of set got each problem."""
    for case in cases or SETS:
        named: Counter[str] = Counter()
        for seed in range(SETS[case]):
            check = plotcnn.validate_occlusion(made_up(case, np.random.default_rng([seed, *case.encode()])), "lda")
            named[", ".join(problem["kind"] for problem in check.metrics["problems"]) or "passed"] += 1
        print(f"{case}: {dict(named)}", flush=True)


def real_sets() -> Iterator[tuple[str, dict[str, Any]]]:
    """Each real data set, with the arguments that read it."""

    def files(pattern: str) -> list[Path]:
        return sorted(DATA.glob(pattern))

    for pattern in ("akimpech/*.fif", "akimpech/pool/*", "guger/*", "bci2000/*", "gtec/*", "emotiv/*", "openvibe/*"):
        yield pattern, {"files": files(pattern)}
    for pattern in ("competition2/AAS01[01]*", "muse/*"):
        yield pattern, {"files": files(pattern), "one_person": True}
    runs = {run: {path.name[:-9]: path for path in files(f"idle/*-run{run}.mat")} for run in (1, 2)}
    yield "idle", {"files": runs[1], "test": runs[2], "options": plotcnn.ReadOptions(sfreq=256, matrix="ABCDEFG")}
    for person, marker in enumerate(("S  8", "S  1", "S  5"), 1):
        name = f"numbers/person{person}.vhdr"
        yield name, {"files": files(name), "options": plotcnn.ReadOptions(target=[marker])}
    for pattern in ("plots/als/*", "plots/healthy/*"):
        yield pattern, {"files": files(pattern), "train_letters": 15}


def real() -> None:
    """Print the default method's verdict on each real data set."""
    for name, arguments in real_sets():
        try:
            check = plotcnn.validate_occlusion(**arguments)
        except plotcnn.PlotcnnError as error:
            print(f"{name}: {error}")
            continue
        people = check.metrics["people"]
        judged = sum(person["beats_chance"] for person in people)
        print(f"{name}: {judged} of {len(people)} judged. {check.verdict.partition('Ruled out')[0]}", flush=True)


def cost(*more: str) -> None:
    """Print the seconds and gigabytes of `train` and of the check, for each method on one person."""
    training, test = akimpech()["FSZ"]
    epochs, pictures = [training, "--test", test], [DATA / "plots/als/A02.zip", "--train-letters", 15]
    with tempfile.TemporaryDirectory() as folder:
        manuals_net(8).save(Path(folder, "small.keras"))
        cases: dict[str, list[Any]] = {arch: [*epochs, "--arch", arch] for arch in more} or {
            "LDA": [*epochs, "--arch", "lda"],
            "PlotNet": epochs,
            "PlotNet, guger": [DATA / "guger/s8.mat"],
            "MSV16, tuned": [*epochs, "--arch", "msv16"],
            "MSV16, paper, guger": [DATA / "guger/s8.mat", "--arch", "msv16", "--recipe", "paper"],
            "MSV16, as drawn, ALS": [*pictures, "--arch", "msv16", "--recipe", "as-drawn"],
            "the small net, as drawn, ALS": [*pictures, "--net", "small.keras", "--recipe", "as-drawn"],
        }
        for number, (name, flags) in enumerate(cases.items()):
            train, check = (
                python_cost(["-m", "plotcnn", *command, *flags, "--out", f"{command[0]}{number}"], Path(folder))
                for command in (["train"], ["validate", "occlusion"])
            )
            print(
                f"{name}: train {train[0]:.1f} s, {train[1]:.2f} GB; occlusion {check[0]:.1f} s, {check[1]:.2f} GB; "
                f"ratio {check[0] / train[0]:.2f}",
                flush=True,
            )


def als() -> None:
    """Draw the mean map of MSV16 as drawn, and print its tables. A picture's eight columns are taken as a second."""
    files, options = sorted(DATA.glob("plots/als/*.zip")), plotcnn.ReadOptions(sfreq=8)
    check = plotcnn.validate_occlusion(
        files, "msv16", recipe="as-drawn", train_letters=15, options=options, out="outputs/als-occlusion"
    )
    with apply_style():
        check.figure.savefig(Path(__file__).parents[1] / "docs/images/als-map.png", dpi=90)
    print(check, *check.further_tables[0], sep="\n")


PARTS: dict[str, Callable[..., None]] = {
    "planted": planted,
    "random": random,
    "traps": rates,
    "real": real,
    "cost": cost,
    "als": als,
}


def main() -> None:
    """Run the parts that are named, or all."""
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    for name, *arguments in (word.split(":") for word in sys.argv[1:] or PARTS):
        PARTS[name](*arguments)


if __name__ == "__main__":
    main()
