"""Run every command once on synthetic EEG, and list the fields that it writes."""

import json
from pathlib import Path

import mne

import plotcnn
from tests.released.surface import members, paths
from tests.support.helpers import saved, speller, succeed, write_als


def output_fields():
    """Writes into the current folder."""
    Path("als").mkdir()
    write_als(speller(text="2BACI5ROSEZUPPAGATTO", repetitions=2, letter_pause=1), Path("als", "A01.mat"))
    file, lda = saved(speller(), Path("a_raw.fif")), ("--arch", "lda")
    succeed("train", file, "--out", "run")
    succeed("render", file, "--out", "plots", "--single", "--repetitions", 1)
    succeed("explain", "run", file, "--out", "why", "--letter", 1)
    succeed("compare", file, *lda, "--out", "compare")
    succeed("reproduce", "als", "--arch", "hist", "--recipe", "paper", "--out", "reproduce")
    succeed("validate", "permutation", file, *lda, "--shuffles", 1, "--out", "permutation")
    succeed("validate", "boost", *lda, "--levels", "0,4", "--text", "ABCD", "--repetitions", 2, "--out", "boost")
    found = {
        "inspect --json": paths(json.loads(succeed("inspect", file, "--json").stdout)),
        "spell --json": paths(json.loads(succeed("spell", "run", file, "--json", "--scores", "scores.csv").stdout)),
        "drug": paths(json.loads(mne.io.read_info(file)["description"])),
    }
    for path in sorted([*Path().glob("*.csv"), *Path().glob("*/*.csv")]):
        found[path.as_posix()] = path.read_text().splitlines()[0].split(",")
    for path in sorted(Path().glob("*/*.json")):
        found[path.as_posix()] = paths(json.loads(path.read_text()))
    for folder in ("run", "plots", "why", "compare"):
        found[f"{folder}/"] = sorted(path.name for path in Path(folder).iterdir())

    spelling, explanation = plotcnn.spell("run", file), plotcnn.explain("run", file, letters=[1])[0]
    objects = (spelling, spelling.letters[0], explanation, explanation.winner, plotcnn.inspect(file), spelling.run)
    objects += (spelling.run.setup, spelling.run.setup.layout, spelling.run.setup.preprocessing)
    found |= {type(each).__name__: members(each) for each in objects}
    return found | {"load_flashes": list(plotcnn.load_flashes(file).metadata)}
