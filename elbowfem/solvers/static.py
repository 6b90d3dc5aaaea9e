"""The stress analysis: from a case to its levels and their statuses."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from elbowfem.errors import SolverError
from elbowfem.geometry import POINTS, Mesh, build_mesh
from elbowfem.model import Case
from elbowfem.solvers.hardening import hardening_of
from elbowfem.solvers.kernels import team_for
from elbowfem.solvers.mesh_check import compare, finer_density
from elbowfem.solvers.newton import CAREFUL, QUICK, Effort
from elbowfem.solvers.plasticity import steel_of, von_mises
from elbowfem.solvers.ramp import Ramp, Stage
from elbowfem.solvers.solution import Fields, Level, Peak, Solution, Status
from elbowfem.solvers.structure import Structure


def solve(case: Case, *, check_mesh: bool = False) -> Solution:
    """The elastoplastic stresses at each of the case's pressures.

    With `check_mesh`, the next density is solved too, and the changes are reported. If
    equilibrium is not found, `SolverError.solution` holds the levels that were reached.
    """
    _ = case.pressures  # A case with no load is refused before any work is done.
    mesh = build_mesh(case)
    finer_mesh = build_mesh(case, finer_density(case)) if check_mesh else None
    solution = solve_mesh(case, mesh)
    if finer_mesh is None:
        return solution
    try:
        changes, warnings = compare(solution, solve_mesh(case, finer_mesh))
    except SolverError as error:
        raise SolverError(f"on the finer mesh, {error}", solution) from error
    return replace(solution, mesh_check=changes, warnings=solution.warnings + warnings)


def solve_mesh(case: Case, mesh: Mesh, threads: int | None = None) -> Solution:
    """Solve the quick way and, if that fails, once more the careful way."""
    try:
        return _solve(case, mesh, QUICK, threads)
    except SolverError:
        return _solve(case, mesh, CAREFUL, threads)


def compile_kernels() -> None:
    """Run every kernel, in both precisions, so that other processes find them compiled."""
    tables: dict[str, Any] = {
        "pipe": {"outer_diameter": 100, "wall": 5, "leg_length": 100},
        "material": {"grade": "X42"},
        "load": {"pressures": [36]},
    }
    case = Case(**tables)
    mesh = build_mesh(case, "coarse")
    for effort in (QUICK, CAREFUL):
        _solve(case, mesh, effort, threads=1)


@contextmanager
def ramp_for(
    case: Case, mesh: Mesh, effort: Effort = QUICK, threads: int | None = None
) -> Iterator[Ramp]:
    """The case's ramp, with its elastic solution found and its threads at hand."""
    with team_for(len(mesh.elements), threads) as team:
        yield Ramp(mesh, Structure(mesh, steel_of(case.material), case.pipe.ends, team), effort)


def _solve(case: Case, mesh: Mesh, effort: Effort, threads: int | None) -> Solution:
    levels: list[Level] = []
    fields: list[Fields] = []
    failure = None
    with ramp_for(case, mesh, effort, threads) as ramp:
        try:
            for stage in ramp.climb(case):
                fields.append(_fields(stage))
                levels.append(_level(case, mesh, stage, fields[-1]))
        except SolverError as error:
            failure = str(error)
    status: Status = "unsolved" if failure else "collapsed"
    for pressure in case.pressures[len(levels) :]:
        points = dict.fromkeys(POINTS if case.defect else (), Peak())
        levels.append(Level(pressure, status, Peak() if case.defect else None, Peak(), points))

    zones = [
        name for name in ("component", "defect", *POINTS, "far_side") if name in mesh.node_sets
    ]
    elastic = {name: float(ramp.unit_stress[mesh.node_sets[name]].max()) for name in zones}
    first_yield = float(ramp.steel.stress[0]) / elastic["component"]
    warnings = (*_warnings(case, levels), *([failure] if failure else []))
    solution = Solution(
        case, ramp.structure.dofs, first_yield, elastic, (*levels,), warnings, mesh, (*fields,)
    )
    if failure:
        raise SolverError(failure, solution)
    return solution


def _fields(stage: Stage) -> Fields:
    stress, strain = stage.nodal.stress, stage.nodal.plastic_strain.copy()
    return Fields(stage.equilibrium.displacement, stress, von_mises(stress), strain)


def _level(case: Case, mesh: Mesh, stage: Stage, fields: Fields) -> Level:
    def peak(name: str) -> Peak:
        nodes = mesh.node_sets[name]
        return Peak(float(fields.von_mises[nodes].max()), float(fields.plastic_strain[nodes].max()))

    component = peak("component")
    status: Status = "plastic" if component.plastic_strain else "elastic"
    # Round-off must not decide for a steel whose flat curve lies at its tensile strength.
    if (component.von_mises or 0) >= case.material.tensile_strength * (1 - 1e-12):
        status = "ruptured"
    defect = peak("defect") if case.defect else None
    points = {name: peak(name) for name in POINTS if case.defect}
    equilibrium = stage.equilibrium
    return Level(equilibrium.pressure, status, defect, component, points, equilibrium.residual)


def _warnings(case: Case, levels: list[Level]) -> Iterator[str]:
    """What a reader could take the wrong way."""
    table, material = hardening_of(case.material), case.material
    collapsed = any(level.status == "collapsed" for level in levels)
    if collapsed and material.curve and table.necking_strain == material.curve.plastic_strain[-1]:
        yield (
            f"The measured curve ends at a plastic strain of {table.necking_strain:.3g}, which is "
            "taken as necking. If the bar went further, collapse is reported too early."
        )
    if table.stress[-1] < material.tensile_strength:
        yield (
            "This hardening curve never reaches the tensile strength, so no level can be "
            "ruptured: the pipe goes from plastic to collapsed."
        )
    strained = [level for level in levels if (level.component.plastic_strain or 0) > 0.05]
    if strained:
        yield (
            f"Plastic strain passes 5 % at {strained[0].pressure:g} MPa. The analysis assumes "
            "small strain and ignores the thinning of the wall, so this is no burst pressure."
        )
