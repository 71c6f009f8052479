import numpy as np
import pytest

from plotcnn.keyboard.logic.stopping_rule import Verdict, verdict
from plotcnn.spelling.alignment import Alignment
from plotcnn.spelling.belief import Belief
from plotcnn.spelling.flash import Flash


@pytest.mark.parametrize(
    ("order", "delay", "expected"),
    [
        ("ab..ab..ab..ab..ab..ab..ab..ab..", 0, Verdict.CHOSEN),
        ("ab..ab..ab..ab..ab..ab..ab..ab..", -0.125, Verdict.GO_ON),
        ("ba..ba..ba..ba..a", 0.125, Verdict.GO_ON),
        ("ab..ab...a..b.a...a..b..", -0.125, Verdict.CHOSEN),
    ],
)
def test_a_key_that_needs_a_new_delay_must_have_been_lit_out_of_step_with_the_others(order, delay, expected):
    flashes = [Flash(np.zeros((1, 4)), np.array([lit == key for key in "abc"])) for lit in order]
    belief = Belief(np.array([0.99, 0.01, 0]), alignment=Alignment(delay), evidence=20)
    assert verdict(belief, flashes, 3, Alignment(), is_sure=True) is expected
