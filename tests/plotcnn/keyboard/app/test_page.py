"""The page in a real browser, with the keyboard in a process of its own."""

import json
import signal
import subprocess
import sys
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import plotcnn
from plotcnn.keyboard.app.link import Link
from plotcnn.keyboard.app.server import serving
from tests.support import browser as real
from tests.support.browser import QUICK, SURE
from tests.support.helpers import refused, succeed

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed; install the test extra")
pytestmark = pytest.mark.skipif(not real.CHROMIUM, reason="there is no browser to test in; install chromium")
expect = playwright.expect
expect.set_options(timeout=120_000)

# Notes what lights and when, whatever else changes in between, what is spoken, and how many sounds are ringing.
# Its voices are as Safari's, which are all the default and begin with a joke.
WATCHER = """
window.seen = [];
window.spoken = [];
window.utterances = [];
window.rings = 0;
window.SpeechSynthesisUtterance = class { constructor(text) { this.text = text; } };
speechSynthesis.getVoices = () => [
  { name: "Online", lang: "en-US", localService: false, default: true },
  { name: "Amélie", lang: "fr-FR", localService: true, default: true },
  { name: "Albert", lang: "en-US", localService: true, default: true },
  { name: "First", lang: "en-GB", localService: true, default: true },
  { name: "Second", lang: "en_IE", localService: true, default: true },
];
speechSynthesis.speak = (utterance) => {
  spoken.push(utterance.text);
  utterances.push([utterance.voice.name, utterance.rate]);
  utterance.onstart();
};
for (const [name, step] of [["start", 1], ["stop", -1]]) {
  const own = AudioBufferSourceNode.prototype[name];
  AudioBufferSourceNode.prototype[name] = function () { rings += step; own.call(this); };
}
window.wakeLocks = 0;
if (navigator.wakeLock) navigator.wakeLock.request = async () => (wakeLocks++, { released: false });
let wasLit = false;
new MutationObserver((changes) => {
  const keys = [...document.querySelectorAll(".key")];
  const lit = keys.flatMap((key, place) => (key.classList.contains("lit") ? [place] : []));
  if (lit.length && !wasLit) seen.push({ time: performance.now(), lit, keys: keys.length });
  else if (changes.some((change) => !change.target.matches?.(".key, #patch"))) seen.push({ time: performance.now() });
  wasLit = lit.length > 0;
}).observe(document, { subtree: true, attributes: true, childList: true });
"""


@pytest.fixture(scope="module")
def browser():
    with real.browser() as launched:
        yield launched


@pytest.fixture
def page(browser):
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    context.set_default_timeout(120_000)
    context.add_init_script(WATCHER)
    faults, requested = [], []
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("request", lambda request: requested.append(request.url))
    yield context.new_page()
    context.close()
    assert faults == []
    assert [url for url in requested if not url.startswith("http://127.0.0.1:")] == []


def key(page, label):
    return page.locator("#keys").get_by_text(label, exact=True).first


def choose(page, label, then):
    """Point at a key until the headline says so."""
    key(page, label).hover()
    expect(page.locator("#headline")).to_contain_text(then)
    page.mouse.move(1, 1)


def flashes(page):
    return [event for event in page.evaluate("seen") if "lit" in event]


def assert_no_more_flashes(page):
    shown = len(flashes(page))
    page.wait_for_timeout(700)
    assert (len(flashes(page)), page.locator(".key.lit").count()) == (shown, 0)


def wait_for_a_flash(page):
    shown = len(flashes(page))
    page.wait_for_function("shown => seen.filter((event) => event.lit).length > shown", arg=shown)


def assert_labels_can_be_read(page):
    """Each is at least 12 pixels high, and whole within its key."""
    faults = page.evaluate(
        """() => [...document.querySelectorAll(".key span")].filter((label) => {
          const [own, key] = [label, label.parentElement].map((part) => part.getBoundingClientRect());
          const isSmall = parseFloat(getComputedStyle(label).fontSize) < 12;
          return label.textContent && (isSmall || own.width > key.width + 1 || own.height > key.height + 1);
        }).map((label) => label.textContent)"""
    )
    assert faults == []


