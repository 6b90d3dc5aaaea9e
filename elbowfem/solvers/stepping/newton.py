"""Equilibrium at one pressure: L-BFGS on the last factorised tangent, with a line search.

An iteration costs a small part of a factorisation, so the tangent is taken again only when the
iterations that it would save are worth more. That choice counts operations, never seconds, so a
result does not depend on how busy the machine is.
"""

import math
from dataclasses import dataclass

import numpy as np

from elbowfem.arrays import Floats
from elbowfem.solvers.linear.cholesky import NotPositiveDefiniteError
from elbowfem.solvers.material.plasticity import State
from elbowfem.solvers.stepping.lbfgs import Lbfgs
from elbowfem.solvers.structure import Structure

_SEARCH_TRIES = 8
_SEARCH_SLOPE = 0.7  # The search ends when the energy's slope is this fraction of its first value.
_WINDOW = 6  # Iterations over which the rate of convergence is judged.


@dataclass(frozen=True)
class SolverControls:
    """How hard to try. `tolerance` bounds `Structure.error`."""

    tolerance: float = 7e-6
    iterations: int = 120
    halvings: int = 6
    quick: bool = True  # Otherwise: Newton's method proper, on a factor in double precision.
    step_scale: float = 1.0  # On the strain that a step of a path to collapse may add.


QUICK = SolverControls()
CAREFUL = SolverControls(iterations=200, halvings=10, quick=False)


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A converged solution, with its `Structure.error`."""

    pressure: float
    displacement: Floats
    state: State
    residual: float


class Newton:
    """Finds one equilibrium after another on a structure whose tangent has been factorised."""

    charge = 2  # A fresh tangent ages too, as points yield and unload, so it is charged twice over.

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self._lbfgs = Lbfgs(structure.unit_load.size)
        self._flexibility = 1.0  # A factor on the inverse of the tangent.
        self.iterations = 0  # Of the last solve.

    def _restart(self) -> None:
        self._lbfgs.forget()
        self._flexibility = 1.0

    def solve(
        self, pressure: float, guess: Floats, old: State, controls: SolverControls
    ) -> Equilibrium | None:
        """The equilibrium one step on from `old`, or None if it was not found."""
        structure = self.structure
        history = structure.assembly.history_of(old)
        displacement, residual = guess, structure.residual(pressure, guess, history)
        self._restart()
        errors: list[float] = []  # Since the last factorisation.
        for iteration in range(controls.iterations):
            self.iterations = iteration
            pressure = self._adjust(pressure, residual)
            error = structure.error(pressure, residual)
            if error <= controls.tolerance:
                state = structure.assembly.state(displacement, history)
                return Equilibrium(pressure, displacement, state, error)
            if not math.isfinite(error):
                return None
            errors.append(error)
            due = not controls.quick or self._slow(errors, controls.tolerance)
            if due and (state := structure.assembly.state(displacement, history)).softening.any():
                try:
                    structure.factorise(state)
                except NotPositiveDefiniteError:
                    return None
                self._restart()
                errors = [error]
            displacement, residual = self._line_search(pressure, displacement, residual, history)
        return None

    def _adjust(self, pressure: float, residual: Floats) -> float:
        """The next iteration's pressure. A subclass that changes it mends `residual` to match."""
        return pressure

    def _slow(self, errors: list[float], tolerance: float) -> bool:
        """Whether the iterations still to come would cost more than a fresh tangent and its own."""
        if len(errors) <= _WINDOW:
            return False
        window = max(_WINDOW, len(errors) // 2)
        rate = math.log(errors[-1 - window] / errors[-1]) / window
        return bool(
            rate * (self.charge * self.structure.cholesky.cost + 6)
            < math.log(errors[-1] / tolerance)
        )

    def _line_search(
        self, pressure: float, start: Floats, residual: Floats, history: Floats
    ) -> tuple[Floats, Floats]:
        """A step along the L-BFGS direction, to near the energy's minimum.

        Returns the new displacement and residual.
        """
        direction = self._lbfgs.direction(residual, self.structure.correction, self._flexibility)
        first_slope = float(np.vdot(direction, residual))
        low, low_slope, high, high_slope = 0.0, first_slope, math.inf, 0.0
        length, step = 1.0, direction
        for tries_left in range(_SEARCH_TRIES - 1, -1, -1):
            displacement = start + step
            after = self.structure.residual(pressure, displacement, history)
            slope = float(np.vdot(direction, after))
            if not tries_left or abs(slope) <= _SEARCH_SLOPE * first_slope:
                break
            if not math.isfinite(slope):  # An element has turned inside out, so go well back.
                high, high_slope = length, -4 * low_slope
            elif slope > 0:
                low, low_slope = length, slope
            else:
                high, high_slope = length, slope
            if high == math.inf:
                length *= min(4.0, first_slope / max(first_slope - slope, 1e-300))
            else:
                fraction = low_slope / (low_slope - high_slope)
                length = low + (high - low) * min(max(fraction, 0.1), 0.9)
            step = length * direction
        if first_slope > 0 and math.isfinite(slope):
            # A tangent that is too stiff or too soft stays so: half of that is made up next time.
            best = length / max(1 - slope / first_slope, 0.25)
            self._flexibility = min(max(self._flexibility * math.sqrt(best), 0.02), 10.0)
        self._lbfgs.remember(step, residual, after, self._mode())
        return displacement, after

    def _mode(self) -> Floats:
        """A movement that is to be updated with the tangent, if there is one."""
        return np.zeros((0, 3))
