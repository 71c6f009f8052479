"""What was pickled with f379586 and, in pickled-3, with 804bc5e, after training on the stored synthetic recording."""

import gzip
import json
import pickle
from pathlib import Path

import pytest
from sklearn.base import clone

import plotcnn
from tests.support.helpers import with_tensorflow

STORED = Path(__file__).parents[1] / "stored"
EXPECTED = json.loads((STORED / "pickled" / "expected.json").read_text(encoding="utf-8"))


@with_tensorflow
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("name", EXPECTED)
def test_it_loads_and_gives_the_same_scores(name):
    loaded = pickle.loads(gzip.decompress((STORED / "pickled" / "estimators.pickle.gz").read_bytes()))[name]
    estimator = getattr(loaded, "decoder", loaded)
    flashes = plotcnn.load_flashes(STORED / "version-1" / "drugged_raw.fif.gz")
    for X in (flashes, flashes.get_data()):
        assert estimator.decision_function(X)[:6] == pytest.approx(EXPECTED[name], abs=1e-3)
    assert repr(clone(estimator)) == repr(estimator)


@with_tensorflow
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_plot_nets_and_an_explanation_load_from_the_modules_that_they_name():
    loaded = pickle.loads(gzip.decompress((STORED / "pickled-3" / "estimators.pickle.gz").read_bytes()))
    expected = json.loads((STORED / "pickled-3" / "expected.json").read_text(encoding="utf-8"))
    flashes = plotcnn.load_flashes(STORED / "version-1" / "drugged_raw.fif.gz")
    for name, scores in expected["scores"].items():
        loaded[name].save(name)
        for run in (loaded[name], plotcnn.load_run(name)):
            assert run.decoder.decision_function(flashes)[:6] == pytest.approx(scores, abs=1e-3)
    assert [repr(clone(net)) for net in loaded["unfitted"]] == expected["unfitted"]
    assert loaded["explanation"].sentence == expected["sentence"]
    assert loaded["explanation"].figure.axes
