"""Elements side by side, so that every loop over them vectorises.

A *row* holds one number for each of `BATCH` elements, and a kernel's arrays are rows end to end.
So a vector is three rows, and a matrix is its three columns. The last batch is filled with copies
of the last element.
"""

from typing import Any, NamedTuple

import numpy as np

from elbowfem.arrays import Floats, Ints, Reals
from elbowfem.geometry import hexahedron
from elbowfem.solvers.kernels import inlined

BATCH = 32
VECTOR = 3 * BATCH
Vector = tuple[float, float, float]
Matrix = tuple[Vector, Vector, Vector]


def packed(values: Floats, points: int) -> Floats:
    """(m `points`, k) as (batches, `points`, k rows)."""
    grouped = values.reshape(-1, points, values.shape[1])
    filled = np.minimum(np.arange(len(grouped) + -len(grouped) % BATCH), len(grouped) - 1)
    batches = grouped[filled].reshape(-1, BATCH, *grouped.shape[1:])
    return np.ascontiguousarray(batches.transpose(0, 2, 3, 1)).reshape(len(batches), points, -1)


def unpacked(batches: Floats, start: int, stop: int, count: int) -> Floats:
    """The inverse of `packed`, for the rows from place `start` to `stop` and `count` points."""
    rows = batches[:, :, start:stop].reshape(*batches.shape[:2], -1, BATCH)
    return rows.transpose(0, 3, 1, 2).reshape(-1, rows.shape[2])[:count]


class Folded(NamedTuple):
    """A matrix that changes sign if its `inputs` (k, 2) and `outputs` (h, 2) swap within pairs.

    It is applied to the pairs' sums and differences, by `weights` (h, 2 k), in half the work.
    """

    weights: Reals
    inputs: Ints
    outputs: Ints

    @classmethod
    def of(cls, matrix: Floats, inputs: Ints, outputs: Ints) -> "Folded":
        one, other = matrix[outputs[:, 0]][:, inputs].transpose(2, 0, 1)
        weights = np.ascontiguousarray(np.hstack([one + other, one - other]) / 2)
        return cls(weights, VECTOR * inputs, VECTOR * outputs)


def _opposites(places: Floats) -> Ints:
    """The pairs of `places` that lie opposite each other through the unit cube's centre."""
    return np.argwhere(np.triu(abs(places[:, None] + places - 1).max(axis=2) < 1e-9))


_NODE_PAIRS = np.ascontiguousarray(_opposites(hexahedron.NODES))
_POINT_PAIRS = _opposites(hexahedron.GAUSS_POINTS)
_SLOPE_PAIRS = (3 * _POINT_PAIRS[:, None] + np.arange(3)[:, None]).reshape(-1, 2)
_GRADIENTS = hexahedron.GAUSS_GRADIENTS.reshape(20, 24)  # dN_a/dr_i at each of the eight points.
TO_POINTS = Folded.of(_GRADIENTS.T, _NODE_PAIRS, _SLOPE_PAIRS)
TO_NODES = Folded.of(_GRADIENTS, _SLOPE_PAIRS, _NODE_PAIRS)


class Batches(NamedTuple):
    """A mesh's `elements` (m, 20), with the gradients of their shape functions.

    `targets` (m, 20) are where their nodes' forces are summed.
    """

    elements: Ints
    targets: Ints
    to_points: Folded = TO_POINTS
    to_nodes: Folded = TO_NODES


