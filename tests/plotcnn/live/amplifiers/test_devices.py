"""The stand-ins for real amplifiers, in simulated time."""

import time

import numpy as np
import pytest

import drugging
import plotcnn
from drugging.stream import Stream
from plotcnn import PlotcnnError
from plotcnn.core.errors import collect_warnings
from plotcnn.keyboard.logic.settings import KeyboardSettings
from plotcnn.keyboard.simulation.drugged_person import DruggedPerson
from plotcnn.live.amplifiers.channel_map import names_in
from plotcnn.live.amplifiers.feed import Feed
from plotcnn.live.amplifiers.survey import survey
from tests.support.devices import EIGHT, STAND_INS, on_arrival, on_arrival_by_the_day, unicorn_extras
from tests.support.keyboard_harness import KeyboardHarness
from tests.support.links import Link

pytest.importorskip("brainflow")

TICK = 0.01  # seconds, as in the keyboard
CYTON = STAND_INS["Cyton"].but(link=Link(1, 4, 0.002))
GUI = STAND_INS["OpenBCI GUI"].but(link=Link(1, 10, 0.005))
EXACT = GUI.but(stamps=lambda burst: burst.taken)


@pytest.fixture(autouse=True)
def said():
    with collect_warnings(quiet=True) as found:
        yield found


def keyboard_on(stand_in, folder, run=None, text="", boost=5, **others):
    stream = Stream(stand_in.electrodes, drugging.Settings(boost=boost))
    settings = KeyboardSettings(flash_interval=0.125, letter_pause=1)
    return KeyboardHarness(
        folder, run, settings, text=text, stream=stream, device=stand_in, given=stand_in.given, **others
    )


