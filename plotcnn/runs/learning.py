"""The run that spelling leaves behind."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.layout import Layout
from ..core.threads import one_blas_thread
from ..preprocessing.flashes import Flashes
from ..readers.recording import lit_columns
from ..spelling.decoder import KeyDecoder
from .run import Run

_SURE = 0.8  # the probability from which a letter's reading can stand in for its label
_FEWEST_LETTERS = 2  # one to train on while the other is held out, for the probability scaling


def learned_run(decoder: KeyDecoder) -> Run | None:
    """Return the decoder's run, with whatever it has adapted to.

    With no calibration it is a PlotNet, trained on the latest letters as they were read; or None if too few were sure.
    """
    if isinstance(decoder.posterior.run, Run):
        return decoder.posterior.run
    from .fitting import Data, fit  # slow to import, and spelling with a run never needs it
    from .settings import Settings

    segments, lit, targets, trials = [], [], [], []
    for number, decision in decoder.revisable.items():
        if decoder.letters[number].unspelled or decision.belief is None or decision.belief.confidence <= _SURE:
            continue
        for flash in decision.recorded:
            segments.append(flash.segment)
            lit.append(np.flatnonzero(flash.lit).tolist())
            targets.append(int(flash.lit[decision.belief.best]))
            trials.append(number)
    if len(set(trials)) < _FEWEST_LETTERS:
        return None

    symbols = decoder.setup.layout.symbols
    table = pd.DataFrame(
        {"trial": pd.factorize(np.array(trials))[0], "target": targets, **lit_columns(lit, len(symbols))}
    )
    table = table.assign(rejected=False, file="the spelled letters")
    flashes = Flashes(np.array(segments), table, replace(decoder.setup, layout=Layout.by_flash(symbols)))
    with one_blas_thread():
        run = fit(Data(flashes, []), Settings(), curves=False)
    return replace(run, setup=decoder.setup)
