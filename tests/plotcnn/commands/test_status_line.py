"""A fault that lasts is one line."""

import sys

from plotcnn.commands.status_line import StatusLine
from plotcnn.core.progress import set_status
from tests.support.helpers import refused


def an_hour_of(status):
    """What is printed for a status that is set ten times a second."""
    now = 0.0
    with StatusLine(lambda: now).kept():
        for tick in range(36_000):
            now = tick / 10
            set_status(status(tick))


def test_a_log_gets_a_few_lines_an_hour_however_the_fault_wavers(capsys):
    an_hour_of(lambda tick: f"amp: {2 + tick % 3}% of samples lost." if tick % 50 else "")
    lines = capsys.readouterr().err.splitlines()
    assert lines[0] == "amp: 3% of samples lost."
    assert len(lines) < 20


def test_a_terminal_has_one_line_that_is_drawn_over(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    an_hour_of(lambda tick: f"amp: {1 + tick // 12_000}% of samples lost.")
    printed = capsys.readouterr().err
    assert (printed.count("\n"), printed.count("\r")) == (1, 3)
    assert printed.endswith("amp: 3% of samples lost.\n")


def test_inspect_takes_files_or_an_amplifier(recording):
    assert "either files, or an amplifier" in refused("inspect")
    assert "either files, or an amplifier" in refused("inspect", recording, "--board", "synthetic")
    assert "--matrix goes only with a file" in refused("inspect", "--board", "synthetic", "--matrix", "AB/CD")
    assert "--serial-port goes only with --board" in refused("inspect", recording, "--serial-port", "COM3")
