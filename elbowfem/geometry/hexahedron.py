"""The 20-node hexahedron: scikit-fem's element, in the node order of VTK and Abaqus."""

import numpy as np
from numpy.polynomial import polynomial

from elbowfem.arrays import Floats, Ints
from elbowfem.disk_cache import kept_or_made

_CORNERS = np.array(
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]], float
)
_EDGES = [
    [0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]
]  # fmt: skip

# (20, 3) on the unit cube. The third coordinate runs through the wall, to the corroded side.
NODES = np.concatenate([_CORNERS, _CORNERS[_EDGES].mean(axis=1)])

# Abaqus's faces 1 to 6: the coordinate that is constant on each, and its value.
FACES = ((2, 0), (2, 1), (1, 0), (0, 1), (1, 1), (0, 0))
FACE_NODES = np.array([np.flatnonzero(NODES[:, axis] == value) for axis, value in FACES])

_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)  # The two-point rule, from 0 to 1.


def skfem_order() -> Ints:
    """Our node i is scikit-fem's basis function `skfem_order()[i]`."""
    from skfem import ElementHexS2

    return np.array([abs(ElementHexS2.doflocs - node).sum(axis=1).argmin() for node in NODES])


def _monomials(points: Floats) -> Floats:
    """x^i y^j z^k (q, 27), for powers up to two, about the cube's centre and with faces at 1."""
    x, y, z = 2 * points.T - 1
    return polynomial.polyvander3d(x, y, z, (2, 2, 2))


def _coefficients() -> bytes:
    """Each shape function's multiples (27, 20) of the monomials, which are whole eighths."""
    from skfem import ElementHexS2

    points = np.array(list(np.ndindex(3, 3, 3))) / 2
    values = np.array([ElementHexS2().lbasis(points.T, i)[0] for i in skfem_order()])
    return (np.round(8 * np.linalg.solve(_monomials(points), values.T)) / 8).tobytes()


# They are kept, because scikit-fem and the SciPy that it imports take longer to load than to solve.
_SHAPES = np.frombuffer(kept_or_made("hexahedron-20", _coefficients)).reshape(3, 3, 3, 20)
_SLOPES = np.stack(
    [np.insert(polynomial.polyder(_SHAPES, scl=2, axis=axis), 2, 0, axis) for axis in range(3)]
)


def shape(points: Floats) -> tuple[Floats, Floats]:
    """Values (20, q) and reference gradients (20, q, 3) at `points` (q, 3) of the unit cube."""
    monomials = _monomials(points)
    gradients = monomials @ _SLOPES.reshape(3, 27, 20)
    return _SHAPES.reshape(27, 20).T @ monomials.T, np.ascontiguousarray(gradients.T)


def face_quadrature(face: int) -> tuple[Floats, Floats]:
    """2 x 2 points (4, 3) on a face of the unit cube, and their weights (4,)."""
    axis, value = FACES[face]
    return np.insert(GAUSS_POINTS[:4, :2], axis, value, axis=1), np.full(4, 1 / 4)


def jacobians(coordinates: Floats, gradients: Floats) -> Floats:
    """dx_i/dr_j (m, q, 3, 3), for elements (m, 20, 3) and reference gradients (20, q, 3)."""
    flat = coordinates.transpose(0, 2, 1).reshape(-1, 20) @ gradients.reshape(20, -1)
    return flat.reshape(len(coordinates), 3, -1, 3).transpose(0, 2, 1, 3)


def determinants(matrices: Floats) -> Floats:
    """Of (..., 3, 3); several times quicker than `numpy.linalg.det` on so many small ones."""
    (a, b, c), (d, e, f), (g, h, i) = np.moveaxis(matrices, (-2, -1), (0, 1))
    return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)


# 2 x 2 x 2 points, in Abaqus's order: the first coordinate changes fastest.
GAUSS_POINTS: Floats = _GAUSS[np.array(list(np.ndindex(2, 2, 2)))[:, ::-1]]
GAUSS_WEIGHTS: Floats = np.full(8, 1 / 8)
GAUSS_GRADIENTS = shape(GAUSS_POINTS)[1]
NODE_GRADIENTS = shape(NODES)[1]
