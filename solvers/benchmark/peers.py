"""Our solver beside others: Code_Aster, CalculiX, and the libraries that it might have used."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

import elbowfem
from elbowfem.analyses.solve.result import Solution
from elbowfem.analyses.solve.run import solve_mesh
from elbowfem.geometry import build_mesh
from elbowfem.io.export.deck import deck
from elbowfem.model import Case
from elbowfem.solvers.stepping.elastic import restart
from elbowfem.solvers.stepping.ramp import ramp_for
from solvers import calculix, code_aster
from solvers.benchmark import plain
from solvers.benchmark.timing import EXAMPLE, ROOT, Faults, command_seconds, row, seconds, table
from solvers.cases import x42
from solvers.code_aster import AsterRun

_TURNS = 3
# Code_Aster's steps, in mm: the quickest list of ten. With longer ones it cuts back or fails.
_BULGES = [0.35, 0.85, 1.4, 2.3, 4.1, 6.6, 9.3, 11.1, 12.2, 13.6, 14.3, 14.7, 15.1, 15.6, 16.3]


def solve(case: Case) -> Solution:
    """From nothing, on one thread: meshing and the stresses at the nodes are included."""
    return solve_mesh(case, build_mesh(case), threads=1)


def against_code_aster() -> Faults:
    """The two take turns, and the quickest turn of each counts."""
    table("Warm time", "Unknowns", "elbowfem, s", "Code_Aster, s", "Ratio", "Difference")
    commands = {}
    for density in "default", "fine":
        case = x42(density=density)
        ours = solve(case)
        taken, runs = _turns(partial(solve, case), partial(code_aster.solve, case, ours.mesh))
        displacement = ours.fields[-1].displacement
        apart = abs(runs[0].displacement - displacement).max() / abs(displacement).max()
        _compare(f"Solve, {density} mesh", ours.dofs, taken, runs, apart)
        commands[density] = min(one.command_seconds for one in runs)
        if apart > 1e-3:
            yield f"on the {density} mesh, Code_Aster's displacements differ by {apart:.2%}"

    case = x42()
    burst = elbowfem.burst(case)
    taken, runs = _turns(
        partial(elbowfem.burst, case), partial(code_aster.burst, case, burst.mesh, _BULGES)
    )
    assert burst.limit_pressure
    pressures = runs[0].pressures
    apart = abs(max(pressures) / burst.limit_pressure - 1)
    _compare("Burst, to past its peak", burst.dofs, taken, runs, apart)
    if apart > 0.01 or pressures[-1] == max(pressures):
        yield f"Code_Aster's path has no peak, or another one: {pressures}"

    table("Whole command", "elbowfem, s", "Code_Aster, s", "Ratio")
    for name, flags in ("`solve --no-report`", ["--no-report"]), ("`solve`, with its report", []):
        taken = min(command_seconds(ROOT, "solve", EXAMPLE, *flags) for _ in range(_TURNS))
        theirs = commands["default"]
        row(name, f"{taken:.2f}", f"{theirs:.1f}", f"{theirs / taken:.1f}")


def _turns(ours: Callable[[], Any], theirs: Callable[[], AsterRun]) -> tuple[float, list[AsterRun]]:
    """Our least time, and each of their runs."""
    times, runs = zip(*((seconds(ours, 3), theirs()) for _ in range(_TURNS)), strict=True)
    return min(times), list(runs)


def _compare(name: str, dofs: int, ours: float, runs: list[AsterRun], apart: float) -> None:
    theirs = min(one.solver_seconds for one in runs)
    row(
        name,
        f"{dofs:,}",
        f"{ours:.3g}",
        f"{theirs:.3g}",
        f"{theirs / ours:.1f}",
        f"{100 * apart:.2f} %",
    )


def against_calculix() -> Faults:
    case = x42()
    run = calculix.run(deck(case, build_mesh(case)))
    table("The X42 example, by", "Seconds")
    row("CalculiX, whole command", f"{run.seconds:.1f}")
    if not run.finished or len(run.increments) != len(case.pressures):
        yield "CalculiX did not take each step in one increment"


def against_libraries() -> Faults:
    case = x42()
    solution = solve(case)
    mesh, ours = solution.mesh, seconds(partial(solve, case), 7)
    start = time.perf_counter()
    with threadpool_limits(1):
        displacement = plain.newton(case, mesh)
    theirs = time.perf_counter() - start
    table("The X42 example, by", "Seconds", "Ratio")
    row("scikit-fem's forms and SciPy", f"{theirs:.1f}", f"{theirs / ours:.0f}")
    if abs(displacement - solution.fields[-1].displacement).max() > 1e-3 * abs(displacement).max():
        yield "the plain solver found another answer"

    table("Linear solver", "Factorise, ms", "Substitute, ms")
    with ramp_for(case, mesh, threads=1) as ramp:
        structure = ramp.structure

        def from_nothing() -> None:
            structure.choose_factor(compact=True)
            restart(structure, compact=True)

        times = seconds(from_nothing, 5), seconds(lambda: structure.correction(mesh.nodes), 25)
        row("elbowfem, element matrices included", *(f"{1e3 * one:.1f}" for one in times))
        times = plain.cholmod_seconds(case, mesh)
    row("CHOLMOD, from cvxopt", *(f"{1e3 * one:.1f}" for one in times))
