"""The outer faces of a mesh of 20-node hexahedra, and their edges, as lines and flat facets.

VTK cuts a curved face into triangles, and cannot tell their edges from the element's. Here faces
and edges are sampled at the same points, so that each edge lies on the surface that is drawn.
"""

import numpy as np

from elbowfem.arrays import Floats, Ints

_STEPS = 4
# Each face's corners in turn, then the nodes between them.
_FACES = np.array(
    [
        [0, 3, 2, 1, 11, 10, 9, 8],
        [4, 5, 6, 7, 12, 13, 14, 15],
        [0, 1, 5, 4, 8, 17, 12, 16],
        [1, 2, 6, 5, 9, 18, 13, 17],
        [2, 3, 7, 6, 10, 19, 14, 18],
        [3, 0, 4, 7, 11, 16, 15, 19],
    ]
)


def outline(nodes: Floats, elements: Ints) -> tuple[Floats, Ints, Ints]:
    """Points (n, 3), the facets (k, 4) of the outer faces, and their edges' segments (j, 2)."""
    faces = elements[:, _FACES].reshape(-1, 8)
    _, first, count = np.unique(np.sort(faces), axis=0, return_index=True, return_counts=True)
    points = _weights() @ nodes[faces[first[count == 1]]]
    grid = np.arange(points.size // 3).reshape(-1, _STEPS + 1, _STEPS + 1)
    corners = grid[:, :-1, :-1], grid[:, 1:, :-1], grid[:, 1:, 1:], grid[:, :-1, 1:]
    rims = np.concatenate([grid[:, 0], grid[:, -1], grid[:, :, 0], grid[:, :, -1]])
    segments = np.stack([rims[:, :-1], rims[:, 1:]], axis=-1)
    return points.reshape(-1, 3), np.stack(corners, axis=-1).reshape(-1, 4), segments.reshape(-1, 2)


def _weights() -> Floats:
    """The 8-node quadrilateral's shape functions (points, 8) on an even grid."""
    even = np.linspace(-1, 1, _STEPS + 1)
    r, s = np.repeat(even, len(even)), np.tile(even, len(even))
    signs = (-1, -1), (1, -1), (1, 1), (-1, 1)
    corners = [(1 + a * r) * (1 + b * s) * (a * r + b * s - 1) / 4 for a, b in signs]
    along_r, along_s = (1 - r * r) / 2, (1 - s * s) / 2
    middles = [along_r * (1 - s), along_s * (1 + r), along_r * (1 + s), along_s * (1 - r)]
    return np.column_stack(corners + middles)
