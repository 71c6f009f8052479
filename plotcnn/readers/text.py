"""Tables of numbers in text files, as people and spreadsheets really save them."""

import codecs
import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, summarise_error
from ..core.lineage import note_path
from ..core.names import key, make_distinct
from . import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_HEAD_LINES, _HEAD_BYTES = 400, 1 << 20
_SPACES = " \t\xa0\u202f\ufeff\u200b\x1a"
_PADDING = " \t\r\n\"'\xa0\u202f\ufeff\x1a"
_NUMBER = re.compile(r"[-+\u2212]?[\d.,]*\d[\d.,\xa0\u202f ']*([eE][-+]?\d+)?|nan", re.IGNORECASE)
_GROUPING = "[,.' \xa0\u202f]"  # the signs that group thousands
_EMPTY = ("", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?")


def encoding_of(head: bytes) -> str:
    """Return the encoding of a file that begins with these bytes.

    It is what the file's mark says; or UTF-16 if every other byte is zero; or UTF-8 if it is that; or Windows' Western.
    """
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def read_small_text(path: Path) -> str:
    """Return the whole text of a small file, such as a header."""
    return decode(content_of(path))


def content_of(path: Path) -> bytes:
    """Return all the bytes of a small file."""
    if not path.is_file():
        raise PlotcnnError("no such file. Check the path.")
    if path.stat().st_size > limits.HEADER_BYTES:
        raise PlotcnnError(f"is over the limit of {limits.HEADER_BYTES:,} bytes for such a file. Shorten it.")
    note_path(path)
    return path.read_bytes()


def decode(content: bytes) -> str:
    """Decode text in any encoding that `encoding_of` finds, and turn every line ending into a plain one."""
    return re.sub(r"\r\n?", "\n", content.decode(encoding_of(content), "replace"))


def named_columns(content: str, needed: Sequence[str]) -> pd.DataFrame:
    """Return a small table's cells as text, under the first line that has a `needed` column.

    Each name becomes its `key`.
    """
    lines = unicodedata.normalize("NFC", content).splitlines()
    start = next((n for n, line in enumerate(lines) if set(needed) & set(map(key, re.split(r"[\t;,|]", line)))), None)
    if start is None:
        raise PlotcnnError(f"has no column '{needed[0]}'. Mend its header.")
    delimiter = delimiter_of(lines[start]).replace(" ", ",")
    try:
        names, *rows = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)
    except csv.Error as error:
        raise PlotcnnError(f"has a broken line ({summarise_error(error)}). Mend it.") from error
    names = make_distinct(map(key, names))
    if long := next((row for row in rows if any(cell.strip() for cell in row[len(names) :])), None):
        raise PlotcnnError(f"has more cells than columns in the line {delimiter.join(long)[:60]!r}. Mend or quote it.")
    cells = [[cell.strip(_SPACES) for cell in (row + [""] * len(names))[: len(names)]] for row in rows]
    # Empty rows, a footer, and the header again.
    cells = [row for row in cells if sum(map(bool, row)) >= min(2, len(names)) and list(map(key, row[:2])) != names[:2]]
    return pd.DataFrame(cells, columns=names, dtype=object).replace(r"(?i)^n/?a$", "", regex=True)


def delimiter_of(line: str) -> str:
    """Return the sign that separates a line's cells. A comma comes last, since it may be the decimal sign."""
    line = re.sub(r'"[^"]*"', "0", line).strip()
    return next((sign for sign in ";|" if sign in line), None) or (
        "\t" if re.search(r"[^,\s] *\t+ *[^,\s]", line) else "," if "," in line else "\t" if "\t" in line else " "
    )


def decimal_of(cells: Iterable[str]) -> str:
    """Return the decimal sign: the one that comes last in the numbers that have any.

    The other one can only group thousands.
    """
    signs = {found[1] for cell in cells if _NUMBER.fullmatch(cell) and (found := re.search(r"([.,])[^.,]*$", cell))}
    return "," if signs == {","} else "."


