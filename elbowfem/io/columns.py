"""Named columns of numbers, from a table as a spreadsheet or a test machine saves it."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import mode

import numpy as np

from elbowfem.arrays import Floats
from elbowfem.errors import InputError
from elbowfem.io.text import read_text

MAX_FILE_MB = 20
_HEADER_LINES = 100
_MAX_CELLS = 4_000_000
# A spreadsheet's error in the first cell, such as #DIV/0!, is no comment.
_COMMENT = re.compile(r"\s*#(?![^\d\s][^\s,;|]*[,;|\t])")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?")


@dataclass(frozen=True)
class Column:
    """`header` includes a unit given in the row under it; `cells` is the text by line number."""

    path: Path
    header: str
    cells: dict[int, str]

    def numbers(self, factor: float, per_cent: bool = False) -> Floats:
        """The cells times `factor`. With `per_cent`, a cell such as "2 %" is a plain share."""
        values = []
        for line, cell in self.cells.items():
            share = per_cent and cell.endswith("%")
            text = (cell[:-1].strip() if share else cell).replace("\N{MINUS SIGN}", "-")
            if not _NUMBER.fullmatch(text) or abs(value := float(text.replace(",", "."))) > 1e30:
                raise self.error(line, "is not a number: mend the cell, or remove the line")
            values.append(value * (0.01 if share else factor))
        return np.array(values)

    def error(self, line: int, message: str) -> InputError:
        where = f"line {line}, {self.header}"
        return InputError([(where, f"{self.cells[line][:40]!r} {message}")], self.path)


def read_columns(path: Path, names: Sequence[str], cure: str) -> list[Column]:
    """For each of `names`, the one column whose header holds it.

    Lines above the header, empty lines and comments are passed over.
    """
    lines = read_text(path, MAX_FILE_MB).split("\n")
    for start, line in enumerate(lines[:_HEADER_LINES]):
        for delimiter in "\t;,|" if not _COMMENT.match(line) else "":
            header = next(csv.reader([line[:2000]], delimiter=delimiter, skipinitialspace=True), [])
            found = [[i for i, cell in enumerate(header) if name in cell.lower()] for name in names]
            if not all(found) or len({places[0] for places in found}) < len(names):
                continue
            if any(len(places) > 1 for places in found):
                message = f"keep one column each of {' and '.join(names)}"
                raise InputError([(f"line {start + 1}", message)], path)
            rows = _rows(lines, start, delimiter, len(header), path)
            return _columns(header, rows, [places[0] for places in found], path)
    raise InputError([("", f"has no header with {' and '.join(names)}: {cure}")], path)


def read_cells(path: Path) -> dict[int, list[str]]:
    """Every row of a table that may have no header, by line number, all of one length."""
    lines = read_text(path, MAX_FILE_MB).split("\n")
    body = [line for line in lines if line.strip() and not _COMMENT.match(line)]
    # Commas may be decimal marks, so any other delimiter that most lines have comes first.
    common = (one for one in "\t;|," if 2 * sum(one in line for line in body) > len(body))
    delimiter = next(common, " ")
    lines = [line.strip() for line in lines] if delimiter == " " else lines
    rows = _rows(lines, -1, delimiter, None, path)
    lengths = [len(cells) for cells in rows.values()]
    width = max(lengths, default=0)
    if len(rows) * width > _MAX_CELLS:
        raise InputError([("", f"is past the limit of {_MAX_CELLS:,} cells: thin it")], path)
    usual = mode(lengths or [0])
    for line, cells in rows.items():
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        if numbers > 1 and any(cells[-1:]) and len(cells) != usual:
            message = f"has {len(cells)} cells, and most lines {usual}: give each its cells"
            raise InputError([(f"line {line}", message)], path)
    return {line: cells + [""] * (width - len(cells)) for line, cells in rows.items()}


def _rows(
    lines: list[str], start: int, delimiter: str, width: int | None, path: Path
) -> dict[int, list[str]]:
    body = (f"{line}\n" * (not _COMMENT.match(line)) for line in lines[start + 1 :])
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    rows = {}
    try:
        for cells in reader:
            line, cells = start + 1 + reader.line_num, [cell.strip() for cell in cells]
            # In a column of notes, a quote that is never closed would swallow the rows after it.
            if any(cell.count("\n") > 1 and delimiter in cell for cell in cells):
                raise InputError([(f"line {line}", "ends inside quotes: close them")], path)
            if width and any(cells[width:]):
                cure = "use decimal points, or semicolons between the columns"
                message = f"has more cells than the header: {cure}"
                raise InputError([(f"line {line}", message)], path)
            if any(cells) or (len(cells) > 1 and not width):
                rows[line] = cells + [""] * (width or 0)
    except csv.Error as error:
        raise InputError([("", f"is not a table ({error}): save it as CSV")], path) from None
    return rows


def _columns(
    header: list[str], rows: dict[int, list[str]], places: list[int], path: Path
) -> list[Column]:
    first = next(iter(rows), 0)
    # Test machines put the units in a row of their own.
    if rows and not any(re.match(r"\W*\d", rows[first][at]) for at in places):
        units = rows.pop(first)
        header = [f"{name} {unit}" for name, unit in zip(header, units, strict=False)]
    if len(rows) < 2:
        raise InputError([("", "needs at least two rows of numbers under its header")], path)
    columns = [
        Column(path, header[at].strip(), {line: cells[at] for line, cells in rows.items()})
        for at in places
    ]
    # Where both marks occur, one of them groups thousands, and 1,050 could be read as 1.05.
    if any("." in cell for column in columns for cell in column.cells.values()):
        for column in columns:
            for line in (line for line, cell in column.cells.items() if "," in cell):
                cure = "use one decimal mark throughout, and no thousands separator"
                raise column.error(line, f"has a comma, in a table that has points: {cure}")
    return columns
