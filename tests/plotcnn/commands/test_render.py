import numpy as np
import pandas as pd
from PIL import Image

import plotcnn
from plotcnn.models.image_nets.fast.net import FastNet
from tests.support.helpers import in_process_of_its_own, saved, speller, succeed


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
