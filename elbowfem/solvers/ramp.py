"""The rising pressure: one elastic solve, scaled, and then steps that land on each asked level."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from elbowfem.arrays import Floats
from elbowfem.errors import SolverError
from elbowfem.geometry import Mesh
from elbowfem.model import Case
from elbowfem.solvers.cholesky import NotPositiveDefiniteError
from elbowfem.solvers.newton import Effort, Equilibrium, Newton
from elbowfem.solvers.plasticity import State, update, von_mises
from elbowfem.solvers.recovery import Recovery
from elbowfem.solvers.structure import Structure

_ELASTIC_TOLERANCE = 1e-6


def increments(case: Case, start: float, stop: float) -> int:
    """In how many equal increments the pressure rises from `start` to `stop`.

    Plastic flow depends on its path, so no increment exceeds 40 % of the pressure that yields a
    pipe as thin as the remaining wall. The exported deck takes the same increments.
    """
    pipe = case.pipe
    remaining = pipe.wall - max((defect.sizes[2] for defect in case.defect), default=0)
    largest = (
        0.4 * case.material.yield_strength * max(remaining, 0.3 * pipe.wall) / pipe.mean_radius
    )
    return max(1, math.ceil((stop - start) / largest))


@dataclass(frozen=True, eq=False)
class Stage:
    """An equilibrium, and the state of the steel at the nodes."""

    equilibrium: Equilibrium
    nodal: State


class Ramp:
    """`unit_stress` (n,) is the elastic von Mises stress at each node, per MPa of pressure."""

    def __init__(self, mesh: Mesh, structure: Structure, effort: Effort) -> None:
        self.structure, self.effort = structure, effort
        self.steel = structure.assembly.steel
        self._component = mesh.node_sets["component"]
        self._component_points = np.repeat(np.isin(mesh.elements, self._component).all(axis=1), 8)
        self._recover = Recovery(mesh.elements)
        self._virgin = Stage(
            Equilibrium(0.0, np.zeros_like(mesh.nodes), structure.assembly.virgin(), 0.0),
            State.virgin(len(mesh.nodes), self.steel),
        )
        self._newton = Newton(structure)
        self._unit = self._solve_elastic()
        self._slope = self._unit.displacement / self._unit.pressure
        unit_nodal = self._nodal(self._unit.displacement, self._virgin.nodal)
        self.unit_stress = von_mises(unit_nodal.stress) / self._unit.pressure
        hottest = von_mises(self._unit.state.stress).max() / self._unit.pressure
        self._elastic_limit = float(self.steel.stress[0] / hottest)

    def climb(self, case: Case) -> Iterator[Stage]:
        """The stage at each pressure in turn; ends early at collapse, and raises on failure."""
        stage = self._virgin
        for start, stop in pairwise((0.0, *case.pressures)):
            for target in np.linspace(start, stop, increments(case, start, stop) + 1)[1:].tolist():
                goals = [target]
                while goals:
                    if found := self._step(stage, goals[-1]):
                        stage = Stage(found, self._nodal(found.displacement, stage.nodal))
                        goals.pop()
                        if self._collapsed(stage):
                            return
                    else:
                        goals.append(self._halve(stage.equilibrium.pressure, goals[-1], target))
            yield stage

    def _step(self, stage: Stage, pressure: float) -> Equilibrium | None:
        last, unit = stage.equilibrium, self._unit
        if pressure <= self._elastic_limit:
            factor = pressure / unit.pressure
            state = replace(unit.state, stress=factor * unit.state.stress)
            return Equilibrium(pressure, factor * unit.displacement, state, unit.residual)
        rise = pressure - last.pressure
        guess = last.displacement + rise * self._slope
        found = self._newton.solve(pressure, guess, last.state, self.effort)
        if found and rise > 1e-3 * pressure:  # A shorter step's slope is mostly its tolerance.
            self._slope = (found.displacement - last.displacement) / rise
        return found

    def _halve(self, reached: float, failed: float, target: float) -> float:
        """Half the step that failed, with the tangent put back to one that is known to be sound."""
        if failed - reached < 0.2 * failed / 2**self.effort.halvings:
            raise SolverError(
                f"the solver found no equilibrium at {failed:.4g} MPa, on the way to "
                f"{target:.4g} MPa. This is a numerical failure, not a collapse: "
                "try another mesh.density, or pressures closer together"
            )
        self.structure.choose_factor(compact=False)
        self.structure.factorise(self._virgin.equilibrium.state)
        return (reached + failed) / 2

    def _solve_elastic(self) -> Equilibrium:
        """The solution at a pressure far too small to yield, held to a tighter tolerance."""
        structure, virgin = self.structure, self._virgin.equilibrium
        pressure = 1e-8 * float(self.steel.stress[0])
        tolerance = min(_ELASTIC_TOLERANCE, self.effort.tolerance)
        # A very slender model shows here that the compact factor is too rough for it.
        for compact in (True, False) if self.effort.quick else (False,):
            if compact != structure.compact:
                structure.choose_factor(compact)
            with suppress(NotPositiveDefiniteError):
                structure.factorise(virgin.state)
                effort = Effort(tolerance, iterations=20)
                if found := self._newton.solve(pressure, virgin.displacement, virgin.state, effort):
                    return found
        raise SolverError(
            "the elastic solution failed its residual check. The model may be too slender "
            "for double precision: try shorter legs or a blunter fillet"
        )

    def _nodal(self, displacement: Floats, old: State) -> State:
        new = State.virgin(len(displacement), self.steel)
        update(self.steel, self._recover(self.structure.assembly.strain(displacement)), old, new)
        return new

    def _collapsed(self, stage: Stage) -> bool:
        strain = max(
            stage.nodal.plastic_strain[self._component].max(),
            stage.equilibrium.state.plastic_strain.max(where=self._component_points, initial=0),
        )
        return bool(strain > self.steel.plastic_strain[-1])
