"""Numbers as people type them: either decimal mark, grouped thousands, a unit after them."""

import re
import unicodedata
from collections.abc import Iterable

PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?", re.ASCII)
GAPS = {
    "",
    "-",
    "--",
    "\N{EN DASH}",
    "\N{EM DASH}",
    "nan",
    "na",
    "n/a",
    "#n/a",
    "nd",
    "none",
    "null",
}
GAPS |= {"н/д", "нет", "#н/д"}

_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,050 and 1.050: a thousand, or one?
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ ',.])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
_WITH_UNIT = re.compile(r"([-+]?[.,]?\d(?:[\d ',.]*\d)?\.?(?:[eE][-+]?\d+)?) ?(\D.*)?", re.ASCII)
_TYPOGRAPHY = str.maketrans("\N{MINUS SIGN}\N{EN DASH}\N{RIGHT SINGLE QUOTATION MARK}", "--'")
_LARGEST = 1e30


def split_number(cell: str) -> tuple[str, str]:
    """The figures of a cell, and what follows them. The figures are empty if it has none."""
    if PLAIN.fullmatch(cell):
        return cell, ""
    text = unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY).lstrip("'")
    match = _WITH_UNIT.fullmatch(text.replace("\N{ZERO WIDTH SPACE}", "").strip())
    return (match[1], match[2] or "") if match else ("", cell)


def doubtful(figures: str) -> bool:
    """Whether the one mark in it could be decimal, or could group thousands."""
    return bool(_EITHER.fullmatch(figures))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell shows beyond doubt to be decimal."""
    marks = set()
    for cell in cells:
        if ("." in cell or "," in cell) and not doubtful(cell):
            if PLAIN.fullmatch(cell):
                marks.add("." if "." in cell else ",")
            elif (grouped := _GROUPED.fullmatch(cell)) and grouped[2]:
                marks.add(grouped[2])
    return marks


def value(figures: str, decimal: str | None) -> float | None:
    """`decimal` settles the doubtful figures; without it, their mark is decimal."""
    if decimal and doubtful(figures) and decimal not in figures:
        figures = figures.replace(",", "").replace(".", "")
    elif not PLAIN.fullmatch(figures):
        if not (grouped := _GROUPED.fullmatch(figures)):
            return None
        figures = figures.replace(grouped[1], "")
    number = float(figures.replace(",", "."))
    return number if abs(number) <= _LARGEST else None
