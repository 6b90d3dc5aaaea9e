"""What acts on the mesh from outside: the pressure, a cap's thrust, and the restraints."""

from dataclasses import dataclass

import numpy as np

from elbowfem.arrays import Floats, Ints
from elbowfem.geometry import Mesh, hexahedron
from elbowfem.solvers.kernels import kernel

_AXES = np.eye(3)
_FACE_RULES = [
    (*hexahedron.shape(points), weights)
    for points, weights in map(hexahedron.face_quadrature, range(6))
]


def face_load(mesh: Mesh, faces: Ints) -> Floats:
    """Nodal forces (n, 3) of a unit pressure on `faces` (k, 2), integrated on the unit face."""
    load = np.zeros_like(mesh.nodes)
    for face in np.unique(faces[:, 1]):
        values, gradients, weights = _FACE_RULES[face]
        elements = mesh.elements[faces[faces[:, 1] == face, 0]]
        tangents = hexahedron.jacobians(mesh.nodes[elements], gradients)
        axis, side = hexahedron.FACES[face]
        area = np.cross(tangents[..., (axis + 1) % 3], tangents[..., (axis + 2) % 3])
        np.add.at(load, elements, (1 - 2 * side) * (values * weights) @ area)
    return load


def cap_stress(mesh: Mesh) -> float:
    """The tension that a cap puts on the end face, per unit of pressure.

    It is taken from the meshed areas, not from the circles they stand for, so that the loads on
    a free pipe balance exactly and the anchor carries nothing.
    """
    end = mesh.face_sets["end"]
    return _bore_area(mesh) / -float(face_load(mesh, end).sum(axis=0) @ mesh.ends["end"])


def _bore_area(mesh: Mesh) -> float:
    """The area inside the half ring of the end face, by Green's theorem along its parabolas."""
    bore = mesh.face_sets["bore"]
    faces = mesh.elements[bore[:, :1], hexahedron.FACE_NODES[bore[:, 1]]]
    rim = mesh.nodes[np.intersect1d(faces, mesh.node_sets["end"])]
    across = rim @ np.cross(mesh.ends["end"], _AXES[2])
    order = np.argsort(across)
    x, z = across[order], rim[order, 2]
    (x0, x1, x2), (z0, z1, z2) = ((c[:-2:2], c[1::2], c[2::2]) for c in (x, z))
    chords = (x2 - x0) * (z2 + z0) / 2
    bulges = (x2 - x0) * (z1 - z0) - (x1 - x0) * (z2 - z0)
    return float((chords + 2 / 3 * bulges).sum())


def unit_load(mesh: Mesh, ends: str) -> Floats:
    """Nodal forces (n, 3) per MPa of internal pressure."""
    load = face_load(mesh, mesh.face_sets["bore"])
    if ends == "capped":
        load -= cap_stress(mesh) * face_load(mesh, mesh.face_sets["end"])
    return load


def restraints(mesh: Mesh, ends: str) -> list[tuple[str, Floats]]:
    """Each restrained node set, with a direction in which it may not move."""
    held = [("mid_section", _AXES[1]), ("bend_plane", _AXES[2])]
    if ends == "fixed":
        return held + [("end", axis) for axis in _AXES]
    if ends == "restrained":
        held.append(("end", mesh.ends["end"]))
    if ends != "restrained" or mesh.ends["end"][0] == 0:
        held.append(("anchor", _AXES[0]))  # Nothing else stops a slide towards the extrados.
    return held


@dataclass(frozen=True, eq=False)
class Supports:
    """`free[i]` (3, 3) projects onto the directions in which node `nodes[i]` may move."""

    nodes: Ints
    free: Floats

    @classmethod
    def of(cls, mesh: Mesh, ends: str) -> "Supports":
        free = np.tile(_AXES, (len(mesh.nodes), 1, 1))
        for name, direction in restraints(mesh, ends):
            nodes = mesh.node_sets[name]
            left = free[nodes] @ direction
            size = np.maximum((left**2).sum(axis=1), 1e-20)
            free[nodes] -= left[:, :, None] * left[:, None, :] / size[:, None, None]
        nodes = np.flatnonzero(np.trace(free, axis1=1, axis2=2) < 2.5)
        return cls(nodes, free[nodes])

    @property
    def count(self) -> int:
        """How many degrees of freedom are held."""
        return round(3 * len(self.nodes) - np.einsum("nii", self.free).sum())

    def release(self, vectors: Floats) -> Floats:
        """Remove the held components from `vectors` (n, 3), in place."""
        _project(self.nodes, self.free, vectors)
        return vectors

    def impose(self, elements: Ints, which: Ints, matrices: Floats) -> None:
        """Uncouple the held directions in the matrices of elements `which`, in place."""
        index = np.full(elements.max() + 1, -1)
        index[self.nodes] = np.arange(len(self.nodes))
        _uncouple(index, self.free, elements, which, matrices)


@kernel
def _project(nodes: Ints, free: Floats, vectors: Floats) -> None:
    for k, node in enumerate(nodes):
        x, y, z = vectors[node, 0], vectors[node, 1], vectors[node, 2]
        for i in range(3):
            vectors[node, i] = free[k, i, 0] * x + free[k, i, 1] * y + free[k, i, 2] * z


@kernel
def _uncouple(index: Ints, free: Floats, elements: Ints, which: Ints, matrices: Floats) -> None:
    """K becomes P K P, plus a stiffness like its own on the held directions."""
    for e in which:
        m = matrices[e]
        for a in range(20):
            k, r = index[elements[e, a]], 3 * a
            if k < 0:
                continue
            p, own = free[k], (m[r, r] + m[r + 1, r + 1] + m[r + 2, r + 2]) / 3
            for c in range(60):
                x, y, z = m[r, c], m[r + 1, c], m[r + 2, c]
                for i in range(3):
                    m[r + i, c] = p[i, 0] * x + p[i, 1] * y + p[i, 2] * z
            for c in range(60):
                x, y, z = m[c, r], m[c, r + 1], m[c, r + 2]
                for i in range(3):
                    m[c, r + i] = p[i, 0] * x + p[i, 1] * y + p[i, 2] * z
            for i in range(3):
                for j in range(3):
                    m[r + i, r + j] += own * ((i == j) - p[i, j])
