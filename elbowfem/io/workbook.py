"""The sheets of an Excel or OpenDocument workbook, as rows of text."""

import re
import warnings
import zipfile
from datetime import date, time
from pathlib import Path
from typing import Any

from elbowfem.errors import InputError

_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAX_UNPACKED_MB = 2000
# The two built-in formats of per cent, or a custom one whose sign is neither quoted nor escaped.
_PER_CENT_STYLE = re.compile(rb'<(\w+:)?xf [^>]*numFmtId="(9|10)"|formatCode="[^"]*[0#] ?%')


def is_workbook(path: Path) -> bool:
    """By its first bytes, since exports are often text under the name of a workbook."""
    try:
        with path.open("rb") as file:
            return file.read(4) in _MARKS
    except (OSError, ValueError):
        return False  # The reader of text says why.


def read_workbook(
    path: Path, sheet: str | None, limit_mb: int, limit_cells: int
) -> dict[str, dict[int, list[str]]]:
    """By sheet and row number. Formulas give the values that were saved with them."""
    from python_calamine import CalamineError, CalamineWorkbook

    if path.stat().st_size > limit_mb * 2**20:
        raise InputError([("", f"is past the limit of {limit_mb} MB for such a file")], path)
    sheets = {}
    try:
        has_per_cents = _has_per_cents(path)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        for name in _chosen(path, book.sheet_names, sheet):
            page = book.get_sheet_by_name(name)
            if page.end and (page.end[0] + 1) * (page.end[1] + 1) > limit_cells:
                message = f"is past the limit of {limit_cells:,} cells: split it"
                raise InputError([(f"sheet {name!r}", message)], path)
            values = page.to_python(skip_empty_area=False)
            if has_per_cents:
                _show_per_cents(path, name, values)
            if any(cell != "" for row in values for cell in row):
                sheets[name] = {at: list(map(_text, row)) for at, row in enumerate(values, 1)}
    except (CalamineError, zipfile.BadZipFile, KeyError) as error:
        cure = "save it again as .xlsx or CSV, with no password"
        raise InputError([("", f"cannot be read as a workbook ({error}): {cure}")], path) from None
    if not sheets:
        raise InputError([("", "has nothing in it: name a workbook and sheet with a table")], path)
    return sheets


def _chosen(path: Path, names: list[str], sheet: str | None) -> list[str]:
    if sheet is None:
        return names
    named = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
    if not named and sheet.isdecimal() and 1 <= int(sheet) <= len(names):
        return [names[int(sheet) - 1]]
    if not named:
        choices = ", ".join(map(repr, names))
        raise InputError([("sheet", f"there is no {sheet!r}: choose one of {choices}")], path)
    return named[:1]


def _has_per_cents(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED_MB * 2**20:
            raise InputError([("", f"unpacks to over {_MAX_UNPACKED_MB} MB: split it")], path)
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    return bool(_PER_CENT_STYLE.search(styles))


def _show_per_cents(path: Path, name: str, values: list[list[Any]]) -> None:
    """A cell that shows 48 % holds 0.48, and only the slower library can tell that it does."""
    import openpyxl

    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        page = openpyxl.load_workbook(file, read_only=True, data_only=True)[name]
        if not hasattr(page, "reset_dimensions"):
            return  # A chart.
        page.reset_dimensions()
        for cell in (cell for row in page.iter_rows() for cell in row):
            if type(cell.value) in (int, float) and re.search("[0#] ?%", cell.number_format):
                values[cell.row - 1][cell.column - 1] = f"{100 * cell.value:.15g}%"


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float):
        return f"{value:.15g}"
    return value.isoformat() if isinstance(value, date | time) else str(value)
