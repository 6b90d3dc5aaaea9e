"""The loading path: the preloads, and then a pressure that lands on each asked level."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from elbowfem.arrays import Floats
from elbowfem.errors import SolverError
from elbowfem.geometry import Mesh
from elbowfem.model import Case
from elbowfem.model.defect import deepest_loss
from elbowfem.notices import Phrase
from elbowfem.solvers.loads.end_loads import preload_stress
from elbowfem.solvers.material.plasticity import State, updated
from elbowfem.solvers.recovery.nodal import Recovery
from elbowfem.solvers.stepping.continuation import Continuation, FiniteStructure
from elbowfem.solvers.stepping.elastic import ElasticSolution, first_yield, restart
from elbowfem.solvers.stepping.large_displacements import greatest_load
from elbowfem.solvers.stepping.newton import QUICK, Equilibrium, Newton, SolverControls
from elbowfem.solvers.structure import Structure
from elbowfem.solvers.threads import ThreadPool, thread_pool_for
from elbowfem.units import STRESS

_SECANTS = 30
_INCREMENT = 0.4  # Of the yield strength, in a pipe as thin as the remaining wall.


def increments(case: Case, rise: float | None = None) -> int:
    """How many equal load increments a `rise` of pressure takes, or without one the preloads.

    Plastic flow depends on its path, so long steps are divided. The deck divides them alike.
    """
    stress = preload_stress(case) if rise is None else rise * case.pipe.mean_radius / case.pipe.wall
    surveyed = case.pipe.wall - np.nanmin(case.survey.readings.values) if case.survey else 0.0
    remaining = max(1 - max(deepest_loss(case.defect), surveyed) / case.pipe.wall, 0.3)
    return max(1, math.ceil(stress / (_INCREMENT * remaining * case.material.yield_strength)))


@dataclass(frozen=True, eq=False)
class Stage:
    """An equilibrium, the share of the preloads in it, and the state of the steel at the nodes."""

    equilibrium: Equilibrium
    share: float
    nodal: State

    @property
    def load(self) -> Floats:
        return np.array([self.equilibrium.pressure, self.share])


class Ramp:
    """`unit_stress` and `preload_stress` (n, 6) are elastic: per MPa, and of all the preloads."""

    def __init__(self, case: Case, mesh: Mesh, pool: ThreadPool, controls: SolverControls) -> None:
        structure = Structure(case, mesh, pool)
        self.case, self.mesh, self.structure, self.controls = case, mesh, structure, controls
        self.steel = structure.assembly.steel
        self._component = mesh.node_sets["component"]
        self._component_points = np.repeat(np.isin(mesh.elements, self._component).all(axis=1), 8)
        self._recover = Recovery(mesh.elements)
        self._newton = Newton(structure)
        self._preloaded = bool(case.load and case.load.preloaded)
        self.elastic = ElasticSolution(self._newton, controls, self._preloaded)
        self._yielded = False
        self._last_start: tuple[Stage, list[Floats]] | None = None
        # The displacement per unit of pressure and of preload, over the last step of each.
        self._slopes = [self.elastic.pressure.displacement, self.elastic.preload.displacement]
        self.unit_stress = self._recover(self.elastic.pressure.state.stress)
        self.preload_stress = self._recover(self.elastic.preload.state.stress)

    def climb(self) -> Iterator[Stage]:
        """The stage at each pressure in turn; ends early at collapse, and raises on failure."""
        stage = self.begin()
        for pressure in self.case.pressures:
            stage = stage and self.advance(stage, pressure)
            if stage is None:
                return
            yield stage

    def begin(self) -> Stage | None:
        """The stage under the preloads alone, or None if they collapse the pipe."""
        nodes = len(self.unit_stress)
        rest = Equilibrium(0.0, np.zeros((nodes, 3)), self.structure.assembly.virgin(), 0.0)
        stage = Stage(rest, 0.0, State.virgin(nodes, self.steel))
        return self._load_to(stage, (0.0, 1.0), increments(self.case)) if self._preloaded else stage

    def advance(self, stage: Stage, pressure: float) -> Stage | None:
        """On to a pressure, or None at collapse. The last call's `stage` may be left again."""
        start = stage.equilibrium.pressure
        if pressure <= start:
            return stage
        if self._last_start and self._last_start[0] is stage:
            restart(self.structure, self.structure.compact)
            self._slopes = self._last_start[1]
        self._last_start = stage, self._slopes.copy()
        count = increments(self.case, pressure - start)
        return self._load_to(stage, (pressure, stage.share), count)

    def first_yield(self) -> float:
        """The exact pressure at which the component first yields."""
        stresses = self.preload_stress[self._component], self.unit_stress[self._component]
        return first_yield(*stresses, float(self.steel.stress[0]))

    def peak_strain(self, stage: Stage) -> float:
        """The component's largest plastic strain, at a node or a point. Collapse goes by it."""
        strain = stage.equilibrium.state.plastic_strain
        inside = strain.max(where=self._component_points, initial=0)
        return float(max(stage.nodal.plastic_strain[self._component].max(), inside))

    def _load_to(self, stage: Stage, load: tuple[float, float], count: int) -> Stage | None:
        """On to a pressure and share of the preloads, or None at collapse."""
        first, last = stage.load, np.array(load)
        for remaining in range(count - 1, -1, -1):
            targets = [last - (last - first) * remaining / count]
            while targets:
                if found := self._step(stage, targets[-1]):
                    stage = Stage(found, targets.pop()[1], self._nodal(found, stage.nodal))
                    if self.peak_strain(stage) > self.steel.plastic_strain[-1]:
                        return None
                elif self._collapses_before(last):
                    return None
                else:
                    targets.append(self._cut_back(stage.load, targets[-1]))
        return stage

    def _step(self, stage: Stage, target: Floats) -> Equilibrium | None:
        (pressure, share), last = target.tolist(), stage.equilibrium
        self.structure.preload(share)
        if not self._yielded and (found := self.elastic.at(pressure, share)):
            return found
        self._yielded = True
        which = int(share != stage.share)
        rise = target[which] - stage.load[which]
        guess = last.displacement + rise * self._slopes[which]
        found = self._solve(pressure, guess, last.state)
        if found and rise > 1e-3 * target[which]:  # A shorter step's slope is mostly its tolerance.
            self._slopes[which] = (found.displacement - last.displacement) / rise
        return found

    def _solve(self, pressure: float, guess: Floats, old: State) -> Equilibrium | None:
        return self._newton.solve(pressure, guess, old, self.controls)

    def _collapses_before(self, load: Floats) -> bool:
        """Asked when a step fails. At small strain every load has an equilibrium."""
        return False

    def _cut_back(self, reached: Floats, failed: Floats) -> Floats:
        """Half the step that failed, with the tangent put back to one that is known to be sound."""
        if (failed - reached <= 0.2 * failed / 2**self.controls.halvings).all():
            text = (
                "the solver found no equilibrium at {place:.4g}. This is a numerical failure, not "
                "a collapse: try another mesh.density, or pressures closer together"
            )
            share = Phrase("{share:.0%} of the preloads", share=failed[1])
            raise SolverError(Phrase(text, place=STRESS.at(failed[0]) if failed[0] else share))
        restart(self.structure, compact=False)
        return (reached + failed) / 2

    def _nodal(self, found: Equilibrium, old: State) -> State:
        return updated(self.steel, self._nodal_strain(found), old)

    def _nodal_strain(self, found: Equilibrium) -> Floats:
        return self._recover(self.structure.assembly.strain(found.displacement))


