"""The burst command."""

import elbowfem
from elbowfem.cli.options import CaseFile, CheckMesh, Json, NoReport, Out, results_folder


def burst(
    case: CaseFile,
    out: Out = None,
    check_mesh: CheckMesh = False,
    as_json: Json = False,
    no_report: NoReport = False,
) -> None:
    """Find the burst pressure, with the code formulas beside it.

    Example: elbowfem burst geometry/x42_elbow.toml
    """
    from elbowfem.cli.terminal import blaming, deliver
    from elbowfem.folders import locked
    from elbowfem.report.burst_summary import burst_summary

    loaded = elbowfem.load_case(case)
    with blaming(case), locked(results_folder(out, case, "burst")) as folder:
        try:
            result = elbowfem.burst(loaded, check_mesh=check_mesh)
        except elbowfem.SolverError as error:
            if error.solution:
                deliver(error.solution, burst_summary, folder, as_json, no_report)
            raise
        deliver(result, burst_summary, folder, as_json, no_report)
