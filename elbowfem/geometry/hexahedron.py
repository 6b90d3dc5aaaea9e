"""The 20-node hexahedron: scikit-fem's element, in the node order of VTK and Abaqus."""

import numpy as np
from skfem import ElementHexS2
from skfem.quadrature import get_quadrature
from skfem.refdom import RefHex, RefQuad

from elbowfem.arrays import Floats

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

_ELEMENT = ElementHexS2()
# Our node i is scikit-fem's basis function SKFEM_ORDER[i].
SKFEM_ORDER = np.array([abs(_ELEMENT.doflocs - node).sum(axis=1).argmin() for node in NODES])


def shape(points: Floats) -> tuple[Floats, Floats]:
    """Values (20, q) and reference gradients (20, q, 3) at `points` (q, 3) of the unit cube."""
    values, gradients = zip(*(_ELEMENT.lbasis(points.T, i) for i in SKFEM_ORDER), strict=True)
    return np.array(values), np.ascontiguousarray(np.array(gradients).transpose(0, 2, 1))


def face_quadrature(face: int) -> tuple[Floats, Floats]:
    """2 x 2 points (4, 3) on a face of the unit cube, and their weights (4,)."""
    points, weights = get_quadrature(RefQuad, 3)
    axis, value = FACES[face]
    return np.insert(points.T, axis, value, axis=1), weights


def jacobians(coordinates: Floats, gradients: Floats) -> Floats:
    """dx_i/dr_j (m, q, 3, 3), for elements (m, 20, 3) and reference gradients (20, q, 3)."""
    flat = coordinates.transpose(0, 2, 1).reshape(-1, 20) @ gradients.reshape(20, -1)
    return flat.reshape(len(coordinates), 3, -1, 3).transpose(0, 2, 1, 3)


def determinants(matrices: Floats) -> Floats:
    """Of (..., 3, 3); several times quicker than `numpy.linalg.det` on so many small ones."""
    (a, b, c), (d, e, f), (g, h, i) = np.moveaxis(matrices, (-2, -1), (0, 1))
    return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)


# 2 x 2 x 2 points, in Abaqus's order: the first coordinate changes fastest.
_points, _weights = get_quadrature(RefHex, 3)
_order = np.lexsort(_points.round(9))
GAUSS_POINTS: Floats = np.ascontiguousarray(_points.T[_order])
GAUSS_WEIGHTS: Floats = _weights[_order]
GAUSS_GRADIENTS = shape(GAUSS_POINTS)[1]
NODE_GRADIENTS = shape(NODES)[1]
