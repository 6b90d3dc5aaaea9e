"""The `crack` command."""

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
    from elbowfem.cli.terminal import blaming, deliver
    from elbowfem.io.case_file import load_for
    from elbowfem.studies.life import crack as analysis

    with blaming(case):
        result = analysis.crack(load_for(case, ("history",)))
    deliver(result, results_folder(out, case, "crack"), Output(as_json, no_report, units))
