"""`load_flashes` gives Epochs that MNE's own functions can work with."""

import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest

import plotcnn
from tests.support.helpers import DATA, needs_data, plain_epochs, saved, speller


def test_the_events_are_the_recordings_own():
    raw = speller().crop(tmin=0.5)
    flashes = plotcnn.load_flashes(raw)
    assert np.array_equal(flashes.events, mne.find_events(raw, "Target stim") * [1, 0, 1])
    assert flashes.event_id == {"NonTarget": 1, "Target": 2}
    assert flashes["Target"].metadata["target"].tolist() == [1] * 48
    assert np.array_equal(plotcnn.inspect(raw).flashes.events, flashes.events)
    assert plotcnn.load_flashes(raw.drop_channels("Target stim")).event_id == {"Flash": 3}


def test_the_band_is_what_is_left_after_every_filter():
    def band(source):
        info = plotcnn.load_flashes(source).info
        return info["highpass"], info["lowpass"]

    assert band(speller()) == (0.5, 15)
    assert band(speller().filter(1, 30, method="iir")) == (1, 15)
    assert band(plain_epochs(plotcnn.load_flashes(speller())).filter(2, 10, method="iir")) == (2, 10)


def test_an_average_can_be_plotted_on_the_head():
    raw = speller().rename_channels({"Fz": "EEG FZ-Ref"}).set_montage(None)
    flashes = plotcnn.load_flashes(raw)
    places = flashes.get_montage().get_positions()["ch_pos"]
    assert places["EEG FZ-Ref"][1] > places["Cz"][1] > places["Oz"][1]
    plt.close(flashes["Target"].average().plot_joint(show=False))


def test_measured_positions_and_bad_channels_are_kept():
    raw = speller()
    measured = dict(zip(raw.ch_names[:8], np.random.default_rng(0).uniform(-0.08, 0.08, (8, 3)), strict=True))
    raw.set_montage(mne.channels.make_dig_montage(measured, coord_frame="head"))
    raw.info["bads"] = ["Oz"]
    with pytest.warns(plotcnn.PlotcnnWarning):
        flashes = plotcnn.load_flashes(raw)
    assert flashes.get_montage().get_positions()["ch_pos"]["Pz"] == pytest.approx(measured["Pz"])
    assert flashes.info["bads"] == ["Oz"]


def test_saved_flashes_come_back_the_same(tmp_path):
    flashes = plotcnn.load_flashes(speller())
    again = plotcnn.load_flashes(saved(flashes, tmp_path / "flashes-epo.fif"))
    assert np.array_equal(again.events, flashes.events)
    assert (again.info["highpass"], again.info["lowpass"]) == (0.5, 15)


@needs_data
@pytest.mark.parametrize("file", ["guger/s8.mat", "akimpech/FSZ-test-epo.fif", "competition2/AAS010R01.mat"])
def test_real_recordings(file):
    flashes = plotcnn.load_flashes(DATA / file)
    assert len(flashes["NonTarget"]) == 5 * len(flashes["Target"])
    assert (np.diff(flashes.events[:, 0]) > 0).all()
