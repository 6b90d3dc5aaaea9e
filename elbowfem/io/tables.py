"""The one reader of tables: CSV, TSV and workbooks, as people save them.

    table = read_table(path, expect=[DATE, PRESSURE])
    column = table.require("pressure", [PRESSURE], override, option="history.pressure")
    values = column.numbers("MPa", given=unit, option="history.pressure_unit")

Patterns are regular expressions, searched in a column's `name`: its header in lower-case words,
with single spaces and without the unit. "AVG_WHP_P [bar]" has the name "avg whp p".
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from elbowfem.errors import InputError
from elbowfem.folders import PathLike
from elbowfem.io import numerals
from elbowfem.io.cells import Sheet, read_sheets
from elbowfem.io.column import Column
from elbowfem.io.headers import known_unit, split_header, words

__all__ = ["Column", "Table", "read_table"]

_HEADER_ROWS = 100
_MAX_COLUMNS = 2000
_FIGURE = re.compile(r"[^\w(\[]*\d[\d\W]*(?:[eE][-+]?\d+)?$|\d{1,4}[-/. ]\w+[-/. ]\d")
_SPOILT = re.compile(r"\d[.,]\d|^#.*[!?]$|^[-+]?inf(inity)?$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    """The rows under the header. `rows` has their numbers in the file; blank rows are left out.

    `comments` holds the lines under the header that start with # or repeat it, by row number.
    `other_sheets` were passed over unasked. `taken` holds each column that was found, by its role.
    """

    path: Path
    sheet: Sheet
    headers: list[str]
    rows: list[int]
    comments: dict[int, str]
    other_sheets: list[str]
    decimal: str | None
    decimal_option: str
    taken: dict[str, Column] = field(default_factory=dict)

    def column(self, place: int) -> Column:
        """The column at `place`, counted from 0."""
        cells = (self.sheet.rows[row] for row in self.rows)
        texts = [one[place] if place < len(one) else "" for one in cells]
        word = "row" if self.sheet.name else "line"
        return Column(self.path, self.headers[place], self.rows, texts, self._decimal, word)

    def columns(self) -> list[Column]:
        """Every column that holds anything."""
        return [one for one in map(self.column, range(len(self.headers))) if any(one.cells)]

    def matching(self, pattern: str) -> list[Column]:
        """Every column whose name has the pattern."""
        return [self.column(at) for at, name in enumerate(self._names) if re.search(pattern, name)]

    def named(self, text: str, option: str = "column") -> Column:
        """The column that a user names: by header, with or without its unit, or by number."""
        keys = (self.headers, [words(header) for header in self.headers], self._names)
        for names, wanted in zip(keys, (text, words(text), words(text)), strict=True):
            places = [at for at, name in enumerate(names) if wanted and name == wanted]
            if len(places) > 1:
                numbers = " or ".join(f"{at + 1} ({self.headers[at]!r})" for at in places)
                raise self._error(option, f"{text!r} fits several columns: give {numbers}")
            if places:
                return self.column(places[0])
        if text.isdecimal() and 1 <= int(text) <= len(self.headers):
            return self.column(int(text) - 1)
        raise self._error(option, f"there is no column {text!r}: choose from {self.listed()}")

    def find(
        self,
        role: str,
        patterns: Sequence[str],
        override: str | None = None,
        *,
        option: str = "column",
    ) -> Column | None:
        """The column that `override` names, or else the one that the first fitting pattern finds.

        Empty columns, and those taken for another role, are passed over. Two that fit the same
        pattern are an error, which names `option` as the cure.
        """
        found = [self.named(override, option)] if override is not None else []
        others = {column.header for other, column in self.taken.items() if other != role}
        for pattern in patterns:
            found = found or [
                one for one in self.matching(pattern) if any(one.cells) and one.header not in others
            ]
        if any(one.cells != found[0].cells or one.unit != found[0].unit for one in found[1:]):
            choices = " or ".join(repr(one.header) for one in found)
            raise self._error(role, f"could be {choices}: name one with {option}")
        if found:
            self.taken[role] = found[0]
        return found[0] if found else None

    def require(
        self,
        role: str,
        patterns: Sequence[str],
        override: str | None = None,
        *,
        option: str = "column",
    ) -> Column:
        """As `find`, but it is an error if there is none."""
        if column := self.find(role, patterns, override, option=option):
            return column
        raise self._error(role, f"no column was found: with {option}, name one of {self.listed()}")

    def listed(self) -> str:
        """The headers, for a message."""
        shown = ", ".join(repr(header[:60]) for header in self.headers[:50])
        return shown + (", ..." if self.headers[50:] else "")

    def _error(self, key: str, message: str) -> InputError:
        return InputError([(key, message)], self.path)

    @cached_property
    def _names(self) -> list[str]:
        return [split_header(header)[0] for header in self.headers]

    @cached_property
    def _marks(self) -> set[str]:
        return numerals.decimal_marks({cell for row in self.rows for cell in self.sheet.rows[row]})

    def _decimal(self, column: Column, marks: set[str], cell: str) -> str:
        """The decimal mark for a cell such as 1,050, in a column that shows these `marks`."""
        if self.sheet.name:
            # A workbook's true numbers come with points, and say nothing about its text.
            marks = {"."} if "." in cell else marks - {"."}
        if self.decimal and not (self.sheet.name and "." in cell):
            return self.decimal
        if not marks and not self.sheet.name:
            marks = self._marks or {"," if self.sheet.delimiter == ";" and "," in cell else "?"}
        if len(marks) == 1 and marks != {"?"}:
            return next(iter(marks))
        if "." in cell and "," not in marks:
            return "."
        cure = f'use no thousands separator, or give {self.decimal_option} as "." or ","'
        row = column.rows[column.cells.index(cell)]
        raise column.error(row, f"may have a decimal mark or a thousands separator: {cure}")


def read_table(
    path: PathLike,
    sheet: str | None = None,
    *,
    expect: Sequence[str] = (),
    decimal: str | None = None,
    sheet_option: str = "sheet",
    decimal_option: str = "decimal",
) -> Table:
    """The table in a file. Titles above its header are passed over.

    `expect` has a pattern for each column that the caller will look for: the row, and the sheet,
    that fits most of them is the header. Without any that fit, the header is the fullest row of
    text above the first figures; a table with none gets "column 1", "column 2" and so on.
    `decimal` is "." or ",", and is needed only where nothing else settles a number like 1,050.
    The two options are what messages call `sheet` and `decimal`.
    """
    path = Path(path)
    if decimal not in (None, ".", ","):
        raise InputError([(decimal_option, f'{decimal!r} is no decimal mark: give "." or ","')])
    found = [(one, *_header_row(one, expect)) for one in read_sheets(path, sheet, decimal)]
    best = [one for one in found if one[2] == max(fits for _, _, fits in found)]
    if len(best) > 1:
        choices = " or ".join(repr(one.name) for one, _, _ in best)
        raise InputError([("", f"the table could be on {choices}: give {sheet_option}")], path)
    chosen, start, _ = best[0]
    rows = [row for row, cells in chosen.rows.items() if row > start and any(cells)]
    headers = chosen.rows[start] if start else [""] * len(chosen.rows[rows[0]] if rows else "")
    if len(headers) > _MAX_COLUMNS:
        raise InputError([("", f"is past the limit of {_MAX_COLUMNS} columns: thin it")], path)
    heading = [headers]
    if start and rows and _is_units(chosen.rows[rows[0]]):
        heading.append(chosen.rows[rows.pop(0)])
        headers = _with_units(*heading)
    again = {row: "the header again" for row in rows if chosen.rows[row] in heading}
    rows = [row for row in rows if row not in again]
    for row in rows:
        if any(chosen.rows[row][len(headers) :]):
            cure = "use decimal points, or semicolons between the columns, and quote any text"
            raise InputError([(f"line {row}", f"has more cells than the header: {cure}")], path)
    headers = [" ".join(one.split()) or f"column {at}" for at, one in enumerate(headers, 1)]
    comments = {row: text for row, text in chosen.comments.items() if row > start}
    others = [one.name for one, _, _ in found if one is not chosen]
    return Table(path, chosen, headers, rows, comments | again, others, decimal, decimal_option)


def _header_row(sheet: Sheet, expect: Sequence[str]) -> tuple[int, int]:
    """The header's row number, or 0, and how many of the patterns it fits."""
    top = [(row, cells) for row, cells in sheet.rows.items() if any(cells)][:_HEADER_ROWS]
    fullest = max((sum(map(bool, cells)) for _, cells in top), default=0)
    best, best_rank, in_data = 0, (0, 0), False
    for row, cells in top:
        filled = [cell for cell in cells[:_MAX_COLUMNS] if cell]
        if any(map(_FIGURE.match, filled)) and not any(map(_is_label, filled[:1])):
            in_data = in_data or 2 * len(filled) > fullest
            if 4 * sum(bool(_FIGURE.match(cell)) for cell in filled) > len(filled):
                continue
        elif len(filled) == 2 and _FIGURE.match(filled[1]):
            continue  # A line of a title block, such as "Diameter:, 24".
        names = [split_header(cell[:200])[0] for cell in filled]
        # One long title may hold all the words, so each cell counts for one pattern at most.
        fits = min(
            sum(any(re.search(pattern, name) for name in names) for pattern in expect),
            sum(any(re.search(pattern, name) for pattern in expect) for name in names),
        )
        rank = (fits * (3 * len(filled) > fullest or fits > 1), len(filled))
        if in_data and rank[0] <= best_rank[0]:
            continue
        # Under a title, a header may be no fuller; but neither may a first row of bad readings.
        if rank == best_rank and any(map(_is_reading, filled)):
            continue
        if rank >= best_rank and not (
            best and row == best + 1 and _is_units(cells) and rank[0] < 2
        ):
            best, best_rank = row, rank
    return best, best_rank[0]


def _is_reading(cell: str) -> bool:
    return cell.lower() in numerals.GAPS or bool(_SPOILT.search(cell))


def _is_label(cell: str) -> bool:
    return cell.endswith(":")


def _is_units(cells: list[str]) -> bool:
    """Test machines and vendors put the units in a row of their own."""
    filled = [cell for cell in cells if cell.strip("-")]
    units = sum(bool(known_unit(cell) or re.fullmatch(r"[(\[].*[)\]]", cell)) for cell in filled)
    return 2 * units >= len(filled) and not any(map(_FIGURE.match, filled))


def _with_units(headers: list[str], units: list[str]) -> list[str]:
    joined, name = [], ""
    for header, unit in zip(headers, units + [""] * len(headers), strict=False):
        name = header or (name if unit else "")  # A merged cell has its text on the left.
        plain = unit.strip("()[]-")
        joined.append(f"{name} [{plain}]" if plain else name)
    return joined
