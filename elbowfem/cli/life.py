"""The commands on a pipe's reliability and life, each from one case file."""

from pathlib import Path

import elbowfem
from elbowfem.cli.options import (
    CaseFile,
    Json,
    NoReport,
    Out,
    Output,
    System,
    Units,
    results_folder,
)


def reliability(
    case: CaseFile,
    out: Out = None,
    as_json: Json = False,
    no_report: NoReport = False,
    units: Units = System.si,
) -> None:
    """Find a pipe's probability of failure, and its risk level.

    Example: elbowfem reliability studies/reliability_measured.toml
    """
    _analyse("reliability", ("scatter",), case, out, Output(as_json, no_report, units))


def monitor(
    case: CaseFile,
    out: Out = None,
    as_json: Json = False,
    no_report: NoReport = False,
    units: Units = System.si,
) -> None:
    """Follow the safety factor month by month, from a daily log.

    Example: elbowfem monitor studies/monitor.toml
    """
    _analyse("monitor", ("scatter", "history"), case, out, Output(as_json, no_report, units))


def fatigue(
    case: CaseFile,
    out: Out = None,
    as_json: Json = False,
    no_report: NoReport = False,
    units: Units = System.si,
) -> None:
    """Find the fatigue life, from a damage gauge or from a log alone.

    Example: elbowfem fatigue studies/fatigue_gauge.toml
    """
    _analyse(
        "fatigue", ("history", "fatigue", "gauge"), case, out, Output(as_json, no_report, units)
    )


def crack(
    case: CaseFile,
    out: Out = None,
    as_json: Json = False,
    no_report: NoReport = False,
    units: Units = System.si,
) -> None:
    """Find how long a crack takes to grow, and the error of that life.

    Example: elbowfem crack studies/crack_paris.toml
    """
    _analyse("crack", ("history",), case, out, Output(as_json, no_report, units))


def _analyse(
    name: str, tables: tuple[str, ...], case: Path, out: Path | None, output: Output
) -> None:
    """Run the public function `name`, opening only the data files that `tables` name."""
    from elbowfem.cli.terminal import blaming, deliver
    from elbowfem.io.case_file import load_for

    with blaming(case):
        result = getattr(elbowfem, name)(load_for(case, tables))
    deliver(result, results_folder(out, case, name), output)
