"""The `fatigue` command."""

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
    from elbowfem.cli.terminal import blaming, deliver
    from elbowfem.io.case_file import load_for
    from elbowfem.studies.life import fatigue as analysis

    with blaming(case):
        result = analysis.fatigue(load_for(case, ("history", "fatigue", "gauge")))
    deliver(result, results_folder(out, case, "fatigue"), Output(as_json, no_report, units))
