"""The pressure on a deformed pipe: on the bore as it now lies, and on a cap as large as it is."""

from dataclasses import replace

import numpy as np

from elbowfem.arrays import Floats
from elbowfem.geometry import Mesh, hexahedron
from elbowfem.geometry.mesh import MIRRORS
from elbowfem.solvers.boundary import face_load


class Follower:
    """Call it with a displacement (n, 3) for the nodal forces (n, 3) per MPa."""

    def __init__(self, mesh: Mesh, ends: str) -> None:
        self._mesh = mesh
        self._caps = [_Cap(mesh, name) for name in mesh.ends if ends == "capped"]

    def __call__(self, displacement: Floats) -> Floats:
        moved = replace(self._mesh, nodes=self._mesh.nodes + displacement)
        load = face_load(moved, moved.face_sets["bore"])
        for cap in self._caps:
            load[cap.nodes] += np.outer(cap.shares, cap.area(moved.nodes))
        return load


class _Cap:
    """Its thrust is spread evenly over the end face, and exactly balances the bore's load."""

    def __init__(self, mesh: Mesh, name: str) -> None:
        self.nodes, outward = mesh.node_sets[name], mesh.ends[name]
        areas = face_load(mesh, mesh.face_sets[name])[self.nodes] @ outward
        self.shares = areas / areas.sum()

        bore = mesh.face_sets["bore"]
        faces = mesh.elements[bore[:, :1], hexahedron.FACE_NODES[bore[:, 1]]]
        on_rim = np.isin(faces, self.nodes)
        on_rim &= on_rim.sum(axis=1, keepdims=True) == 3
        self._edges = faces[on_rim].reshape(-1, 3)  # Two corners, then the middle.
        corners, uses = np.unique(self._edges[:, :2], return_counts=True)
        self._half = bool((uses == 1).any())
        # A half ring is closed by the line between its two tips, so the centre lies on that line.
        self._round_centre = corners[uses == 1] if self._half else corners
        self._senses = np.sign(self._sectors(mesh.nodes) @ outward)

    def area(self, places: Floats) -> Floats:
        """The area inside the rim, as a vector (3,) out of the pipe."""
        area = self._senses @ self._sectors(places)
        if self._half:
            area[MIRRORS["bend_plane"]] = 0.0  # The other half's cancels it.
        return area

    def _sectors(self, places: Floats) -> Floats:
        """The area (k, 3) between the centre and each edge's parabola."""
        start, stop, middle = places[self._edges.T] - places[self._round_centre].mean(axis=0)
        return np.cross(start, stop) / 2 + 2 / 3 * np.cross(middle - start, stop - start)
