"""Whatever goes wrong is loud, or mends itself."""

import errno
import os
import shutil
import sys
import time
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from plotcnn.keyboard.app.system_voice import SystemVoice, find_voice
from plotcnn.keyboard.logic.settings import KeyboardSettings
from tests.support.helpers import needs_trigrams
from tests.support.keyboard_harness import KeyboardHarness
from tests.support.replaying import assert_replays

with_espeak = pytest.mark.skipif(not shutil.which("espeak-ng"), reason="there is no espeak-ng to speak with")
pytestmark = pytest.mark.usefixtures("said")


def flashes(harness):
    return sum("lit" in marker for marker in harness.markers)


def noise(microvolts):
    rng = np.random.default_rng(0)
    return lambda volts, stamps: (microvolts * 1e-6 * rng.standard_normal(volts.shape), stamps)


def mend(harness):
    harness.tamper = lambda *pulled: pulled


@pytest.mark.parametrize(("microvolts", "cause"), [(400, "bad: noisy"), (20, "bad: only noise")])
def test_noise_stops_the_flashes_with_its_true_cause_and_rings_until_it_is_over(
    tmp_path, run, plotnet_run, microvolts, cause
):
    harness = KeyboardHarness(tmp_path, run)
    harness.choose("h")
    harness.tamper = noise(microvolts)
    harness.advance(12)
    shown = flashes(harness)
    harness.advance(130, tick=0.5)
    screen = harness.screen
    assert screen["hold"].startswith(f"Typing has stopped. 8 of the 8 electrodes are {cause}")
    assert (screen["alarm"], screen["text"], flashes(harness), screen["notes"]) == (True, "H", shown, [])
    assert all(each["bad"] for each in harness.electrodes)
    mend(harness)
    harness.choose("i")
    assert (harness.screen["text"], harness.screen["alarm"], harness.screen["notes"]) == ("Hi", False, [])
    assert_replays(harness, plotnet_run, tmp_path)


def test_electrodes_that_are_bad_in_several_ways_are_counted_by_cause(tmp_path, run):
    harness = KeyboardHarness(tmp_path, run)
    noisy, is_wired = noise(400), np.arange(8) > 4
    harness.tamper = lambda volts, stamps: (noisy(volts, stamps)[0] * is_wired, stamps)
    harness.advance(12)
    assert "8 of the 8 electrodes are bad: flat (5), noisy (3). " in harness.screen["hold"]


def test_a_cough_rings_nothing_and_one_loose_electrode_is_named_for_as_long_as_it_lasts(tmp_path, run):
    harness = KeyboardHarness(tmp_path, run)
    harness.choose("h")
    harness.tamper = noise(400)
    harness.advance(2)
    harness.tamper = lambda volts, stamps: (volts * (np.arange(volts.shape[1]) > 0), stamps)
    assert not harness.advance(150, lambda: harness.screen["alarm"] or harness.screen["hold"], tick=0.2)
    assert "Fz is bad: flat. Pause to see the traces." in harness.screen["notes"]


def test_a_carer_can_silence_a_fault_for_a_while_or_overrule_it(tmp_path, run):
    harness = KeyboardHarness(tmp_path, run)
    harness.tamper = noise(400)
    assert harness.advance(20, lambda: harness.screen.get("alarm"))
    harness.send(type="answer")
    harness.advance(200, tick=1)
    assert (harness.screen["alarm"], "noisy" in harness.screen["hold"]) == (False, True)
    assert harness.advance(120, lambda: harness.screen["alarm"], tick=1)
    harness.send(type="start")
    harness.advance(1)
    assert (harness.screen["alarm"], harness.screen["hold"], "noisy" in harness.screen["notes"][0]) == (False, "", True)


def test_a_lost_amplifier_rings_and_its_last_trace_is_not_called_good(tmp_path, run):
    harness = KeyboardHarness(tmp_path, run)
    harness.choose("h")
    harness.tamper = lambda volts, stamps: (volts[:0], stamps[:0])
    harness.advance(4)
    assert (harness.screen["alarm"], "No EEG is coming" in harness.screen["hold"]) == (True, True)
    assert {(each["verdict"], len(each["trace"])) for each in harness.electrodes} == {("bad: no signal", 0)}


@pytest.mark.parametrize(("paused", "rings"), [(False, True), (True, False)])
def test_a_page_that_stays_hidden_rings_unless_it_was_paused(tmp_path, run, paused, rings):
    harness = KeyboardHarness(tmp_path, run)
    harness.choose("h")
    harness.send(type="pause", paused=paused)
    harness.send(type="visibility", visible=False)
    harness.advance(20, tick=0.5)
    assert not harness.screen["alarm"]
    harness.advance(20, tick=0.5)
    assert harness.screen["alarm"] is rings


