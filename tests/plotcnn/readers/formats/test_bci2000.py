import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import plotcnn
from plotcnn import readers
from tests.support.helpers import assert_reads_or_says_why, speller
from tests.support.writers import bci2000_bytes, bci2000_speller

reusing_the_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


@reusing_the_folder
@given(
    sample_type=st.sampled_from(["int16", "int32", "float32"]),
    gains=st.lists(st.floats(0.01, 2), min_size=1, max_size=5),
    offset=st.integers(-500, 500),
    padding=st.integers(0, 15),
    bits=st.integers(2, 32),
)
def test_round_trip(tmp_path, sample_type, gains, offset, padding, bits):
    values = np.random.default_rng(0).integers(-999, 999, (200, len(gains)))
    codes, classes = np.zeros((2, 200))
    codes[10::10], classes[10::50] = 3, 1
    parameters = [
        "int SamplingRate= 0.25kHz",
        f"floatlist SourceChGain= {len(gains)} {' '.join(map(repr, gains))}",
        f"floatlist SourceChOffset= {len(gains)}" + f" {offset}" * len(gains),
        "list ChannelNames= 1 left%20%B5",
    ]
    states = {"StimulusCode": (bits, codes), "Noise": (5, codes * 0 + 31), "StimulusType": (1, classes)}
    (tmp_path / "a.dat").write_bytes(bci2000_bytes(values, states, parameters, sample_type, padding))
    (part,) = readers.read(tmp_path / "a.dat", plotcnn.ReadOptions()).parts
    assert pytest.approx((values - offset) * gains) == part.signal.get_data().T * 1e6
    assert (part.signal.info["sfreq"], part.signal.ch_names[0]) == (250, "left µ")
    assert part.flashes["sample"][part.flashes["target"] == 1].tolist() == [10, 60, 110, 160]
    assert len(part.flashes) == 19


def test_the_headers_own_matrix_and_text(tmp_path):
    raw = speller(matrix="ABCD/E=G?/IJKL", text="J=?A")
    copying = ["int InterpretMode= 2 0 0 2", "string TextToSpell= J=?A"]
    (tmp_path / "a.dat").write_bytes(bci2000_speller(raw, "ABCDE=G?IJKL", 3, labelled=False, extra=copying))
    facts = plotcnn.inspect(tmp_path / "a.dat").facts
    assert (facts["text"], facts["codes"]) == ("J=?A", 7)
    assert facts["auc"] > 0.85


@pytest.fixture(scope="module")
def whole():
    return bci2000_speller(speller(text="A", repetitions=1))


@reusing_the_folder
@given(
    place=st.integers(0, 2000),
    junk=st.binary(min_size=1, max_size=6) | st.sampled_from([b"99999", b" { ", b"-1"]),
    cut=st.booleans(),
)
def test_damage_gives_a_plain_error_or_a_reading(tmp_path, whole, place, junk, cut):
    (tmp_path / "a.dat").write_bytes(whole[:place] if cut else whole[:place] + junk + whole[place + len(junk) :])
    assert_reads_or_says_why(tmp_path / "a.dat")
