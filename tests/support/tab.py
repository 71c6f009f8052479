"""A tab of a Chromium that is left as a user has it.

Playwright mutes the sound, allows it without a click, and makes every page believe that it is in front. So this speaks
the DevTools protocol itself, and puts nothing into the page.
"""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from websockets.sync.client import ClientConnection, connect

from .browser import CHROMIUM, ONLY_LOOPBACK

_PATIENCE = 120.0  # seconds
_QUIET = ("--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync")
_MIDDLE = """(() => {{
  const part = [...document.querySelectorAll({selector})].find((each) => each.textContent.includes({text}));
  const box = part?.getBoundingClientRect();
  return box?.width && !part.disabled && {{ x: box.x + box.width / 2, y: box.y + box.height / 2 }};
}})()"""


class Tab:
    """A tab that shows the address."""

    def __init__(self, browser: ClientConnection, address: str) -> None:
        self._browser = browser
        self._session: dict[str, str] = {}
        target = self._send("Target.createTarget", url="about:blank")
        self._session = self._send("Target.attachToTarget", flatten=True, **target)
        self._send("Page.enable")
        self._send("Page.navigate", url=address)
        while json.loads(browser.recv(_PATIENCE)).get("method") != "Page.loadEventFired":
            pass

    def _send(self, method: str, **parameters: Any) -> dict[str, Any]:
        self._browser.send(json.dumps({"id": 1, "method": method, "params": parameters, **self._session}))
        while "id" not in (answer := json.loads(self._browser.recv(_PATIENCE))):
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def evaluate(self, expression: str) -> Any:
        """The value of a JavaScript expression."""
        return self._send("Runtime.evaluate", expression=expression, returnByValue=True)["result"].get("value")

    def wait_for(self, expression: str) -> Any:
        """The value of a JavaScript expression, once it is true."""
        ends = time.monotonic() + _PATIENCE
        while not (value := self.evaluate(expression)):
            assert time.monotonic() < ends, f"{expression} stays false on {self.evaluate('document.body.innerText')}"
            time.sleep(0.1)
        return value

    def wait_to_see(self, selector: str, text: str = "") -> dict[str, float]:
        """The middle of the first such part with the text in it, once it is shown and enabled."""
        return self.wait_for(_MIDDLE.format(selector=json.dumps(selector), text=json.dumps(text)))

    def point_at(self, selector: str, text: str = "") -> None:
        """Move the pointer onto a part of the page."""
        self._send("Input.dispatchMouseEvent", type="mouseMoved", **self.wait_to_see(selector, text))

    def click(self, selector: str, text: str = "") -> None:
        """Click a part of the page."""
        middle = self.wait_to_see(selector, text)
        for kind in ("mousePressed", "mouseReleased"):
            self._send("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **middle)

    def hide(self) -> None:
        """Open another tab in front of this one."""
        self._send("Target.createTarget", url="about:blank")
        self.wait_for("document.hidden")

    def show(self) -> None:
        """Bring this tab to the front."""
        self._send("Page.bringToFront")
        self.wait_for("!document.hidden")


@contextmanager
def plain_browser() -> Iterator[ClientConnection]:
    """The connection to a new Chromium, in which no name but the loopback address leads anywhere."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        flags = ["--headless", "--no-sandbox", "--window-size=1280,900", "--remote-debugging-port=0"]
        command = [CHROMIUM, *flags, *_QUIET, ONLY_LOOPBACK, f"--user-data-dir={folder}", "about:blank"]
        note = Path(folder, "DevToolsActivePort")
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
            try:
                while process.poll() is None and not (note.exists() and "/devtools/" in note.read_text()):
                    time.sleep(0.1)
                port, path = note.read_text().split()
                with connect(f"ws://127.0.0.1:{port}{path}", proxy=None) as connection:
                    yield connection
            finally:
                process.terminate()