@needs_trigrams
def test_a_call_needs_more_evidence_than_a_letter_and_rings_until_it_is_answered(tmp_path, run, plotnet_run):
    harness = KeyboardHarness(tmp_path, run, KeyboardSettings(stop_at=0.6))
    harness.choose("phrases", "call", "h")
    assert harness.screen["calling"]
    letters = assert_replays(harness, plotnet_run, tmp_path)["letters"]
    assert next(letter["probability"] for letter in letters if letter["symbol"] == "call") >= 0.999
    harness.send(type="answer")
    harness.advance(0.2)
    assert (harness.screen["calling"], harness.screen["headline"]) == (False, "Someone has answered the call.")


@pytest.mark.parametrize("flashing", ["adaptive", "rows"])
def test_in_a_rest_six_keys_flash_one_at_a_time(tmp_path, run, plotnet_run, flashing):
    harness = KeyboardHarness(tmp_path, run, KeyboardSettings(flashing=flashing))
    harness.choose("rest")
    before = len(harness.markers)
    harness.advance(20)
    lit = [marker["lit"] for marker in list(harness.markers)[before:] if "lit" in marker]
    assert {tuple(places) for places in lit} == {(place,) for place in range(30, 36)}
    harness.choose("phrases", "Yes")
    assert harness.screen["resting"]
    harness.choose("wake", "a")
    assert (harness.spoken, harness.screen["text"]) == (["Yes"], "A")
    assert_replays(harness, plotnet_run, tmp_path)


def test_with_no_voice_at_all_the_message_is_shown_and_the_carer_is_told_before_start(tmp_path, run):
    harness = KeyboardHarness(tmp_path, run, start=False)
    harness.send(type="abilities", has_voice=False, may_sound=True)
    harness.advance(4)
    assert harness.screen["notes"][0].startswith("There is no voice for this language")
    harness.send(type="start")
    harness.choose("phrases", "I am in pain")
    assert (harness.screen["unspoken"], harness.screen["shows_unspoken"]) == ("I am in pain", True)
    assert (harness.screen["hold"], harness.spoken) == ("Nothing could be spoken. Please read this.", [])
    harness.advance(9)
    assert (harness.screen["hold"], harness.screen["headline"][:7]) == ("", "Nothing")


@pytest.fixture
def loudspeaker(tmp_path, monkeypatch):
    """Gives what espeak-ng has played. Each time that it opens the device, ALSA writes another file."""
    settings = tmp_path / "alsa.conf"
    to_a_file = f'type file slave.pcm {{ type null }} file "{tmp_path / "heard"}" format raw truncate false'
    settings.write_text(f"pcm.default {{ {to_a_file} }}")
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(settings))
    monkeypatch.setenv("PULSE_SERVER", "unix:/nowhere")
    return lambda: b"".join(path.read_bytes() for path in sorted(tmp_path.glob("heard*")))


@with_espeak
def test_the_speech_program_takes_the_text_only_as_text(loudspeaker):
    def sound_of(text, rate=1.0):
        before = len(loudspeaker())
        assert find_voice(["en"]).say(text, rate).result(60)
        return loudspeaker()[before:]

    assert len(sound_of("good morning", 0.5)) > 1.5 * len(sound_of("good morning")) > 20_000
    assert len(sound_of("-w stolen.wav; touch $(echo made)")) > 50_000
    assert sound_of("[[h@loU]]") == sound_of("  h@loU  ")
    assert sound_of("\x01400S slow") == sound_of(" 400S slow")
    assert len(sound_of("<voice>no</voice>")) > 2 * len(sound_of("no"))
    assert len({sound_of("No.") for _ in range(5)}) == 1
    assert not any(Path(name).exists() for name in ("stolen.wav", "made"))
    assert find_voice(["xx"]) is None


@with_espeak
def test_the_speech_program_stands_in_for_the_browser_and_its_failure_is_noticed(tmp_path, run, loudspeaker):
    def wait_for(happened):
        for _ in range(300):
            if harness.advance(0.05, happened):
                return True
            time.sleep(0.05)
        return False

    harness = KeyboardHarness(tmp_path / "day", run, start=False, system_voice=find_voice(["en"]))
    harness.send(type="trial")
    harness.advance(0.1)
    assert (harness.spoken, loudspeaker()) == (["This is how I will sound."], b"")
    harness.send(type="unspoken")
    assert wait_for(lambda: len(loudspeaker()) > 50_000)
    Path(os.environ["ALSA_CONFIG_PATH"]).write_text("")  # espeak-ng still ends as if all were well
    harness.send(type="abilities", has_voice=False, may_sound=True)
    harness.send(type="trial")
    assert wait_for(lambda: harness.screen["unspoken"])
    assert "could not be spoken" in harness.screen["notes"][0]