def numbers(column: pd.Series, decimal: str) -> np.ndarray:
    """Return a column as floats, NaN where it is empty. A cell that is no number, or could be two, is an error."""
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(dtype=float)
    cells = column.fillna("").astype(str).str.strip(_PADDING)
    if not cells.str.contains(".", regex=False).any() and cells.str.contains(r"^\W?0,|,\d\d?$|,\d{4}").any():
        decimal = ","  # whatever the other columns use, these commas cannot group thousands
    grouping = "." if decimal == "," else ","
    # A group sign is dropped only where the decimal sign follows it: 1,234 alone could be either.
    plain = cells.str.replace(
        rf"[{grouping}\xa0\u202f '](?=\d{{3}}[\d{grouping}\xa0\u202f ']*[{decimal}]\d)", "", regex=True
    )
    plain = plain.str.replace("\u2212", "-")
    values = pd.to_numeric(
        plain.str.replace(".", "!").str.replace(",", ".") if decimal == "," else plain, errors="coerce"
    )
    if len(wrong := cells[values.isna() & ~cells.str.lower().isin(_EMPTY)]):
        raise PlotcnnError(
            f"column {column.name} holds {wrong.iloc[0][:30]!r} in data row {wrong.index[0] + 1}, which is not a "
            f"number with '{decimal}' for its decimal sign. Mend or empty that cell."
        )
    return values.to_numpy(dtype=float)


def ungroup_thousands(column: pd.Series) -> pd.Series:
    """Return a column of counts without the signs that group its thousands. In a count, 1,234 is no fraction."""
    if pd.api.types.is_numeric_dtype(column):  # the sign has been taken for a decimal one
        fractions = column[column % 1 > 0]
        thousands = fractions * 1000
        is_grouped = len(fractions) and fractions.min() > 1 and np.allclose(thousands, thousands.round(), 0, 1e-6)
        return column.where(column % 1 == 0, thousands.round()) if is_grouped else column
    cells = column.fillna("").astype(str).str.strip(_PADDING)
    filled = cells[~cells.str.lower().isin(_EMPTY)]
    is_grouped = filled.str.fullmatch(rf"(0|[1-9]\d{{0,2}})({_GROUPING}\d{{3}})*").all()
    has_decimals = filled.str.fullmatch(r"\d+[.,]000").all()
    return cells.str.replace(_GROUPING, "", regex=True) if is_grouped and not has_decimals else column


@dataclass(frozen=True)
class Table:
    """A table that was read from a text file.

    `cells` has numbered columns if the file has no header. `preamble` is whatever stands above the header.
    """

    cells: pd.DataFrame
    has_header: bool
    decimal: str
    preamble: str


