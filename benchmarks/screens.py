"""Photograph each screen of the keyboard at two sizes: `python -m benchmarks.screens FOLDER`.

It goes through the demo as a user would, and so also times the first word.
"""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from tests.support.browser import browser, keyboard

SIZES = {"tablet": {"width": 768, "height": 1024}, "laptop": {"width": 1366, "height": 768}}


def photograph(page: Any, folder: Path, name: str) -> None:
    """The page is left at the last size."""
    for size, viewport in SIZES.items():
        page.set_viewport_size(viewport)
        page.screenshot(path=folder / f"{name}-{size}.png")


def choose(page: Any, label: str, then: str) -> None:
    """Point at a key until the page has the element `then`."""
    page.locator("#keys").get_by_text(label, exact=True).hover()
    page.wait_for_selector(then)
    page.mouse.move(1, 1)


def tour(page: Any, folder: Path, began: float) -> None:
    """From the signal check to a pause."""
    page.wait_for_selector(".electrode:has-text('good')")
    photograph(page, folder, "check")
    page.click("#start")
    page.wait_for_selector(".lit")
    photograph(page, folder, "calibration")
    page.wait_for_selector(".key.word")
    choose(page, "H", "#text:text-is('h')")
    choose(page, "E", "#text:text-is('he')")
    choose(page, "hello", "#text:text-is('hello')")
    print(f"The first word stood after {time.monotonic() - began:.0f} s.")
    page.wait_for_selector(".lit")
    photograph(page, folder, "typing")
    choose(page, "Digits", "#keys :text-is('7')")
    photograph(page, folder, "digits")
    choose(page, "Rest", "body.resting")
    photograph(page, folder, "resting")
    page.keyboard.press("Space")
    page.wait_for_selector("body.halted")
    photograph(page, folder, "paused")


if __name__ == "__main__":
    pictures = Path(sys.argv[1])
    started = time.monotonic()
    with (
        tempfile.TemporaryDirectory() as out,
        keyboard("--simulate", "--out", out) as (process, address),
        browser() as own,
    ):
        opened = own.new_page()
        opened.set_default_timeout(180_000)
        opened.goto(address)
        tour(opened, pictures, started)
        process.kill()
        opened.wait_for_selector("h1:has-text('lost')")
        photograph(opened, pictures, "lost")