def shared_out(elements: Ints, nodes: int, firsts: list[int]) -> tuple[Batches, Ints]:
    """For parts that begin at batches `firsts`: the mesh, and the nodes of its spare targets.

    A node belongs to the first part that has it. Any other's force on it goes to a spare target,
    past the `nodes`. Adding those last gives each node the very sum that one thread would.
    """
    if len(firsts) == 1:
        return Batches(elements, elements), np.zeros(0, np.int64)
    part = np.searchsorted(firsts, np.arange(elements.size) // (20 * BATCH), side="right")
    targets, owner = elements.flatten(), np.full(nodes, len(firsts))
    np.minimum.at(owner, targets, part)
    spare = np.flatnonzero(owner[targets] != part)
    targets[spare] = nodes + np.arange(len(spare))
    return Batches(elements, targets.reshape(-1, 20)), elements.ravel()[spare]


@inlined
def gather(mesh: Batches, batch: int, values: Floats, scratch: Floats, slopes: Floats) -> None:
    """The `slopes` (8, 9 rows) dv/dr of nodal `values` (3 n,). `scratch` is (2, 24 vectors)."""
    elements, local = mesh.elements, scratch[0]
    for e in range(BATCH):
        element = np.uint64(min(batch * BATCH + e, len(elements) - 1))
        for a in range(20):
            node = 3 * elements[element, a]
            for i in range(3):
                local[a * VECTOR + i * BATCH + e] = values[np.uint64(node + i)]
    apply(mesh.to_points, 10, local, scratch[1], slopes.reshape(-1))


@inlined
def scatter(mesh: Batches, batch: int, fluxes: Floats, scratch: Floats, force: Floats) -> None:
    """Add f_a = sum_p flux_p dN_a/dr to `force`, at the targets. It is `gather` transposed."""
    elements, local = mesh.targets, scratch[0]
    apply(mesh.to_nodes, 12, fluxes.reshape(-1), scratch[1], local)
    for e in range(min(BATCH, len(elements) - batch * BATCH)):
        for a in range(20):
            node = 3 * elements[np.uint64(batch * BATCH + e), a]
            for i in range(3):
                force[np.uint64(node + i)] += local[np.uint64(a * VECTOR + i * BATCH + e)]


@inlined
def apply(matrix: Folded, pairs: int, source: Reals, scratch: Reals, target: Reals) -> None:
    """`target` = `matrix` `source`, whose entries are vectors. It has so many input `pairs`."""
    weights, inputs, outputs = matrix
    zero: Any = np.int64(0)  # numba would compile a callee again for each plain constant.
    count: Any = np.int64(pairs)
    for k in range(pairs):
        first, second = np.uint64(inputs[k, 0]), np.uint64(inputs[k, 1])
        for j in range(VECTOR):
            one, other = source[first + np.uint64(j)], source[second + np.uint64(j)]
            scratch[k * VECTOR + j], scratch[(pairs + k) * VECTOR + j] = one + other, one - other
    for row in range(len(outputs)):
        first, second = np.uint64(outputs[row, 0]), np.uint64(outputs[row, 1])
        of_sums = _held(weights[row], zero, count)
        of_differences = _held(weights[row], count, count)
        for j in range(VECTOR):
            even = _weighted(of_sums, scratch, j, count)
            odd = _weighted(of_differences, scratch, pairs * VECTOR + j, count)
            target[first + np.uint64(j)], target[second + np.uint64(j)] = odd + even, odd - even


@inlined
def _held(w: Reals, at: int, count: int) -> tuple[float, ...]:
    """Ten or twelve weights, in registers: read within a loop, they might be what it writes."""
    first = w[at], w[at + 1], w[at + 2], w[at + 3], w[at + 4], w[at + 5], w[at + 6], w[at + 7]
    return (*first, w[at + 8], w[at + 9], w[at + count - 2], w[at + count - 1])


@inlined
def _weighted(w: tuple[float, ...], x: Reals, at: int, count: int) -> float:
    found: float = w[0] * x[at] + w[1] * x[at + VECTOR] + w[2] * x[at + 2 * VECTOR]
    found += w[3] * x[at + 3 * VECTOR] + w[4] * x[at + 4 * VECTOR] + w[5] * x[at + 5 * VECTOR]
    found += w[6] * x[at + 6 * VECTOR] + w[7] * x[at + 7 * VECTOR]
    found += w[8] * x[at + 8 * VECTOR] + w[9] * x[at + 9 * VECTOR]
    if count > 10:
        found += w[10] * x[at + 10 * VECTOR] + w[11] * x[at + 11 * VECTOR]
    return found


@inlined
def vector_at(rows: Reals, at: int) -> Vector:
    return rows[at], rows[at + BATCH], rows[at + 2 * BATCH]


@inlined
def matrix_at(rows: Reals, at: int) -> Matrix:
    return vector_at(rows, at), vector_at(rows, at + VECTOR), vector_at(rows, at + 2 * VECTOR)


@inlined
def tensor_at(rows: Reals, at: int) -> Matrix:
    """A symmetric matrix, from the rows xx, yy, zz, xy, yz and xz."""
    (xx, yy, zz), (xy, yz, xz) = vector_at(rows, at), vector_at(rows, at + VECTOR)
    return (xx, xy, xz), (xy, yy, yz), (xz, yz, zz)


@inlined
def put_vector(rows: Reals, at: int, vector: Vector) -> None:
    rows[at], rows[at + BATCH], rows[at + 2 * BATCH] = vector


@inlined
def put_matrix(rows: Reals, at: int, matrix: Matrix) -> None:
    put_vector(rows, at, matrix[0])
    put_vector(rows, at + VECTOR, matrix[1])
    put_vector(rows, at + 2 * VECTOR, matrix[2])


@inlined
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def times(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inlined
def scaled(m: Matrix, factor: float) -> Matrix:
    return times(m[0], factor), times(m[1], factor), times(m[2], factor)


@inlined
def transposed(m: Matrix) -> Matrix:
    return (m[0][0], m[1][0], m[2][0]), (m[0][1], m[1][1], m[2][1]), (m[0][2], m[1][2], m[2][2])


@inlined
def combined(vectors: Matrix, weights: Vector) -> Vector:
    x, y, z = transposed(vectors)
    return dot(x, weights), dot(y, weights), dot(z, weights)


@inlined
def product(a: Matrix, b: Matrix) -> Matrix:
    return combined(a, b[0]), combined(a, b[1]), combined(a, b[2])
