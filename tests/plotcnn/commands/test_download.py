import threading
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pandas as pd
import pytest

from plotcnn.models.image_nets.classifier import PlotClassifier
from tests.support.helpers import few_channels, metrics, refused, speller, succeed, write_als


@pytest.fixture(scope="module")
def als_file(tmp_path_factory):
    raw = speller(text="2BACI5ROSEZUPPAGATTO", repetitions=2, letter_pause=1, boost=6)
    return write_als(few_channels(raw), tmp_path_factory.mktemp("als") / "A.mat").read_bytes()


@pytest.fixture
def mirror(als_file, monkeypatch):
    """A loopback server of the eight files, and a dict in which a test can spoil one."""
    faults = {}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            fault = faults.get(self.path.split("/")[-1])
            fault = next(fault, None) if isinstance(fault, Iterator) else fault
            body = b"<!DOCTYPE html><html>Please sign in</html>" if fault == "page" else als_file
            self.send_response(404 if fault == "missing" else 200)
            self.send_header("Content-Length", str(0 if fault == "missing" else len(body)))
            self.end_headers()
            self.wfile.write(body[: {"cut": 5000, "missing": 0}.get(fault)])

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/008-2014", faults
        server.shutdown()


@pytest.mark.parametrize("fault", ["cut", "missing", "page"])
def test_a_failed_download_leaves_no_partial_file_and_resumes(tmp_path, mirror, fault):
    address, faults = mirror
    faults["A03.mat"] = fault
    assert "A03.mat" in refused("download", "als", "--out", "als", "--mirror", address)
    assert sorted(path.name for path in (tmp_path / "als").iterdir()) == ["A01.mat", "A02.mat"]
    faults.update({"A03.mat": None, "A01.mat": "missing"})
    succeed("download", "als", "--out", "als", "--mirror", address)
    assert len(list((tmp_path / "als").iterdir())) == 8


def test_a_transfer_that_breaks_is_tried_again(tmp_path, mirror, als_file):
    address, faults = mirror
    faults["A02.mat"] = iter(["cut", "cut"])
    succeed("download", "als", "--out", "als", "--mirror", address)
    assert (tmp_path / "als" / "A02.mat").read_bytes() == als_file


def test_the_table_sets_the_published_figures_beside_ours(tmp_path, als_file):
    (tmp_path / "als").mkdir()
    assert "download als" in refused("reproduce", "als", "--out", "table")
    (tmp_path / "als" / "A07.mat").write_bytes(als_file)
    output = succeed("reproduce", "als", "--out", "table", "--arch", "lda", "--arch", "hist").stdout
    rows = pd.read_csv("table/results.csv").set_index("arch")
    assert (rows["published"]["hist"], rows["letter_accuracy"]["lda"]) == (0.8, 1)
    assert "hist, paper 80%, our paper recipe" in output
    assert rows["tuned_recipe"]["hist"] == rows["letter_accuracy"]["hist"]
    page = (tmp_path / "table" / "report.html").read_text()
    assert all(words in page for words in ("Figure 5:", "Figure 6:", "Figure 7:", "Figure 8:", "Passed: averaging"))


def test_other_people_get_the_figures_and_no_published_row(tmp_path):
    (tmp_path / "lab").mkdir()
    write_als(few_channels(speller()), tmp_path / "lab" / "someone.mat")
    result = succeed("reproduce", "lab", "--out", "table", "--arch", "hist", "--recipe", "tuned")
    assert "person 1 is someone.mat" in result.stderr
    assert metrics(tmp_path / "table")["results"][0]["published"] is None
    assert "Figure 8:" in (tmp_path / "table" / "report.html").read_text()


def as_the_teacher_reads(net, drawer, waveforms):
    return (waveforms * net.weights_["whitening.response"]).sum(axis=(1, 2))[None]


def test_a_channel_chosen_on_test_letters_is_one_marked_row(tmp_path, monkeypatch):
    """Fz responds only in the training letters, and Pz more weakly in all of them."""
    monkeypatch.setattr(PlotClassifier, "_train_net", lambda *_: [{"epoch": 0}])
    monkeypatch.setattr(PlotClassifier, "_logits", as_the_teacher_reads)
    raw = speller(text="TRAININGLETTERSTEST", repetitions=1, boost=12).pick(
        ["Fz", "Pz", "Flash stim", "Target stim", "Trial stim"]
    )
    basal = speller(text="TRAININGLETTERSTEST", repetitions=1, boost=0).get_data(["Fz"])[0]
    response = (raw.get_data(["Pz"]) - speller(text="TRAININGLETTERSTEST", repetitions=1, boost=0).get_data(["Pz"]))[0]
    training = np.arange(raw.n_times) < np.flatnonzero(raw.get_data(["Trial stim"])[0])[15]
    raw[0, :] = basal + 3 * response * training
    raw[1, :] = raw.get_data(["Pz"])[0] - 0.6 * response
    (tmp_path / "als").mkdir()
    write_als(raw, tmp_path / "als" / "A01.mat")
    result = succeed("reproduce", "als", "--out", "table", "--arch", "vgg16", "--recipe", "tuned")
    found = metrics(tmp_path / "table")
    (biased,) = found["channel_chosen_on_test_letters"]
    assert biased["channel"] == "Pz"
    assert len(list((tmp_path / "table" / "jobs").iterdir())) == 4  # Fz, which training chose; Pz; two figures
    assert biased["letter_accuracy"] > found["results"][0]["letter_accuracy"]
    assert "chosen on TEST letters" in (tmp_path / "table" / "report.html").read_text()
    assert "TEST" in result.stdout
    assert "TEST" not in found["verdict"]
