"""The limit and ligament pressures of a mesh, read from converged steps alone."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from elbowfem.arrays import Ints
from elbowfem.errors import SolverError
from elbowfem.geometry import Mesh
from elbowfem.model import Case
from elbowfem.solvers.material.hardening import continued_curve, hardening_of
from elbowfem.solvers.material.plasticity import von_mises
from elbowfem.solvers.recovery.fields import Fields
from elbowfem.solvers.stepping.continuation import FiniteStructure
from elbowfem.solvers.stepping.newton import SolverControls
from elbowfem.solvers.stepping.path import STRAIN_OFFSET, EquilibriumPath, PathPoint, path_failure
from elbowfem.solvers.threads import thread_pool_for

QUICK = SolverControls(tolerance=1e-3, iterations=70, halvings=6)
ROUGH = replace(QUICK, tolerance=1.5e-3, step_scale=1.4)  # For a path that ends at necking.
CAREFUL = SolverControls(tolerance=2e-4, iterations=400, halvings=10, step_scale=0.5)
PEAK_DROP = 1e-3  # A peak is passed once the pressure has fallen by this fraction.
_COLLAPSE_DROP = 0.2  # No hardening wins this much back.
TORN_STRAIN = 3.0  # A ligament this far gone has under a tenth of its thickness left.


@dataclass(frozen=True)
class Step:
    """One equilibrium. The strains are plastic: the ligament's, and the component's greatest."""

    pressure: float
    ligament_strain: float
    plastic_strain: float
    displacement: float  # The greatest, in mm.


@dataclass(frozen=True, eq=False, kw_only=True)
class Limit:
    """`fields` and `ligament` (the failing line's nodes) belong to `steps[failing_step]`.

    That is the first step at which the ligament has necked, or the peak if it comes first.
    `limit_pressure` is None if the path ends before a peak: by `failure` if that is set, and
    otherwise because the ligament has thinned away, or the path was a quick one.
    """

    limit_pressure: float | None
    ligament_pressure: float
    steps: tuple[Step, ...]
    failing_step: int
    ligament: Ints
    fields: Fields
    dofs: int
    failure: str | None


def find_limit(
    case: Case,
    mesh: Mesh,
    threads: int | None = None,
    *,
    quick: bool = False,
    progress: Callable[[Step], None] = lambda _: None,
) -> Limit:
    """Put on the case's preloads, then pump until the pressure falls.

    A `quick` path takes longer steps, and ends at the ligament pressure. `progress` is given each
    step as it is found. Raises `SolverError` if not even the ligament pressure is reached.
    """

    def trace(controls: SolverControls) -> Limit:
        with thread_pool_for(len(mesh.elements), threads) as pool:
            structure = FiniteStructure(case, mesh, pool)
            if controls is CAREFUL:
                structure.choose_factor(compact=False)
            return _read(case, mesh, EquilibriumPath(mesh, structure, controls), quick, progress)

    first = None
    with suppress(SolverError):
        first = trace(ROUGH if quick else QUICK)
    if first and not first.failure:
        return first
    try:
        second = trace(CAREFUL)
    except SolverError:
        if first is None:
            raise
        return first
    return first if first and second.failure else second


def _read(
    case: Case, mesh: Mesh, path: EquilibriumPath, quick: bool, progress: Callable[[Step], None]
) -> Limit:
    necking = hardening_of(case.material).necking_strain
    # On a yield plateau the pressure sags and then climbs again, so an early peak is not the last.
    strain, stress = continued_curve(case.material)
    settled = strain[np.argmax(stress * np.exp(-math.sqrt(3) * strain))]

    points = path.follow(bool(case.load and case.load.preloaded), necking)
    failing = next(points)
    if failing.ligament_strain >= necking:
        raise SolverError("the loads that come before the pressure neck the wall by themselves")
    steps, failing_step = [_step(mesh, failing)], 0
    highest, necked_at, passed, failure = 0.0, None, False, None
    try:
        for point in points:
            last, step = steps[-1], _step(mesh, point)
            steps.append(step)
            progress(step)
            if necked_at is None:
                pressure = step.pressure
                if step.ligament_strain >= necking:
                    strains = necking, last.ligament_strain, step.ligament_strain
                    at, *ends = np.log(np.add(strains, STRAIN_OFFSET))
                    pressure = float(np.interp(at, ends, (last.pressure, pressure)))
                    necked_at = max(highest, pressure)
                if pressure > highest:
                    failing, failing_step = point, len(steps) - 1
            highest = max(highest, step.pressure)
            drop = 1 - step.pressure / highest
            passed = drop >= (PEAK_DROP if step.ligament_strain >= settled else _COLLAPSE_DROP)
            if passed and necked_at is None and _unloaded(steps[failing_step], step):
                raise path_failure("turned back along its path", highest)
            # Past the curve's last point, one small element would take over the path.
            torn = step.ligament_strain >= TORN_STRAIN or step.plastic_strain >= strain[-1]
            if passed or (necked_at is not None and (quick or torn)):
                break
    except SolverError as error:
        if necked_at is None:
            raise
        failure = error.message
    return Limit(
        limit_pressure=highest if passed and not quick else None,
        ligament_pressure=highest if necked_at is None else necked_at,
        steps=tuple(steps),
        failing_step=failing_step,
        ligament=failing.ligament,
        fields=fields_of(path, failing),
        dofs=path.structure.dofs,
        failure=failure,
    )


def _unloaded(peak: Step, step: Step) -> bool:
    """Whether the pipe has only sprung back, as it does if one element takes over the path."""
    return (
        step.displacement < peak.displacement
        and step.ligament_strain <= 1.01 * peak.ligament_strain
    )


def _step(mesh: Mesh, point: PathPoint) -> Step:
    strain = float(point.plastic_strain[mesh.node_sets["component"]].max())
    moved = float(np.linalg.norm(point.equilibrium.displacement, axis=1).max())
    return Step(point.pressure, point.ligament_strain, strain, moved)


def fields_of(path: EquilibriumPath, point: PathPoint) -> Fields:
    """Extrapolated stresses are brought back to the yield surface of the node's own strain."""
    steel = path.structure.assembly.steel
    stress = path.recover(point.equilibrium.state.stress)
    strength = np.interp(point.plastic_strain, steel.plastic_strain, steel.stress)
    mean = stress[:, :3].mean(axis=1, keepdims=True) * [1, 1, 1, 0, 0, 0]
    stress = mean + (stress - mean) / np.maximum(von_mises(stress) / strength, 1)[:, None]
    displacement = point.equilibrium.displacement
    return Fields(displacement, stress, von_mises(stress), point.plastic_strain)
