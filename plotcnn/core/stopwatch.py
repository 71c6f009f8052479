"""Time a training without the start-up of its libraries, which only the first training in a process would pay for."""

import threading
import time


class _StartUp:
    """The time that this process has spent in `with` blocks on it. Those that overlap count once."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._open = 0
        self._since = 0.0
        self._lock = threading.Lock()

    def __enter__(self) -> None:
        with self._lock:
            if not self._open:
                self._since = time.perf_counter()
            self._open += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._open -= 1
            if not self._open:
                self.seconds += time.perf_counter() - self._since


start_up = _StartUp()


def working_seconds() -> float:
    """Return the reading of a clock that stands still during any `start_up`."""
    return time.perf_counter() - start_up.seconds
