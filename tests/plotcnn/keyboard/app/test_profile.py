"""What a profile keeps from day to day."""

import json
import os
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drugging
import plotcnn
from drugging.stream import Stream
from plotcnn.keyboard.app.profile import Profile, open_profile
from plotcnn.keyboard.app.running import RunningKeyboard
from plotcnn.keyboard.logic.locale import locale_for
from plotcnn.keyboard.logic.settings import KeyboardSettings
from tests.support.helpers import refused, speller, succeed
from tests.support.keyboard_harness import KeyboardHarness
from tests.support.replaying import assert_replays

FOLDER = Path("anna")
FAST = KeyboardSettings(flash_interval=0.125)
pytestmark = pytest.mark.usefixtures("said")


@contextmanager
def sitting(run=None, **others):
    """It ends as a crash would, with nothing more saved."""
    with open_profile(FOLDER) as profile:
        folder = profile.new_sitting()
        yield KeyboardHarness(folder, run, profile=profile, **others), folder


def stored(**changes):
    path = FOLDER / "profile.json"
    content = json.loads(path.read_text(encoding="utf-8")) | changes
    path.write_text(json.dumps(content))
    return content


def word_keys(harness):
    return [key["label"] for key in harness.screen["keys"] if key["action"] == "word"]


def test_the_text_the_messages_and_a_name_are_there_the_next_day_until_the_carer_removes_them(run):
    with sitting(run) as (harness, _):
        harness.choose(*"xolw", "speak", "a", " ", " ")
    with sitting() as (harness, folder):
        harness.choose("x")
        assert (harness.screen["text"], harness.screen["spoken"]) == ("Xolw\nA x", 5)
        assert "xolw" in word_keys(harness)
        harness.send(type="add", word="Xolw")
        harness.advance(1)
        assert "Xolw" in word_keys(harness)
        harness.send(type="remove", word="Xolw")
        harness.advance(1)
        assert "xolw" not in "".join(word_keys(harness)).lower()
        harness.choose("phrases", 'repeat "Xolw"')
        assert harness.spoken == ["Xolw"]
        harness.send(type="erase")
        harness.choose("y")
        assert assert_replays(harness, folder / "run", folder)["typed"] == "A xy"
    assert [stored()[name] for name in ("messages", "words", "text")] == [[], [], "A xy"]


@pytest.mark.parametrize(("code", "text"), [("he", "Hello\nHe"), ("en", "Mañana\nMa"), ("ru", "Hello\n")])
def test_what_was_typed_in_another_language_does_not_get_in_the_way(run, code, text):
    with sitting(run) as (harness, _):
        harness.choose("h")
    stored(text=text, spoken=text.index("\n"), messages=text.split()[:1], words=text.split()[:1])
    with sitting(settings=KeyboardSettings.of(code)) as (harness, _):
        harness.choose(",")
        assert harness.screen["text"] == f"{text},"


def files_that_hold(word):
    return sorted(path.name for path in FOLDER.rglob("*") if path.is_file() and word in path.read_bytes().lower())


def test_erasing_the_history_leaves_its_words_only_in_the_recordings(run):
    with sitting(run) as (harness, _):
        harness.choose(*"xolw qzj", "speak")
    with sitting() as (harness, folder):
        harness.send(type="add", word="Zoltan")
        harness.send(type="remove", word="qzj")
        harness.send(type="abilities", has_voice=False, may_sound=True)
        harness.choose("speak", "backspace", "backspace")  # said again in vain, and then cut into
        assert (harness.screen["text"], harness.screen["unspoken"]) == ("Xolw qz", "Xolw qzj")
        harness.send(type="erase")
        harness.advance(1)
        assert not any(word in json.dumps(harness.screen).lower() for word in ("xolw", "qz"))
        harness.choose("backspace", "x")
        assert "xolw" not in word_keys(harness)
        assert_replays(harness, folder / "run", folder)
        advice = harness.screen["memory"]["history"]
    assert set(files_that_hold(b"xolw") + files_that_hold(b"qzj")) == {"recording.vmrk"}
    assert stored()["words"] == ["Zoltan"]

    assert "named recording" in advice
    for path in FOLDER.glob("sittings/*/recording.*"):
        path.unlink()
    assert files_that_hold(b"xolw") == []
    with open_profile(FOLDER) as profile:
        assert profile.runs()


