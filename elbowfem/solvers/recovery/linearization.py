"""Stress linearisation on lines normal to the wall, as in ASME VIII-2 Annex 5-A.

Along a line of length t, with x from its middle outwards, each component of stress has a membrane
part (1/t) int s dx and a bending part (6/t^2) int s x dx. Bending is kept for the hoop, axial and
in-plane shear components alone. Von Mises stresses are taken last.
"""

from dataclasses import dataclass

import numpy as np

from elbowfem.arrays import Floats, Ints
from elbowfem.geometry import Mesh, hexahedron
from elbowfem.geometry.wrap import to_space, wall_axes
from elbowfem.model import Pipe
from elbowfem.solvers.kernels import kernel
from elbowfem.solvers.material.plasticity import TENSOR, von_mises
from elbowfem.solvers.recovery.nodal import Recovery
from elbowfem.solvers.weighted_sums import WeightedSums

_AT_POINTS = hexahedron.shape(hexahedron.GAUSS_POINTS)[0]
_IN_PLANE = np.array([1, 1, 0, 1, 0, 0])
_ROWS, _COLUMNS = (0, 1, 2, 0, 1, 0), (0, 1, 2, 1, 2, 2)


def _triangles(face: int) -> Ints:
    """A face's six triangles (6, 3): one at each corner, and two between its edges' middles."""
    corners, middles = np.split(hexahedron.FACE_NODES[face], 2)
    apart = np.linalg.norm(hexahedron.NODES[corners, None] - hexahedron.NODES[middles], axis=2)
    outer = np.column_stack([corners, middles[np.argsort(apart, axis=1)[:, :2]]])
    diagonal = outer[0, 1], next(one for one in middles if _opposite(one, outer[0, 1]))
    inner = [[*diagonal, one] for one in middles if one not in diagonal]
    return np.vstack([outer, inner])


def _opposite(first: int, second: int) -> bool:
    return bool(np.linalg.norm(hexahedron.NODES[first] - hexahedron.NODES[second]) > 0.9)


_TRIANGLES = np.array([_triangles(face) for face in range(6)])


@dataclass(frozen=True, kw_only=True, eq=False)
class LineStresses:
    """On each line (k,), in MPa. The last two are the greater of the line's two ends."""

    membrane: Floats  # Von Mises.
    membrane_bending: Floats  # Von Mises.
    triaxial: Floats  # s1 + s2 + s3, of membrane and bending.


@dataclass(frozen=True, kw_only=True, eq=False)
class Linearization:
    """A line under every surface node of the component, so that the worst can be picked.

    `membrane` and `bending` (2, k, 6) are of 1 MPa of pressure, and of the case's preloads. Their
    components are hoop, axial, radial and the three shears. Bending is that at the outer end.
    """

    membrane: Floats
    bending: Floats
    ends: Floats  # (k, 2, 3), in space: on the bore, and on the outer surface.
    nodes: Ints  # (k,): a node at one end of each line.

    def under(self, pressure: float, preloads: float = 1.0) -> LineStresses:
        """Under a pressure in MPa, with a multiple of the preloads."""
        membrane, bending = (
            np.tensordot([pressure, preloads], part, 1) for part in (self.membrane, self.bending)
        )
        trace, bent = (part[:, :3].sum(axis=1) for part in (membrane, bending))
        surfaces = von_mises(membrane + bending), von_mises(membrane - bending)
        return LineStresses(
            membrane=von_mises(membrane),
            membrane_bending=np.maximum(*surfaces),
            triaxial=trace + abs(bent),
        )

    def nearest(self, point: Floats) -> int:
        """The line that has an end nearest to a point (3,)."""
        return int(np.linalg.norm(self.ends - point, axis=2).min(axis=1).argmin())


def linearize(pipe: Pipe, mesh: Mesh, stresses: Floats) -> Linearization:
    """Of `stresses` (2, 8 m, 6) at the integration points, in the axes of space.

    The mesh's own lines lean under a fillet, so each line is radial, and takes the stress wherever
    it crosses the face of an element.
    """
    places, faces, component = mesh.coordinates, _faces(mesh), mesh.node_sets["component"]
    (s, angle, _), on_surface = places.T, component[(mesh.outer | mesh.inner)[component]]
    plan = np.column_stack([s, np.cos(angle), np.sin(angle)])[on_surface].round(7) + 0.0
    nodes = on_surface[np.unique(plan, axis=0, return_index=True)[1]]
    nodes = nodes[np.argsort(s[nodes], kind="stable")]

    triangles = mesh.elements[faces[:, :1, None], _TRIANGLES[faces[:, 1]]].reshape(-1, 3)
    lines, hits = places[nodes, :2], np.empty((8 * len(nodes), 5))
    while (count := _cross(places, triangles, lines, hits)) > len(hits):
        hits = np.empty((count, 5))
    line, crossed = hits[:count, :2].astype(np.int64).T
    corners, shares = triangles[crossed], hits[:count, 2:]
    *weights, radii = _integrals(line, (places[corners, 2] * shares).sum(axis=1))

    nodal, rows, parts = _in_wall_axes(pipe, mesh, stresses), np.repeat(line, 3), []
    for weight in weights:
        matrix = WeightedSums((weight[:, None] * shares).ravel(), rows, corners.ravel())
        parts.append(np.array([matrix @ one for one in nodal]))
    ends = [to_space(pipe, np.column_stack([lines, pipe.outer_radius - one])) for one in radii]
    return Linearization(
        membrane=parts[0], bending=parts[1] * _IN_PLANE, ends=np.stack(ends, axis=1), nodes=nodes
    )


