"""The element's stiffness matrix, as the forces of a unit movement of each of its 60 unknowns."""

from typing import Any

import numpy as np

from elbowfem.arrays import Floats, Ints, Reals
from elbowfem.geometry import hexahedron
from elbowfem.solvers.batches import (
    BATCH,
    TO_NODES,
    VECTOR,
    Folded,
    Vector,
    apply,
    combined,
    dot,
    matrix_at,
    product,
    put_matrix,
    vector_at,
)
from elbowfem.solvers.kernels import inlined, kernel

_SECOND = 60 - BATCH  # Here a row holds unknowns: the first so many, or those from this one on.


def _unit_movements() -> Floats:
    """(2, 8, 6 rows): each unknown's slopes on the unit cube, and which way it moves."""
    node, axis = np.divmod(np.add.outer([0, _SECOND], np.arange(BATCH)), 3)
    ways = np.repeat(np.eye(3)[axis][:, :, None], 8, axis=2)
    table = np.concatenate([hexahedron.GAUSS_GRADIENTS[node], ways], axis=3)
    return np.ascontiguousarray(table.transpose(0, 2, 3, 1)).reshape(2, 8, -1)


_MOVEMENTS = _unit_movements()


def write_tangents(
    which: Ints, moduli: Vector, mapping: Floats, points: tuple[Floats, ...], matrices: Reals
) -> None:
    """Write the stiffness of elements `which` into `matrices` (m, 60, 60), in their precision.

    `moduli` are G, K and the share of the stress stiffness. `points` are the volumes, stresses and
    softenings.
    """
    to_nodes = TO_NODES._replace(weights=TO_NODES.weights.astype(matrices.dtype))
    tables = _MOVEMENTS.astype(matrices.dtype), to_nodes
    volume, stress, softening = points
    _write(*tables, which, *moduli, mapping, volume, stress, softening, matrices.reshape(-1, 3600))


@kernel
def _write(
    movements: Reals, to_nodes: Folded, which: Ints, shear: float, bulk: float, geometric: float,
    mapping: Floats, volume: Floats, stress: Floats, softening: Floats, matrices: Reals,
) -> None:  # fmt: skip
    """A unit movement has a displacement gradient L, and a strain e. With s the stress deviator,
    it changes the stress by

        P = lame tr(e) 1 + 2 mu e - flow (s : e) s + `geometric` L t

    where mu = G (1 - softening[0]), lame = K - 2 mu/3 and flow = 2 G softening[1]/(s : s). The
    last term is the stress stiffness, of the stress t raised until no part of it is compressive.
    The movement's column of the matrix is the sum over the points of V P grad N_a.
    """
    real: Any = matrices.dtype.type
    fluxes, (scratch, forces) = np.empty((2, 8, 3 * VECTOR), real), np.empty((2, 24 * VECTOR), real)
    inverse, by_half = np.empty(3 * VECTOR, real), fluxes.reshape(2, -1)
    for e in which:
        for q in range(8):
            p = np.uint64(8 * e + q)
            mean = (stress[p, 0] + stress[p, 1] + stress[p, 2]) / 3
            xx, yy, zz = (
                real(stress[p, 0] - mean),
                real(stress[p, 1] - mean),
                real(stress[p, 2] - mean),
            )
            xy, yz, xz = real(stress[p, 3]), real(stress[p, 4]), real(stress[p, 5])
            squared = xx * xx + yy * yy + zz * zz + 2 * (xy * xy + yz * yz + xz * xz)
            mu = real(volume[p] * shear * (1 - softening[p, 0]))
            lame = real(volume[p] * bulk - 2 * mu / 3)
            flow = real(volume[p] * 2 * shear * softening[p, 1] / max(squared, 1e-20))
            lift = mean
            if geometric:
                lift += max(0.0, -mean - _least_principal(xx, yy, zz, xy, yz, xz))
            weight, shift = real(geometric * volume[p]), real(lift)
            tension = (xx + shift, xy, xz), (xy, yy + shift, yz), (xz, yz, zz + shift)
            for i in range(0, 3 * VECTOR, BATCH):
                inverse[i] = mapping[e // BATCH, q, i + e % BATCH]
            gradients = matrix_at(inverse, 0)
            for half in range(2):
                rows, flux = movements[half, q], fluxes[half, q]
                for k in range(BATCH):
                    g, (u, v, w) = (
                        combined(gradients, vector_at(rows, k)),
                        vector_at(rows, VECTOR + k),
                    )
                    exx, eyy, ezz = u * g[0], v * g[1], w * g[2]
                    gxy, gyz, gxz = u * g[1] + v * g[0], v * g[2] + w * g[1], u * g[2] + w * g[0]
                    along = flow * (
                        dot((xx, yy, zz), (exx, eyy, ezz)) + dot((xy, yz, xz), (gxy, gyz, gxz))
                    )
                    normal = lame * (exx + eyy + ezz)
                    pxx = normal + mu * (exx + exx) - along * xx
                    pyy = normal + mu * (eyy + eyy) - along * yy
                    pzz = normal + mu * (ezz + ezz) - along * zz
                    pxy, pyz, pxz = (
                        mu * gxy - along * xy,
                        mu * gyz - along * yz,
                        mu * gxz - along * xz,
                    )
                    x, y, z = combined(tension, (weight * g[0], weight * g[1], weight * g[2]))
                    change = (
                        (pxx + u * x, pxy + v * x, pxz + w * x),
                        (pxy + u * y, pyy + v * y, pyz + w * y),
                        (pxz + u * z, pyz + v * z, pzz + w * z),
                    )
                    put_matrix(flux, k, product(change, gradients))
        matrix = matrices[e]
        for half in range(2):
            apply(to_nodes, 12, by_half[half], scratch, forces)
            for row in range(60):
                at, source = np.uint64(60 * row + _SECOND * half), np.uint64(BATCH * row)
                for k in range(np.uint64(movements.shape[2] // 6)):
                    matrix[at + k] = forces[source + k]


@inlined
def _least_principal(xx: float, yy: float, zz: float, xy: float, yz: float, xz: float) -> float:
    """A deviator's least eigenvalue, -2 r cos(arccos(-det/(2 r^3))/3), with r^2 = s : s/6."""
    size = np.sqrt((xx * xx + yy * yy + zz * zz + 2 * (xy * xy + yz * yz + xz * xz)) / 6) + 1e-20
    determinant = xx * yy * zz + 2 * xy * yz * xz - xx * yz * yz - yy * xz * xz - zz * xy * xy
    # cos(arccos(x)/3) is within 0.2 % of this parabola in sqrt((1 + x)/2).
    root = np.sqrt(max(0.0, 0.5 - determinant / (4 * size**3)))
    return -2 * size * (0.5 + root * (0.566 - 0.066 * root))