def test_clear_teaches_nothing_and_can_be_undone_after_a_restart(run):
    with sitting(run) as (harness, _):
        harness.choose(*"xq", "phrases", "clear", "a")
    assert stored()["words"] == []
    with sitting() as (harness, folder):
        harness.choose("backspace", "backspace")
        assert (harness.screen["text"], harness.screen["headline"]) == ("Xq", "Taken back.")
        harness.choose("backspace", "backspace", "backspace")
        assert harness.screen["headline"].startswith("There is nothing to take back")
        assert_replays(harness, folder / "run", folder)


def test_a_word_that_is_spoken_unfinished_or_by_mistake_is_not_learned(run):
    with sitting(run) as (harness, folder):
        harness.choose(*"plea", "s", "speak", "e", " ", *"xq", "speak")
        assert (harness.screen["text"], stored()["words"]) == ("Please xq", ["xq"])
        harness.choose("backspace", "?")
        assert (stored()["words"], stored()["messages"]) == ([], ["Pleas"])
        assert_replays(harness, folder / "run", folder)
        harness.advance(20)  # a try in which nobody chooses
    spelled = succeed("spell", folder / "run", folder / "recording.vhdr")
    assert (spelled.stdout, "The ?" in spelled.stderr) == ("Please xq?\n", False)


def test_a_profile_of_the_first_version_keeps_the_carers_names_through_an_erasing(run):
    with sitting(run) as (harness, _):
        harness.choose("h")
    first = {name: value for name, value in stored().items() if not name.startswith(("heard", "cleared", "added"))}
    (FOLDER / "profile.json").write_text(json.dumps(first | {"format_version": 1, "words": ["xolw", "Zoltan"]}))
    with sitting() as (harness, _):
        harness.send(type="erase")
        harness.choose("i")
    assert (stored()["words"], stored()["text"]) == (["Zoltan"], "Hi")


@pytest.mark.parametrize("is_the_same_day", [False, True])
def test_a_call_of_long_ago_is_named_and_does_not_ring(run, is_the_same_day):
    with sitting(run) as (harness, _):
        harness.choose("phrases", "call")
    if is_the_same_day:
        os.utime(FOLDER / "profile.json", (time.time() - 7200,) * 2)
    else:
        stored(day="2001-01-01")
    with sitting(start=False) as (harness, _):
        harness.advance(4)
        assert not harness.screen["calling"]
        assert any(note.startswith("A call was still open") for note in harness.screen["notes"])


def test_a_call_that_has_rung_for_long_outlasts_a_crash(run):
    with sitting(run) as (harness, _):
        harness.choose("phrases", "call")
        harness.send(type="pause", paused=True)
        harness.advance(1)
        os.utime(FOLDER / "profile.json", (time.time() - 7200,) * 2)
        harness.advance(61, tick=1)
    with sitting(start=False) as (harness, _):
        harness.advance(4)
        assert harness.screen["calling"]


def test_typing_that_runs_past_midnight_is_offered_the_check(run):
    def is_offered():
        return harness.screen["advice"] == "check" and any("new day" in note for note in harness.screen["notes"])

    with sitting(run, settings=FAST) as (harness, first):
        harness.choose("h")
        assert not is_offered()
        harness.profile.contents.day = "2001-01-01"
        harness.choose("i")
        assert (is_offered(), stored()["day"]) == (True, "2001-01-01")
        harness.send(type="pause", paused=True)
        harness.send(type="check")
        assert harness.advance(5, lambda: harness.screen["stage"] == "calibration")
        assert harness.advance(60, lambda: harness.screen["stage"] == "typing")
        harness.choose(",")
        assert (harness.screen["text"], is_offered()) == ("Hi,", False)
    (second,) = set(first.parent.iterdir()) - {first}
    typed = [plotcnn.spell(folder / "run", folder / "recording.vhdr").typed for folder in (first, second)]
    assert (typed, (first / "adapted").is_dir(), (second / "check.vhdr").exists()) == (["Hi", "Hi,"], True, True)


@pytest.mark.parametrize("later", [["backspace"], ["a", *["backspace"] * 3]])
def test_erasing_takes_a_message_that_was_said_and_then_taken_back(run, later):
    with sitting(run) as (harness, _):
        harness.choose(*"xqz", "speak", *later)
        assert harness.screen["text"].startswith("Xq")
        harness.send(type="erase")
        harness.advance(1)
        assert (harness.screen["text"], stored()["text"]) == ("", "")


def test_a_name_keeps_its_capitals_before_an_ending_and_gives_none_to_an_everyday_word(run):
    with sitting(run) as (harness, _):
        harness.send(type="add", word="Will O'Zaq")
        harness.choose(*"a will o'zaq's ")
        assert harness.screen["text"] == "A will O'Zaq's "


