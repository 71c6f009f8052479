import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from plotcnn.live.amplifiers.clock import StreamClock


@given(
    burst=st.sampled_from([1, 4, 25, 125]),
    jitter=st.sampled_from([0, 0.004, 0.02]),
    drift=st.sampled_from([0, 0.001, -0.001]),
    lost=st.sampled_from([0, 125, 500]),
)
def test_bursts_are_no_loss_and_a_loss_is_found(burst, jitter, drift, lost):
    clock, rng = StreamClock(250), np.random.default_rng(0)
    true, pieces = 100 + np.arange(5000) / 250 * (1 + drift), []
    for rows in np.delete(np.arange(5000), slice(2000, 2000 + lost)).reshape(
        -1, 1 if burst == 4 and lost == 125 else burst
    ):
        pieces.append(clock.push(rows[:, None] * 1.0, np.full(len(rows), true[rows[-1]] + rng.uniform(0, jitter))))
    rows, times = map(np.concatenate, zip(*pieces, clock.flush(), strict=True))
    kept = np.isfinite(rows[:, 0])
    assert (kept.sum(), (~kept).sum()) == (5000 - lost, pytest.approx(lost, abs=6 * bool(lost)))
    assert np.abs(times[kept] - true[rows[kept, 0].astype(int)]).max() < 0.004 + jitter
    assert (np.diff(times) > 0).all()
