"""The mesh, as the solver and the exports see it."""

from dataclasses import dataclass

from elbowfem.arrays import Floats, Ints

POINTS = ("floor_centre", "back_face", "side_fillet", "end_fillet", "corner_fillet")


@dataclass(frozen=True, eq=False)
class Mesh:
    """A quarter model of 20-node hexahedra, in mm. It mirrors in y = 0 and z = 0.

    `node_sets` has the cuts `mid_section` (y = 0) and `bend_plane` (z = 0), `end`, `anchor`
    (one node, to hold a free pipe), `far_side`, the zone `component`, and with a defect the zone
    `defect` and the five `POINTS`. `face_sets` has `bore` and `end`, as (k, 2) of element and face.
    """

    nodes: Floats  # (n, 3)
    elements: Ints  # (m, 20)
    node_sets: dict[str, Ints]
    face_sets: dict[str, Ints]
    end_axis: Floats  # (3,), out of the end face.
    grid_coordinates: Floats  # (m, k), whose level sets run along the mesh lines.
    min_jacobian_ratio: float  # The least, over elements, of smallest over largest Jacobian.
