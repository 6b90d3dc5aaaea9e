"""Stresses at the nodes, which is where the surface is.

Extrapolated stresses overshoot the yield surface, and those at the integration points miss the
peak. So it is the strain that is carried to the nodes, and the material law is run again there.
"""

import numpy as np

from elbowfem.arrays import Floats, Ints
from elbowfem.geometry import hexahedron
from elbowfem.solvers.weighted_sums import WeightedSums


def _trilinear(points: Floats) -> Floats:
    x, y, z = points.T
    return np.polynomial.polynomial.polyvander3d(x, y, z, (1, 1, 1))


_TO_NODES = _trilinear(hexahedron.NODES) @ np.linalg.inv(_trilinear(hexahedron.GAUSS_POINTS))


class Recovery:
    """Extrapolates within each element, and takes the mean of the elements round each node."""

    def __init__(self, elements: Ints) -> None:
        nodes = elements.ravel()
        shares = 1 / np.bincount(nodes)[nodes]
        self._mean = WeightedSums(shares, nodes, np.arange(len(nodes)))

    def __call__(self, values: Floats) -> Floats:
        """(8 m, k) at the integration points to (n, k) at the nodes."""
        width = values.shape[1]
        return self._mean @ (_TO_NODES @ values.reshape(-1, 8, width)).reshape(-1, width)