@with_espeak
def test_with_no_page_the_computer_itself_calls_out(tmp_path, run, loudspeaker):
    harness = KeyboardHarness(tmp_path / "day", run, system_voice=find_voice(["en"]))
    harness.choose("h")
    harness.link.detach()
    harness.advance(33, tick=1)
    assert any(loudspeaker() or time.sleep(0.1) for _ in range(300))


def test_a_speech_program_that_hangs_is_noticed_soon_and_its_pleas_do_not_pile_up(tmp_path, run):
    calls = []

    def command(rate):
        calls.append(rate)
        return [sys.executable, "-c", "import time; time.sleep(300)"]

    harness = KeyboardHarness(tmp_path, run, system_voice=(voice := SystemVoice("stuck", command)))
    harness.send(type="abilities", has_voice=False, may_sound=False)
    harness.choose("phrases", "No", "phrases", "call")
    harness.advance(100, tick=1)
    assert len(calls) == 2  # the message, and one plea
    assert any(harness.advance(0.05, lambda: harness.screen["unspoken"]) or time.sleep(0.1) for _ in range(300))
    voice.close()


MACOS_VOICES = """Albert              en_US    # Hello! My name is Albert.
Bad News            en_US    # Hello! My name is Bad News.
Daniel              en_GB    # Hello! My name is Daniel.
Mónica              es_ES    # ¡Hola! Me llamo Mónica.
"""


@pytest.mark.skipif(os.name != "posix", reason="the stand-ins for macOS's programs are shell scripts")
@pytest.mark.parametrize(
    ("settings", "tag", "named"),
    [('"en-GB",\n"es-ES"', "en", ""), ('"es-ES"', "en", "-v Daniel "), ("en", "es", "-v Mónica ")],
)
def test_macos_speaks_with_its_own_choice_or_else_a_plain_voice(tmp_path, monkeypatch, settings, tag, named):
    programs = {
        "say": f"""if [ "$2" = "?" ]; then echo '{MACOS_VOICES}'; else echo "$@" > said; fi""",
        "defaults": f"echo '(\n{settings}\n)'",
    }
    for name, script in programs.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n", encoding="utf-8")
        (tmp_path / name).chmod(0o700)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "platform", "darwin")
    assert find_voice([tag]).say("Hello", 1).result(60)
    assert Path("said").read_text(encoding="utf-8") == f"{named}-r 175 -f -\n"


def test_a_brief_lock_on_the_text_is_waited_out(tmp_path, run, monkeypatch):
    replace = Path.replace
    refusals = [PermissionError(errno.EACCES, "Access is denied")] * 2

    def locked_for_a_moment(source, target):
        if refusals:
            raise refusals.pop()
        return replace(source, target)

    harness = KeyboardHarness(tmp_path, run)
    harness.choose("h")
    monkeypatch.setattr(Path, "replace", locked_for_a_moment)
    harness.choose("i")
    assert ((tmp_path / "text.txt").read_text(), refusals, harness.screen["notes"][1:]) == ("Hi", [], [])


def test_typing_goes_on_while_nothing_can_be_written_and_nothing_is_lost(tmp_path, run, plotnet_run):
    resource = pytest.importorskip("resource")
    harness = KeyboardHarness(tmp_path, run)
    harness.choose("h")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    try:
        # The recording is first cut off in the middle of a sample, and then no file can be written at all.
        for size in ((tmp_path / "recording.eeg").stat().st_size + 1001, 0):
            resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
            harness.choose("e")
        while_full = harness.screen
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (while_full["text"], while_full["notes"][0][:38]) == ("Hee", "Not saved: the recording and the text.")
    harness.choose("l")
    assert not any("Not saved" in note for note in harness.screen["notes"])
    assert assert_replays(harness, plotnet_run, tmp_path)["typed"] == "Heel"


def test_the_english_model_loads_from_a_folder_with_an_accent(tmp_path, monkeypatch):
    pytest.importorskip("pocketsphinx")
    english = import_module("plotcnn.language.english")
    real = english.NGramModel

    class OnWindows:
        """Its fopen takes the path's UTF-8 for the old code page."""

        @staticmethod
        def readfile(path):
            return real.readfile(path.encode().decode("cp1252"))

    (tmp_path / "José").symlink_to(english.MODEL_FOLDER)
    monkeypatch.setattr(english, "NGramModel", OnWindows)
    assert ("the" in english.EnglishTrigrams(tmp_path / "José").words[:5], Path.cwd()) == (True, tmp_path)