def read_table(path: Path, is_heading: Callable[[str], bool]) -> Table:
    """Read a table. One that lies on its side, with a sample a column, is turned upright."""
    with path.open("rb") as front:
        encoding = encoding_of(front.read(_HEAD_BYTES))
    with path.open(encoding=encoding, errors="replace") as file:
        head: list[str] = []
        size = 0
        while len(head) < _HEAD_LINES and size < _HEAD_BYTES and (line := file.readline(limits.HEADER_BYTES * 8)):
            head.append(line)
            size += len(line)
    typical = max(head, key=lambda line: len(re.findall(r"\d[\d.]*", line[:2000])), default="")[:2000]
    delimiter = delimiter_of(typical)
    rows = [_cells(line[:100_000], delimiter) for line in head]
    counts = [sum(bool(_NUMBER.fullmatch(cell)) for cell in row) for row in rows]
    if max(counts, default=0) < 2 or "\0" in typical:
        raise PlotcnnError("holds no table of numbers. Give a CSV or TSV file with a row a sample.")
    headings = [n for n, row in enumerate(rows) if sum(is_heading(c) for c in row if not _NUMBER.fullmatch(c)) >= 2]
    start = next(n for n, found in enumerate(counts) if found > max(counts) / 2 and n not in headings[:1])
    above = [n for n in range(start) if sum(map(bool, rows[n])) >= max(2, 0.6 * max(counts))]
    header = max([n for n in above if n in headings] or above, default=None)
    decimal = decimal_of(cell for row in rows[start:] for cell in row[:200])
    if header is None and len(rows[start]) > limits.CHANNELS:
        return Table(_read_sideways(path, encoding, start, delimiter, decimal), False, decimal, "".join(head[:start]))

    width = max(map(len, rows[start if header is None else header :]))
    limits.check_shape(width, path.stat().st_size // (2 * width) // 4)  # a value takes about eight bytes
    _check_last_line(path, encoding, delimiter)
    try:
        with path.open(encoding=encoding, errors="replace") as file:
            for _ in range(start):
                file.readline()
            signs = {
                "sep": r"\s+" if delimiter == " " else delimiter,
                "decimal": decimal if decimal != delimiter else ".",
            }
            cells = pd.read_csv(file, names=range(width), skipinitialspace=True, index_col=False, **signs)
    except pd.errors.ParserError as error:
        raise PlotcnnError(
            f"has a broken line ({summarise_error(error).rpartition(': ')[2]}). Mend or delete it."
        ) from error
    names = [] if header is None else [rows[header][0].lstrip("#% "), *rows[header][1:]]
    names += [""] * (width - len(names))
    cells = _keep_sample_rows(cells)
    kept = [column for column in cells if names[column] or cells[column].notna().any()]
    cells = cells[kept].set_axis(make_distinct(names[column] for column in kept), axis=1)
    return Table(cells, header is not None, decimal, "".join(head[: start if header is None else header]))


def _cells(line: str, delimiter: str) -> list[str]:
    line = line.replace("\0", "").strip("\r\n")
    cells = (
        line.split() if delimiter == " " else next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    )
    return [cell.strip(_PADDING) for cell in cells]


def _keep_sample_rows(cells: pd.DataFrame) -> pd.DataFrame:
    """Drop the rows that hold at most one number: empty ones, footers, and the header again."""
    found = np.zeros(len(cells), dtype=int)
    for _, column in cells.items():
        numeric = pd.api.types.is_numeric_dtype(column)
        found += (column.notna() if numeric else column.astype(str).str.match(r"\W*\d").fillna(False)).to_numpy(bool)
    first = cells.iloc[:, 0]
    # A row with its time and nothing else is a sample whose values were lost.
    timed = (
        first.notna() if pd.api.types.is_numeric_dtype(first) else first.astype(str).str.match(r"\W*\d").fillna(False)
    )
    keep = (found > 1) | timed.to_numpy(bool)
    return cells if keep.all() else cells[keep].reset_index(drop=True)


def _check_last_line(path: Path, encoding: str, delimiter: str) -> None:
    with path.open("rb") as file:
        mark = file.read(4)[: {"utf-16": 2, "utf-32": 4}.get(encoding, 0)]
        file.seek(max(len(mark), (path.stat().st_size - 40_000) // 4 * 4))
        lines = re.split(r"\r\n?|\n", (mark + file.read()).decode(encoding, "replace"))
    last, before = (_cells(line, delimiter) for line in ["", *lines][:-3:-1])
    if last and _NUMBER.fullmatch(last[0]) and len(last) < len(before):
        raise PlotcnnError("is cut short in the middle of its last line. Copy it again, or delete that line.")


def _read_sideways(path: Path, encoding: str, start: int, delimiter: str, decimal: str) -> pd.DataFrame:
    columns: list[np.ndarray] = []
    with path.open(encoding=encoding, errors="replace") as file:
        for line in islice(file, start, None):
            cells = pd.Series(_cells(line, delimiter), name=len(columns) + 1, dtype=object)
            if cells.str.match(r"\W*\d").sum() > 1:
                columns.append(numbers(cells, decimal))
                limits.check_shape(len(columns), len(cells))
    if len({len(column) for column in columns}) > 1:
        raise PlotcnnError("is cut short: its rows differ in length. Copy or download it again.")
    return pd.DataFrame(dict(enumerate(columns))).dropna(how="all")
