"""The clock that times a training."""

from plotcnn.core import stopwatch


def test_start_ups_that_overlap_are_left_out_once(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(stopwatch.time, "perf_counter", lambda: now[0])
    started = stopwatch.working_seconds()
    with stopwatch.start_up:
        now[0] += 1
        with stopwatch.start_up:
            now[0] += 2
    now[0] += 4
    assert round(stopwatch.working_seconds() - started) == 4
