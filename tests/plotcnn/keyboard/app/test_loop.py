"""The whole keyboard but for its server and browser, in simulated time."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drugging
import plotcnn
from drugging.stream import Stream
from plotcnn.core.errors import collect_warnings
from plotcnn.keyboard.app.readiness import MOST_CUES, Readiness, readiness
from plotcnn.keyboard.logic.settings import KeyboardSettings
from tests.support.helpers import metrics, refused, succeed, with_tensorflow
from tests.support.keyboard_harness import KeyboardHarness
from tests.support.replaying import assert_replays

FAST = KeyboardSettings(flash_interval=0.125)
pytestmark = pytest.mark.usefixtures("said")


def flashes(harness):
    return sum("lit" in marker for marker in harness.markers)


@pytest.fixture(scope="module")
def first_day(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first-day")
    harness = KeyboardHarness(folder, text="hello, zoe. i am 42")
    with collect_warnings(quiet=True):
        assert harness.advance(300, lambda: harness.screen.get("resting"))
        harness.advance(1)
    return harness, folder


def test_from_nothing_to_a_spoken_sentence(first_day):
    harness, folder = first_day
    assert (harness.screen["text"], harness.spoken) == ("Hello, zoe. I am 42", ["Hello, zoe. I am 42"])
    assert harness.loop.agenda.cues.cues == 4
    assert_replays(harness, folder / "run", folder)


def test_the_markers_are_those_that_other_programs_expect(first_day):
    markers = list(first_day[0].markers)
    assert {frozenset(marker) for marker in markers} == {
        frozenset(fields) for fields in (["keys", "typed", "cue"], ["keys", "typed"], ["lit"], ["chosen"])
    }
    kinds = "".join(next(iter(marker))[0] for marker in markers)
    assert kinds.count("k") == kinds.count("kl") + kinds.endswith("k") == kinds.count("c") + 1
    assert {"a", " ", "backspace", "hello "} <= {key for marker in markers for key in marker.get("keys", ())}


def test_the_panel_shows_what_explain_shows(first_day):
    harness, folder = first_day
    why = harness.screen["why"]
    (explained,) = plotcnn.explain(folder / "run", folder / "recording.vhdr", letters=[len(harness.choices)])
    assert why["sentence"] == explained.sentence
    assert why["sentence"].startswith("rest (")
    assert [candidate["name"] for candidate in why["candidates"]] == ["rest", explained.runner_up.name]
    strongest = explained.winner.evidence[explained.channels.index(why["channels"][0])]
    assert np.corrcoef(why["candidates"][0]["evidence"][0], strongest)[0, 1] > 0.99


def test_other_commands_take_the_calibration(first_day):
    harness, folder = first_day
    cued = "".join(marker["keys"][marker["cue"]] for marker in harness.markers if "cue" in marker)
    recording = folder / "calibration.vhdr"
    assert (plotcnn.inspect(recording).facts["text"], succeed("spell", folder / "run", recording).stdout) == (
        cued,
        f"{cued}\n",
    )
    succeed("train", recording, "--arch", "msv16", "--epochs", 1, "--out", "net")
    assert metrics(Path("net"))["expected"] == cued[-1]
    succeed("render", recording, "--out", "plots")
    assert plotcnn.explain(folder / "run", recording, letters=[1])[0].winner.symbol == cued[0]


def test_a_replay_that_cannot_be_the_same_says_so(first_day, said):
    folder = first_day[1]
    recording = folder / "recording.vhdr"
    assert "needs a run" in refused("spell", "--no-calibration", recording)
    assert "one at a time" in refused("spell", folder / "run", recording, recording)
    assert said == []
    assert plotcnn.spell(folder / "run", recording, stop_at=1 - 1e-15).typed != first_day[0].screen["text"]
    assert "from what the keyboard typed" in said[-1]


@given(st.data())
def test_damaged_markers_are_read_or_refused(first_day, tmp_path_factory, data):
    source, folder = first_day[1], tmp_path_factory.mktemp("damaged")
    for ending in ("vhdr", "eeg"):
        (folder / f"recording.{ending}").symlink_to(source / f"recording.{ending}")
    marks = "".join((source / "recording.vmrk").read_text().splitlines(keepends=True)[:25])
    at = data.draw(st.sampled_from([place for place, character in enumerate(marks) if character in '"[]{}:'])) + 1
    new = data.draw(st.sampled_from(["", "-", "99", "null", '"', "[", "1e999", "true"]))
    (folder / "recording.vmrk").write_text(marks[:at] + new + marks[at + data.draw(st.integers(0, 3)) :])
    try:
        outcome = plotcnn.spell(source / "run", folder / "recording.vhdr").typed
    except plotcnn.PlotcnnError as error:
        outcome = "refused" if "recording.vhdr" in str(error) else str(error)
    assert outcome in ("refused", "", "H", "He")


def test_nothing_flashes_or_is_recorded_before_start(tmp_path, run):
    harness = KeyboardHarness(tmp_path, run, start=False)
    harness.advance(10)
    assert (harness.screen["stage"], len(harness.markers), list(tmp_path.iterdir())) == ("check", 0, [])
    harness.send(type="start")
    assert harness.advance(10, lambda: flashes(harness))
    assert harness.screen["stage"] == "typing"


def test_the_signal_check_names_each_fault(tmp_path):
    harness, rng = KeyboardHarness(tmp_path, start=False), np.random.default_rng(0)

    def spoil(volts, stamps):
        volts = volts + 0.02  # an amplifier's offset is no fault
        volts[:, 1] = 0
        volts[:, 2] = np.nan
        volts[:, 3] += 400e-6 * rng.standard_normal(len(volts))
        volts[:, 4] += 60e-6 * np.sin(2 * np.pi * 50 * stamps)
        volts[:, 5] = volts[:, 5].clip(None, 0.02)
        volts[:, 6] /= 1000
        return volts, stamps

    harness.tamper = spoil
    harness.advance(8)
    verdicts = [
        "bad: flat",
        "bad: no signal",
        "bad: noisy",
        "good, with mains hum",
        "bad: at its limit",
        "bad: too faint",
    ]
    assert [each["verdict"] for each in harness.electrodes] == ["good", *verdicts, "good"]
    assert 3 < np.std(harness.electrodes[-1]["trace"]) < 20


def test_a_calibration_with_no_p300_says_so_and_can_be_started_again(tmp_path):
    harness = KeyboardHarness(tmp_path, settings=FAST, stream=Stream(["Cz", "Pz", "Oz"], drugging.Settings(boost=0)))
    assert harness.advance(400, lambda: harness.screen.get("failure"))
    assert harness.screen["failure"].startswith("Calibration found no P300")
    shown = flashes(harness)
    harness.advance(10)
    assert (flashes(harness), (tmp_path / "run").exists()) == (shown, False)
    harness.send(type="start")
    harness.advance(1)
    assert (harness.screen["stage"], (tmp_path / "calibration-2.vhdr").exists()) == ("calibration", True)
    assert plotcnn.inspect(tmp_path / "calibration.vhdr").facts["letters"] == 15


def test_a_cue_that_is_interrupted_is_given_again(tmp_path):
    harness = KeyboardHarness(tmp_path, settings=FAST)
    harness.advance(20, lambda: flashes(harness) == 17)
    harness.open_page()
    assert harness.advance(100, lambda: harness.screen["stage"] == "typing")
    cues = [marker["cue"] for marker in harness.markers if "cue" in marker]
    assert (cues[0] == cues[1], len(set(cues))) == (True, len(cues) - 1)
    assert plotcnn.train(tmp_path / "calibration.vhdr").metrics["letter_accuracy"]["4"] == 1


@pytest.mark.parametrize(
    ("cues", "area", "error", "expected"),
    [
        (3, 1.0, 0.06, Readiness.GO_ON),
        (4, 0.93, 0.056, Readiness.GO_ON),
        (4, 0.97, 0.056, Readiness.READY),
        (20, 0.82, 0.025, Readiness.READY),
        (20, 0.65, 0.025, Readiness.GO_ON),
        (MOST_CUES, 0.65, 0.02, Readiness.TOO_WEAK),
    ],
)
def test_when_a_calibration_ends(cues, area, error, expected):
    assert readiness(cues, area, error) is expected


def nothing(volts, stamps):
    return volts[:0], stamps[:0]


def tampering(spoil):
    return (
        lambda harness: setattr(harness, "tamper", spoil),
        lambda harness: setattr(harness, "tamper", lambda *pulled: pulled),
    )


HALTS = {
    "hidden": (
        lambda harness: harness.send(type="visibility", visible=False),
        lambda harness: harness.send(type="visibility", visible=True),
    ),
    "Paused": (
        lambda harness: harness.send(type="pause", paused=True),
        lambda harness: harness.send(type="pause", paused=False),
    ),
    "No EEG is coming": tampering(nothing),
    "No EEG is coming from the": tampering(lambda volts, stamps: (np.full_like(volts, 1e-5), stamps)),
    "": (lambda harness: harness.link.detach(), KeyboardHarness.open_page),
}


@pytest.mark.parametrize("reason", HALTS)
def test_a_halt_stops_the_flashes_says_why_and_types_nothing(tmp_path, run, plotnet_run, reason):
    harness = KeyboardHarness(tmp_path, run, text="hi")
    halt, go_on = HALTS[reason]
    harness.advance(60, lambda: harness.screen.get("text"))
    shown = flashes(harness)
    harness.advance(10, lambda: flashes(harness) == shown + 5)
    halt(harness)
    harness.advance(2.2)
    shown = flashes(harness)
    harness.advance(20)
    assert (flashes(harness), harness.screen["text"], harness.choices[-1]) == (shown, "H", None)
    assert reason in harness.screen["hold"]
    go_on(harness)
    assert harness.advance(100, lambda: harness.spoken)
    assert (harness.screen["text"].strip(), harness.screen["hold"]) == ("Hi", "")
    assert_replays(harness, plotnet_run, tmp_path)


def test_a_page_that_does_not_draw_types_nothing(tmp_path, run):
    harness = KeyboardHarness(tmp_path, run, text="hi")
    harness.draws = False
    harness.advance(20)
    assert (set(harness.choices), "did not draw" in "".join(harness.screen["notes"])) == ({None}, True)


def test_eeg_that_is_stamped_in_bursts_types_the_same(tmp_path, run, plotnet_run):
    harness, held = KeyboardHarness(tmp_path, run, text="hi you"), []

    def in_bursts(volts, stamps):
        held.extend(volts)
        if len(held) < 100:
            return nothing(volts, stamps)
        burst = np.array(held)
        held.clear()
        return burst, np.full(len(burst), harness.now)

    harness.tamper = in_bursts
    assert harness.advance(100, lambda: harness.spoken)
    assert (harness.spoken, None in harness.choices) == (["Hi you"], False)
    assert_replays(harness, plotnet_run, tmp_path)


def test_a_recording_of_a_keyboard_that_bridged_no_gaps_is_read_as_that_one_read_it(tmp_path, run):
    harness, rng = KeyboardHarness(tmp_path, run), np.random.default_rng(0)
    harness.tamper = lambda volts, stamps: (np.where(rng.random((len(volts), 1)) < 0.02, np.nan, volts), stamps)
    harness.advance(20)
    header = tmp_path / "recording.vhdr"
    assert plotcnn.load_flashes(header).metadata["rejected"].mean() < 0.2
    header.write_bytes(header.read_bytes().replace(b', "bridges_gaps": true', b""))
    assert plotcnn.load_flashes(header).metadata["rejected"].mean() > 0.5


def test_rows_and_columns_replay_too(tmp_path, run, plotnet_run):
    harness = KeyboardHarness(tmp_path, run, KeyboardSettings(flashing="rows", language=None), text="ok")
    assert harness.advance(100, lambda: harness.spoken)
    assert assert_replays(harness, plotnet_run, tmp_path)["typed"] == "Ok"


def test_the_run_learns_only_from_choices_that_stand(tmp_path, run):
    harness = KeyboardHarness(tmp_path, run, KeyboardSettings(language=None))
    for name in ("a", "x", "q", "backspace", "backspace", "b", "c", "d", "speak"):
        harness.choose(name)
    chooser = harness.loop.agenda.typing.keyboard.chooser
    assert chooser.decoder.posterior.run is run
    harness.choose("e")
    assert chooser.decoder.posterior.run.decoder.adapted_flashes_ > 0

    table = plotcnn.load_flashes(tmp_path / "recording.vhdr").metadata
    tries = zip(harness.choices, table.groupby("trial").size(), strict=True)
    shown = [size for name, size in tries if name in tuple("abcde")]
    in_flight = 5 * len(shown)  # shown after the flash that decided, and so not learned from
    assert sum(shown) - in_flight <= chooser.finish().decoder.adapted_flashes_ < sum(shown)
    assert (harness.screen["text"], run.decoder.adapted_flashes_) == ("Abcd\nE", 0)


def test_ten_minutes_of_rest_are_undisturbed_and_the_person_can_wake(tmp_path, run):
    harness = KeyboardHarness(tmp_path, run)
    harness.choose("rest")
    harness.advance(540, tick=0.2)
    harness.person.pointer = 33  # watching a decoy is no waking either
    harness.advance(60, tick=0.2)
    assert (harness.screen["resting"], harness.typed_keys) == (True, ["rest"])
    harness.choose("wake")
    harness.choose("a")
    assert (harness.screen["resting"], harness.screen["text"]) == (False, "A")


def test_a_key_does_not_borrow_the_response_to_the_flash_before_it(tmp_path, run, said):
    """At this pace, a delay of one flash is among those that are weighed."""
    harness = KeyboardHarness(tmp_path, run, FAST, text="the quick brown fox jumps over zoe", seed=1)
    assert harness.advance(200, lambda: harness.spoken)
    assert ("backspace" in harness.choices, said) == (False, [])


def test_markers_that_are_really_late_are_allowed_for(tmp_path, run, said):
    harness = KeyboardHarness(tmp_path, run, text="good day")
    harness.tamper = lambda volts, stamps: (volts, stamps - 0.1)
    assert harness.advance(100, lambda: harness.spoken)
    assert ("backspace" in harness.choices, "ms later than in training" in said[0]) == (False, True)


@with_tensorflow
def test_a_plot_net_types_and_shows_its_evidence(tmp_path, msv16_run):
    harness = KeyboardHarness(tmp_path, plotcnn.load_run(msv16_run))
    harness.choose("h")
    assert (harness.screen["text"], harness.screen["why"]["candidates"][0]["name"]) == ("H", "h")
    assert np.sum(harness.screen["why"]["candidates"][0]["evidence"]) > 0
    assert harness.loop.agenda.typing.keyboard.chooser.finish() is None
