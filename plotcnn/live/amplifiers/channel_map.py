"""Which of an amplifier's channels is which electrode: what `--channels` means.

Where the labels are true, its names pick among them. Otherwise they name the inputs in order, and a dash skips one.
"""

from collections.abc import Sequence

import numpy as np

from ...core.errors import PlotcnnError, count, warn
from ...core.names import is_auxiliary, join_names, match_channels, plain_name
from ...core.progress import say
from ...readers.timing.lost_samples import counter_of
from .amplifier import Description
from .signal_check import Electrode

SKIP = "-"
_CHANGING = 0.2  # of the samples. A marker changes in far fewer
_RAILED = 10_000  # an input that stands still further from zero than this is a loose electrode, and no battery or flag


def names_in(lists: Sequence[str]) -> list[str]:
    """Return the names in the values of `--channels`. An empty place between two commas skips an input too."""
    return [name.strip() or SKIP for given in lists for name in given.strip().rstrip(",").split(",") if given.strip()]


class ChannelMap:
    """The map from an amplifier's channels to electrodes.

    It is made from the user's `given` names, and those `wanted` by a run. With none given, the run's names are taken
    for the inputs. Making it refuses what the description alone shows to be wrong. `settle` does the rest.
    """

    def __init__(self, description: Description, given: Sequence[str], wanted: Sequence[str]) -> None:
        self._description = description
        self._wanted = wanted
        self._names = list(given or wanted)
        self._inputs = list(description.inputs)
        self._own = {label: channel for channel, label in enumerate(description.labels) if label}
        named = [name for name in self._names if name != SKIP]
        if self._names and not named:
            raise PlotcnnError("--channels skips every input. Name at least one electrode.")
        are_own = SKIP not in self._names and set(map(plain_name, named)) <= set(map(plain_name, self._own))
        self._picks = bool(self._own) and (description.true or are_own)
        if self._picks:
            self._picked = self._pick(wanted or named)
        elif self._names:
            self._check_places(named)

    def _pick(self, names: Sequence[str]) -> list[str]:
        try:
            return list(dict.fromkeys(match_channels(names, list(self._own))))
        except PlotcnnError as error:
            fixed = " Its electrodes are fixed, so they cannot be renamed." * self._description.device.fixed
            raise PlotcnnError(error.for_command_line + fixed) from error

    def _check_places(self, named: list[str]) -> None:
        if not self._own and len(self._names) == len(self._description.labels):
            self._inputs = list(range(len(self._names)))  # the user has named every channel, of whatever type
        if len(self._names) > len(self._inputs):
            inputs = count(len(self._inputs), "EEG input")
            raise PlotcnnError(f"has {inputs}, and {len(self._names)} are needed: {join_names(self._names)}.")
        if twice := [name for name in named if [*map(plain_name, named)].count(plain_name(name)) > 1]:
            raise PlotcnnError(f"--channels gives two inputs the name {twice[0]}. Skip one of them with a dash.")
        match_channels(self._wanted, named)

    def settle(self, samples: np.ndarray, verdicts: Sequence[Electrode]) -> tuple[dict[str, int], dict[str, int]]:
        """Return the electrodes, and the other channels that are worth recording, each by its name.

        It goes by the first seconds' (samples, channels), and by the signal check's verdict on every channel.
        """
        is_bad = np.array([each.is_bad for each in verdicts])
        if self._picks:
            named = self._name_by_label(is_bad)
            chosen = self._picked or [name for name, channel in named.items() if channel in self._inputs]
        else:
            named = self._name_by_place(samples, verdicts, is_bad)
            chosen = match_channels(self._wanted, list(named)) or [name for name in named if not is_auxiliary(name)]
        # A counter is not recorded: the recording has room for lost samples already.
        others = {
            name: channel
            for name, channel in named.items()
            if name not in chosen
            and channel != self._description.counter
            and (is_auxiliary(name) or (self._wanted and channel in self._inputs))
        }
        return {name: named[name] for name in chosen}, others

    def _name_by_label(self, is_bad: np.ndarray) -> dict[str, int]:
        picked = [self._own[name] for name in self._picked]
        first = self._inputs[: len(self._names)]
        if not self._description.true and is_bad[picked].any() and not is_bad[first].any():
            raise PlotcnnError(
                f"{join_names(self._names)} could pick the inputs that it calls so, or name its first inputs, and only "
                f"those carry EEG. Give --channels a place for every input, as in {self._example_with_dashes()}."
            )
        return self._own

    def _name_by_place(self, samples: np.ndarray, verdicts: Sequence[Electrode], is_bad: np.ndarray) -> dict[str, int]:
        name = self._description.name
        inputs = self._inputs
        if not self._own and len(self._names) < len(inputs) and SKIP not in self._names:
            inputs = self._inputs_like_eeg(samples, verdicts)
        if not self._names:
            return {f"Ch{channel + 1}": channel for channel in inputs}
        if len(self._names) < len(inputs) and SKIP not in self._names:
            self._check_none_is_left_out(inputs, is_bad)
        names = join_names(self._names, 64)
        if self._own or SKIP in self._names:
            say(f"The first {len(self._names)} inputs of {name} are taken to be {names}, in that order.")
        else:
            warn(f"{name}: does not name its channels, so they are taken to be {names}, in order.")
        return {name: channel for name, channel in zip(self._names, inputs, strict=False) if name != SKIP}

    def _inputs_like_eeg(self, samples: np.ndarray, verdicts: Sequence[Electrode]) -> list[int]:
        """Return the inputs without counters, and without what follows the last channel that moves as EEG does.

        A dead input between two live ones stays, so that the later ones keep their places.
        """
        values = samples[np.isfinite(samples).any(axis=1)]
        inputs = [channel for channel in self._inputs if not counter_of(values[:, channel])] or self._inputs
        is_live = [
            not verdicts[channel].is_still and np.diff(values[:, channel]).astype(bool).mean() > _CHANGING
            for channel in inputs
        ]
        places = np.flatnonzero(is_live | (np.abs(values[-1, inputs]) > _RAILED))
        kept = inputs[: max(places[-1] + 1, len(self._names))] if len(places) else inputs
        if left_out := [str(channel + 1) for channel in self._inputs if channel not in kept]:
            warn(f"{self._description.name}: channel {join_names(left_out)} left out, as flat or not EEG.")
        return kept

    def _check_none_is_left_out(self, inputs: list[int], is_bad: np.ndarray) -> None:
        """Refuse a short list of names if the user may have left out an input among them.

        Otherwise it names the first inputs.
        """
        named, others = is_bad[inputs[: len(self._names)]], is_bad[inputs[len(self._names) :]]
        could_be_either = not others.all() and (named.any() or len(others) == 1)
        if could_be_either or not self._own:
            bad = [str(place + 1) for place in np.flatnonzero(is_bad[inputs])]
            raise PlotcnnError(
                f"has {len(inputs)} inputs, and {count(len(self._names), 'name')} cannot tell which are left out"
                + (f" (input {join_names(bad)} looks bad)" if bad else "")
                + f". Give --channels a dash in the place of each, as in {self._example_with_dashes(is_bad[inputs])}."
            )

    def _example_with_dashes(self, is_bad: np.ndarray | None = None) -> str:
        """Return the names as an example of a full list, with the dashes where the bad inputs are."""
        names = list(self._names)
        for place in np.flatnonzero(is_bad)[: len(self._inputs) - len(names)] if is_bad is not None else ():
            names.insert(place, SKIP)
        return ",".join(names if SKIP in names else [*names, SKIP])
