"""What the name of a channel or a column says about it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from .errors import PlotcnnError

UNNAMED_CHANNEL = "picture"  # the one channel of class folders, which do not name it
_ELECTRODE = re.compile(
    r"(eeg|raw)?((fp|af|afp|aff|f|ffc|fft|fc|ft|fcc|ftt|c|t|ccp|ttp|cp|tp|cpp|tpp|p|ppo|po|poo|o|oi|i|a|m)(z|\d+h?))(ref)?"
    r"|(eeg|exg)?(ch|chan|channel|electrode|e)?\d+"
)
_RENAMED = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}  # from the 10-20 system to the 10-10
_AUXILIARY = re.compile(
    r"eog|ecg|ekg|emg|aux|acc|gyr|ppg|gsr|eda$|^resp|temperature|^temp\d*$|^erg\d|plet|batt|count|index|sample|packet|valid|quality|^cq|^eq|hsi"
    r"|time|date|epoch|mark|trig|stim|^sti\d|event|label|class|target|status|annot|code|flash|trial|phase|photo"
    r"|analog|digital|other|notused|unnamed|interpolate|^mkidx$|^stesync$|selected|^running|^recording|feedback|result|^keydown|^keyup"
    r"|^state|^seq|^trg$|^(x|y|z|id|n|t|dt)(dir)?$"
    r"|^et(left|right)|eyetrack|gaze|pupil"  # an eye tracker sees which key is the target
)


def key(name: object) -> str:
    """Return a name without case, spaces, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"[(\[].*?[)\]]", "", str(name)).casefold())


def plain_name(channel: str) -> str:
    """Return a channel's name without what varies between amplifiers."""
    name = re.sub(r"^eeg[ _.-]+|-ref$", "", channel.strip(". ").casefold())
    return _RENAMED.get(name, name)


def is_electrode(name: str) -> bool:
    """Return whether this is a name of the 10-05 system, or a numbered channel."""
    return bool(_ELECTRODE.fullmatch(key(name)))


def is_auxiliary(name: str) -> bool:
    """Return whether a channel's name says that it is not EEG."""
    return not is_electrode(name) and bool(_AUXILIARY.search(key(name)))


def named_like_eeg(channels: Iterable[str]) -> list[str]:
    """Return the channels that are EEG by their names.

    BioSemi's EXG1 to EXG8 are loose electrodes, mostly at the eyes. They count only where there is nothing else.
    """
    names = [name for name in channels if not is_auxiliary(name)]
    return [name for name in names if not re.fullmatch(r"exg[1-8]", name.lower())] or names


def is_eeg_type(kind: str) -> bool:
    """Return whether a channel of an LSL stream that has this type, or none, could be EEG."""
    return key(kind) in ("", "eeg", "signal")


def match_channels(wanted: Sequence[str], present: Sequence[str]) -> list[str]:
    """Return the names in `present` for those `wanted`, whatever their case, dots or "EEG" prefix."""
    known = {plain_name(name): name for name in present}
    matched = [name if name in present else known.get(plain_name(name)) for name in wanted]
    if missing := [name for name, match in zip(wanted, matched, strict=True) if match is None]:
        raise PlotcnnError(
            f"has no channel {join_names(missing)}; its channels are {join_names(present)}. Use the same ones."
        )
    return [name for name in matched if name is not None]


def make_distinct(names: Iterable[str]) -> list[str]:
    """Return the names on one line each, numbered where they are empty or repeated."""
    seen: Counter[str] = Counter()
    result = []
    for number, name in enumerate(names, 1):
        name = " ".join("".join(c if c.isprintable() else " " for c in name).split()) or f"Unnamed {number}"
        seen[name] += 1
        result.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return result


def join_names(names: Iterable[str], most: int = 16) -> str:
    """Join the names into a list that is short enough for a message."""
    names = [name[:40] for name in names]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def capitalised(words: str) -> str:
    """Return the words with a capital first letter, and the rest as they are."""
    return words[:1].upper() + words[1:]
