"""From a case to its mesh: layers are raised on gmsh's plan, and wrapped onto the pipe."""

import math

import numpy as np

from elbowfem.arrays import Flags, Floats, Ints
from elbowfem.errors import InputError, MeshError
from elbowfem.geometry import hexahedron
from elbowfem.geometry.box import Box
from elbowfem.geometry.density import DENSITIES
from elbowfem.geometry.layout import Layout
from elbowfem.geometry.mesh import MIRRORS, Mesh
from elbowfem.geometry.plan import Plan, mesh_plan, reverse
from elbowfem.geometry.wrap import Wrap
from elbowfem.model import Case, Defect

MAX_ELEMENTS = 40_000
_NEAR = 1e-6  # mm; a node this close to a plane is on it.


def build_mesh(case: Case, density: str | None = None) -> Mesh:
    """Mesh the case's quarter model, at its own density unless another is named."""
    pipe, sizes = case.pipe, DENSITIES[density or case.mesh.density]
    defect = case.defect[0] if case.defect else None
    if defect and not defect.sized:
        raise InputError([("defect", "needs its length, width and depth, except in a study")])
    wrap = Wrap(pipe, defect or Defect())
    box = Box(defect, pipe.wall, sizes) if defect else None
    layout = Layout(wrap, box, sizes)

    # One quadratic layer follows Lame's stresses only while the wall is thin.
    body = max(sizes.body_layers, math.ceil(pipe.wall / pipe.inner_radius / (0.11 * sizes.scale)))
    skin = len(box.skin_levels) - 1 if box else 0
    count = sum(block.count * (body + skin * block.pocket) for block in layout.blocks)
    if count > MAX_ELEMENTS:
        message = f"would need {count:,} elements, past the limit of {MAX_ELEMENTS:,}"
        cure = "use a lower density, shorter legs or a blunter fillet"
        raise InputError([("mesh.density", f"{message}: {cure}")])

    plan = mesh_plan(layout.blocks)
    levels = _levels(plan, box, pipe.wall, body, layout.margin)
    quads = reverse(plan.quads) if wrap.mirrored else plan.quads
    heights = body + skin * plan.pocket
    column = np.repeat(np.arange(len(quads)), heights)
    layer = np.arange(count) - (np.cumsum(heights) - heights)[column]
    used, elements = _stack(quads[column], layer, len(plan.points))
    unrolled = levels.reshape(-1, 3)[used]
    nodes = wrap(unrolled)

    corroded = np.flatnonzero(layer == heights[column] - 1)
    node_sets = _pipe_sets(wrap, unrolled)
    if box:
        floor = corroded[plan.pocket[column[corroded]]]
        node_sets |= _defect_sets(box, unrolled, np.unique(elements[floor][:, _TOP]))
    for name, axis in MIRRORS.items():
        nodes[node_sets[name], axis] = 0.0

    if wrap.defect.surface == "external":
        bore = _faces(elements, unrolled[:, 2] > pipe.wall - _NEAR)
    else:  # The skin's edge lies in the bore, too.
        edge = _faces(elements, unrolled[:, 2] < _NEAR)
        bore = np.concatenate(
            [edge[edge[:, 1] != 1], np.column_stack([corroded, corroded * 0 + 1])]
        )
    face_sets = {"bore": bore, "end": _faces(elements, unrolled[:, 0] > wrap.end - _NEAR)}
    grid = _grid_coordinates(plan, box)[column]
    ends, lines = {"end": wrap.end_axis}, used % len(plan.points)
    return Mesh(nodes, elements, node_sets, face_sets, ends, lines, grid, _quality(nodes[elements]))


_TOP = hexahedron.FACE_NODES[1]


