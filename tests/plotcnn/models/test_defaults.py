"""Each net as it is shipped. The other tests shorten their training, and this one gives no option at all."""

import pytest

from plotcnn import models
from tests.support.helpers import few_channels, metrics, saved, speller, succeed, with_tensorflow

WITHOUT_TENSORFLOW = ("vgg16", "sv16", "msv16")
NETS = [arch for arch in models.METHODS if "epochs" in models.method(arch)().get_params()]


@pytest.mark.parametrize(
    "arch", [pytest.param(arch, marks=() if arch in WITHOUT_TENSORFLOW else with_tensorflow) for arch in NETS]
)
def test_a_net_learns_with_its_default_recipe(arch, tmp_path):
    recording = saved(few_channels(speller(boost=8)), tmp_path / "me_raw.fif")
    succeed("train", recording, "--arch", arch, "--out", "run")
    found = metrics(tmp_path / "run")
    assert (found["decoded"], found["warnings"]) == (found["expected"], [])
    assert found["auc"] > 0.85
