"""Limited-memory BFGS: a factorised tangent, updated by the last few steps and their residuals."""

from collections.abc import Callable

import numpy as np

from elbowfem.arrays import Floats, Ints, Reals
from elbowfem.solvers.kernels import inlined, kernel

_PAIRS = 12


class Lbfgs:
    """Keeps steps s and the falls y of the residual. Like the factor, they may be rough."""

    def __init__(self, size: int) -> None:
        self._steps, self._changes = np.empty((2, _PAIRS, size), np.float32)
        self._curvatures = np.empty(_PAIRS)
        self._slots = np.zeros(0, np.int64)  # Newest first.

    def forget(self) -> None:
        self._slots = self._slots[:0]

    def remember(self, step: Floats, before: Floats, after: Floats, follower: Floats) -> None:
        """Take in a `step` (n, 3) and the residuals on either side of it, if s . y is positive.

        A `follower` that is not empty is a direction, and is kept conjugate to the step, in place.
        """
        count = len(self._slots)
        slot = count if count < _PAIRS else self._slots[-1]
        pair = self._steps[slot], self._changes[slot]
        curvature = _store(step.ravel(), before.ravel(), after.ravel(), follower.ravel(), *pair)
        if curvature > 0:
            self._curvatures[slot] = curvature
            self._slots = np.concatenate([[slot], self._slots[: _PAIRS - 1]])
        elif count == _PAIRS:
            self.forget()

    def direction(
        self, residual: Floats, solve: Callable[[Floats], Floats], scale: float
    ) -> Floats:
        """The updated inverse times `residual` (n, 3), where it began as `scale` times `solve`."""
        if not len(self._slots):
            return scale * solve(residual)
        memory = self._slots, self._steps, self._changes, self._curvatures
        weights, reduced = np.empty(_PAIRS), residual.copy()
        _first_loop(*memory, weights, reduced.ravel())
        direction = solve(reduced)
        _second_loop(*memory, weights, scale, direction.ravel())
        return direction


@kernel
def _store(
    step: Floats, before: Floats, after: Floats, follower: Floats, s: Reals, y: Reals
) -> float:
    """Write s and y, and return s . y. The follower f becomes f - s (f . y)/(s . y)."""
    curvature = 0.0
    for i in range(len(step)):
        s[i], y[i] = step[i], before[i] - after[i]
        curvature += step[i] * (before[i] - after[i])
    if curvature > 0:
        weight = _dot(y, follower) / curvature
        for i in range(len(follower)):
            follower[i] -= weight * step[i]
    return curvature


@inlined
def _dot(a: Reals, b: Floats) -> float:
    result = 0.0
    for i in range(len(b)):
        result += a[i] * b[i]
    return result


@inlined
def _add_and_dot(x: Floats, weight: float, added: Reals, other: Reals) -> float:
    """x += `weight` `added`, and then x . `other`, in one pass through memory."""
    result = 0.0
    for i in range(len(x)):
        x[i] += weight * added[i]
        result += other[i] * x[i]
    return result


@kernel
def _first_loop(
    slots: Ints, steps: Reals, changes: Reals, curvatures: Floats, weights: Floats, x: Floats
) -> None:
    """The first loop of the two-loop recursion: w_k = s_k . x/(s_k . y_k), x -= w_k y_k.

    The `steps` s and `changes` of residual y are (pairs, 3 n), and `slots` are newest first.
    """
    product = _dot(steps[slots[0]], x)
    for place, k in enumerate(slots):
        weights[k] = product / curvatures[k]
        coming = slots[min(place + 1, len(slots) - 1)]
        product = _add_and_dot(x, -weights[k], changes[k], steps[coming])


@kernel
def _second_loop(
    slots: Ints,
    steps: Reals,
    changes: Reals,
    curvatures: Floats,
    weights: Floats,
    scale: float,
    x: Floats,
) -> None:
    """x *= `scale`, and then, oldest first, x += (w_k - y_k . x/(s_k . y_k)) s_k."""
    product, oldest = 0.0, changes[slots[-1]]
    for i in range(len(x)):
        x[i] *= scale
        product += oldest[i] * x[i]
    for place in range(len(slots) - 1, -1, -1):
        k, coming = slots[place], slots[max(place - 1, 0)]
        product = _add_and_dot(x, weights[k] - product / curvatures[k], steps[k], changes[coming])
