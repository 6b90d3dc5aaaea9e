"""The parts that every report is made of. All text in them is plain, and is escaped on output."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

MISSING = "\N{EN DASH}"


@dataclass(frozen=True)
class Table:
    """Shown alike in a report and in the terminal. The first `left` columns are text."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: int = 0


@dataclass(frozen=True)
class Picture:
    """`content` is a matplotlib figure, or None for a PNG that is already in the folder."""

    name: str
    caption: str
    content: Any = None


Part = str | Table | Picture


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Part]


@dataclass(frozen=True)
class Page:
    """`answer` comes first, then the warnings, then `sections`, the inputs, and the `method`."""

    title: str
    answer: Sequence[Part]
    sections: Sequence[Section]
    inputs: Sequence[Part]
    method: Sequence[str]
    warnings: Sequence[str] = field(default_factory=tuple)


def number(value: float | None, form: str = ".4g") -> str:
    return MISSING if value is None else format(value, form)