def _levels(plan: Plan, box: Box | None, wall: float, body: int, fade: float) -> Floats:
    """u, v, depth (levels, n, 3) over each plan point, two levels a layer, from the back face."""
    back = np.column_stack([plan.points, np.full(len(plan.points), wall)])
    shares = np.linspace(0, 1, 2 * body + 1)[:, None, None]
    if box is None:
        return back * (1 - shares * [0, 0, 1])
    top = box.surface_beyond(plan.points, fade)
    under = np.unique(plan.quads[plan.pocket])
    top[under] = box.layer(plan.points[under], box.skin)
    surface = top.copy()
    surface[under] = box.layer(plan.points[under], 0.0)
    edges = 1 - box.skin_levels[::-1] / box.skin
    skin_shares = np.interp(np.arange(1, 2 * len(edges) - 1) / 2, np.arange(len(edges)), edges)
    return np.concatenate(
        [back + shares * (top - back), top + skin_shares[:, None, None] * (surface - top)]
    )


def _stack(quads: Ints, layer: Ints, points: int) -> tuple[Ints, Ints]:
    """Hexahedra (m, 20) on quads (m, 8), and the index of each of their nodes among the levels."""
    base = quads[:, [0, 1, 2, 3, 0, 1, 2, 3, 4, 5, 6, 7, 4, 5, 6, 7, 0, 1, 2, 3]]
    level = 2 * layer[:, None] + (2 * hexahedron.NODES[:, 2]).astype(int)
    used, elements = np.unique(level * points + base, return_inverse=True)
    return used, elements.reshape(-1, 20)


def _faces(elements: Ints, chosen: Flags) -> Ints:
    """(k, 2) element and face, for the faces whose nodes are all chosen."""
    return np.argwhere(chosen[elements][:, hexahedron.FACE_NODES].all(axis=2))


def _pipe_sets(wrap: Wrap, unrolled: Floats) -> dict[str, Ints]:
    u, v, _ = unrolled.T
    opposite = v > wrap.far_side - _NEAR
    far_side = np.flatnonzero((u < _NEAR) & opposite)
    return {
        "mid_section": np.flatnonzero(u < _NEAR),
        "bend_plane": np.flatnonzero((v < _NEAR) | opposite),
        "end": np.flatnonzero(u > wrap.end - _NEAR),
        "far_side": far_side,
        "anchor": far_side[:1],
        "component": np.flatnonzero(u < wrap.clear_end + _NEAR),
    }


def _defect_sets(box: Box, unrolled: Floats, surface: Ints) -> dict[str, Ints]:
    """The defect zone and the five points. A point on the fillet is the fillet's whole arc."""
    u, v, depth = unrolled.T
    offset, direction = box.offset(unrolled[:, :2])
    centre = (u < _NEAR) & (v < _NEAR)
    fillet = surface[offset[surface] > -box.fillet - _NEAR]
    return {
        "defect": np.flatnonzero(offset < 2 * box.wall + _NEAR),
        "floor_centre": surface[centre[surface]],
        "back_face": np.flatnonzero(centre & (depth > box.wall - _NEAR)),
        "side_fillet": fillet[u[fillet] < _NEAR],
        "end_fillet": fillet[v[fillet] < _NEAR],
        "corner_fillet": fillet[abs(direction[fillet] @ [1, -1]) < 1e-3],
    }


def _grid_coordinates(plan: Plan, box: Box | None) -> Floats:
    """For each quad: u and v, and how far out from the outline and along it the quad lies."""
    centres = plan.points[plan.quads[:, 4:]].mean(axis=1)
    if box is None:
        return centres.round(6)
    offset, direction = box.offset(centres)
    inside = np.minimum(centres - box.corner_centre, 0)
    along = inside[:, 0] - inside[:, 1] + box.corner * np.arctan2(*direction.T)
    return np.column_stack([centres, offset, along]).round(6)


def _quality(coordinates: Floats) -> float:
    """The worst Jacobian ratio, over nodes and integration points; a tangled mesh is refused."""
    gradients = np.concatenate([hexahedron.GAUSS_GRADIENTS, hexahedron.NODE_GRADIENTS], axis=1)
    volume = hexahedron.determinants(hexahedron.jacobians(coordinates, gradients))
    if not volume.min() > 0:
        x, y, z = coordinates[volume.min(axis=1).argmin()].mean(axis=0)
        raise MeshError(
            f"an element near ({x:.0f}, {y:.0f}, {z:.0f}) mm is inside out: "
            "try another mesh.density"
        )
    return float((volume.min(axis=1) / volume.max(axis=1)).min())
