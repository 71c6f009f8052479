"""What an experiment found."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from textwrap import fill
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ..report.page import Page


@dataclass(frozen=True, repr=False, eq=False)
class Outcome:
    """What a check, a comparison or a simulation found. A notebook shows its report.

    Attributes
    ----------
    verdict : str
        The result in a few sentences.
    passed : bool or None
        Whether a check passed. It is None for what only reports.
    table : pandas.DataFrame
        The summary.
    rows : pandas.DataFrame
        Every figure of every job, as in `results.csv`.
    figure : matplotlib.figure.Figure
        The report's main figure.
    metrics : dict
        The fields of `metrics.json`.
    warnings : list of str
        What reading and training warned of.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> found = plotcnn.compare(recording, ["lda"])
    >>> found.verdict[:36], found.rows["repetitions"].tolist()
    ('lda has the highest single-flash AUC', [1, 2, 3, 4])
    >>> found.figure.savefig("comparison.png")
    """

    metrics: dict[str, Any]
    rows: pd.DataFrame
    table: pd.DataFrame
    # These three are for the command line.
    page: Page = field(repr=False)
    text_table: Sequence[Sequence[object]] = field(repr=False)
    further_tables: Sequence[Sequence[Sequence[object]]] = field(default=(), repr=False)

    @property
    def verdict(self) -> str:
        """The result in a few sentences, as at the top of the report."""
        return self.page.verdict

    @property
    def passed(self) -> bool | None:
        """Whether the check passed; None where nothing is judged."""
        return self.page.passed

    @property
    def warnings(self) -> list[str]:
        """The warnings from reading and training, as the report lists them."""
        return list(self.page.warnings)

    @property
    def figure(self) -> Figure:
        """The first matplotlib figure in the report."""
        return next(section.picture for section in self.page.sections if isinstance(section.picture, Figure))

    def __repr__(self) -> str:
        warnings = [fill(f"Warning: {warning}") for warning in self.warnings]
        header, *rows = self.text_table
        table = pd.DataFrame(rows, columns=list(header)).to_string(index=False)
        return "\n".join([fill(self.verdict), *warnings, table])

    def _repr_html_(self) -> str:
        return self.page.fragment()
