"""The pages and figures that show a run or an explanation in a notebook."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from ..core.errors import count
from ..spelling.odds import TrainedRun
from ..spelling.reasons import Evidence, Reasons
from .evidence import evidence_figure, fonts_for
from .page import Page, Section
from .training import accuracy_sections, verdict

_MOST_PICTURES = 3  # in one cell. Each takes about a second, and most of a screen


def run_page(run: TrainedRun) -> Page:
    """Build a page with a run's verdict, its test letters and their accuracy."""
    metrics = run.metrics
    title = f"A run of {metrics.get('net') or run.arch} on {count(len(run.setup.channels), 'channel')}"
    if not metrics.get("train_flashes"):
        return Page(title, "It has not been tested as it stands.", [])
    return Page(title, verdict(metrics), accuracy_sections(metrics), warnings=metrics["warnings"])


def explanation_figure(explanation: Evidence) -> Figure:
    """Draw an explanation's evidence, with fonts that have its symbols."""
    with fonts_for(explanation):
        return evidence_figure(explanation)


def explanations_page(explanations: Sequence[Evidence]) -> Page:
    """Build a page with every explanation's sentence, and the pictures of the first few."""
    sections = [
        Section(each.heading, each.sentence, explanation_figure(each) if place < _MOST_PICTURES else None)
        for place, each in enumerate(explanations)
    ]
    key = "Orange speaks for what was chosen, and blue against it."
    if len(explanations) > _MOST_PICTURES:
        key += f" The first {_MOST_PICTURES} are drawn. Pick any other from the list to see its picture."
    text = "".join(each.winner.symbol for each in explanations if isinstance(each, Reasons))
    return Page(f"Why {text or 'these examples were called as they were'}", key, sections)
