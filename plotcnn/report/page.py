"""One self-contained HTML page: a verdict, then sections of text, tables and pictures."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import ceil
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure
from PIL import Image

from ..core.storage import versions
from .figures import apply_style

_MOST_COLUMNS = 10


@dataclass(frozen=True)
class Section:
    """One section of a page: a heading, with any text, picture and table.

    `table` starts with its header row. `picture` is described by the heading and the text.
    """

    heading: str
    text: str = ""
    picture: Figure | Image.Image | None = None
    table: Sequence[Sequence[object]] = ()

    @property
    def tables(self) -> list[list[list[object]]]:
        """The table in pieces that fit across a printed page, each with the first column."""
        if not self.table:
            return []
        width = max(1, len(self.table[0]) - 1)
        size = ceil(width / ceil(width / _MOST_COLUMNS))
        return [[[row[0], *row[at : at + size]] for row in self.table] for at in range(1, width + 1, size)]


@dataclass(frozen=True)
class Page:
    """A report with a title, a verdict and sections. `passed` is None where the page reports and does not judge."""

    title: str
    verdict: str
    sections: list[Section]
    passed: bool | None = None
    warnings: Sequence[str] = field(default_factory=list)
    command: str = ""

    def write(self, path: Path) -> None:
        """Write the page as one self-contained HTML file."""
        html = self._render("page.html", heading="h2", versions=versions())
        path.write_text(html, encoding="utf-8", errors="replace")

    def fragment(self) -> str:
        """Return the page as HTML for the output of a notebook's cell."""
        return self._render("cell.html", heading="h4")

    def _render(self, template: str, **values: object) -> str:
        """Render the page with this template, which escapes everything that came from a user."""
        environment = Environment(loader=PackageLoader(__package__, ""), autoescape=True, undefined=StrictUndefined)
        return environment.get_template(template).render(page=self, data_uri=_data_uri, **values)


def _data_uri(picture: Figure | Image.Image) -> str:
    buffer = io.BytesIO()
    if isinstance(picture, Figure):
        with apply_style():
            picture.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    else:
        picture.save(buffer, format="png")
    kind = "svg+xml" if isinstance(picture, Figure) else "png"
    return f"data:image/{kind};base64,{base64.b64encode(buffer.getvalue()).decode()}"
