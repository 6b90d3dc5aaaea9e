"""The `density` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import elbowfem
from elbowfem.cli.options import (
    Decimal,
    NoReport,
    Out,
    Output,
    Sheet,
    System,
    Units,
    results_folder,
)


def density(
    table: Annotated[
        Path, Argument(metavar="TABLE", help="A CSV, TSV or Excel file.", show_default=False)
    ],
    column: Annotated[
        str | None, Option(help="Its header or number.", show_default="the only one of numbers")
    ] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    method: Annotated[str, Option(help="parzen, series or best.")] = "parzen",
    resolution: Annotated[
        float | None, Option(help="The step to which readings are rounded.", show_default="found")
    ] = None,
    quantile: Annotated[
        list[float] | None, Option(help="One more quantile, such as 0.001. May be repeated.")
    ] = None,
    samples: Annotated[int | None, Option(help="Draw this many values into samples.csv.")] = None,
    seed: Annotated[int, Option(help="Of those draws.")] = 1,
    out: Out = None,
    as_json: Annotated[
        bool, Option("--json", help="Print one JSON document, in the column's own unit.")
    ] = False,
    no_report: NoReport = False,
    units: Units = System.si,
) -> None:
    """Fit a density to a column of measurements, and give its quantiles.

    Example: elbowfem density studies/synthetic_wall.csv
    """
    from dataclasses import replace

    from elbowfem.cli.terminal import blaming, deliver
    from elbowfem.io.readings_file import read_readings

    with blaming(table):
        found = read_readings(table, column, sheet, decimal)
        result = elbowfem.density(
            found.values, method=method, resolution=resolution, quantiles=quantile or ()
        )
        result = replace(
            result,
            name=found.name,
            unit=found.unit,
            source=found.source,
            warnings=(*found.notes, *result.warnings),
            draws=None if samples is None else result.sample(samples, seed),
        )
    deliver(result, results_folder(out, table, "density"), Output(as_json, no_report, units))