def test_a_name_keeps_its_hyphen_and_removing_one_bans_no_word(run):
    with sitting(run) as (harness, _):
        harness.send(type="add", word="Will al-Zaqi")
        harness.send(type="remove", word="Will")
        harness.choose("i", " ", "w")
        assert harness.screen["memory"]["words"] == ["al-Zaqi"]
        assert "will" in word_keys(harness)
        harness.choose("backspace", "a", "l", "al-Zaqi", "a", "l", "digits", "-", "letters", *"zaqi", " ")
        assert harness.screen["text"] == "I al-Zaqi al-Zaqi "


@pytest.mark.parametrize("is_past_midnight", [False, True])
def test_a_rest_and_a_call_outlast_a_crash(run, is_past_midnight):
    with sitting(run) as (harness, _):
        harness.choose("phrases")
        if is_past_midnight:
            harness.profile.contents.day = "2001-01-01"
        harness.choose("call", "rest")
    with sitting() as (harness, _):
        harness.advance(6)
        assert (harness.screen["resting"], harness.screen["calling"]) == (True, True)


def test_a_new_day_offers_a_check_which_goes_back_past_a_spoilt_run(run):
    with sitting(run) as (harness, first):
        harness.choose("h")
    with sitting(start=False) as (harness, _):
        harness.advance(4)
        assert (harness.screen["advice"], harness.screen["text"]) == ("start", "H")
    plotcnn.train(speller(boost=0), train_letters="all").save(first / "adapted")
    good = stored()["runs"]
    stored(day="2001-01-01", runs=[*good, f"sittings/{first.name}/adapted"])
    with sitting(start=False, settings=FAST) as (harness, folder):
        harness.advance(4)
        assert harness.screen["advice"] == "check"
        harness.send(type="check")
        assert harness.advance(60, lambda: harness.screen["stage"] == "typing")
        assert "An earlier run did better" in harness.screen["notes"][-1]
        assert plotcnn.inspect(folder / "check.vhdr").facts["letters"] == 3
        harness.choose("i")
        assert_replays(harness, folder / "run", folder)
    assert stored()["runs"][-1:] == good


def test_a_check_that_fails_rings_and_the_page_can_calibrate_again(run):
    with sitting(run) as (harness, _):
        harness.choose("h")
    stream = Stream(run.setup.channels, drugging.Settings(boost=4))
    with sitting(start=False, settings=FAST, stream=stream) as (harness, folder):
        harness.tamper = lambda volts, stamps: (-volts, stamps)  # the reference has changed places
        harness.advance(4)
        harness.send(type="check")
        assert harness.advance(60, lambda: harness.screen["failure"])
        harness.advance(1)
        assert (harness.screen["advice"], harness.screen["alarm"]) == ("calibrate", True)
        harness.send(type="calibrate")
        assert harness.advance(120, lambda: harness.screen["stage"] == "typing")
        harness.choose("i")
    runs = stored()["runs"]
    assert (len(runs), runs[-1], stored()["text"]) == (2, f"sittings/{folder.name}/run", "Hi")


def test_a_run_that_cannot_be_opened_gives_way_to_the_one_before(run, said):
    with sitting(run) as (harness, _):
        harness.choose("h")
    stored(runs=[*stored()["runs"], "sittings/deleted/adapted"])
    with open_profile(FOLDER) as profile:
        assert (len(profile.runs()), "passed over" in said[-1]) == (1, True)


@pytest.fixture
def started(monkeypatch):
    """The command, which ends as soon as it is ready. It gives the settings, the amplifier and the output."""
    seen = []
    monkeypatch.setattr(RunningKeyboard, "run", lambda self, _: seen.append(self))

    def start(*flags):
        result = succeed("keyboard", "--profile", FOLDER, "--no-browser", *flags)
        return seen[-1]._appearance.settings, seen[-1]._connections, result

    return start


def test_the_flags_and_the_writing_are_kept_and_a_new_flag_wins(started):
    Path("nombres.txt").write_text("Zoltán\n", encoding="utf-8")
    flags = ["--simulate", "--boost", 2, "--channels", "Cz,Pz", "--words", 0, "--letter-pause", 4]
    first, _, output = started(*flags, "--language", "es", "--language", "nombres.txt")
    Path("nombres.txt").unlink()
    again, connections, later = started()
    assert (again, later.stdout) == (first, output.stdout)
    assert (connections.source.settings.boost, list(connections.channels)) == (2, ["Cz", "Pz"])
    assert (connections.publishes, "marker stream" in later.stderr) == (False, False)
    assert (started("--words", 3)[0].words, started()[0].words, started()[0].letter_pause) == (3, 3, 4)
    Path("otros.txt").write_text("Aoife\n")
    for named in ("otros.txt", "otros.txt", "fr"):
        language = started("--language", named)[0].language
        assert (language.code, language.own_words) == (named.replace("otros.txt", "es"), {"zoltán": 1, "aoife": 1})
    assert (started("--language", "none")[0].language, started()[0].language) == (None, None)


