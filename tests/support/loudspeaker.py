"""A loudspeaker to which a test can listen: a PulseAudio server of its own, whose only output is recorded."""

import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

IS_INSTALLED = bool(shutil.which("pulseaudio") and shutil.which("parec"))
RATE = 8000  # Hz
_FRAME = 400  # samples. A note of the ringing fills several, and its pitch is a multiple of their 20 Hz steps
_LOUD = 0.01  # of full scale
_PURE = 0.9  # of a frame's power, in the three steps around its peak
_PATIENCE = 60.0  # seconds


class Loudspeaker:
    """What the programs that a test starts have played."""

    def __init__(self, recording: Path) -> None:
        self._recording = recording

    def mark(self) -> int:
        """The number of samples so far."""
        return self._recording.stat().st_size // 2

    def since(self, mark: int) -> list[float | None]:
        """Each loud twentieth of a second from the mark on: its pitch if it is a pure tone, or else None."""
        samples = np.fromfile(self._recording, "<i2", offset=2 * mark) / 2**15
        frames = samples[: len(samples) // _FRAME * _FRAME].reshape(-1, _FRAME)
        heard: list[float | None] = []
        for frame in frames[frames.std(axis=1) > _LOUD]:
            power = np.abs(np.fft.rfft(frame * np.hanning(_FRAME))) ** 2
            peak = power.argmax()
            is_pure = power[max(0, peak - 1) : peak + 2].sum() > _PURE * power.sum()
            heard.append(peak * RATE / _FRAME if is_pure else None)
        return heard

    def listen(self, seconds: float) -> list[float | None]:
        """Wait for so much to be played, and return what was heard in it."""
        mark = self.mark()
        ends = time.monotonic() + _PATIENCE
        while self.mark() < mark + seconds * RATE:
            assert time.monotonic() < ends, "the sound server has stopped"
            time.sleep(0.05)
        return self.since(mark)

    def wait_for(self, *pitches: float) -> None:
        """Wait until each of these tones has been played."""
        mark = self.mark()
        ends = time.monotonic() + _PATIENCE
        while not set(pitches) <= set(self.since(mark)):
            assert time.monotonic() < ends, f"{pitches} Hz did not come out, but only {set(self.since(mark))}"
            time.sleep(0.1)

    def wait_for_silence(self, seconds: float) -> None:
        """Wait until nothing has been played for so long."""
        ends = time.monotonic() + _PATIENCE
        while heard := self.listen(seconds):
            assert time.monotonic() < ends, f"{set(heard)} Hz goes on"


@contextmanager
def loudspeaker() -> Iterator[Loudspeaker]:
    """Every program that is started meanwhile plays into it."""
    with tempfile.TemporaryDirectory() as name, pytest.MonkeyPatch.context() as patch:  # a socket's path must be short
        folder = Path(name)
        patch.setenv("PULSE_SERVER", f"unix:{folder}/socket")
        for variable in ("PULSE_RUNTIME_PATH", "PULSE_STATE_PATH"):
            patch.setenv(variable, name)
        patch.setenv("PULSE_COOKIE", f"{folder}/cookie")
        modules = [f"module-native-protocol-unix socket={folder}/socket auth-anonymous=1", "module-null-sink"]
        server = ["pulseaudio", "-n", "--exit-idle-time=-1", *(f"--load={module}" for module in modules)]
        samples = ["--format=s16le", f"--rate={RATE}", "--channels=1"]
        recorder = ["parec", "--device=@DEFAULT_MONITOR@", "--latency-msec=100", *samples]
        with subprocess.Popen(server, stderr=subprocess.DEVNULL) as serving, (folder / "heard").open("wb") as heard:
            try:
                while serving.poll() is None and not (folder / "socket").exists():
                    time.sleep(0.05)
                subprocess.Popen(recorder, stdout=heard, stderr=subprocess.DEVNULL)  # it ends with the server
                speaker = Loudspeaker(folder / "heard")
                assert speaker.listen(0.1) == []
                yield speaker
            finally:
                serving.terminate()
