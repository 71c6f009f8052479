import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import plotcnn
from plotcnn import ReadOptions
from plotcnn.readers.markers import interpretation
from plotcnn.readers.markers.labels import table_of
from tests.support.helpers import TEXT, may_warn, plain_epochs, speller
from tests.support.writers import annotated


def facts(source, **options):
    return plotcnn.inspect(source, options=ReadOptions(**options)).facts


@given(
    names=st.sampled_from(
        [
            ("Target", "NonTarget"),
            ("rare", "frequent"),
            ("S  2", "S  1"),
            ("1.0", "2.0"),
            ("cat", "dog"),
            ("target", "x"),
            ("33285", "33286"),
            ("stim/target", "stim/non-target"),
        ]
    ),
    order=st.permutations([1] * 6 + [0] * 24),
)
@may_warn("overrides this")
def test_any_two_names_round_trip(names, order):
    table = table_of([0, *range(100, 3100, 100)], ["recording started", *(names[1 - label] for label in order)])
    assert interpretation.interpret(table, 256, ReadOptions())["target"].tolist() == list(order)


@given(
    st.lists(
        st.text(max_size=8) | st.sampled_from(["32779", "33025", "33285", "32777", "target", "letter", "3"]),
        max_size=30,
    )
)
@may_warn("its markers are read as")
def test_any_markers_give_flashes_or_a_reason(labels):
    table, problem = interpretation.best_flashes([table_of(range(0, 50 * len(labels), 50), labels)], 256, ReadOptions())
    assert bool(len(table)) != bool(problem)


def test_the_rarer_marker_is_taken_and_flags_override_it():
    raw = annotated(speller(), lambda code, target: 7 if target else 4)
    assert any("rarer one is taken: 7 (48 against 240 of 4)" in warning for warning in facts(raw)["warnings"])
    assert (facts(raw)["targets"], facts(raw, target="4")["targets"], facts(raw, non_target="7")["targets"]) == (
        48,
        240,
        240,
    )


def test_markers_that_do_not_tell_are_listed():
    raw = annotated(speller(), lambda code, target: "c" if target else "ab"[code % 2])
    with pytest.raises(plotcnn.PlotcnnError, match=r"c \(48 times\). Give `ReadOptions\(target="):
        plotcnn.load_flashes(raw)
    assert (facts(raw, target="c")["non_targets"], facts(raw, target="c", non_target="a,b")["targets"]) == (240, 48)


@pytest.mark.parametrize(
    "label",
    [
        lambda c, t: [f"row {c}" if c < 7 else f"col {c - 6}", "target" if t else "nontarget"],
        lambda c, t: f"{'Target' if t else 'NonTarget'}/{c}",
    ],
)
def test_codes_beside_classes_make_a_speller(label):
    assert facts(annotated(speller(), label))["text"] == TEXT


def test_a_stim_channel_with_high_idle_bits_and_a_channel_that_gives_the_label_away():
    raw = (
        speller()
        .drop_channels(["Flash stim", "Trial stim"])
        .rename_channels({"Target stim": "Status", "Fz": "EOG left"})
    )
    raw.apply_function(lambda values: values + 0x1FF00, picks=["Status"])
    assert (facts(raw)["targets"], facts(raw)["channels"][0]) == (48, "Cz")


def test_epochs_with_only_event_names():
    flashes = plotcnn.load_flashes(speller())
    events = np.c_[np.arange(288), np.zeros(288, int), 2 - flashes.metadata["target"]]
    epochs = mne.EpochsArray(
        flashes.get_data(), mne.create_info(8, 40, "eeg"), events, event_id={"Target": 1, "NonTarget": 2}
    )
    assert plotcnn.train(epochs).metrics["auc"] > 0.9


def test_any_matrix_is_found_from_the_labels_and_named_by_the_flags():
    epochs = plain_epochs(plotcnn.load_flashes(speller(matrix="abcde/fghij/klmno", text="ahobel")))
    assert (facts(epochs)["text"], facts(epochs, matrix="abcde/fghij/klmno")["text"]) == ("AHOBEL", "ahobel")
    assert facts(epochs, matrix="afk/bgl/chm/din/ejo", code_order="columns")["text"] == "ahobel"


def test_groups_that_are_not_rows_and_columns():
    groups, text, rng = ["ABC", "ABD", "ACD", "BCD"], "ABCDDCBA", np.random.default_rng(0)
    table = pd.DataFrame(
        [(n, code, int(symbol in groups[code - 1])) for n, symbol in enumerate(text) for code in [1, 2, 3, 4] * 5],
        columns=["trial", "code", "target"],
    )
    X = rng.normal(size=(len(table), 2, 16)) + table["target"].to_numpy()[:, None, None] * (np.arange(16) > 6)
    epochs = mne.EpochsArray(X * 1e-5, mne.create_info(2, 20, "eeg"), metadata=table)
    with pytest.raises(plotcnn.PlotcnnError, match=r"ReadOptions\(groups="):
        plotcnn.train(epochs)
    assert plotcnn.spell(plotcnn.train(epochs, options=ReadOptions(groups="/".join(groups))), epochs).text == text