def _in_wall_axes(pipe: Pipe, mesh: Mesh, stresses: Floats) -> list[Floats]:
    """(n, 6) each. Turned before they are extrapolated, stresses hardly vary round an element."""
    s, angle, _ = mesh.coordinates[mesh.elements].transpose(2, 0, 1)
    angle = np.unwrap(angle)  # Within each element.
    axes = wall_axes(pipe, (s @ _AT_POINTS).ravel(), (angle @ _AT_POINTS).ravel())
    recover = Recovery(mesh.elements)
    return [
        recover((axes @ one[:, TENSOR] @ axes.transpose(0, 2, 1))[:, _ROWS, _COLUMNS])
        if one.any()
        else np.zeros((len(mesh.nodes), 6))
        for one in stresses
    ]


def _faces(mesh: Mesh) -> Ints:
    """Every face once, as (k, 2) of element and face."""
    middles = mesh.elements[:, hexahedron.FACE_NODES[:, 4:]].reshape(-1, 4).astype(np.int64)
    names = middles.min(axis=1) * len(mesh.nodes) + middles.max(axis=1)
    return np.column_stack(np.divmod(np.unique(names, return_index=True)[1], 6))


def _integrals(line: Ints, radius: Floats) -> tuple[Floats, Floats, Floats]:
    """Each crossing's weight in the membrane and the bending stress, for a stress that is linear
    between crossings; and the least and greatest radius (2, k) of each line.
    """
    order = np.lexsort((radius, line))
    line, radius = line[order], radius[order]
    last = np.append(np.diff(line) > 0, True)
    inner, outer = radius[np.roll(last, 1)], radius[last]
    x = (radius - (inner + outer)[line] / 2) / (outer - inner)[line]
    ahead = np.where(last, 0.0, np.roll(x, -1) - x)
    behind = np.roll(ahead, 1)
    membrane, bending = np.empty((2, len(line)))
    membrane[order] = (ahead + behind) / 2
    bending[order] = ahead * (3 * x + ahead) + behind * (3 * x - behind)
    return membrane, bending, np.array([inner, outer])


@kernel
def _cross(places: Floats, triangles: Ints, lines: Floats, hits: Floats) -> int:
    """Where `lines` (k, 2) of s and angle, in order of s, cross `triangles` of the nodes.

    A row of `hits` takes the line, the triangle, and the barycentric coordinates. Returns how many
    there are, which may be more than `hits` holds.
    """
    count, turn = 0, 2 * np.pi
    # Many triangles meet at a node. A line's first radii are kept, so that each counts once.
    radii, known = np.empty((len(lines), 16)), np.zeros(len(lines), np.int64)
    for t in range(len(triangles)):
        a, b, c = triangles[t, 0], triangles[t, 1], triangles[t, 2]
        bs, cs = places[b, 0] - places[a, 0], places[c, 0] - places[a, 0]
        ba, ca = places[b, 1] - places[a, 1], places[c, 1] - places[a, 1]
        ba, ca = ba - turn * np.rint(ba / turn), ca - turn * np.rint(ca / turn)
        area = bs * ca - cs * ba
        if abs(area) < 1e-9:  # It is seen edge on.
            continue
        k, high = 0, len(lines)
        while k < high:
            middle = (k + high) >> 1
            if lines[middle, 0] - places[a, 0] < min(0.0, bs, cs) - 1e-6:
                k = middle + 1
            else:
                high = middle
        while k < len(lines) and lines[k, 0] - places[a, 0] < max(0.0, bs, cs) + 1e-6:
            s, angle = lines[k, 0] - places[a, 0], lines[k, 1] - places[a, 1]
            angle -= turn * np.rint(angle / turn)
            u, v = (s * ca - cs * angle) / area, (bs * angle - s * ba) / area
            if min(u, v, 1 - u - v) > -1e-6:
                radius = (1 - u - v) * places[a, 2] + u * places[b, 2] + v * places[c, 2]
                seen = 0
                while seen < known[k] and abs(radii[k, seen] - radius) > 1e-7:
                    seen += 1
                if seen == known[k]:
                    if seen < radii.shape[1]:
                        radii[k, seen], known[k] = radius, seen + 1
                    if count < len(hits):
                        hits[count, 0], hits[count, 1] = k, t
                        hits[count, 2], hits[count, 3], hits[count, 4] = 1 - u - v, u, v
                    count += 1
            k += 1
    return count
