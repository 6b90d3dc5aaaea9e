"""Indirect displacement control: the pressure is an unknown, so that a step may pass the peak.

A step fixes one number: how far the strain goes on where it grew fastest in the step before. In a
plain pipe that is volume control. At a pit it is the opening of the pit, which keeps growing even
when the rest of the pipe unloads and the whole volume turns back.
"""

import math

import numpy as np

from elbowfem.arrays import Floats
from elbowfem.geometry import Mesh
from elbowfem.geometry.wall import Wall
from elbowfem.model import Case
from elbowfem.solvers.finite_strain import DeformedState, FiniteAssembly
from elbowfem.solvers.linear.cholesky import NotPositiveDefiniteError
from elbowfem.solvers.material.plasticity import State, steel_of
from elbowfem.solvers.stepping.newton import Equilibrium, Newton, SolverControls
from elbowfem.solvers.structure import Structure
from elbowfem.solvers.threads import ThreadPool

# Less than at small strain: at necking, steel hardens at about 0.002 of its modulus.
_KEPT_STIFFNESS = {True: 1e-3, False: 1e-6}
# However loose a step's tolerance, no node may be out of balance by more than this part of the
# yield strength. A pinhole's elements carry too little force to show in the residual's norm.
_LOCAL = 0.05
_ELASTIC_ITERATIONS = 10  # An elastic step mostly needs four.


class FiniteStructure(Structure):
    """`unit_load` and the end loads are those of the last shape tried.

    While there is a `constraint` (n, 3), every correction is at right angles to it, and `mode` is
    the movement that a force along it would cause. `typical_pressure` yields a pipe as thin as
    the remaining wall; below it, errors are measured against it.
    """

    assembly: FiniteAssembly
    kept_stiffness = _KEPT_STIFFNESS
    condensed = False  # Every element moves, so no part of the factor can be kept.

    def __init__(self, case: Case, mesh: Mesh, pool: ThreadPool) -> None:
        super().__init__(case, mesh, pool)
        steel = steel_of(case.material, finite_strain=True)
        self.assembly = FiniteAssembly(mesh.nodes, mesh.elements, steel, pool)
        remaining = Wall(case).least
        self.typical_pressure = float(steel.stress[0]) * remaining / case.pipe.mean_radius
        self.constraint: Floats | None = None
        self.mode = self._first_mode = np.zeros_like(mesh.nodes)

    def follow(self, displacement: Floats) -> None:
        """Make the loads those on the deformed shape."""
        self.unit_load = self.supports.zero_constrained(self.pressure_load(displacement))
        if self._share:
            self._end_load = self.supports.zero_constrained(self.end_loads(displacement))

    def error(self, pressure: float, residual: Floats) -> float:
        return super().error(max(pressure, self.typical_pressure), residual)

    def factorise(self, state: State) -> None:
        self._not_elastic[:] = True  # Elastic elements, too, have moved.
        super().factorise(state)
        self.find_mode()

    def find_mode(self) -> None:
        if self.constraint is not None:
            mode = super().correction(self.constraint)
            self._first_mode = mode / np.vdot(mode, self.constraint)
            self.mode = self._first_mode.copy()

    def correction(self, residual: Floats) -> Floats:
        movement = super().correction(residual)
        if self.constraint is not None:
            movement -= np.vdot(movement, self.constraint) * self._first_mode
        return movement

    def constraint_for(self, last_step: Floats, state: DeformedState) -> Floats:
        """The gradient (n, 3) of the fourth power of `last_step`'s strain, over the volume."""
        constraint = self.assembly.localisation(last_step, state)
        return self.supports.zero_constrained(constraint) / np.linalg.norm(constraint)


class Continuation(Newton):
    """Each iteration sets the pressure that does no net work on the mode, and then searches."""

    structure: FiniteStructure
    charge = 6  # Every step starts on a fresh tangent, and what that lacks a second one lacks too.
    _setbacks = 0

    def step(
        self,
        pressure: float,
        guess: Floats,
        last: State,
        constraint: Floats | None,
        controls: SolverControls,
    ) -> Equilibrium | None:
        """The equilibrium that shares `constraint` . `guess`, or with no constraint `pressure`."""
        assert isinstance(last, DeformedState)
        structure = self.structure
        structure.local_allowance = min(Structure.local_allowance, _LOCAL / controls.tolerance)
        # The first constrained step follows a small one, whose tangent serves if it stayed elastic.
        reuse = structure.constraint is None and constraint is not None and not last.softening.any()
        structure.constraint = constraint
        if structure.compact and self._setbacks >= 2:
            structure.choose_factor(compact=False)
            reuse = False
        try:
            if reuse:
                structure.find_mode()
            else:
                structure.factorise(structure.assembly.moved(last, guess))
        except NotPositiveDefiniteError:
            return None
        with np.errstate(all="ignore"):  # A wild trial ends as NaN, and the step as None.
            found = self.solve(pressure, guess, last, controls)
        # Elements a ten-thousandth of the pipe's size are too much for a compact factor. That shows
        # in a slow elastic step, or else in steps that fail.
        if not found:
            self._setbacks += 1
        elif self.iterations > _ELASTIC_ITERATIONS and not found.state.softening.any():
            self._setbacks += 2
        return found

    def _adjust(self, pressure: float, residual: Floats) -> float:
        structure = self.structure
        if structure.constraint is None:
            return pressure
        change = -float(
            np.vdot(structure.mode, residual) / np.vdot(structure.mode, structure.unit_load)
        )
        if not math.isfinite(change):
            return pressure
        residual += change * structure.unit_load
        return pressure + change

    def _mode(self) -> Floats:
        return super()._mode() if self.structure.constraint is None else self.structure.mode
