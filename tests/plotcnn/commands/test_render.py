from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import plotcnn
from plotcnn.models.image_nets.fast.net import FastNet
from tests.support.helpers import few_channels, in_process_of_its_own, plain_epochs, saved, speller, succeed


def test_pngs_tensors_and_index_agree(tmp_path, recording):
    succeed("render", recording, "--out", "plots", "--repetitions", 2, "--style", "line")
    tensors, index = np.load("plots/tensors.npy"), pd.read_csv("plots/index.csv")
    assert (tensors.shape, tensors.dtype) == ((72, 150, 150, 8), np.uint8)
    assert index.query("trial == 0 and target == 1")["code"].tolist() == [2, 7]
    assert set(index["repetitions"]) == {2}
    pngs = np.array([Image.open(path) for path in sorted((tmp_path / "plots" / "plots").iterdir())])
    assert np.array_equal(pngs.reshape(72, 8, 150, 150).transpose(0, 2, 3, 1), tensors)
    assert Image.open("plots/contact_sheet.png").width > 8 * 150


def test_what_is_written_is_what_the_net_sees(monkeypatch, recording, msv16_run):
    run, seen, predict = plotcnn.load_run(msv16_run), [], FastNet.predict
    monkeypatch.setattr(FastNet, "predict", lambda net, plots: seen.append(plots) or predict(net, plots))
    plotcnn.spell(run, recording, repetitions=3)
    plotcnn.render(recording, "plots", repetitions=3, run=msv16_run)
    assert np.array_equal(np.concatenate(seen), np.load("plots/tensors.npy"))


def test_a_channel_name_cannot_steer_a_path(tmp_path):
    raw = speller(text="A").pick(["Pz", "Flash stim"]).rename_channels({"Pz": "../../up"})
    succeed("render", saved(raw, tmp_path / "odd_raw.fif"), "--out", "out")
    assert {path.parent.name for path in tmp_path.rglob("*up.png")} == {"plots"}


def test_help_render_and_the_default_method_never_import_tensorflow(recording, msv16_run):
    code = """
import sys
from plotcnn.commands import cli
render = ["render", sys.argv[1], "--out"]
for arguments in (["--help"], ["train", "--help"], [*render, "a"], [*render, "b", "--run", sys.argv[2]]):
    cli(arguments, standalone_mode=False)
cli(["train", sys.argv[1], "--out", "run"], standalone_mode=False)
print(sorted({"tensorflow", "keras"} & set(sys.modules)))
"""
    assert in_process_of_its_own(code, recording, msv16_run).stdout.splitlines()[-1] == "[]"


def test_single_flashes_are_what_plotnet_would_read(recording, plotnet_run):
    succeed("render", recording, "--out", "a", "--single", "--repetitions", 1)
    succeed("render", recording, "--out", "b", "--run", plotnet_run, "--repetitions", 1)
    assert np.array_equal(np.load("a/tensors.npy"), np.load("b/tensors.npy"))
    assert pd.read_csv("a/index.csv")["flash"].tolist()[10:14] == [10, 11, 48, 49]


def person_in_two_files(name="a", test_gain=1.0):
    training = few_channels(speller())
    test = few_channels(speller(text="HIYOU", seed=1)).apply_function(lambda x: test_gain * x, picks="eeg")
    return [saved(raw, Path(f"{name}-{role}_raw.fif")) for raw, role in ((test, "test"), (training, "train"))]


def test_a_training_file_and_its_test_file_keep_their_names_and_their_parts():
    test, training = person_in_two_files()
    plotcnn.render([test, training], "plots")
    index = pd.read_csv("plots/index.csv")
    assert index.groupby(["person", "source", "role"], sort=False).size().to_dict() == {
        (training.name, training.name, "train"): 72,
        (training.name, test.name, "test"): 60,
    }
    found = plotcnn.train("plots", arch="lda").metrics
    assert (found["train_letters"], found["expected"]) == (6, "HIYOU")


def test_the_test_file_has_no_say_in_the_scale():
    plotcnn.render(person_in_two_files("a"), "plain")
    plotcnn.render(person_in_two_files("b", test_gain=1.5), "louder")
    plain, louder = (np.load(f"{name}/tensors.npy") for name in ("plain", "louder"))
    assert np.array_equal(plain[:72], louder[:72])
    assert louder[72:].sum() > 1.3 * plain[72:].sum()


def test_a_set_of_two_people_tests_on_the_letters_that_were_kept_from_its_scale():
    files = [saved(few_channels(speller(seed=seed)), Path(f"{seed}_raw.fif")) for seed in (0, 1)]
    plotcnn.render(files, "plots")
    assert plotcnn.train("plots", arch="lda").metrics["expected"] == "O5O5"


def test_an_oddball_plot_does_not_average_training_with_test_flashes():
    for role, seed in (("train", 0), ("test", 1)):
        flashes = plotcnn.load_flashes(few_channels(speller(seed=seed)))
        saved(plain_epochs(flashes, columns=["target"]), Path(f"a-{role}-epo.fif"))
    plotcnn.render(sorted(Path().glob("*.fif")), "plots")
    flashes = pd.read_csv("plots/index.csv").groupby(["role", "target"])["repetitions"].sum()
    assert flashes.tolist() == [240, 48, 240, 48]


@pytest.mark.parametrize("name", ["=1+1", "007", "Ana; María, 'día 2'"])
def test_a_source_keeps_its_name_through_drawing_tracing_and_saving(name):
    file = saved(few_channels(speller(text="AB")), Path(f"{name}_raw.fif"))
    plotcnn.render(file, "plots")
    assert not pd.read_csv("plots/index.csv")["source"].str.startswith("=").any()
    saved(plotcnn.load_flashes("plots"), Path("traced-epo.fif"))
    plotcnn.render("traced-epo.fif", "again")
    table = plotcnn.load_flashes("again").metadata
    assert set(table["source"]) == set(table["person"]) == {file.name}
