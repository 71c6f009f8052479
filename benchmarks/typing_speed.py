"""Simulated typing: `python -m benchmarks.typing_speed [parts] [guger] [check] [strings] [idle] [ARCH]`.

`parts` adds one part of the keyboard at a time, for akimpech's seven people, and `guger` does so for guger's three.
`check` sets the simulator against `spell`. `strings` times names and digits. `idle` counts false choices on EEG
from people who were told to stay idle. A method's name gives its speed on a few phrases.
Each person types other phrases, from the first 140. The constants were chosen with those after the 300th.
"""

import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import stats

import plotcnn
from plotcnn.core.threads import one_blas_thread
from plotcnn.keyboard.logic.settings import KeyboardSettings
from plotcnn.keyboard.simulation.held_out import held_out_letters
from plotcnn.keyboard.simulation.outcome import simulate_typing, typist_for
from plotcnn.keyboard.simulation.typist import Tally
from plotcnn.preprocessing.flashes import Flashes, load
from plotcnn.preprocessing.schedule import intended_symbols
from tests.support.data import DATA

from .common import akimpech

PHRASES = 20  # for each person
FEW_PHRASES = 6  # where the simulation is slow
DEFAULT = KeyboardSettings()
PLAIN = KeyboardSettings(language=None, flashing="rows")
PARTS = {
    "rows, no language": PLAIN,
    "with the language": replace(DEFAULT, words=0, flashing="rows"),
    "with word keys": replace(DEFAULT, flashing="rows"),
}
STRINGS = {"names": ["xochitl okonkwo", "zbigniew nguyen", "siobhan ljungqvist"], "digits": ["0794 316 258", "4471"]}
Person = tuple[plotcnn.Run, Flashes]


def akimpech_people(arch: str = "plotnet") -> list[Person]:
    """Each one's run, and the flashes of their test file."""
    people = []
    for training, test in akimpech().values():
        run = plotcnn.train(training, arch=arch, train_letters="all")
        people.append((run, load(test, plotcnn.ReadOptions(), run.setup)))
    return people


def guger_people() -> list[Person]:
    """Likewise, with each file's own split."""
    people = []
    for path in sorted((DATA / "guger").glob("*.mat")):
        run = plotcnn.train(path)
        flashes = load(path, plotcnn.ReadOptions(), run.setup)
        people.append((run, held_out_letters(run, flashes, held_out=True)))
    return people


def idle_people() -> list[Person]:
    """Each session's first run trains, and its second answers."""
    options = plotcnn.ReadOptions(sfreq=256, matrix="ABCDEFG")
    people = []
    for first in sorted((DATA / "idle").glob("*-run1.mat")):
        run = plotcnn.train(first, train_letters="all", options=options)
        people.append((run, load(str(first).replace("-run1", "-run2"), options, run.setup)))
    return people


def phrases_of(number: int) -> list[str]:
    """Those of the person at this place."""
    return (DATA / "phrases.txt").read_text(encoding="utf-8").splitlines()[number * PHRASES : (number + 1) * PHRASES]


@one_blas_thread()
def typed(person: Person, phrases: Sequence[str], settings: KeyboardSettings, seed: int) -> Tally:
    """`simulate_typing`, without the idle minutes."""
    typist = typist_for(*person, settings, seed)
    for phrase in phrases:
        typist.type_phrase(phrase)
    return typist.tally


def report(name: str, tallies: list[Tally]) -> None:
    """The speed is a mean over people, with its 95% interval. The rest are pooled."""
    speeds = [tally.characters_per_minute for tally in tallies]
    margin = stats.t.ppf(0.975, len(speeds) - 1) * stats.sem(speeds)
    right, choices, finished, false, idle = np.sum(
        [(t.choices_right, t.choices, t.phrases_finished, t.false_choices, t.idle_seconds) for t in tallies], axis=0
    )
    line = f"{name}: {np.mean(speeds):.1f} ± {margin:.1f} characters a minute {np.round(speeds, 1)}"
    line += f", {right / choices:.1%} of {choices:.0f} choices right, {finished:.0f} phrases finished"
    print(line + (f", {false:.0f} false choices in {idle / 60:.0f} idle minutes" if idle else ""), flush=True)


def default(people: list[Person]) -> None:
    """As `simulate` runs with no flags."""
    report("with chosen flashes", [simulate_typing(*who, phrases_of(n), DEFAULT, n) for n, who in enumerate(people)])


def parts(people: list[Person]) -> None:
    """Each part adds to those before it."""
    for name, settings in PARTS.items():
        report(name, [typed(who, phrases_of(n), settings, n) for n, who in enumerate(people)])
    default(people)


def check(people: list[Person]) -> None:
    """Repetitions and accuracy with rows and no language, simulated and on the real letters."""
    rows: list[np.ndarray] = []
    for number, (run, flashes) in enumerate(people):
        letters = plotcnn.spell(run, flashes, stop_at=PLAIN.stop_at).letters
        meant = intended_symbols(flashes.table, run.setup.layout)
        right = [letter.symbol == run.setup.layout.symbols[key] for letter, key in zip(letters, meant, strict=True)]
        tally = typed((run, flashes), phrases_of(number)[:FEW_PHRASES], PLAIN, number)
        real = [np.mean([letter.repetitions for letter in letters]), np.mean(right)]
        rows.append(np.array([*real, tally.flashes / tally.tries / 12, tally.choices_right / tally.tries]))
    for row in (*rows, np.mean(rows, axis=0)):
        print("spell: {:.2f} repetitions, {:.1%} right; simulated: {:.2f}, {:.1%}".format(*row), flush=True)


def strings(people: list[Person], with_language: KeyboardSettings = DEFAULT) -> None:
    """What the language model costs where it is of no use."""
    for name, phrases in STRINGS.items():
        with_model, without = (
            sum(typed(who, phrases, settings, number).seconds for number, who in enumerate(people))
            for settings in (with_language, replace(DEFAULT, language=None))
        )
        print(f"{name}: {with_model / without:.2f} times as long as with no model", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    measures: dict[str, Callable[[list[Person]], None]] = {"parts": parts, "check": check, "strings": strings}
    for chosen in sys.argv[1:] or (*measures, "guger", "idle"):
        if chosen in measures:
            measures[chosen](akimpech_people())
        elif chosen == "guger":
            parts(guger_people())
        elif chosen == "idle":
            default(idle_people())
        else:
            people = enumerate(akimpech_people(chosen))
            report(chosen, [typed(who, phrases_of(n)[:FEW_PHRASES], DEFAULT, n) for n, who in people])