def test_from_calibration_to_a_phrase_with_a_mended_mistake_over_lsl(tmp_path, page):
    pytest.importorskip("mne_lsl")
    script = [sys.executable, Path(__file__).with_name("lsl_person.py"), "i am", "x"]
    with (
        subprocess.Popen(script) as person,
        real.keyboard("--eeg", "amp", "--wait", 90, "--out", "day", *QUICK) as (keyboard, address),
    ):
        try:
            page.goto(address)
            expect(page.locator(".electrode").first).to_have_text("<b>Fz</b>good")
            expect(page.locator("#notice")).to_contain_text("seizure")
            assert flashes(page) == []
            page.click("#start")
            expect(page.locator(".key.cue")).to_have_count(1)
            expect(page.locator(".key.word").first).to_be_visible(timeout=240_000)
            expect(page.locator("#text")).to_have_text("X")
            page.wait_for_function("() => spoken.length")
            assert (page.evaluate("spoken"), page.locator("#plots canvas").count()) == (["I am"], 6)
            keyboard.send_signal(signal.SIGINT)
            assert (keyboard.stdout.read().strip(), keyboard.wait(60)) == ("I am", 0)
        finally:
            person.kill()

    spelled = json.loads(succeed("spell", "day/run", "day/recording.vhdr", "--json").stdout)
    assert [letter["symbol"] for letter in spelled["letters"] if not letter["unspelled"]][:2] == ["x", "backspace"]
    assert spelled["typed"] == (tmp_path / "day" / "text.txt").read_text() == page.text_content("#text")
    assert plotcnn.load_run("day/adapted").decoder.adapted_flashes_ > 0

    shown = flashes(page)
    assert max(len(flash["lit"]) / flash["keys"] for flash in shown) <= 1 / 4
    for place in range(shown[0]["keys"]):
        times = np.array([flash["time"] for flash in shown if place in flash["lit"]])
        assert (times[3:] - times[:-3] > 950).all()  # the watcher's own times are late by up to a few frames
    # Whatever else is drawn, the next flash is a pause away.
    events = page.evaluate("seen")
    waits = [
        after["time"] - event["time"] for event, after in pairwise(events) if "lit" in after and "lit" not in event
    ]
    assert min(waits) > 250


def test_the_carer_a_reload_a_second_page_and_a_kill(tmp_path, page, plotnet_run):
    flags = [*SURE, "--start", "--photodiode", "--out", "day", *QUICK]
    with (tmp_path / "log").open("w") as log, real.keyboard(plotnet_run, *flags, log=log) as (keyboard, address):
        page.goto(address)
        key(page, "H").hover()
        page.wait_for_selector("#patch.lit")
        expect(page.locator("#text")).to_have_text("H")
        page.click("#copy")
        assert page.evaluate("navigator.clipboard.readText()") == "H"
        expect(page.locator("#remarks")).to_contain_text("The screen runs at")

        wait_for_a_flash(page)
        page.keyboard.press("Space")
        expect(page.locator("#headline")).to_contain_text("Paused")
        assert_no_more_flashes(page)
        page.reload()
        expect(page.locator("#text")).to_have_text("H")
        page.keyboard.press("Space")
        expect(page.locator("#pause")).to_have_text("Pause")

        second = page.context.new_page()
        second.goto(address)
        expect(second.locator("#headline")).to_contain_text("open in another window")
        assert (second.text_content("#text"), flashes(second)) == ("", [])
        second.close()

        wait_for_a_flash(page)
        page.press("#copy", "Space")
        expect(page.locator("#warnings")).to_contain_text("has been copied")
        wait_for_a_flash(page)
        assert page.text_content("#pause") == "Pause"
        key(page, "I").hover()
        expect(page.locator("#text")).to_have_text("Hi")
        keyboard.kill()
        expect(page.locator("#headline")).to_contain_text("connection to plotcnn is lost")
        assert_no_more_flashes(page)

    assert "seizure" in (tmp_path / "log").read_text()
    assert "marker stream is on" in (tmp_path / "log").read_text()
    assert "marker stream is on" in page.text_content("#warnings")
    assert (tmp_path / "day" / "text.txt").read_text() == "Hi"
    assert succeed("spell", plotnet_run, "day/recording.vhdr").stdout == "Hi\n"


