"""The `crack` command."""

from elbowfem.cli.options import CaseFile, Json, NoReport, Out, results_folder


def crack(
    case: CaseFile, out: Out = None, as_json: Json = False, no_report: NoReport = False
) -> None:
    """Find how long a crack takes to grow, and the error of that life.

    Example: elbowfem crack studies/crack_paris.toml
    """
    from elbowfem.cli.terminal import blaming, deliver
    from elbowfem.io.case_file import load_for
    from elbowfem.report.crack_summary import crack_summary
    from elbowfem.studies import crack as analysis

    with blaming(case):
        result = analysis.crack(load_for(case, ("history",)))
    deliver(result, crack_summary, results_folder(out, case, "crack"), as_json, no_report)
