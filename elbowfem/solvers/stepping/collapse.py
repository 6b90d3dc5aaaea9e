"""Plastic collapse under proportional loading: the pressure and the end loads rise together.

These are the elastic-plastic and limit-load analyses of ASME VIII-2 Part 5 and API 579-1 Annex 2D.
A temperature change is no primary load: it comes on first, unfactored, and stays.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from elbowfem.arrays import Floats, Ints
from elbowfem.errors import InputError, SolverError
from elbowfem.geometry import Mesh, build_mesh
from elbowfem.model import Case, Load
from elbowfem.model.material import LEAST_HARDENING
from elbowfem.solvers.material.mpc import mpc_curve, strain_limit
from elbowfem.solvers.material.plasticity import Steel, steel_of, von_mises
from elbowfem.solvers.recovery.fields import Fields
from elbowfem.solvers.stepping.limit import CAREFUL, PEAK_DROP, QUICK, fields_of
from elbowfem.solvers.stepping.path import EquilibriumPath, PathPoint
from elbowfem.solvers.stepping.proportional import ProportionalStructure
from elbowfem.solvers.threads import thread_pool_for

# A bend that flattens peaks at a few per cent of strain, so a moment takes shorter steps.
_BENDING = replace(QUICK, tolerance=2e-4, step_scale=0.4)
_MOST_GAIN = 0.015
_PLATEAU = 0.004  # The limit load is reached when d ln(load)/d ln(strain) falls to this.

Ending = Literal["peak", "necking", "limit load", "stopped"]


@dataclass(frozen=True, kw_only=True)
class CollapseStep:
    """One equilibrium, at `factor` times the loads. The strains are the component's, and plastic.

    `strain_ratio` is the greatest of plastic strain over its limit, or None in a limit-load
    analysis, whose strains mean nothing.
    """

    factor: float
    displacement: float  # The greatest, in mm.
    plastic_strain: float
    ligament_strain: float
    strain_ratio: float | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Collapse:
    """The pipe carries `factor` times its loads. `ending` says why it carries no more:

    the load has passed its "peak", a ligament has reached the curve's end right through the wall
    ("necking"), or the load has levelled off ("limit load"). If it was "stopped" as asked, the
    collapse factor is higher still. `fields` and `nodes`, the most strained, are at `factor`.
    """

    factor: float
    ending: Ending
    steps: tuple[CollapseStep, ...]
    nodes: Ints
    fields: Fields
    dofs: int

    def strain_ratio(self, factor: float) -> float | None:
        """The local-failure ratio at `factor` times the loads, or None if it is not carried."""
        factors = [step.factor for step in self.steps]
        rising = self.steps[: int(np.argmax(factors)) + 1]
        ratios = [step.strain_ratio for step in rising if step.strain_ratio is not None]
        if factor > self.factor or not ratios:
            return None
        # Strain grows faster than the load, so this straight line lies on the safe side.
        return float(np.interp(factor, np.maximum.accumulate(factors[: len(rising)]), ratios))


def collapse_mesh(case: Case, density: str | None = None, *, peaks: bool = True) -> Mesh:
    """The case's mesh, with the layers that a bend needs if its wall is to fold in hinges."""
    load = (case.load or Load()).replace(large_displacements=True)
    return build_mesh(case.replace(load=load), density, peaks=peaks)


def find_collapse(
    case: Case,
    mesh: Mesh,
    pressure: float,
    *,
    limit_yield: float | None = None,
    stop_at: float = math.inf,
    threads: int | None = None,
) -> Collapse:
    """Raise `pressure` (MPa) and the case's end loads by one factor, as far as `stop_at`.

    The analysis is at finite strain, on the MPC curve of the case's two strengths. With
    `limit_yield` (MPa) it is perfectly plastic at that stress, with small displacements.
    A failure of the solver raises `SolverError`, and is never read as a collapse.
    """
    steel = _steel(case, limit_yield)
    quick = _BENDING if case.load and case.load.end_loads and not limit_yield else QUICK
    for controls in (quick, CAREFUL):
        with thread_pool_for(len(mesh.elements), threads) as pool:
            structure = ProportionalStructure(case, mesh, pool, pressure, steel, not limit_yield)
            if controls is CAREFUL:
                structure.choose_factor(compact=False)
            steps: list[CollapseStep] = []
            try:
                path = EquilibriumPath(mesh, structure, controls)
                return _read(case, mesh, path, structure, stop_at, steps)
            except SolverError:
                reached = max((step.factor for step in steps), default=0.0)
    raise SolverError(
        f"the solver found no equilibrium past {reached:.3g} times the loads. This is a numerical "
        "failure, not a collapse: try another mesh.density"
    )


