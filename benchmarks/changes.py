"""Spelling after something has changed: idle blocks, late markers, a noisy electrode, and a model that no longer fits.

Name methods to try others than PlotNet.
"""

import sys
import warnings
from collections.abc import Callable

import mne
import numpy as np
from sklearn.metrics import roc_auc_score

import plotcnn
from plotcnn import readers
from plotcnn.live.player import markers_of
from tests.support.data import DATA

Change = Callable[[mne.io.BaseRaw], object]


def guger_test(person: str) -> mne.io.BaseRaw:
    """The test part, with its markers as annotations."""
    part = readers.read(DATA / "guger" / f"{person}.mat", plotcnn.ReadOptions(part="test")).parts[0]
    samples, labels = zip(*(mark for mark in markers_of(part) if mark[1] != "end"), strict=True)
    return part.signal.set_annotations(mne.Annotations(np.array(samples) / 256, 0, labels))


def late(seconds: float) -> Change:
    """The markers come this much later."""
    return lambda raw: raw.set_annotations(
        mne.Annotations(raw.annotations.onset + seconds, 0, raw.annotations.description)
    )


def noisy(times: float) -> Change:
    """Pz gets noise that takes it to this many times its spread in the pass band."""

    def change(raw: mne.io.BaseRaw) -> None:
        own, noise = raw.get_data(["Pz"])[0], np.random.default_rng(0).standard_normal(raw.n_times)
        sizes = [np.median(np.abs(mne.filter.filter_data(x, 256, 0.5, 15, verbose="error"))) for x in (own, noise)]
        raw[raw.ch_names.index("Pz"), :] = own + noise * np.sqrt(times**2 - 1) * sizes[0] / sizes[1]

    return change


def lose_pz(raw: mne.io.BaseRaw) -> None:
    """It has no values from the third letter on."""
    start = raw.annotations.onset[raw.annotations.description == "letter"][2]
    raw[raw.ch_names.index("Pz"), round(256 * start) :] = np.nan


def swap_cz_and_the_reference(raw: mne.io.BaseRaw) -> None:
    """Every channel is then measured against Cz, and Cz's own lead has the old reference."""
    cz = raw.get_data(["Cz"])
    raw[:, :] = raw.get_data() - cz
    raw[raw.ch_names.index("Cz"), :] = -cz


CHANGES: dict[str, Change] = {
    "clean": lambda raw: None,
    **{f"markers {ms} ms late": late(ms / 1000) for ms in (50, 100, -100)},
    **{f"Pz at {times} times its spread": noisy(times) for times in (3, 20)},
    "15 times as large": lambda raw: raw.apply_function(lambda x: 15 * x),
    "Pz lost at the third letter": lose_pz,
    "looks away": lambda raw: raw.apply_function(lambda x: np.roll(x, 2500)),
    "inverted": lambda raw: raw.apply_function(np.negative),
    "Pz inverted": lambda raw: raw.apply_function(np.negative, ["Pz"]),
    "Cz and the reference swapped": swap_cz_and_the_reference,
    "leads in reverse order": lambda raw: raw.rename_channels(dict(zip(raw.ch_names, raw.ch_names[::-1], strict=True))),
}


def guger(arch: str) -> None:
    """Five letters of each of three people, from all repetitions and with early stopping."""
    runs = {person: plotcnn.train(DATA / "guger" / f"{person}.mat", arch=arch) for person in ("s7", "s8", "s10")}
    tests = {person: guger_test(person) for person in runs}
    for name, change in (*CHANGES.items(), ("another person's run", CHANGES["clean"])):
        counts, delays = np.zeros((2, 3), dtype=int), []
        for number, (person, test) in enumerate(tests.items()):
            change(raw := test.copy())
            run = list(runs.values())[number - 1] if name.startswith("another") else runs[person]
            for row, stop_at in zip(counts, (None, 0.95), strict=True):
                spelling = plotcnn.spell(run, raw, stop_at=stop_at)
                for letter, meant in zip(spelling.letters, "WATER", strict=True):
                    row[1 if letter.unspelled else 0 if letter.symbol == meant else 2] += 1
            delays.append(round(1000 * spelling.delay))
        print(f"{arch}, {name}: right, unspelled, wrong {counts[0]}; stopping at 0.95 {counts[1]}; delays {delays}")


def idle(arch: str) -> None:
    """Each person's first run trains, and the second is spelled."""
    options, rows = plotcnn.ReadOptions(sfreq=256, matrix="ABCDEFG"), []
    pairs = [(name, name) for name in ("A-day1", "A-day2", "C", "D", "H")]
    for trained, tested in (*pairs, ("A-day1", "A-day2")):
        tests = sorted((DATA / "idle").glob(f"{tested}-run{'2' if trained == tested else '?'}.mat"))
        found = plotcnn.train(DATA / "idle" / f"{trained}-run1.mat", test=tests, arch=arch, options=options).metrics[
            "idle"
        ]
        rows.append(
            [found[name] for name in ("choices_right", "choices", "left_alone", "blocks", "false_letters_per_minute")]
        )
    for name, own in (("run 1 to run 2", rows[:-1]), ("A's first day to the second", rows[-1:])):
        right, choices, alone, blocks, rate = np.sum(own, axis=0)
        print(f"{arch}, {name}: {right:g}/{choices:g} right, {alone:g}/{blocks:g} idle; {rate / len(own):.2f} a minute")


def competition(arch: str) -> None:
    """Session 10 trains, and session 11 is scored with and without the delay."""
    training, tests = (sorted((DATA / "competition2").glob(f"AAS01{n}*.mat")) for n in (0, 1))
    run = plotcnn.train(training, arch=arch, train_letters="all")
    labels = np.concatenate([plotcnn.load_flashes(file).metadata["target"] for file in tests])
    for delay in (0, None):
        spelling = plotcnn.spell(run, tests, delay=delay, scores=True)
        area = roc_auc_score(labels, np.array(spelling.scores)[:, -1])
        letters = " ".join(f"{letter.symbol} {letter.probability:.2f}" for letter in spelling.letters)
        print(f"{arch}, session 10 to 11, delay {1000 * spelling.delay:.0f} ms: AUC {area:.3f}, {letters}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    mne.set_log_level("error")
    for method in sys.argv[1:] or ["plotnet"]:
        for part in (guger, idle, competition):
            part(method)