class Bench:
    """A feed with no keyboard behind it."""

    def __init__(self, stand_in, channels=None, spoil=None, **others):
        self.now = 1000.0
        self._rng = np.random.default_rng(0)
        person = DruggedPerson(Stream(stand_in.electrodes, drugging.Settings()), "", self.clock)
        amplifier = stand_in(person, self.clock)
        self.radio = amplifier.radio
        self.radio.spoil = spoil or self.radio.spoil
        self.feed = Feed(amplifier, self.clock, stand_in.given if channels is None else names_in([channels]), **others)

    def clock(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds + self._rng.uniform(0, 0.002)  # as a real sleep, it overshoots

    def listen(self, seconds=5):
        """The microvolts and their times."""
        chunks = []
        ends = self.now + seconds
        while self.now < ends:
            self.sleep(TICK)
            chunks += self.feed.pull()
        return [np.concatenate(parts) for parts in list(zip(*chunks, strict=True))[:2]]


def numbered(microvolts):
    """Each input's offset is a thousand times its number."""
    microvolts += 1000 * np.arange(1, microvolts.shape[1] + 1)


def dead(*inputs):
    def spoil(microvolts):
        numbered(microvolts)
        microvolts[:, np.array(inputs, dtype=int) - 1] = -187_500

    return spoil


def inputs_of(bench):
    offsets = np.rint(np.nanmedian(bench.listen()[0], axis=0) / 1000).astype(int)
    return dict(zip(bench.feed.electrodes, offsets.tolist(), strict=False))


@pytest.mark.parametrize("name", STAND_INS)
def test_each_calibrates_and_types_a_phrase_which_replays(tmp_path, name):
    stand_in = STAND_INS[name]
    harness = keyboard_on(stand_in, tmp_path, text="i am", boost=20 if "Muse" in name else 5)
    assert harness.advance(200, lambda: harness.spoken, TICK)
    assert (harness.spoken, harness.feed.electrodes) == (["I am"], stand_in.electrodes)
    assert plotcnn.spell(tmp_path / "run", tmp_path / "recording.vhdr").typed == harness.screen["text"]


@pytest.mark.parametrize("repeats", ["samples", "packets"])
@pytest.mark.parametrize("stand_in", [CYTON, GUI, EXACT, STAND_INS["Muse through BrainFlow"]])
def test_repeats_are_dropped_and_named_once(stand_in, repeats, said):
    once = Bench(stand_in).listen()[0]
    said.clear()
    bench = Bench(stand_in.but(repeats=repeats))
    assert np.array_equal(bench.listen()[0][:1000], once[:1000], equal_nan=True)
    assert sum("more than once" in message for message in said) == 1
    assert (bench.feed.fault, bench.feed.sfreq) == ("", bench.feed.description.sfreq)


def test_a_stream_that_sends_every_sample_twice_types_the_right_keys(tmp_path, plotnet_run):
    harness = keyboard_on(EXACT.but(repeats="samples"), tmp_path, plotcnn.load_run(plotnet_run), "please open")
    assert harness.advance(100, lambda: harness.spoken, TICK)
    assert (harness.spoken, "backspace" in harness.choices) == (["Please open"], False)


def test_few_coarse_channels_are_not_taken_for_repeats(said):
    bench = Bench(EXACT.but(electrodes=("Pz",), step=2.0))
    assert np.isfinite(bench.listen()[0]).all()
    assert not any("more than once" in message for message in said)


@pytest.mark.parametrize("share", [0.91, 0.98, 1.09])
@pytest.mark.parametrize("stand_in", [CYTON, GUI, EXACT])
def test_the_real_rate_is_followed(stand_in, share, said):
    bench = Bench(stand_in.but(rate=250 * share))
    microvolts, times = bench.listen(10)
    assert np.isfinite(microvolts).all()
    assert times == pytest.approx(1000 + np.arange(len(times)) / (250 * share), abs=0.01)
    assert bench.feed.sfreq == pytest.approx(250 * share, abs=0.6)
    assert (bench.feed.condition, sum("states 250 Hz" in message for message in said)) == ("", 1)


def test_past_a_tenth_both_rates_are_named_and_nothing_flashes(tmp_path):
    harness = keyboard_on(GUI.but(rate=140), tmp_path)
    harness.advance(10, tick=TICK)
    assert ("states 250 Hz and sends 140 Hz" in harness.screen["hold"], len(harness.markers)) == (True, 0)


def test_stamps_that_count_at_the_stated_rate_are_given_up_as_they_drift(said):
    bench = Bench(GUI.but(rate=245, stamps=lambda burst: 1000 + burst.numbers / 250))
    bench.listen(14)
    times = bench.listen(20)[1]
    assert 0 <= bench.now - times[-1] < 0.1
    assert any("drift away" in message for message in said)


@pytest.mark.parametrize("stand_in", [CYTON, EXACT])
def test_a_lasting_loss_is_one_line_on_the_screen_and_costs_no_flash(tmp_path, plotnet_run, stand_in):
    lossy = stand_in.but(link=Link(1, 4, 0.002, loss=0.03))
    harness = keyboard_on(lossy, tmp_path, plotcnn.load_run(plotnet_run), "hi you")
    assert harness.advance(100, lambda: harness.spoken, TICK)
    assert [note.partition(": ")[2] for note in harness.screen["notes"] if "lost" in note] == ["3% of samples lost."]
    table = plotcnn.load_flashes(tmp_path / "recording.vhdr").metadata
    assert (harness.spoken, table["rejected"][:-8].sum()) == (["Hi you"], 0)  # the last ones have no EEG yet


@pytest.mark.parametrize(
    "stamps", [on_arrival_by_the_day, lambda burst: 1000 * burst.taken - 7e5, lambda burst: burst.taken - 1000]
)
def test_another_clock_is_mapped_onto_ours_and_that_is_said_once(stamps, said):
    times = Bench(GUI.but(stamps=stamps)).listen(10)[1]
    assert times == pytest.approx(1000 + np.arange(len(times)) / GUI.rate, abs=0.015)
    assert sum("timed by their arrival" in message for message in said) == 1


@pytest.mark.parametrize("markers_are_ours", [True, False])
def test_eeg_on_another_clock_waits_for_the_markers_to_show_theirs(markers_are_ours):
    known = []
    bench = Bench(EXACT.but(stamps=lambda burst: burst.taken + 5e8), markers_are_ours=lambda: next(iter(known), None))
    assert bench.listen() == []
    known.append(markers_are_ours)
    assert bench.listen(1)[1][0] == pytest.approx(1000 if markers_are_ours else 1000 + 5e8, abs=0.015)


def test_a_board_that_drops_off_is_opened_again_and_typing_goes_on(tmp_path, plotnet_run):
    harness = keyboard_on(CYTON, tmp_path, plotcnn.load_run(plotnet_run), "hi")
    assert harness.advance(60, lambda: harness.screen.get("text"), TICK)
    harness.amplifier.radio.away = True
    harness.advance(15)
    assert "No EEG is coming from cyton" in harness.screen["hold"]
    harness.amplifier.radio.away = False
    while harness.screen["hold"]:
        harness.advance(0.5, tick=TICK)
        time.sleep(0.001)  # for the thread that opens it
        assert harness.now < 1500
    assert harness.advance(100, lambda: harness.spoken, TICK)
    assert harness.spoken == ["Hi"]


@pytest.mark.parametrize("stand_in", [CYTON, GUI])
@pytest.mark.parametrize("skipped", ["Fz,Cz,-,Oz,P3,P4,PO7,PO8", "Fz, Cz, , Oz, P3, P4, PO7, PO8,"])
def test_an_input_is_skipped_by_its_place(stand_in, skipped):
    expected = {name: place for place, name in enumerate(EIGHT, 1) if name != "Pz"}
    assert inputs_of(Bench(stand_in, skipped, dead(3))) == expected
    assert inputs_of(Bench(stand_in, skipped, dead(3), wanted=["Oz", "Fz"])) == {"Oz": 4, "Fz": 1}


@pytest.mark.parametrize("stand_in", [CYTON, GUI])
@pytest.mark.parametrize("from_a_run", [False, True])
def test_a_list_that_leaves_out_a_dead_input_is_refused_with_the_right_one(stand_in, from_a_run):
    short = "Fz,Cz,Oz,P3,P4,PO7,PO8"
    bench = Bench(stand_in, "" if from_a_run else short, dead(3), wanted=short.split(",") * from_a_run)
    with pytest.raises(PlotcnnError, match=r"input 3 looks bad.* as in Fz,Cz,-,Oz,P3,P4,PO7,PO8\.$"):
        bench.listen()


@pytest.mark.parametrize(
    ("channels", "spoil", "expected"),
    [
        ("", numbered, dict(zip(["Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"], range(1, 9), strict=True))),
        ("O2,c3", numbered, {"O2": 8, "C3": 3}),
        ("Cz,Pz,Oz", numbered, {"Cz": 1, "Pz": 2, "Oz": 3}),
        ("Cz,Pz,Oz", dead(2, 4, 5, 6, 7, 8), {"Cz": 1, "Pz": -188, "Oz": 3}),
        ("O1,O2,-", dead(3, 4, 5, 6, 7, 8), {"O1": 1, "O2": 2}),
    ],
)
def test_the_released_forms_keep_their_meaning(channels, spoil, expected):
    assert inputs_of(Bench(CYTON, channels, spoil)) == expected


@pytest.mark.parametrize(
    ("stand_in", "channels", "spoil", "words"),
    [
        (CYTON, "O1,O2", dead(3, 4, 5, 6, 7, 8), "could pick the inputs"),
        (CYTON, "Fz,Cz,Oz,P3,P4,PO7,PO8", numbered, "cannot tell which"),
        (CYTON, "Cz,Pz,cz", numbered, "two inputs the name Cz"),
        (CYTON, "-,-", numbered, "skips every input"),
        (GUI, "Cz,Pz", numbered, "as in Cz,Pz,-"),
        (STAND_INS["Muse through BrainFlow"], "Cz,Pz,Oz,Fz", numbered, "no channel Cz.* are fixed"),
        (STAND_INS["Unicorn through LSL"], ",".join(EIGHT), numbered, "no channel P3.* are fixed"),
    ],
)
def test_lists_that_are_refused(stand_in, channels, spoil, words):
    with pytest.raises(PlotcnnError, match=words):
        Bench(stand_in, channels, spoil).listen()


@pytest.mark.parametrize("name", ["Unicorn through BrainFlow", "Unicorn through LSL"])
def test_among_fixed_electrodes_a_list_only_picks(name):
    assert inputs_of(Bench(STAND_INS[name], "Oz,-,Cz", numbered)) == {"Oz": 7, "Cz": 3}


@pytest.mark.parametrize(
    ("described", "channels"),
    [
        ({}, ""),
        ({}, ",".join(EIGHT)),
        ({"kinds": ("EEG",) * 8 + ("Accelerometer",) * 3 + ("Gyro",) * 3 + ("Battery", "Counter", "Marker")}, ""),
        ({"labels": (*EIGHT, *"ABCDEFG", "MkIdx", "STESync"), "kinds": ("EEG",) * 8 + ("Misc",) * 7 + ("", "")}, ""),
    ],
)
def test_channels_that_are_not_eeg_are_left_out(described, channels):
    bench = Bench(GUI.but(extras=unicorn_extras, stamps=on_arrival, **described), channels, dead(3))
    assert list(inputs_of(bench).values()) == [1, 2, -188, 4, 5, 6, 7, 8]


@pytest.mark.parametrize(
    ("stand_in", "unit"),
    [
        (CYTON.but(board="ant-neuro-ee-430", rate=512, microvolts=1e-6, counter=np.copy), None),
        (CYTON.but(microvolts=1e-6), None),
        (CYTON.but(microvolts=1e-3), "mV"),
    ],
)
def test_the_unit(stand_in, unit, said):
    bench = Bench(stand_in, spoil=numbered, unit=unit)
    assert list(inputs_of(bench).values()) == list(range(1, 9))
    assert {each.verdict for each in bench.feed.verdicts()} == {"good"}
    assert len(said) == (stand_in.board == "cyton" and not unit)


def test_with_start_a_flat_electrode_is_named_before_the_first_flash(tmp_path):
    harness = keyboard_on(CYTON, tmp_path)
    harness.amplifier.radio.spoil = dead(3)
    assert harness.advance(10, lambda: harness.markers, TICK)
    assert "Pz is bad: flat. Pause to see the traces." in harness.screen["notes"]


def test_the_survey_gives_the_true_figures():
    bench = Bench(STAND_INS["Crown"], spoil=dead(2))
    facts = survey(bench.feed, bench.clock, bench.sleep)
    assert (facts["sfreq"], facts["lost"]) == (pytest.approx(250, abs=0.5), pytest.approx(0.02, abs=0.007))
    assert (facts["burst"], facts["jitter"]) == pytest.approx((0.064, 0.018), abs=0.007)
    assert (facts["unit"], facts["electrodes"]["C3"], facts["timed_by"], facts["fit"]) == (
        "uV",
        "bad: flat",
        "arrival",
        True,
    )


@pytest.mark.parametrize(
    ("stand_in", "spoil", "words"),
    [
        (CYTON, dead(1, 2, 3), "Too many electrodes"),
        (CYTON.but(link=Link(1, 4, loss=0.4)), None, "Too many samples"),
        (GUI.but(link=Link(1, 10, 0.12), stamps=on_arrival), None, "too unevenly"),
        (GUI.but(rate=140), None, "sends 140 Hz"),
        (CYTON, dead(*range(1, 9)), "No EEG is coming"),
    ],
)
def test_the_survey_says_why_one_is_not_fit(stand_in, spoil, words):
    bench = Bench(stand_in, spoil=spoil)
    facts = survey(bench.feed, bench.clock, bench.sleep)
    assert (facts["fit"], words in " ".join(facts["problems"])) == (False, True)
