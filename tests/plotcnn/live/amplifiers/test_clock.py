"""The times that samples get, from the stamps of any link."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plotcnn.core.errors import collect_warnings
from plotcnn.live.amplifiers.amplifier import Description
from plotcnn.live.amplifiers.clock import TOLERANCE, StreamClock
from plotcnn.live.amplifiers.devices import Counter, Device
from plotcnn.live.amplifiers.lost_samples import CounterReader
from plotcnn.live.amplifiers.timing import Arrival, Timing
from tests.support.links import Link

STATED = 250
SECONDS = 15
FIRST_BURST = 130  # samples. A loss among them leaves no trace, since nothing came before
STAMPS = {
    "on arrival": lambda numbers, arrival, rate: np.full(len(numbers), arrival),
    "exact": lambda numbers, arrival, rate: numbers / rate,
    "exact, in milliseconds on another clock": lambda numbers, arrival, rate: 1e9 + 1000 * numbers / rate,
}
SHAPES = st.sampled_from([(1, 2), (1, 10), (1, 25), (1, 125), (2, 3), (12, 1), (12, 2), (16, 1)])
DRIFTS = st.sampled_from([0, 0.001, -0.02, 0.02, -0.09, 0.09])


def timed(link, drift, stamps, *, counter, repeats=1, seed=0):
    """For each push that gave samples: when it was, their largest error, the clock's doubt, and how many they were."""
    rate, rng = STATED * (1 + drift), np.random.default_rng(seed)
    device = Device(counter=Counter(modulus=256, packet=link.packet))
    description = Description("amp", STATED, "ABC", [0, 1], 1.0, counter=2 if counter else None, device=device)
    timing, pushes = Timing(description, lambda: True), []
    for numbers, arrival in link.deliveries(rate, rng):
        if arrival > SECONDS:
            return np.array(pushes).T
        samples = np.c_[numbers, rng.normal(size=len(numbers)), numbers // link.packet % 256]
        rows = np.tile(np.arange(len(numbers)), repeats)
        with collect_warnings(quiet=True):
            samples, times = timing.push(Arrival(samples[rows], STAMPS[stamps](numbers, arrival, rate)[rows], arrival))
        kept = samples[:, 0] > FIRST_BURST
        assert (np.diff(times) > 0).all()
        if kept.any():
            pushes.append((arrival, np.abs(times - samples[:, 0] / rate)[kept].max(), timing.clock.doubt, kept.sum()))


@settings(max_examples=60)
@given(
    shape=SHAPES,
    jitter=st.sampled_from([0, 0.002, 0.005, 0.01, 0.02, 0.04]),
    loss=st.sampled_from([0, 0.005, 0.02, 0.05]),
    hitches=st.sampled_from([0, 0.01]),
    drift=DRIFTS,
    stamps=st.sampled_from(list(STAMPS)),
    counter=st.booleans(),
    repeats=st.sampled_from([1, 2]),
    seed=st.integers(0, 1000),
)
def test_samples_are_placed_within_15_ms_or_it_says_that_they_may_not_be(
    shape, jitter, loss, hitches, drift, stamps, counter, repeats, seed
):
    # With more jitter, bursts queue and none is ever prompt. No clock can see a delay that all of them share.
    link = Link(*shape, min(jitter, 2.5 * np.prod(shape) / STATED), loss, hitches)
    times, errors, doubts, _ = timed(link, drift, stamps, counter=counter, repeats=repeats, seed=seed)
    doubted = times[doubts > TOLERANCE]
    assert TOLERANCE == 0.015
    assert [time for time in times[errors > TOLERANCE] if not (np.abs(doubted - time) < 2).any()] == []


@given(shape=SHAPES, drift=DRIFTS, stamps=st.sampled_from(list(STAMPS)), counter=st.booleans(), data=st.data())
def test_on_a_fair_link_it_has_no_doubt_and_keeps_every_sample(shape, drift, stamps, counter, data):
    loss = data.draw(st.sampled_from([0, 0.02])) if counter or stamps == "exact" else 0
    times, errors, doubts, sizes = timed(Link(*shape, 0.005, loss), drift, stamps, counter=counter)
    assert max(errors.max(), doubts.max()) < TOLERANCE
    assert sizes.sum() > 0.97 * (1 - loss) * (STATED * (1 + drift) * times[-1] - FIRST_BURST)


@given(burst=st.sampled_from([1, 5, 25, 125]), jitter=st.sampled_from([0, 0.004]), lost=st.sampled_from([125, 500]))
def test_a_long_loss_gets_its_room(burst, jitter, lost):
    clock, rng, pieces = StreamClock(250), np.random.default_rng(0), []
    for rows in np.delete(np.arange(5000), slice(2000, 2000 + lost)).reshape(-1, burst):
        pieces.append(clock.push(rows[:, None] * 1.0, np.full(burst, 100 + rows[-1] / 250 + rng.uniform(0, jitter))))
    rows, times = map(np.concatenate, zip(*pieces, clock.flush(), strict=True))
    kept = np.isfinite(rows[:, 0])
    assert (len(rows), kept.sum() >= 5000 - lost - 2 * burst) == (pytest.approx(5000, abs=3), True)
    assert np.abs(times[kept] - 100 - rows[kept, 0] / 250).max() < 0.01


@pytest.mark.parametrize(
    ("counter", "values", "advances"),
    [
        (Counter(modulus=256), [254, 255, 1, 2], [1, 1, 2, 1]),
        (Counter(stride=2, modulus=256), [251, 253, 1, 3], [1, 1, 2, 1]),
        (Counter(modulus=100, packet=2), [199, 199, 200, 200, 0, 101, 101, 103, 103], [1] * 7 + [3, 1]),
        (Counter(modulus=256), [5, 7, 6, 8], [1, 2, 1]),
        (Counter(), [900, 901, 1, 2, 90_000], [1] * 5),
    ],
)
def test_counters_that_wrap_repeat_overtake_or_start_again(counter, values, advances):
    reader = CounterReader(counter, 250)
    assert np.concatenate([reader.push(np.array([value])).advances for value in values]).tolist() == advances
