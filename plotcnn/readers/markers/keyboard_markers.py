"""The markers in the keyboard's recording of typing. They hold all that its choices depended on, beside the EEG.

Each is a JSON object. A try has one that offers the keys, one for each flash, and one that ends it. The last is written
as soon as the try ends, which may be before its last flashes' EEG has come, so it is matched by the try's number.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import PlotcnnError
from ...core.json_files import parse_json
from ...core.storage import check_version
from ..recording import flash_table, lit_columns

FORMAT_VERSION = 3  # in each earlier version, the same keys gave a slightly different text
COLUMN = "keyboard"  # of a table of flashes: each flash's try, as JSON
_OFFER = '{"offer":'
_LIT = '{"lit":'
_END = '{"end":'
_DAMAGED = "its keyboard markers are damaged. Restore its .vmrk file from a copy."


@dataclass(frozen=True)
class RecordedTry:
    """One recorded try: its keys' names and priors, and the probability and the `evidence` that a choice needed.

    The `evidence` is a log Bayes factor.

    `groups` are the rows and columns, where those flashed in rounds. `chosen` is what the keyboard made of it. A try
    that was interrupted has `interrupted_after`, the number of flashes that had been weighed by then.
    `capitals` say how the words that may be typed are written. `restored` is a text that the keys did not make, such
    as yesterday's, with the number of its characters that have been spoken. `cleared` is likewise the one that
    backspace would bring back before it. A word that was spoken unfinished `goes_on` with any of those letters.
    """

    keys: Sequence[str]
    prior: Sequence[float]
    stop_at: float
    evidence: float
    groups: Sequence[Sequence[int]] = ()
    chosen: int | None = None
    interrupted_after: int | None = None
    capitals: Mapping[str, str] = field(default_factory=dict)
    restored: tuple[str, int] | None = None
    cleared: tuple[str, int] | None = None
    goes_on: Sequence[str] = ()
    format_version: int = FORMAT_VERSION

    @classmethod
    def from_cell(cls, cell: str) -> "RecordedTry":
        """Read a try from the `COLUMN` of one of its flashes."""
        content = parse_json(cell)
        interrupted_after = content["interrupted_after"]
        recorded = cls(
            keys=[str(key) for key in content["keys"]],
            prior=[float(value) for value in content["prior"]],
            stop_at=float(content["stop_at"]),
            evidence=float(content["evidence"]),
            groups=[[int(place) for place in group] for group in content["groups"]],
            chosen=content["chosen"],
            interrupted_after=None if interrupted_after is None else int(interrupted_after),
            capitals={word: str(written) for word, written in dict(content.get("capitals", {})).items()},
            restored=_as_a_text(content.get("restored")),
            cleared=_as_a_text(content.get("cleared")),
            goes_on=[str(letter) for letter in content.get("goes_on", ())],
            format_version=content["format_version"],
        )
        are_probabilities = all(0 < value <= 1 for value in (*recorded.prior, recorded.stop_at))
        if len(recorded.prior) != len(recorded.keys) or not are_probabilities or not np.isfinite(recorded.evidence):
            raise ValueError("its priors do not fit its keys")
        recorded.check_places([place for group in recorded.groups for place in group])
        return recorded

    def check_places(self, places: Sequence[int]) -> None:
        """Raise a ValueError unless each place is that of a key."""
        if not all(type(place) is int and 0 <= place < len(self.keys) for place in places):
            raise ValueError("it has no such key")


def _as_a_text(content: Any) -> tuple[str, int] | None:
    return None if content is None else (str(content[0]), max(0, int(content[1])))


def offer_marker(number: int, offered: RecordedTry) -> str:
    """Return the marker that begins the try with this number."""
    marker = json.dumps(
        {
            "offer": number,
            "format_version": FORMAT_VERSION,
            "keys": offered.keys,
            "prior": offered.prior,
            "stop_at": offered.stop_at,
            "evidence": offered.evidence,
            "groups": offered.groups,
            "capitals": offered.capitals,
            "restored": offered.restored,
            "cleared": offered.cleared,
            "goes_on": offered.goes_on,
        }
    )
    # The recorder writes a run of spaces as one, and a .vmrk file has \1 for a comma. JSON can write both otherwise.
    return marker.replace("\\\\", "\\u005c").replace("  ", "\\u0020\\u0020")


def flash_marker(lit: np.ndarray) -> str:
    """Return the marker of a flash, from whether it lit each key."""
    return json.dumps({"lit": np.flatnonzero(lit).tolist()})


def end_marker(number: int, chosen: int | None, interrupted_after: int | None) -> str:
    """Return the marker that ends the try with this number."""
    return json.dumps({"end": number, "chosen": chosen, "interrupted_after": interrupted_after})


def matches(markers: pd.DataFrame) -> bool:
    """Return whether the keyboard wrote these markers."""
    return any(label.startswith(_OFFER) for label in markers["label"])


def flashes(markers: pd.DataFrame) -> pd.DataFrame:
    """Return a table of the flashes, each with its try in `COLUMN`.

    An interrupted try has only those that were weighed.
    """
    try:
        table = _flashes(markers)
    except PlotcnnError:
        raise
    except (ValueError, LookupError, TypeError, OverflowError) as error:
        raise PlotcnnError(_DAMAGED) from error
    table.attrs["understood"] = {label for label in markers["label"] if label.startswith((_OFFER, _LIT, _END))}
    return table


def _flashes(markers: pd.DataFrame) -> pd.DataFrame:
    ends = {end["end"]: end for end in (parse_json(label) for label in markers["label"] if label.startswith(_END))}
    samples: list[int] = []
    lit: list[list[int]] = []
    cells: list[str] = []
    sizes = set()
    room = 0.0
    for sample, label, written in zip(markers["sample"], markers["label"], markers["written"], strict=True):
        if label.startswith(_OFFER):
            # Its capitals and spaces are the person's. A format may have put the marker's type before it.
            cell = _join_offer_and_end(parse_json(written[written.index(_OFFER) :]), ends)
            recorded = RecordedTry.from_cell(cell)
            sizes.add(len(recorded.keys))
            room = np.inf if recorded.interrupted_after is None else recorded.interrupted_after
        elif label.startswith(_LIT) and room > 0:
            places = parse_json(label)["lit"]
            recorded.check_places(places)
            if recorded.groups and places not in recorded.groups:
                raise ValueError("a flash is no row or column")
            samples.append(sample)
            lit.append(places)
            cells.append(cell)
            room -= 1
    (size,) = sizes
    trials = pd.factorize(np.array(cells, dtype=object))[0]
    return flash_table(np.array(samples, dtype=int)).assign(trial=trials, **lit_columns(lit, size), **{COLUMN: cells})


def _join_offer_and_end(offer: dict[str, Any], ends: dict[int, dict[str, Any]]) -> str:
    """Return a try's offer and its end as one JSON object.

    A try with no end was under way when the program was killed.
    """
    check_version(offer, FORMAT_VERSION)
    return json.dumps(offer | ends.get(offer["offer"], {"chosen": None, "interrupted_after": 0}))
