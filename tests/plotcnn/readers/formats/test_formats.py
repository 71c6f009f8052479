"""Each format, written from one recording, must give that recording back."""

import gzip
import struct
import zlib

import h5py
import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import loadmat, savemat

import plotcnn
from tests.support import writers
from tests.support.helpers import (
    TEXT,
    als_struct,
    arrays,
    assert_reads_or_says_why,
    guger_array,
    metrics,
    refused,
    saved,
    speller,
    succeed,
)
from tests.support.writers import annotated, events_of


def exported(raw, path):
    mne.export.export_raw(path, raw.copy().crop(0, int(raw.times[-1]), include_tmax=False), verbose="error")
    return path


def coded(code, target):
    return f"flash/{code}/{'target' if target else 'nontarget'}"


def competition2(raw):
    eeg, codes, labels = guger_array(raw)[1:9], *guger_array(raw)[9:]
    order = [["Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8"].index(name) for name in raw.ch_names[:8]]
    return {"signal": eeg[order].T, "StimulusCode": codes[:, None], "StimulusType": labels[:, None]}


def write(kind, folder):
    raw, path = speller(), folder / f"sesión 1.{kind.split()[0]}"
    if kind in ("edf", "bdf", "set"):
        exported(annotated(raw, coded), path)
    elif kind == "vhdr":
        exported(
            annotated(raw, lambda code, target: [f"Stimulus/S{code:3d}", f"Comment/{'' if target else 'non'}target"]),
            path,
        )
    elif kind == "fif openvibe":
        saved(annotated(raw, lambda code, target: [33024 + code, 33286 - target, 32779]), path)
    elif kind == "ov":
        path.write_bytes(writers.ov_bytes(annotated(raw, lambda code, target: [33024 + code, 33286 - target, 32779])))
    elif kind == "fif.gz":
        path.write_bytes(gzip.compress(saved(raw, folder / "plain_raw.fif").read_bytes(), 1))
    elif kind == "xdf":
        path.write_bytes(writers.xdf_bytes(annotated(raw, coded)))
    elif kind == "dat":
        path.write_bytes(writers.bci2000_speller(raw))
    elif kind == "mat 7.3":
        writers.write_mat73(path, competition2(raw))
    elif kind == "csv gtec":
        np.savetxt(path, guger_array(raw), "%.7g", ",")
    elif kind == "tsv columns":
        eeg, codes, labels = arrays(raw)
        table = pd.DataFrame(eeg.T, columns=raw.ch_names[:8]).assign(time=raw.times, code=codes, target=labels // 2)
        table.to_csv(path, sep="\t", index=False, float_format="%.7g")
    return path


KINDS = [
    "edf",
    "bdf",
    "set",
    "vhdr",
    "fif openvibe",
    "fif.gz",
    "xdf",
    "ov",
    "dat",
    "mat 7.3",
    "csv gtec",
    "tsv columns",
]


@pytest.mark.parametrize("kind", KINDS)
def test_a_speller_comes_back_whole_even_under_an_upper_case_extension(tmp_path, kind):
    path = write(kind, tmp_path)
    found = plotcnn.inspect(path.rename(path.with_suffix(path.suffix.upper())), options=plotcnn.ReadOptions(sfreq=256))
    assert (found.facts["text"], found.facts["flashes"], found.facts["targets"]) == (TEXT, 288, 48)
    ours = plotcnn.load_flashes(speller())
    theirs = found.flashes if kind == "mat 7.3" else found.flashes.reorder_channels(ours.ch_names)
    kept = ~theirs.metadata["rejected"].to_numpy()
    assert kept.sum() > 280
    assert np.abs(theirs.get_data() - ours.get_data())[kept].max() < 5e-8


@pytest.mark.parametrize("kind", KINDS)
def test_a_cut_file_or_a_web_page_is_refused(tmp_path, kind):
    path = write(kind, tmp_path)
    victim = path.with_suffix(".eeg") if kind == "vhdr" else path
    content = victim.read_bytes()
    end = len(content) * 2 // 3
    victim.write_bytes(content[: content.index(b"\n", end) + 9 if kind == "tsv columns" else end | 1])
    assert f"{path.name}: is cut short" in refused("inspect", path.name)
    path.write_text("\n<!DOCTYPE html><html><body>Not found</body></html>")
    assert f"{path.name}: is a web page" in refused("inspect", path.name)


@pytest.fixture(scope="module")
def small_files(tmp_path_factory):
    folder, raw = tmp_path_factory.mktemp("small"), speller(text="A", repetitions=1)
    savemat(folder / "a.mat", {"data": als_struct(raw)}, do_compression=True)
    (folder / "a.xdf").write_bytes(writers.xdf_bytes(annotated(raw, coded)))
    exported(annotated(raw, coded), folder / "a.edf")
    (folder / "a.ov").write_bytes(writers.ov_bytes(raw))
    saved(plotcnn.load_flashes(raw), folder / "a-epo.fif")
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", ["a.mat", "a.xdf", "a.edf", "a-epo.fif"])
@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(place=st.integers(0, 2500), junk=st.binary(min_size=1, max_size=4), share=st.floats(0.001, 0.99))
def test_damage_is_survived_and_a_cut_is_always_found(tmp_path, small_files, name, place, junk, share):
    whole = small_files[name]
    (tmp_path / name).write_bytes(whole[:place] + junk + whole[place + len(junk) :])
    assert_reads_or_says_why(tmp_path / name)
    (tmp_path / name).write_bytes(whole[: int(len(whole) * share)])
    assert "is cut short" in refused("inspect", name)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(place=st.integers(0, 2500), junk=st.binary(min_size=1, max_size=4) | st.just(b"\xff" * 8), cut=st.booleans())
def test_a_damaged_ov_gives_a_plain_error_or_a_reading(tmp_path, small_files, place, junk, cut):
    whole = small_files["a.ov"]
    (tmp_path / "a.ov").write_bytes(whole[:place] + (b"" if cut else junk + whole[place + len(junk) :]))
    assert_reads_or_says_why(tmp_path / "a.ov")


def test_eeglab_with_its_data_in_a_renamed_companion_or_in_epochs(tmp_path):
    content = loadmat(write("set", tmp_path), appendmat=False)
    content["data"].astype("<f4").T.tofile(tmp_path / "b.fdt")
    savemat(
        tmp_path / "b.set", {k: v for k, v in content.items() if k[0] != "_"} | {"data": "old.fdt"}, appendmat=False
    )
    assert plotcnn.inspect(tmp_path / "b.set").facts["text"] == TEXT
    raw = annotated(speller())
    epochs = mne.Epochs(raw, *mne.events_from_annotations(raw), tmin=-0.1, tmax=0.8, preload=True).set_annotations(None)
    epochs.export(tmp_path / "c.set")
    facts = plotcnn.inspect(tmp_path / "c.set").facts
    assert (facts["flashes"], facts["targets"], facts["auc"] > 0.9) == (288, 48, True)


def test_missing_companions_are_named(tmp_path):
    header = write("vhdr", tmp_path)
    assert "Give its header" in refused("inspect", header.with_suffix(".eeg"))
    header.with_suffix(".eeg").unlink()
    assert "companion sesión 1.eeg is missing" in refused("inspect", header)
    savemat(tmp_path / "a.set", {"EEG": {"data": "a.fdt", "nbchan": 2, "pnts": 100, "trials": 1}}, appendmat=False)
    assert "companion a.fdt is missing" in refused("inspect", "a.set")
    (tmp_path / "A.FDT").write_bytes(bytes(100))
    assert "promises 800 bytes in A.FDT" in refused("inspect", "a.set")


def test_files_that_would_swell_are_refused_before_they_do(tmp_path):
    packed = zlib.compress(struct.pack("<II", 14, 3 * 10**9) + bytes(300))
    (tmp_path / "bomb.mat").write_bytes(
        b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed
    )
    assert "unpacks to more than" in refused("inspect", "bomb.mat")
    with h5py.File(writers.write_mat73(tmp_path / "hollow.mat", {"fs": 1}), "r+") as file:
        file.create_dataset("y", (10**6, 10**5), float, chunks=(10, 10))
    assert "unpacks to more than" in refused("inspect", "hollow.mat")
    with h5py.File(writers.write_mat73(tmp_path / "link.mat", {"fs": 1}), "r+") as file:
        file["y"] = h5py.ExternalLink("hollow.mat", "y")
    assert "other files" in refused("inspect", "link.mat")
    (tmp_path / "wide.dat").write_bytes(b"HeaderLen= 60 SourceCh= 99999999 StatevectorLen= 1\r\n".ljust(99))
    assert "over the limit of 1,024" in refused("inspect", "wide.dat")
    with write("edf", tmp_path).open("r+b") as file:
        file.seek(236)
        file.write(b"99999999")
    assert "its header promises" in refused("inspect", file.name)


def test_competition_three_with_labels_from_its_text(tmp_path):
    run, starts = competition2(speller()), events_of(speller())[3]
    letters = {
        name: np.stack([values[start : start + 1800] for start in starts]).squeeze() for name, values in run.items()
    }
    savemat(
        tmp_path / "A.mat", {"Signal": letters["signal"], "StimulusCode": letters["StimulusCode"], "TargetChar": TEXT}
    )
    facts = plotcnn.inspect(tmp_path / "A.mat").facts
    assert (facts["sfreq"], facts["text"], facts["repetitions"], facts["rejected"]) == (240, TEXT, 4, 0)
    assert facts["auc"] > 0.85


@pytest.mark.parametrize("cells", [True, False])
def test_bnci_009_has_several_runs(tmp_path, cells):
    runs = [als_struct(speller(text=text)) for text in ("AB", "CD", "EF")]
    struct_array = np.array([tuple(run.values()) for run in runs], dtype=[(name, object) for name in runs[0]])
    savemat(tmp_path / "A01S.mat", {"data": np.array(runs, dtype=object) if cells else struct_array})
    assert plotcnn.inspect(tmp_path / "A01S.mat").facts["text"] == "ABCDEF"


def test_epfl_runs_are_one_choice_in_six_each(tmp_path):
    rng = np.random.default_rng(0)
    for run, target in enumerate((3, 1, 6)):
        codes = rng.permuted(np.tile(np.arange(1, 7), (5, 1)), axis=1).ravel()
        seconds, data = (
            55.5 + 0.4 * np.arange(30),
            rng.normal(size=(34, 2048 * 15)) * 20 + rng.normal(size=2048 * 15) * 500,
        )
        for onset in np.flatnonzero(codes == target) * 0.4 + 0.4:
            data[:32, int((onset + 0.25) * 2048) : int((onset + 0.4) * 2048)] += 15
        data[:, -2000:] = 0
        events = [(2006, 5, 4, 23, 58 + second // 60, second % 60) for second in seconds]
        savemat(
            tmp_path / f"{run}.mat", {"data": data.astype("f4"), "stimuli": codes, "target": target, "events": events}
        )
    succeed("train", "0.mat", "1.mat", "2.mat", "--arch", "toeplitz-lda", "--out", "run")
    found = metrics(tmp_path / "run")
    assert (found["decoded"], found["expected"], found["chance"], found["train_letters"]) == ("6", "6", 1 / 6, 2)


@pytest.mark.parametrize("column", ["trial_type", "value"])
def test_bids_events_give_the_class_in_either_column(tmp_path, column):
    samples, _, targets, _ = events_of(speller())
    exported(speller().pick("eeg"), tmp_path / "sub-1_task-p3_eeg.edf")
    events = pd.DataFrame({"onset": samples / 256, "duration": "n/a", "trial_type": "stimulus", "value": 7})
    events[column] = np.where(targets, "oddball", "standard")
    events.to_csv(tmp_path / "sub-1_task-p3_events.tsv", sep="\t", index=False, encoding="utf-16")
    (tmp_path / "sub-1_task-p3_channels.tsv").write_text("name\ttype\tstatus\nFz\tVEOG\tgood\nCz\tEEG\tbad\n")
    facts = plotcnn.inspect(tmp_path / "sub-1_task-p3_eeg.edf").facts
    assert (facts["targets"], facts["letters"], facts["channels"][0], facts["bad_channels"]) == (48, 0, "Cz", ["Cz"])


def test_sidecars_are_inherited_from_the_root_of_a_data_set(tmp_path):
    (folder := tmp_path / "sub-1" / "eeg").mkdir(parents=True)
    file = exported(annotated(speller()), folder / "sub-1_task-p3_run-2_eeg.edf")
    (tmp_path / "dataset_description.json").write_text("{}")
    (tmp_path / "task-p3_channels.tsv").write_text("name\ttype\tstatus\nCz\tEEG\tbad\n")
    (folder / "sub-1_task-p3_run-1_channels.tsv").write_text("name\ttype\tstatus\nPz\tEEG\tbad\n")
    assert plotcnn.inspect(file).facts["bad_channels"] == ["Cz"]


def test_a_paused_edf_with_accents(tmp_path):
    raw = annotated(speller(), lambda code, target: "déviant" if target else "fréquent")
    content = exported(raw, tmp_path / "whole.edf").read_bytes()
    header, records = int(content[184:192]), int(content[236:244])
    size = (len(content) - header) // records
    rest = content[header : header + 9 * size] + content[header + 11 * size :]
    (tmp_path / "a.edf").write_bytes(
        content[:192] + b"EDF+D".ljust(44) + f"{records - 2:<8}".encode() + content[244:header] + rest
    )
    options = plotcnn.ReadOptions(target="déviant")
    ours, theirs = (plotcnn.inspect(tmp_path / name, options=options).flashes for name in ("a.edf", "whole.edf"))
    assert ours.metadata[["onset", "target"]].equals(theirs.metadata[["onset", "target"]])
    assert np.abs(ours.get_data() - theirs.get_data())[60:].max() < 1e-7


def test_an_eeglab_epoch_does_not_take_its_neighbours_event(tmp_path):
    raw = annotated(speller())
    epochs = mne.Epochs(raw, *mne.events_from_annotations(raw), tmin=-0.125, tmax=0.8, preload=True).set_annotations(
        None
    )
    epochs.export(tmp_path / "a.set")
    content = {k: v for k, v in loadmat(tmp_path / "a.set", appendmat=False).items() if k[0] != "_"}
    names, length = raw.annotations.description.tolist(), len(epochs.times)
    own = [[(names[n - 1], 1), (names[n], 33)] for n in range(288)]
    events = [(name, float(n * length + at), float(n + 1)) for n, each in enumerate(own) for name, at in each]
    content["event"] = np.array(events, dtype=[("type", object), ("latency", object), ("epoch", object)])
    savemat(tmp_path / "a.set", content, appendmat=False)
    assert plotcnn.load_flashes(tmp_path / "a.set").metadata["target"].tolist() == [name == "Target" for name in names]


def test_a_guessed_matrix_gives_way_to_the_runs_and_idle_blocks_train(tmp_path):
    run, starts = competition2(speller()), events_of(speller())[3]
    blocks = {name: np.stack([values[at : at + 1800] for at in starts]).squeeze() for name, values in run.items()}
    blocks["Signal"] = blocks.pop("signal")
    savemat(tmp_path / "whole.mat", blocks)
    blocks["StimulusType"][1] = 0
    savemat(tmp_path / "idle.mat", blocks)
    warnings = " ".join(plotcnn.inspect(tmp_path / "idle.mat").facts["warnings"])
    assert ("--rate" in warnings, "--matrix" in warnings) == (True, True)
    succeed("train", "idle.mat", "--rate", 256, "--matrix", "abcdef/ghijkl/mnopqr/stuvwx/yz1234/56789_", "--out", "run")
    assert succeed("spell", "run", "whole.mat", "--rate", 256).stdout == TEXT.lower() + "\n"


def test_a_subjects_name_goes_nowhere(tmp_path):
    raw = speller()
    raw.info["subject_info"] = {"last_name": "Secret"}
    succeed("train", write("dat", tmp_path), "--test", saved(speller(seed=1), tmp_path / "t_raw.fif"), "--out", "a")
    succeed("train", saved(raw, tmp_path / "s_raw.fif"), "--out", "b")
    assert not any(b"Secret" in path.read_bytes() for path in tmp_path.glob("[ab]/*"))