def _steel(case: Case, limit_yield: float | None) -> Steel:
    material = case.material
    if limit_yield:
        strain, stress = np.array([0.0, 1e3]), np.full(2, float(limit_yield))
    elif material.tensile_strength < LEAST_HARDENING * material.yield_strength:
        fault = "the code's stress-strain curve needs it at least 2 % above the yield strength"
        raise InputError([("material.tensile_strength", f"{fault}: raise it")])
    else:
        strain, stress = mpc_curve(material)
    slope = np.append(np.diff(stress) / np.diff(strain), 0.0)
    return steel_of(material)._replace(plastic_strain=strain, stress=stress, slope=slope)


def _read(
    case: Case,
    mesh: Mesh,
    path: EquilibriumPath,
    structure: ProportionalStructure,
    stop_at: float,
    steps: list[CollapseStep],
) -> Collapse:
    """Follow the path, adding to `steps`, until it ends in one of the four ways."""
    component, necking = mesh.node_sets["component"], structure.assembly.steel.plastic_strain[-1]
    points = path.follow(bool(case.thermal_strain), necking)
    last = point = highest = next(points)
    ending: Ending | None = None
    while True:
        ratio = _strain_ratios(case, path, point)[component].max() if structure.finite else None
        step = CollapseStep(
            factor=float(point.pressure / structure.scale),
            displacement=float(np.linalg.norm(point.equilibrium.displacement, axis=1).max()),
            plastic_strain=float(point.plastic_strain[component].max()),
            ligament_strain=point.ligament_strain,
            strain_ratio=None if ratio is None else float(ratio),
        )
        steps.append(step)
        before, highest = steps[-2:][0], max(highest, point, key=lambda one: one.pressure)
        factor = float(highest.pressure / structure.scale)
        if step.ligament_strain >= necking:
            ending = "necking"
            if step.factor == factor and before is not step:
                strains = before.ligament_strain, step.ligament_strain
                factor = float(np.interp(necking, strains, (before.factor, step.factor)))
        elif step.factor >= stop_at:
            ending = "stopped"
        elif structure.guard_ends(last.equilibrium.state, point.equilibrium.state):
            highest = point  # What the ends did says nothing of the pipe.
        elif step.factor < (1 - PEAK_DROP) * factor:
            ending, factor = (
                ("peak", _peak(steps, factor)) if structure.finite else ("limit load", factor)
            )
        elif not structure.finite and _levelled(before, step):
            ending = "limit load"
        if ending:
            return Collapse(
                factor=factor,
                ending=ending,
                steps=tuple(steps),
                nodes=component[[highest.plastic_strain[component].argmax()]],
                fields=fields_of(path, highest),
                dofs=structure.dofs,
            )
        last, point = point, next(points)


def _peak(steps: list[CollapseStep], highest: float) -> float:
    """The top of the parabola, in the logarithm of strain, through the three highest steps."""
    top = [step.factor for step in steps].index(highest)
    strains, factors = np.array([(one.plastic_strain, one.factor) for one in steps]).T
    near = slice(top - 1, top + 2)
    if not (strains[top - 1] > 0 and (np.diff(strains[near]) > 0).all()):
        return steps[top].factor
    a, b, c = np.polyfit(np.log(strains[near]), factors[near], 2)
    # A corner, where another mechanism takes over, is no parabola: the gain is kept small.
    return float(min(c - b * b / (4 * a), (1 + _MOST_GAIN) * factors[top]))


def _levelled(before: CollapseStep, step: CollapseStep) -> bool:
    if not 1e-3 < before.plastic_strain < step.plastic_strain:
        return False
    growth = math.log(step.plastic_strain / before.plastic_strain)
    return math.log(step.factor / before.factor) < _PLATEAU * growth


def _strain_ratios(case: Case, path: EquilibriumPath, point: PathPoint) -> Floats:
    """Plastic strain over its limit (n,), found at the integration points and extrapolated."""
    state = point.equilibrium.state
    mean, equivalent = state.stress[:, :3].mean(axis=1), von_mises(state.stress)
    # Where steel has unloaded, its stress deviator says nothing of how it was strained.
    triaxiality = mean / np.maximum(equivalent, state.yield_stress)
    ratios = state.plastic_strain / strain_limit(case.material, triaxiality)
    return path.recover(ratios[:, None])[:, 0].clip(min=0)