class LargeRamp(Ramp):
    """Equilibrium on the deformed shape. Stresses at the nodes are in axes that turn with it.

    `unit_stress` and `preload_stress` stay those of small displacements.
    """

    def __init__(self, case: Case, mesh: Mesh, pool: ThreadPool, controls: SolverControls) -> None:
        super().__init__(case, mesh, pool, controls)
        self.structure = structure = FiniteStructure(case, mesh, pool)
        self._newton = self._continuation = Continuation(structure)
        self._yielded = True  # Nothing can be scaled from the elastic solution.
        self._peaks: dict[float, float] = {}  # By the pressure that each was sought up to.

    def begin(self) -> Stage | None:
        return self._start

    @cached_property
    def _start(self) -> Stage | None:
        return super().begin()

    def first_yield(self) -> float:
        """Stress is not linear in the pressure, so this iterates on the secant from none."""
        start, inside = self.begin(), self._component
        if start is None or start.nodal.plastic_strain[inside].any():
            return 0.0
        strength, last = float(self.steel.stress[0]), start.equilibrium
        unyielding = self.steel._replace(stress=1e6 * self.steel.stress)
        base, slope = start.nodal.stress[inside], self.elastic.pressure.displacement
        pressure = first_yield(base, self.unit_stress[inside], strength)
        self.structure.preload(start.share)
        for _ in range(_SECANTS):
            found = self._solve(pressure, last.displacement + pressure * slope, last.state)
            if found is None:
                pressure /= 2
                continue
            slope = (found.displacement - last.displacement) / pressure
            new = updated(
                unyielding, self._nodal_strain(found), State.virgin(len(slope), unyielding)
            )
            tried = pressure
            pressure = first_yield(base, (new.stress[inside] - base) / tried, strength)
            if abs(pressure / tried - 1) < 2e-4:
                return pressure
        raise SolverError("the pressure of first yield was not found: try another mesh.density")

    def _solve(self, pressure: float, guess: Floats, old: State) -> Equilibrium | None:
        return self._continuation.step(pressure, guess, old, None, self.controls)

    def _collapses_before(self, load: Floats) -> bool:
        pressure, pool = float(load[0]), self.structure.assembly.pool
        peak = min((peak for up_to, peak in self._peaks.items() if up_to), default=math.inf)
        if math.isinf(peak) and pressure not in self._peaks:
            peak = self._peaks[pressure] = greatest_load(self.case, self.mesh, pool, pressure)
        return (pressure or 1.0) > peak


@contextmanager
def ramp_for(
    case: Case, mesh: Mesh, controls: SolverControls = QUICK, threads: int | None = None
) -> Iterator[Ramp]:
    """The case's ramp, with its elastic solution found and its threads at hand."""
    kind = LargeRamp if case.load and case.load.large_displacements else Ramp
    with thread_pool_for(len(mesh.elements), threads) as pool:
        yield kind(case, mesh, pool, controls)
