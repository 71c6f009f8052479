"""OpenViBE's stimulation codes, in whichever file or stream they come."""

import numpy as np
import pandas as pd

from ...core.errors import PlotcnnError
from ...core.layout import Layout
from ..recording import flash_table

LETTER, LETTER_END, REST, REST_END, FLASH, TARGET, NON_TARGET = 32773, 32774, 32777, 32778, 32779, 33285, 33286
LAYOUT = Layout.matrix("ABCDEF/GHIJKL/MNOPQR/STUVWX/YZ1234/567890")
FIRST_CODE = 32769
GROUP_ZERO, GROUPS = 33024, 255
SAME_TIME = 0.02  # seconds: a group or class mark belongs to a flash if it comes before it or this soon after
_NAMED = {
    "trialstart": LETTER,
    "trialstop": LETTER_END,
    "reststart": REST,
    "reststop": REST_END,
    "visualstimulationstart": FLASH,
    "target": TARGET,
    "nontarget": NON_TARGET,
    **{f"label_{group:02x}": GROUP_ZERO + group for group in range(1, GROUPS + 1)},
}
NAMES = {f"ovtk_stimulationid_{name}": str(code) for name, code in _NAMED.items()}


def matches(markers: pd.DataFrame) -> bool:
    """Return whether OpenViBE's codes are among these markers."""
    return bool(markers["label"].isin([str(code) for code in (FLASH, TARGET, NON_TARGET, GROUP_ZERO + 1)]).any())


def flashes(markers: pd.DataFrame, sfreq: float, classes: dict[str, int]) -> pd.DataFrame:
    """Return the flashes that OpenViBE's codes stand for.

    A flash takes the last group and class marks since the flash before. `classes` replaces the class codes.
    """
    samples, numbers = markers["sample"].to_numpy(), pd.to_numeric(markers["label"], errors="coerce").to_numpy()
    usual = {str(TARGET): 1, str(NON_TARGET): 0}
    if len(set(classes.values())) == 1:
        usual = dict.fromkeys(usual, 1 - next(iter(classes.values())))
    targets = markers["label"].map(usual | classes).to_numpy(dtype=float)
    groups = np.where((numbers > GROUP_ZERO) & (numbers <= GROUP_ZERO + GROUPS), numbers - GROUP_ZERO, np.nan)
    # During a rest the group marks cue the next letter, and nothing flashes.
    resting = pd.Series(numbers).map({REST: 1, REST_END: 0, FLASH: 0}).ffill().to_numpy() == 1
    cues, groups = np.where(resting, groups, np.nan), np.where(resting, np.nan, groups)

    kinds = (numbers == FLASH, np.isfinite(groups), np.isfinite(targets))
    onsets = np.unique(samples[next((kind for kind in kinds if kind.any()), kinds[0])])
    owners = np.searchsorted(onsets, samples - SAME_TIME * sfreq)
    marks = pd.DataFrame({"code": groups, "target": targets}).groupby(owners).last().reindex(range(len(onsets)))
    marks = marks.assign(sample=onsets).loc[:, lambda table: table.notna().mean() > 0.5].dropna()
    if marks.empty:
        raise PlotcnnError("has OpenViBE's codes but no flash among them. Check that the stimulations were recorded.")
    if "target" not in marks and "code" in marks and np.isfinite(cues).any():
        rests = np.cumsum(numbers == REST)
        cued = set(zip(rests.tolist(), cues.tolist(), strict=True))
        during = np.searchsorted(samples[numbers == REST], marks["sample"], "right")
        marks["target"] = [pair in cued for pair in zip(during.tolist(), marks["code"], strict=True)]
    starts = samples[numbers == LETTER]
    table = flash_table(
        marks["sample"].to_numpy(),
        codes=marks["code"].to_numpy() if "code" in marks else None,
        targets=marks["target"].to_numpy() if "target" in marks else None,
        letter_starts=starts if len(starts) and "code" in marks else None,
    )
    table.attrs["understood"] = set(markers["label"][numbers >= FIRST_CODE])
    table.attrs["guess"] = LAYOUT
    return table
