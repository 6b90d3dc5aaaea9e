"""The `doctor` command."""

from typing import Annotated

from typer import Exit, Option


def doctor(
    as_json: Annotated[bool, Option("--json", help="Print one JSON document.")] = False,
) -> None:
    """Check this install, and give the cure for each failure.

    The exit status is 1 if an analysis could fail, or be wrong.

    Example: elbowfem doctor
    """
    from elbowfem.doctor.findings import print_findings

    raise Exit(print_findings(as_json))
