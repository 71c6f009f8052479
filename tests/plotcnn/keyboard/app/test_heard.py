"""What comes out of the loudspeaker, with a browser as a user has it and the keyboard in a process of its own."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import browser as real
from tests.support import loudspeaker as sound
from tests.support.tab import Tab, plain_browser

pytestmark = [
    pytest.mark.skipif(not real.CHROMIUM, reason="there is no browser to test in; install chromium"),
    pytest.mark.skipif(not sound.IS_INSTALLED, reason="there is no sound server to listen to; install pulseaudio"),
]

CALL = (880, 660)  # Hz
FAULT = 520  # Hz
ROUND = 2.6  # seconds, in which either ringing comes round once
LOST = "connection to plotcnn is lost"


@pytest.fixture(scope="module")
def loudspeaker():
    with sound.loudspeaker() as speaker:
        yield speaker


@pytest.fixture
def browser(loudspeaker):
    with plain_browser() as connection:
        yield connection


def choose(tab, label, then):
    tab.point_at(".key", label)
    tab.wait_to_see("#headline", then)
    tab.point_at("#headline")


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="there is no speech program; install espeak-ng")
def test_speech_and_a_call_are_heard_and_a_hidden_tab_rings_until_it_has_reconnected(browser, loudspeaker, plotnet_run):
    again = ["--profile", "anna", "--start"]
    with real.keyboard(plotnet_run, *real.SURE, *real.QUICK, "--profile", "anna") as (keyboard, address):
        tab = Tab(browser, address)
        tab.click("#start")
        choose(tab, "Phrases", "keys have changed")
        assert loudspeaker.since(0) == []
        choose(tab, "I am thirsty", "Saying")
        loudspeaker.listen(1)
        loudspeaker.wait_for_silence(0.5)
        speech = loudspeaker.since(0)
        assert 10 <= len(speech) <= 30  # twentieths of a second
        assert speech.count(None) > len(speech) / 2

        tab.hide()
        tab.wait_to_see("#headline", "hidden")
        assert tab.evaluate("document.querySelectorAll('.lit').length") == 0
        keyboard.kill()
        tab.wait_to_see("#headline", LOST)
        loudspeaker.wait_for(FAULT)

    with real.keyboard(*again) as (keyboard, _):
        tab.wait_to_see("#headline", "hidden")
        loudspeaker.wait_for_silence(ROUND)
        assert tab.evaluate("document.hidden")

        tab.show()
        choose(tab, "Phrases", "keys have changed")
        choose(tab, "Call", "Calling")
        tab.click("#pause")
        tab.wait_to_see("#headline", "Paused")
        keyboard.kill()
        tab.wait_to_see("#headline", LOST)
        loudspeaker.listen(3.5)  # from then on, a lost program would ring as a fault
        loudspeaker.wait_for(*CALL)
        tab.click("#answer")
        loudspeaker.wait_for_silence(ROUND)


def test_bad_electrodes_and_no_eeg_ring_from_the_stream_to_the_page(browser, loudspeaker):
    pytest.importorskip("mne_lsl")
    script = [sys.executable, Path(__file__).with_name("lsl_person.py"), "i am", "x"]
    with (
        subprocess.Popen(script, stdin=subprocess.PIPE, text=True) as person,
        real.keyboard("--eeg", "amp", "--wait", 90, "--out", "day", *real.QUICK) as (_, address),
    ):
        try:
            tab = Tab(browser, address)
            tab.click("#start")
            tab.wait_to_see(".key.cue")
            for state, told in [("loose", "electrodes are bad: flat"), ("off", "No EEG is coming from amp")]:
                assert FAULT not in loudspeaker.listen(0.5)
                print(state, file=person.stdin, flush=True)
                tab.wait_to_see("#headline", told)
                tab.wait_to_see("#answer", "Silence")
                loudspeaker.wait_for(FAULT)
                assert tab.evaluate("document.querySelector('#keys').hidden")

                print("sound", file=person.stdin, flush=True)
                tab.wait_to_see(".key.cue")
                loudspeaker.wait_for_silence(ROUND)
        finally:
            person.kill()
