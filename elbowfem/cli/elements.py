"""The finite-element commands."""

from pathlib import Path
from typing import Annotated

from typer import Option

import elbowfem
from elbowfem.cli.options import (
    CaseFile,
    CheckMesh,
    Jobs,
    Json,
    NoReport,
    Out,
    Output,
    Results,
    Scheduler,
    System,
    Units,
    results_folder,
)


def mesh(
    case: CaseFile,
    out: Annotated[Path, Option("--out", "-o", metavar="FILE", help="A .msh, .vtu or .inp file.")],
) -> None:
    """Write the mesh, or a complete CalculiX or Abaqus deck.

    Example: elbowfem mesh geometry/x42_elbow.toml -o job.inp
    """
    from elbowfem.cli.terminal import blaming

    with blaming(case):
        loaded = elbowfem.load_case(case)
        elbowfem.write_mesh(loaded, out)
    print(f"Wrote {out}")


def solve(
    case: CaseFile,
    out: Out = None,
    check_mesh: CheckMesh = False,
    as_json: Json = False,
    no_report: NoReport = False,
    units: Units = System.si,
) -> None:
    """Find the elastoplastic stresses at each pressure.

    Example: elbowfem solve geometry/x42_elbow.toml
    """

    _analyse("solve", case, out, check_mesh, Output(as_json, no_report, units))


def burst(
    case: CaseFile,
    out: Out = None,
    check_mesh: CheckMesh = False,
    as_json: Json = False,
    no_report: NoReport = False,
    units: Units = System.si,
) -> None:
    """Find the burst pressure, with the code formulas beside it.

    Example: elbowfem burst geometry/x42_elbow.toml
    """

    _analyse("burst", case, out, check_mesh, Output(as_json, no_report, units))


def _analyse(name: str, case: Path, out: Path | None, check_mesh: bool, output: Output) -> None:
    """Run the public function `name`. If its solver fails, what it reached is still delivered."""
    from elbowfem.cli.terminal import blaming, deliver
    from elbowfem.folders import locked

    loaded = elbowfem.load_case(case)
    with blaming(case), locked(results_folder(out, case, name)) as folder:
        try:
            result = getattr(elbowfem, name)(loaded, check_mesh=check_mesh)
        except elbowfem.SolverError as error:
            if error.solution:
                deliver(error.solution, folder, output)
            raise
        deliver(result, folder, output)


def study(
    case: CaseFile,
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    no_report: NoReport = False,
    units: Units = System.si,
) -> None:
    """Find how the chance of yield and rupture grows with the years.

    The same command resumes an interrupted study.

    Example: elbowfem study studies/x42_monte_carlo.toml
    """
    from elbowfem.cli.terminal import blaming, deliver, resumable
    from elbowfem.folders import locked

    loaded = elbowfem.load_case(case)
    with blaming(case), locked(results_folder(out, case, "study")) as folder:
        with resumable() as progress:
            result = elbowfem.run_study(
                loaded, folder, jobs=jobs, scheduler=scheduler, progress=progress
            )
        deliver(result, folder, Output(as_json, no_report, units))
    if all(row.unsolved == row.samples for row in result.results):
        raise elbowfem.SolverError("no sample could be solved: the warning above says why")


def sweep(
    case: CaseFile,
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    no_report: NoReport = False,
    units: Units = System.si,
) -> None:
    """Run solve or burst over a grid or a table of inputs.

    The same command resumes an interrupted sweep, and solves only new cases of a wider one.

    Example: elbowfem sweep studies/sweep_depth_length.toml
    """
    from elbowfem.cli.terminal import blaming, deliver, resumable
    from elbowfem.folders import locked
    from elbowfem.io.sweep_input import load_plan
    from elbowfem.studies.execution.runner import Execution
    from elbowfem.studies.sweep import run_sweep

    plan = load_plan(case)
    with blaming(case), locked(results_folder(out, case, "sweep")) as folder:
        with resumable() as progress:
            result = run_sweep(plan, Execution(folder, jobs, scheduler, progress))
        deliver(result, folder, Output(as_json, no_report, units))
    if not any(row["status"] in ("solved", "partial") for row in result.rows):
        raise elbowfem.SolverError("no case could be solved: the warnings above say why")


def view(
    folder: Results,
    level: Annotated[
        int | None, Option(help="Which pressure, counted from 1.", show_default="the last solved")
    ] = None,
    field: Annotated[
        str, Option(help="von_mises, plastic_strain, displacement or mesh.")
    ] = "von_mises",
    cut: Annotated[bool, Option("--cut", help="Cut through the wall at the defect.")] = False,
    close_up: Annotated[bool, Option("--close-up", help="Show only the defect.")] = False,
    screenshot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw into a PNG; needs no display.")
    ] = None,
    units: Units = System.si,
) -> None:
    """Show a saved solve or burst in a 3D window.

    Example: elbowfem view results/x42_elbow_solve --cut
    """
    from elbowfem.io.results import load
    from elbowfem.report.render import View, show
    from elbowfem.report.units import shown_in

    with shown_in(units):
        show(load(folder), View(level, field, cut, close_up), screenshot)
    if screenshot:
        print(f"Wrote {screenshot}")
