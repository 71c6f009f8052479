"""Start the keyboard as a user would, and a real browser for its page. Both stay on this computer."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
ONLY_LOOPBACK = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
QUICK = ["--flash-interval", 0.125, "--letter-pause", 0]
# The pointer mends no mistake, and at the usual --stop-at one choice in a hundred or so is wrong.
SURE = ["--simulate", "--boost", 5, "--stop-at", 0.9999]


@contextmanager
def browser() -> Iterator[Any]:
    """Playwright's hold on Chromium, in which no name but the loopback address leads anywhere."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=[ONLY_LOOPBACK])


@contextmanager
def keyboard(*arguments: object, log: IO[str] | int = subprocess.DEVNULL) -> Iterator[tuple[subprocess.Popen, str]]:
    """The process, and the address that it printed. Its standard error goes to `log`."""
    command = [sys.executable, "-m", "plotcnn", "keyboard", "--no-browser", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as process:
        try:
            assert process.stdout is not None
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()
