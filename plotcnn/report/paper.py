"""What an experiment writes for a paper: its figures as PDF, its table for LaTeX, and a paragraph on its methods."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.text import Text

from ..core.names import make_distinct
from ..core.ownership import FIGURES, METHODS, TABLE, WRITTEN_BY, safe_name
from .figures import apply_style
from .latex import latex_table
from .page import Page


def write_for_paper(folder: Path, page: Page, table: Sequence[Sequence[object]], methods: str) -> None:
    """Write the files into an existing folder. Each figure of the page is named for its section."""
    (folder / TABLE).write_text(latex_table(table), encoding="utf-8")
    (folder / METHODS).write_text(methods, encoding="utf-8", errors="replace")
    sections = [section for section in page.sections if isinstance(section.picture, Figure)]
    headings = make_distinct(section.heading.lower() for section in sections)
    for heading, section in zip(headings, sections, strict=True):
        assert isinstance(section.picture, Figure)
        (folder / FIGURES).mkdir(exist_ok=True)
        _write_pdf(section.picture, folder / FIGURES / f"{safe_name(heading).replace('_', '-')}.pdf")


def _write_pdf(figure: Figure, path: Path) -> None:
    """Write a figure with its text as text, in fonts that have all its characters. No date goes into the file."""
    texts = figure.findobj(Text)
    with apply_style("".join(text.get_text() for text in texts)) as families:
        before = [text.get_fontfamily() for text in texts]
        try:
            for text in texts:
                text.set_fontfamily(families)
            figure.savefig(path, metadata={"Creator": WRITTEN_BY, "CreationDate": None}, bbox_inches="tight")
        finally:
            for text, family in zip(texts, before, strict=True):
                text.set_fontfamily(family)
