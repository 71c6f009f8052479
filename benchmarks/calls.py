"""Calling and resting, simulated as in `typing_speed`: `python -m benchmarks.calls [time] [false]`.

`time` is how long akimpech's seven people take to call, to say yes and to wake. `false` counts the calls and the
wakings that nobody meant: for those people, and on EEG from people who were told to stay idle.
"""

import sys
import warnings
from collections.abc import Sequence

import numpy as np

import plotcnn
from plotcnn.core.threads import one_blas_thread
from plotcnn.keyboard.logic.keys import CALL, PHRASES, REST, WAKE, Key, key_named
from plotcnn.keyboard.simulation.outcome import typist_for
from plotcnn.keyboard.simulation.typist import Typist

from .typing_speed import DEFAULT, Person, akimpech_people, idle_people

TIMES = 20  # for each person
LOOKING_AWAY = 3600.0  # seconds for each person, on each page
YES = key_named('say "Yes"')


def begin_after(typist: Typist, keys: Sequence[Key]) -> None:
    """On an empty screen, as if these had just been chosen."""
    typist.keyboard.start_text()
    for key in keys:
        typist.keyboard.editor.press(key)
    typist.keyboard.refresh()


def seconds_to_choose(typist: Typist, wanted: Key) -> float:
    """With every pause, and every mistake on the way."""
    spent = 0.0
    while True:
        keys = typist.keyboard.offer.keys
        choice, seconds = typist.one_try(keys.index(wanted if wanted in keys else PHRASES))
        spent += seconds
        if choice.key == wanted or (wanted == WAKE and choice.key):
            return spent


def time(people: list[Person]) -> None:
    """The median and the 95th percentile, over all of them."""
    ways = {"call": ([], CALL), "yes": ([], YES), "call from a rest": ([REST], CALL), "wake": ([REST], WAKE)}
    typists = [typist_for(*who, DEFAULT, number) for number, who in enumerate(people)]
    for name, (before, wanted) in ways.items():
        seconds = []
        for typist in typists * TIMES:
            begin_after(typist, before)
            seconds.append(seconds_to_choose(typist, wanted))
        print(
            "{}: median {:.0f} s, and 95% within {:.0f} s".format(name, *np.quantile(seconds, [0.5, 0.95])), flush=True
        )


def unmeant(typist: Typist, before: Sequence[Key]) -> list[Key]:
    """What is chosen while the person looks away. After each choice they are put back where they were."""
    chosen = []
    spent = 0.0
    begin_after(typist, before)
    while spent < LOOKING_AWAY:
        choice, seconds = typist.one_try(None)
        spent += seconds
        if choice.key:
            chosen.append(choice.key)
            begin_after(typist, before)
    return chosen


def slips(typist: Typist) -> list[Key]:
    """What is chosen while the person watches each other key on the page of phrases."""
    begin_after(typist, [PHRASES])
    offer = typist.keyboard.offer
    chosen = []
    for place in [place for place in np.flatnonzero(offer.live).tolist() if offer.keys[place] != CALL] * 5:
        begin_after(typist, [PHRASES])
        chosen.append(typist.one_try(place)[0].key)
    return list(filter(None, chosen))


def false(people: list[Person]) -> None:
    """The page of phrases is the worst case, since Call is one choice away there."""
    typists = [typist_for(*who, DEFAULT, number) for number, who in enumerate(people)]
    hours = len(people) * LOOKING_AWAY / 3600
    on_phrases = [key for typist in typists for key in unmeant(typist, [PHRASES])]
    print(f"in {hours:g} idle hours on the page of phrases: {on_phrases.count(CALL)} calls, of {len(on_phrases)} keys")
    print(f"in {hours:g} hours of rest: {sum(len(unmeant(typist, [REST])) for typist in typists)} wakings")
    meant_otherwise = [key for typist in typists for key in slips(typist)]
    print(f"in {len(meant_otherwise)} choices of another phrase: {meant_otherwise.count(CALL)} calls", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    chosen = sys.argv[1:] or ("time", "false")
    with one_blas_thread():
        if "time" in chosen:
            time(akimpech_people())
        if "false" in chosen:
            false(akimpech_people())
            false(idle_people())
