"""Consistent nodal forces on the mesh's faces: of a pressure, and of the resultants on an end."""

import numpy as np

from elbowfem.arrays import Floats, Ints
from elbowfem.geometry import Mesh, hexahedron
from elbowfem.model.load import FX, FY, MZ
from elbowfem.solvers.kernels import kernel
from elbowfem.solvers.weighted_sums import WeightedSums


def _face_rule(face: int) -> Floats:
    """(3, 4, 8): each node's inward weight at each point, and its slopes along the face's axes."""
    points, weights = hexahedron.face_quadrature(face)
    values, gradients = (part[hexahedron.FACE_NODES[face]] for part in hexahedron.shape(points))
    axis, side = hexahedron.FACES[face]
    slopes = (gradients[..., (axis + turn) % 3].T for turn in (1, 2))
    return np.array([(1 - 2 * side) * (values * weights).T, *slopes])


RULES = np.array([_face_rule(face) for face in range(6)])
# The velocity a + b x r of a rigid body is (_SLIDES + _TURNS @ r) @ [a, b].
_SLIDES = np.eye(3, 6)
_TURNS = np.zeros((3, 6, 3))
_TURNS[:, 3:] = np.cross(np.eye(3)[:, None], np.eye(3))


def face_nodes(mesh: Mesh, faces: Ints) -> Ints:
    """The nodes (k, 8) of `faces` (k, 2): four corners, and then the middles of the edges."""
    return mesh.elements[faces[:, :1], hexahedron.FACE_NODES[faces[:, 1]]]


def face_load(mesh: Mesh, faces: Ints, displacement: Floats | float = 0.0) -> Floats:
    """Nodal forces (n, 3) of 1 MPa of pressure on `faces` (k, 2)."""
    return press(RULES, faces[:, 1].copy(), face_nodes(mesh, faces), mesh.nodes + displacement)


class EndFace:
    """Spreads a force and a moment over one end, as the stresses of a thin-walled beam.

    The traction is t = (I - n n') (a + b x r), where r runs from the face's centroid and n is its
    direction: the normal stress is linear, and shear flows round the wall. a and b are fitted to
    the meshed face, so that the resultants are exact.
    """

    def __init__(self, mesh: Mesh, name: str) -> None:
        self.nodes, faces = mesh.node_sets[name], mesh.face_sets[name]
        self.half = "bend_plane" in mesh.node_sets
        nodes, rules = face_nodes(mesh, faces), RULES[faces[:, 1]]
        first, second = (rules[:, turn] @ mesh.nodes[nodes] for turn in (1, 2))
        weights = abs(rules[:, 0].sum(axis=2))
        areas = np.linalg.norm(np.cross(first, second), axis=2) / weights
        products = np.einsum("fq,fqa,fqb->fab", areas, rules[:, 0], rules[:, 0])
        local = np.searchsorted(self.nodes, nodes)
        pairs = np.repeat(local, 8, axis=1).ravel(), np.tile(local, 8).ravel()
        self._mass = WeightedSums(products.ravel(), *pairs)  # The integrals of N_a N_b.
        self._shares = np.bincount(pairs[0], products.ravel()) / products.sum()

    def forces(self, places: Floats, force: Floats, moment: Floats, about: Floats) -> Floats:
        """(k, 3) at `nodes`, when the mesh's nodes lie at `places`. Half a ring takes half."""
        points = places[self.nodes]
        centroid = self._shares @ points * [1, 1, not self.half]
        arms, kept = points - centroid, [FX, FY, MZ] if self.half else slice(None)
        rigid = _SLIDES + (arms @ _TURNS.reshape(18, 3).T).reshape(-1, 3, 6)
        wanted = np.append(force, moment + np.cross(about - centroid, force))[kept]
        rigid, radial = rigid[:, :, kept], arms / np.linalg.norm(arms, axis=1, keepdims=True)
        tractions = rigid - radial[:, :, None] * (radial[:, None, :] @ rigid)
        modes = (self._mass @ tractions.reshape(len(arms), -1)).reshape(-1, len(wanted))
        sizes = np.linalg.solve(rigid.reshape(modes.shape).T @ modes, wanted / (1 + self.half))
        return (modes @ sizes).reshape(-1, 3)


@kernel
def press(rules: Floats, sides: Ints, faces: Ints, places: Floats) -> Floats:
    """The nodal forces of 1 MPa: f_a = -sum of w N_a (dx/dr x dx/ds), over 2 x 2 points a face."""
    load = np.zeros_like(places)
    for f in range(len(faces)):
        side = sides[f]
        for q in range(4):
            ax = ay = az = bx = by = bz = 0.0
            for a in range(8):
                node, r, s = faces[f, a], rules[side, 1, q, a], rules[side, 2, q, a]
                x, y, z = places[node, 0], places[node, 1], places[node, 2]
                ax, ay, az = ax + r * x, ay + r * y, az + r * z
                bx, by, bz = bx + s * x, by + s * y, bz + s * z
            for a in range(8):
                node, weight = faces[f, a], rules[side, 0, q, a]
                load[node, 0] += weight * (ay * bz - az * by)
                load[node, 1] += weight * (az * bx - ax * bz)
                load[node, 2] += weight * (ax * by - ay * bx)
    return load
