"""A speller that never shuffles its flashes gives no text that might be another key's."""

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import plotcnn
from drugging import Template
from plotcnn.core.layout import Layout
from plotcnn.spelling.flash import Flash
from plotcnn.spelling.flash_order import FlashOrder
from tests.support.helpers import DATA, may_warn, needs_data, plain_epochs, speller

LAYOUT = Layout.matrix()


def unshuffled(text, late=0.0, order=range(12), interval=0.125):
    """Drugged by hand, since `drugging` always shuffles."""
    raw = speller(text="X" * 8, boost=0, repetitions=6).pick("eeg")
    response = 4 * Template.parametric().at(256, raw.ch_names)
    eeg, onsets, labels = raw.get_data(), [], []
    for number, symbol in enumerate(text):
        for place, code in enumerate(np.tile(order, 5)):
            onsets.append(2 + number * (60 * interval + 3) + place * interval)
            labels.append(f"flash/{code + 1}")
            if LAYOUT.lights[code, LAYOUT.symbols.index(symbol)]:
                eeg[:, round(256 * onsets[-1]) :][:, : response.shape[1]] += response
    return mne.io.RawArray(eeg, raw.info).set_annotations(mne.Annotations(np.array(onsets) + late, 0, labels))


@pytest.mark.parametrize("stop_at", [None, 0.9])
@pytest.mark.parametrize(("order", "interval"), [(range(12), 0.125), ([3, 0, 5, 1, 4, 2, 8, 11, 6, 9, 7, 10], 0.25)])
def test_late_markers_in_a_fixed_order_type_nothing(plotnet_run, stop_at, order, interval):
    with pytest.warns(plotcnn.PlotcnnWarning, match="order is never shuffled"):
        spelling = plotcnn.spell(plotnet_run, unshuffled("HOP", interval, order, interval), stop_at=stop_at)
    assert (spelling.text, spelling.letters[0].unspelled) == ("???", "order")


@may_warn("never shuffled")
def test_a_given_delay_settles_it_but_only_with_a_run(plotnet_run):
    assert plotcnn.spell(plotnet_run, unshuffled("HOP"), delay=0).text == "HOP"
    assert plotcnn.spell(plotnet_run, unshuffled("HOP", 0.125), delay=0.125).text == "HOP"
    assert plotcnn.spell(None, unshuffled("HOP", 0.125), delay=0).text == "???"
    with pytest.warns(plotcnn.PlotcnnWarning, match="never shuffled.*may be wrong"):
        assert plotcnn.spell(plotnet_run, unshuffled("HOP"), always_answer=True).text == "HOP"


@may_warn("ready-made epochs are being used")
def test_epochs_that_someone_has_sorted_are_spelled(plotnet_run):
    epochs = plain_epochs(plotcnn.load_flashes(speller(text="HOP")))
    table = epochs.metadata.assign(repetition=np.arange(len(epochs)) // 12)
    for columns in (["trial", "repetition", "code"], ["trial", "code"]):
        assert plotcnn.spell(plotnet_run, epochs[table.sort_values(columns).index.to_numpy()]).text == "HOP"


def verdicts(codes):
    layout, eeg = Layout.stand_in(1, max(codes) + 1), np.random.default_rng(0).standard_normal((1, 4 * len(codes) + 12))
    order = FlashOrder()
    for place, code in enumerate(codes):
        order.add(Flash.of_codes(eeg[:, 4 * place :][:, :12], [code], layout))
        yield order.is_fixed


@given(st.integers(0, 1000), st.integers(2, 12))
def test_a_shuffled_order_is_never_taken_for_a_fixed_one(seed, codes):
    rounds = np.random.default_rng(seed).permuted(np.tile(np.arange(codes), (40, 1)), axis=1)
    assert not any(verdicts(rounds.ravel().tolist()))


@given(st.integers(0, 1000))
def test_a_fixed_order_shows_though_flashes_are_lost(seed):
    rng = np.random.default_rng(seed)
    codes = np.tile(rng.permutation(12), 8)
    assert list(verdicts(codes[rng.random(96) > 0.04].tolist()))[-1]


@needs_data
@may_warn("never shuffled")
def test_the_shared_example():
    folder = DATA / "clocks-and-channels"
    run = plotcnn.train(folder / "calibration_raw.fif", train_letters="all")
    assert plotcnn.spell(run, folder / "fixed-order_raw.fif").text == "?????"
    assert plotcnn.spell(run, folder / "fixed-order_raw.fif", delay=0.125).text == "BRAIN"
