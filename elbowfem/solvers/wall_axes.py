"""The elastic stresses in the wall's own axes: at each node, and as means through the wall."""

from dataclasses import dataclass

import numpy as np

from elbowfem.arrays import Floats, Ints
from elbowfem.geometry import Mesh
from elbowfem.geometry.wrap import wall_axes
from elbowfem.model import Case
from elbowfem.solvers.material.plasticity import TENSOR
from elbowfem.solvers.stepping.ramp import ramp_for
from elbowfem.solvers.weighted_sums import WeightedSums

HOOP, AXIAL, RADIAL = range(3)


@dataclass(frozen=True, eq=False)
class WallStresses:
    """Tensors (2, k, 3, 3) in MPa: of 1 MPa of pressure, and of the case's preloads.

    The axes are `HOOP`, `AXIAL` and `RADIAL`. `nodes[i]` is a node of the mesh at place i.
    """

    tensors: Floats
    nodes: Ints


def wall_stresses(case: Case, mesh: Mesh, through_wall: bool) -> WallStresses:
    """At the component's nodes; or, `through_wall`, the membrane stress of each of its lines."""
    with ramp_for(case, mesh) as ramp:
        stress = np.array([ramp.unit_stress, ramp.preload_stress])
    along, angle, radius = mesh.coordinates.T
    axes = wall_axes(case.pipe, along, angle)
    tensors = axes @ stress[:, :, TENSOR] @ axes.transpose(0, 2, 1)
    component = mesh.node_sets["component"]
    if not through_wall:
        return WallStresses(tensors[:, component], component)

    mean, first = _line_means(mesh.lines, radius)
    tensors = np.array([mean @ one.reshape(-1, 9) for one in tensors]).reshape(2, -1, 3, 3)
    # A membrane is in plane stress, as the straight-pipe formulas take it.
    tensors[:, :, RADIAL] = tensors[:, :, :, RADIAL] = 0
    kept = np.isin(first, component)
    return WallStresses(tensors[:, kept], first[kept])


def _line_means(lines: Ints, radius: Floats) -> tuple[WeightedSums, Ints]:
    """The trapezoid rule over each line's thickness, as a matrix, and each line's first node."""
    order = np.argsort(lines, kind="stable")  # A line's nodes are numbered from one end.
    _, starts, rows = np.unique(lines[order], return_index=True, return_inverse=True)
    steps = abs(np.diff(radius[order])) * (np.diff(rows) == 0)
    weights = np.append(steps, 0) + np.append(0, steps)
    weights /= np.bincount(rows, weights)[rows]
    return WeightedSums(weights, rows, order), order[starts]
