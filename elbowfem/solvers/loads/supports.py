"""How the mesh is held: on its cuts, at its ends, and against drifting."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from elbowfem.arrays import Floats, Ints, Reals
from elbowfem.geometry.mesh import MIRRORS, Mesh
from elbowfem.solvers.kernels import kernel

_AXES = np.eye(3)

Restraint = tuple[str, Floats]


def restraints(mesh: Mesh, ends: str) -> list[Restraint]:
    """Each restrained node set, with a direction in which it may not move."""
    held = [(name, _AXES[axis]) for name, axis in MIRRORS.items() if name in mesh.node_sets]
    clamped, axial = product(mesh.ends, _AXES), mesh.ends.items()
    held += {"fixed": clamped, "restrained": axial, "capped": (), "open": ()}[ends]
    return held + _anchors(mesh, held)


def _anchors(mesh: Mesh, held: list[Restraint]) -> list[Restraint]:
    """A statically determinate support against the rigid-body modes that `held` leaves."""

    def rigid_movements(restraints: list[Restraint]) -> Floats:
        """How far each restrained node would move, in three translations and rotations."""
        rows = [np.zeros((6, 6))]
        for name, direction in restraints:
            turns = np.cross(mesh.nodes[mesh.node_sets[name]] / abs(mesh.nodes).max(), direction)
            rows.append(np.column_stack([np.broadcast_to(direction, turns.shape), turns]))
        return np.concatenate(rows)

    _, strengths, movements = np.linalg.svd(rigid_movements(held), full_matrices=False)
    free = movements[strengths < 1e-9]
    if not len(free):
        return []
    from scipy.linalg import qr

    candidates = list(product(("anchor_1", "anchor_2", "anchor_3"), _AXES))
    best = qr(free @ rigid_movements(candidates)[6:].T, pivoting=True)[2]
    return [candidates[i] for i in sorted(best[: len(free)])]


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

    def zero_constrained(self, vectors: Floats) -> Floats:
        """Remove the held components from `vectors` (n, 3), in place."""
        _project(self.nodes, self.free, vectors)
        return vectors

    def impose(self, elements: Ints, which: Ints, matrices: Reals) -> None:
        """Uncouple the held directions in the matrices of elements `which`, in place."""
        index = np.full(elements.max() + 1, -1)
        index[self.nodes] = np.arange(len(self.nodes))
        _uncouple(index, self.free, elements, which, matrices)


@kernel
def _project(nodes: Ints, free: Floats, vectors: Floats) -> None:
    """v becomes P v at each of `nodes`, where P is `free`."""
    for k, node in enumerate(nodes):
        x, y, z = vectors[node, 0], vectors[node, 1], vectors[node, 2]
        for i in range(3):
            vectors[node, i] = free[k, i, 0] * x + free[k, i, 1] * y + free[k, i, 2] * z


@kernel
def _uncouple(index: Ints, free: Floats, elements: Ints, which: Ints, matrices: Reals) -> None:
    """K becomes P K P + k (I - P), where k is the mean of the node's own diagonal."""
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