def test_a_simulated_persons_runs_and_a_real_ones_are_kept_apart(started, run):
    pytest.importorskip("brainflow")
    started("--simulate")
    with sitting(run) as (harness, _):
        harness.choose("h")
    assert "of a simulated person" in started("--board", "synthetic")[2].stderr
    assert stored()["runs"] == []
    stored(runs=["sittings/real/run"])
    assert "is a real person's profile" in refused("keyboard", "--profile", FOLDER, "--simulate")


def test_a_name_is_written_as_the_carer_gave_it_and_phrases_that_do_not_fit_are_named(run):
    with sitting(run) as (harness, _):
        harness.send(type="add", word="Nguyễn")
        harness.send(type="phrases", lines="\n".join(map(str, range(15))))
        harness.choose("a", " ", "n", "g", "Nguyễn")
        assert harness.screen["text"] == "A Nguyễn "
        assert harness.screen["memory"]["of_the_last_save"].endswith("were cut or left out: 14")
        for lines, said in (("Aye\nNay", "Saved."), (" \n", "the first phrases are back")):
            harness.send(type="phrases", lines=lines)
            harness.advance(0.2)
            assert said in harness.screen["memory"]["of_the_last_save"]


def test_markers_are_published_only_when_asked_for_and_the_terminal_says_who_can_read_them(started):
    pytest.importorskip("mne_lsl")
    assert "Any program on this computer can read it" in started("--simulate", "--markers")[2].stderr
    assert not started()[1].publishes


def test_flags_that_fail_are_not_kept(started):
    started("--simulate")
    assert "cyten" in refused("keyboard", "--profile", FOLDER, "--no-browser", "--board", "cyten")
    assert started()[1].source.settings.boost == 3


def test_what_is_no_profile_is_left_alone(started):
    Path("photos").mkdir()
    Path("photos/a.png").touch()
    assert "is not a profile" in refused("keyboard", "--simulate", "--profile", "photos")
    assert "only one of --profile and --out" in refused("keyboard", "--profile", "x", "--out", "y")
    assert "--words must be" in refused("keyboard", "--simulate", "--profile", "new", "--words", 99)
    assert (len(list(Path("photos").iterdir())), Path("new").exists()) == (1, False)
    started("--simulate")
    stored(format_version=3)
    assert "Upgrade plotcnn" in refused("keyboard", "--profile", FOLDER)


@given(st.data())
def test_a_damaged_profile_is_opened_or_refused(tmp_path_factory, data):
    folder = tmp_path_factory.mktemp("profile")
    Profile(folder).save()
    content = json.loads((folder / "profile.json").read_text())
    content[data.draw(st.sampled_from(sorted(content)))] = data.draw(st.sampled_from([None, -1, "x", [1], {}, np.inf]))
    (folder / "profile.json").write_text(json.dumps(content))
    try:
        outcome = Profile(folder).editor(locale_for("en")).draft.shown
    except plotcnn.PlotcnnError as error:
        outcome = "refused" if "profile.json" in str(error) else str(error)
    assert outcome in ("refused", "", "x")


def test_the_spanish_file_has_all_that_the_english_one_has():
    english, spanish = locale_for("en"), locale_for("es")
    assert [name for name, text in english.keys.items() if spanish.keys[name] == text] == []
    values = {"key": "A", "number": 1, "most": 2, "message": "x", "longest": 3, "phrases": "x", "messages": 4}
    assert all(spanish.prompt(name, **values) != english.prompt(name, **values) for name in english.prompts)
    assert [name for name, text in english.page.items() if spanish.page[name] == text] == []


@pytest.mark.parametrize(("code", "label", "direction"), [("es", "Hablar", "ltr"), ("he", "Speak", "rtl")])
def test_the_keys_are_in_the_persons_language_and_run_its_way(tmp_path, run, code, label, direction):
    harness = KeyboardHarness(tmp_path, run, KeyboardSettings.of(code))
    harness.advance(5)
    assert label in [key["label"] for key in harness.screen["keys"]]
    assert (harness.screen["direction"], harness.screen["languages"]) == (direction, [code])
