"""Photograph each screen of the keyboard at three sizes: `python -m benchmarks.screens FOLDER`.

It goes through the demo as a user would, and so also times the first word. Then it comes back to the same profile on
other days: with other languages, and with no P300.
"""

import json
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tests.support.browser import browser, keyboard

SIZES = {
    "phone": {"width": 390, "height": 760},
    "tablet": {"width": 768, "height": 1024},
    "laptop": {"width": 1366, "height": 768},
}


class Tour:
    """One tab, which stays open from day to day."""

    def __init__(self, page: Any, pictures: Path, profile: Path) -> None:
        self.page = page
        self._pictures = pictures
        self._profile = profile

    def photograph(self, name: str, when: str) -> None:
        """Once the page has the element `when`. The page is left at the last size."""
        self.page.wait_for_selector(when)
        for size, viewport in SIZES.items():
            self.page.set_viewport_size(viewport)
            self.page.screenshot(path=self._pictures / f"{name}-{size}.png")

    def choose(self, label: str, then: str) -> None:
        """Point at a key until the page has the element `then`."""
        self.page.locator("#keys").get_by_text(label, exact=True).first.hover()
        self.page.wait_for_selector(then)
        self.page.mouse.move(1, 1)

    @contextmanager
    def day(self, *flags: str) -> Iterator[None]:
        """It ends with a crash."""
        with keyboard("--profile", self._profile, *flags) as (_, address):
            self.page.goto(address)
            yield
        kept = self._profile / "profile.json"
        kept.write_text(json.dumps(json.loads(kept.read_bytes()) | {"day": "", "resting": False}))


def first_day(tour: Tour, began: float) -> None:
    """From the signal check to a pause."""
    page = tour.page
    tour.photograph("check", ".electrode:has-text('good')")
    page.click("#start")
    tour.photograph("calibration", ".lit")
    page.wait_for_selector(".key.word")
    tour.choose("H", "#text:has-text('H')")
    tour.choose("E", "#text:has-text('He')")
    tour.choose("hello", "#text:has-text('Hello')")
    print(f"The first word stood after {time.monotonic() - began:.0f} s.")
    tour.photograph("typing", ".lit")
    tour.choose("Digits", "#keys :text-is('7')")
    tour.photograph("digits", "#keys")
    tour.choose("Speak", "#spoken:has-text('Hello')")
    tour.photograph("unspoken", "#large")  # where there is neither a voice nor a loudspeaker
    tour.choose("Phrases", "#keys :text-is('Call')")
    tour.photograph("phrases", "#keys")
    tour.choose("Call", "body.ringing")
    tour.photograph("calling", "#answer")
    page.click("#answer")
    tour.choose("Rest", "body.resting")
    tour.photograph("resting", ".lit")
    page.keyboard.press("Space")
    page.click("summary:text('Phrases')")
    tour.photograph("paused", "body.halted")
    page.keyboard.press("Space")
    page.wait_for_selector("body.resting")


def later_days(tour: Tour) -> None:
    """Those that the first does not show."""
    with tour.day("--language", "es"):
        tour.photograph("new-day", "#check-first.advised:enabled")
        tour.page.click("#start")
        tour.photograph("spanish", ".lit")
    with tour.day("--language", "he", "--start"):
        tour.photograph("hebrew", ".lit")
    with tour.day("--language", "en", "--boost", "0"):
        tour.page.click("#check-first")
        tour.photograph("failed-check", "#failure")


if __name__ == "__main__":
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as scratch, browser() as own:
        opened = own.new_page()
        opened.set_default_timeout(120_000)
        one_tab = Tour(opened, Path(sys.argv[1]), Path(scratch) / "profile")
        with one_tab.day("--simulate"):
            first_day(one_tab, started)
        one_tab.photograph("lost", "h1:has-text('lost')")
        later_days(one_tab)
