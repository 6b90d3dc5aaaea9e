"""The arguments and options that commands share."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

CaseFile = Annotated[Path, Argument(metavar="CASE", help="A TOML case file.", show_default=False)]
Results = Annotated[Path, Argument(metavar="DIR", help="A folder of results.", show_default=False)]
Out = Annotated[
    Path | None,
    Option(
        "--out",
        "-o",
        metavar="DIR",
        help="Folder for the results.",
        show_default="results/NAME_COMMAND",
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON document, in mm and MPa.")]
CheckMesh = Annotated[
    bool, Option("--check-mesh", help="Solve at the next density too, and compare.")
]
Jobs = Annotated[
    int | None,
    Option("--jobs", "-j", metavar="N", help="Worker processes.", show_default="all cores"),
]
Scheduler = Annotated[
    str | None,
    Option(metavar="tcp://HOST:PORT", help="Solve on this Dask scheduler's workers."),
]
NoReport = Annotated[bool, Option("--no-report", help="Skip the pictures and report.html.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet.")]
Decimal = Annotated[
    str | None, Option(metavar="MARK", help='"." or ",", where 1,050 could be either.')
]


class System(StrEnum):
    si = "si"
    us = "us"


Units = Annotated[
    System,
    Option(
        case_sensitive=False,
        help="Show mm and MPa, or inches and psi. Inputs, JSON and data files are not affected.",
    ),
]


@dataclass(frozen=True)
class Output:
    """How a command was asked to give its result."""

    as_json: bool
    no_report: bool
    units: str


def results_folder(out: Path | None, source: Path, command: str) -> Path:
    return out or Path("results") / f"{source.stem}_{command}"
