"""How the Cholesky factor is kept, and the substitutions that use it.

A front's columns are kept as *strips* of `STRIP`: the inverse of the strip's diagonal block, and
the rows below it, each column with its own scale. Substitution is bound by how fast memory can be
read, so a compact factor holds those rows as 16-bit integers.
"""

from typing import Any, NamedTuple

import numpy as np

from elbowfem.arrays import Floats, Ints, Reals
from elbowfem.solvers.dissection import Tree
from elbowfem.solvers.kernels import kernel

STRIP = 24


class Factor(NamedTuple):
    """Front f's strips begin at `start[f]`; the inverse for pivot row r, at `STRIP` x r."""

    strips: Any
    start: Ints
    inverses: Reals
    scales: Reals


def empty_factor(pivots: Ints, border: Ints, compact: bool) -> Factor:
    """Room for fronts with these numbers of pivot and border rows."""
    whole, rest = np.divmod(pivots, STRIP)
    start = np.append(0, np.cumsum(pivots * border + (pivots**2 - whole * STRIP**2 - rest**2) // 2))
    real, rows = np.float32 if compact else np.float64, pivots.sum()
    strips = np.empty(start[-1], np.int16 if compact else real)
    return Factor(strips, start, np.empty(STRIP * rows, real), np.empty(rows, real))


@kernel
def to_factor_order(position: Ints, vectors: Floats, x: Reals) -> None:
    for node in range(len(position)):
        for i in range(3):
            x[np.uint64(3 * position[node] + i)] = vectors[node, i]


@kernel
def to_mesh_order(position: Ints, x: Reals) -> Floats:
    vectors = np.empty((len(position), 3))
    for node in range(len(position)):
        for i in range(3):
            vectors[node, i] = x[np.uint64(3 * position[node] + i)]
    return vectors


@kernel
def forward(tree: Tree, fronts: Ints, factor: Factor, x: Reals) -> None:
    """Solve L y = x in place over `fronts`, children first."""
    work, spare = np.empty_like(x), np.empty(STRIP, x.dtype)
    for front in fronts:
        pivots, rows = _load(tree, front, x, work)
        at, first = factor.start[front], 3 * tree.pivot_start[front]
        for j in range(0, pivots, STRIP):
            width = min(STRIP, pivots - j)
            own, rest, scales = (
                work[j : j + width],
                work[j + width : rows],
                factor.scales[first + j :],
            )
            for i in range(width):
                spare[i], own[i] = -own[i], 0.0
            _subtract_columns(factor.inverses[STRIP * (first + j) :], spare[:width], own)
            for i in range(width):
                spare[i] = scales[i] * own[i]
            _subtract_columns(factor.strips[at:], spare[:width], rest)
            at += width * len(rest)
        _store(tree, front, x, work, True)


@kernel
def backward(tree: Tree, fronts: Ints, factor: Factor, x: Reals) -> None:
    """Solve L' y = x in place over `fronts`, taken in reverse."""
    work, spare = np.empty_like(x), np.empty(STRIP, x.dtype)
    for front in fronts[::-1]:
        pivots, rows = _load(tree, front, x, work)
        at, first = factor.start[front + 1], 3 * tree.pivot_start[front]
        for j in range((pivots - 1) // STRIP * STRIP, -1, -STRIP):
            width = min(STRIP, pivots - j)
            own, rest, scales = (
                work[j : j + width],
                work[j + width : rows],
                factor.scales[first + j :],
            )
            at -= width * len(rest)
            _column_dots(factor.strips[at:], rest, spare[:width])
            for i in range(width):
                spare[i] = own[i] - scales[i] * spare[i]
            _column_dots(factor.inverses[STRIP * (first + j) :], spare[:width], own)
        _store(tree, front, x, work, False)


@kernel
def _subtract_columns(matrix: Any, x: Reals, y: Reals) -> None:
    """y -= M x, a node's three columns at a time."""
    n, real = np.uint64(len(y)), y.dtype.type
    for j in range(0, len(x), 3):
        a, b, c, one = x[j], x[j + 1], x[j + 2], np.uint64(j) * n
        two, three = one + n, one + n + n
        for i in range(n):
            y[i] -= (
                a * real(matrix[one + i]) + b * real(matrix[two + i]) + c * real(matrix[three + i])
            )


@kernel
def _column_dots(matrix: Any, x: Reals, y: Reals) -> None:
    """y = M' x."""
    n, real = np.uint64(len(x)), y.dtype.type
    for j in range(0, len(y), 3):
        a = b = c = real(0)
        one = np.uint64(j) * n
        two, three = one + n, one + n + n
        for i in range(n):
            a += real(matrix[one + i]) * x[i]
            b += real(matrix[two + i]) * x[i]
            c += real(matrix[three + i]) * x[i]
        y[j], y[j + 1], y[j + 2] = a, b, c


@kernel
def _load(tree: Tree, front: int, x: Reals, work: Reals) -> tuple[int, int]:
    """Copy a front's rows of x into `work`; returns its numbers of pivot rows and of all rows."""
    own = x[3 * tree.pivot_start[front] : 3 * tree.pivot_start[front + 1]]
    border = tree.border[tree.border_start[front] : tree.border_start[front + 1]]
    shared = work[len(own) :]
    for i in range(len(own)):
        work[i] = own[i]
    for i in range(len(border)):
        for k in range(3):
            shared[3 * i + k] = x[np.uint64(3 * border[i] + k)]
    return len(own), len(own) + 3 * len(border)


@kernel
def _store(tree: Tree, front: int, x: Reals, work: Reals, with_border: bool) -> None:
    own = x[3 * tree.pivot_start[front] : 3 * tree.pivot_start[front + 1]]
    border = tree.border[tree.border_start[front] : tree.border_start[front + 1]]
    shared = work[len(own) :]
    for i in range(len(own)):
        own[i] = work[i]
    for i in range(len(border) if with_border else 0):
        for k in range(3):
            x[np.uint64(3 * border[i] + k)] = shared[3 * i + k]