def test_a_day_with_a_profile_a_call_a_kill_and_a_closed_terminal(tmp_path, page, plotnet_run):
    first = [plotnet_run, *SURE, "--profile", "anna", *QUICK]
    with real.keyboard(*first) as (keyboard, address):
        page.goto(address)
        expect(page.locator("#voice option")).to_contain_text(["Albert", "First", "Second"])
        assert page.input_value("#voice") == "First"
        page.select_option("#voice", "Second")
        page.locator("#rate").fill("1.5")
        page.click("#try")
        page.wait_for_function("() => spoken.length")
        assert page.evaluate("[utterances, wakeLocks]") == [[["Second", 1.5]], 1]
        page.click("summary:text('Phrases')")
        for lines, sign in [
            ("Aye\n" + "long " * 50, "these were cut or left out: long long"),
            ("", "the first phrases are back"),
            ("Aye\nNay\n<b>Tea</b>, please", "Saved."),
        ]:
            page.fill("#phrases", lines)
            assert page.text_content("#saved") == ""
            page.click("#save-phrases")
            expect(page.locator("#saved")).to_contain_text(sign)
        page.click("summary:text('Learned words')")
        page.fill("#word", "Anne-Marie")
        page.press("#word", "Enter")
        expect(page.locator("#words button")).to_have_text(["Anne-Marie \u2715"])
        page.click("#start")
        choose(page, "H", "Typed")
        choose(page, "Phrases", "keys have changed")
        expect(key(page, "<b>Tea</b>, please")).to_be_visible()
        choose(page, "Call", "Calling")
        assert page.evaluate("rings") == 1
        page.click("#answer")
        page.wait_for_function("() => rings === 0")
        assert "marker stream" not in page.text_content("#warnings")
        assert address in refused("keyboard", "--profile", "anna")

        page.set_viewport_size({"width": 390, "height": 700})
        assert_labels_can_be_read(page)
        keyboard.kill()
        expect(page.locator("#headline")).to_contain_text("connection to plotcnn is lost")
        page.wait_for_function("() => rings === 1")
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        for part in ("#headline", "#answer", "#buttons"):
            expect(page.locator(part)).to_be_in_viewport(ratio=1)

    with real.keyboard("--profile", "anna", "--start") as (keyboard, again):
        assert again == address
        choose(page, "I", "Typed")
        assert_labels_can_be_read(page)
        assert (page.text_content("#text"), page.evaluate("rings")) == ("Hi", 0)
        choose(page, "Phrases", "keys have changed")
        choose(page, "Aye", "Saying: Aye")
        assert page.evaluate("utterances.at(-1)") == ["Second", 1.5]
        keyboard.send_signal(signal.SIGHUP)
        assert keyboard.wait(60) == 0

    sitting = sorted((tmp_path / "anna" / "sittings").iterdir())[-1]
    assert succeed("spell", sitting / "run", sitting / "recording.vhdr").stdout == "Hi\n"
    assert json.loads((tmp_path / "anna" / "profile.json").read_text())["runs"][-1].endswith("adapted")
    assert [path for path in (tmp_path / "anna").rglob("*") if path.stat().st_mode & 0o077] == []


def test_the_first_screen_is_in_the_language_that_is_typed(page):
    with real.keyboard("--simulate", "--language", "es", "--out", "day") as (_, address):
        page.goto(address)
        expect(page.locator(".electrode span").first).to_have_text("bien")
        expect(page.locator("#headline")).to_have_text("Revisa los electrodos y pulsa Empezar.")
        assert (page.get_attribute("html", "lang"), page.text_content("#start")) == ("es", "Empezar")
        assert {"the", "and", "is"}.isdisjoint(page.inner_text("main").lower().split())


# Frames of a simulated screen. The same key is asked for every `every` flashes, and the frames in `lost` never come.
SCREEN = """async ({ rate, interval, every, lost }) => {
  const { Flasher } = await import("./flasher.js");
  const reports = [], dark = [];
  let time = 0;
  const ask = () => flasher.queue({ flash: reports.length, lit: [reports.length % every] });
  const flasher = new Flasher((lit) => lit.length || dark.push(time), (report) => reports.push(report));
  flasher.interval = interval;
  for (let frame = 0; frame < 6 * rate; frame++) {
    time = 1000 * frame / rate;
    if (frame >= rate) ask();
    if (!lost.includes(frame)) flasher.frame(time, time + 1);
  }
  return { reports, dark };
}"""


def test_flashes_keep_their_pace_on_any_screen_and_no_key_exceeds_three_a_second(page):
    with serving(Link(time.monotonic, print), 0) as address:
        page.goto(address)
        for rate in (60, 75, 90, 120, 144):
            found = page.evaluate(SCREEN, {"rate": rate, "interval": 200, "every": 4, "lost": [2 * rate + 1, 300]})
            times = np.array([report["time"] for report in found["reports"]])
            assert np.median(np.diff(times)) == pytest.approx(200, abs=500 / rate + 0.01)
            assert np.median(np.subtract(found["dark"][:20], times[:20])) == pytest.approx(100, abs=500 / rate + 0.01)
            assert found["reports"][-1]["frame_rate"] == pytest.approx(rate)
            assert sum(report["dropped"] for report in found["reports"]) == 2

            found = page.evaluate(SCREEN, {"rate": rate, "interval": 50, "every": 1, "lost": []})
            times = np.array([report["time"] for report in found["reports"]])
            assert 1000 < (times[3:] - times[:-3]).min() < 1050
