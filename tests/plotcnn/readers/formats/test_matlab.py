import pytest
from scipy.io import savemat

from plotcnn import load_flashes
from plotcnn.preprocessing.schedule import intended_symbols
from plotcnn.preprocessing.setup import Setup
from tests.support.helpers import DATA, TEXT, guger_array, needs_data, speller, write_als


def text(flashes, role=None):
    table, layout = flashes.metadata, Setup.of(flashes).layout
    return layout.text(intended_symbols(table if role is None else table[table["role"] == role], layout))


def test_the_als_layout_gives_the_same_flashes_and_its_published_split(tmp_path):
    raw = speller(text=None, repetitions=1)
    flashes = load_flashes(write_als(raw, tmp_path / "A01.mat"))
    assert flashes.get_data() == pytest.approx(load_flashes(raw).get_data(), abs=1e-12)
    assert (text(flashes, "train"), text(flashes, "test")) == ("2BACI5ROSEZUPPA", "GATTOMENTEVIOLAREBUS")


def test_gugers_layout_counts_columns_first(tmp_path):
    savemat(
        tmp_path / "s1.mat", {"s1": {"train": guger_array(speller()), "test": guger_array(speller(text="HI", seed=1))}}
    )
    flashes = load_flashes(tmp_path / "s1.mat")
    assert (text(flashes, "train"), text(flashes, "test")) == (TEXT, "HI")
    assert flashes.get_data(["Pz"])[:288] == pytest.approx(load_flashes(speller()).get_data(["Pz"]), abs=1e-12)


@needs_data
def test_real_guger():
    flashes = load_flashes(DATA / "guger" / "s8.mat")
    assert (text(flashes, "train"), text(flashes, "test")) == ("LUKAS", "WATER")


@needs_data
def test_real_akimpech():
    assert text(load_flashes(DATA / "akimpech" / "LAG-test-epo.fif")) == "DORMIRQUIERO_COCAHAMBRE"
