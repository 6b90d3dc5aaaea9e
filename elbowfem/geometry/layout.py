"""The blocks of the unrolled back face, and the element edges along their sides.

From the defect's centre outward: a rectangular *core*; a band that rounds it off to the foot of
the fillet; one ring for each element of the fillet and the upright wall; a band that squares
them off to a rectangular *frame*; and the far field.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from elbowfem.arrays import Floats
from elbowfem.geometry.box import Box
from elbowfem.geometry.density import Density, progression, stations
from elbowfem.geometry.wrap import Wrap

_ROUND_ANGLE = math.radians(14)  # Wider elements stray from the circle, and bend under pressure.
_BEND_ANGLE = math.radians(11)


@dataclass(frozen=True)
class Line:
    """Element corners (n, 2) in u, v. The elements in `arcs` curve about `centre`."""

    points: Floats
    arcs: range = range(0)
    centre: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True)
class Block:
    """The quadrilaterals between two lines; `across` spaces them, as fractions from 0 to 1."""

    first: Line
    second: Line
    across: Floats
    pocket: bool = False

    @property
    def count(self) -> int:
        return (len(self.first.points) - 1) * (len(self.across) - 1)


class Layout:
    """`blocks` tile the quarter model. `margin` is the least width of the outer band."""

    def __init__(self, wrap: Wrap, box: Box | None, density: Density) -> None:
        self.wrap, self.density = wrap, density
        self.margin = 0.0
        self.blocks: list[Block] = []
        frame_u, frame_v = self._surround(box) if box else (np.zeros(1), np.zeros(1))
        along = self._far_stations(frame_u, wrap.end, axis=0)
        around = self._far_stations(frame_v, wrap.far_side, axis=1)
        self.blocks.append(_rectangle(along, np.concatenate([frame_v, around[1:]])))
        if box:
            self.blocks.append(_rectangle(frame_u, around))

    def _size(self, x: Floats, axis: int) -> Floats:
        """The largest elements that the sound pipe allows, along it (0) or round it (1)."""
        wrap, pipe = self.wrap, self.wrap.pipe
        scale, growth = self.density.scale, self.density.growth
        if axis == 1:
            return np.full_like(x, scale * _ROUND_ANGLE * wrap.radius)
        size = np.full_like(x, scale * 2 * pipe.outer_radius)
        if pipe.bend_radius:
            in_bend = scale * _BEND_ANGLE * wrap.junction / pipe.half_turn
            # A millimetre of u is this much steel on the centreline.
            stretch = np.where(x < wrap.junction, pipe.half_bend_length() / wrap.junction, 1)
            from_junction = scale * pipe.shell_length + growth * stretch * abs(x - wrap.junction)
            size = np.minimum(size, from_junction) / stretch
            size = np.where(x < wrap.junction, np.minimum(size, in_bend), size)
        if pipe.ends == "fixed":
            size = np.minimum(size, scale * 0.5 * pipe.shell_length + 0.7 * growth * (wrap.end - x))
        return size

    def _graded(self, start: float, stop: float, source: float, first: float, axis: int) -> Floats:
        """Stations that grow from `first` mm at `source`, and keep the pipe's own edges."""
        density = self.density

        def size(x: Floats) -> Floats:
            # Stresses change over the thickness of the wall; only a fillet asks for less.
            distance = abs(x - source)
            steep = first + math.log1p(1.5 * density.steep_growth) * distance
            gentle = max(first, density.scale * self.wrap.pipe.wall) + density.growth * distance
            return np.minimum(self._size(x, axis), np.minimum(steep, gentle))

        anchors = [self.wrap.junction] if axis == 0 else []
        if axis == 0 and self.wrap.pipe.ends == "fixed":
            anchors.append(self.wrap.clear_end)
        return stations(start, stop, size, anchors)

    def _far_stations(self, frame: Floats, stop: float, axis: int) -> Floats:
        first = max(self.margin, self.density.scale * self.wrap.pipe.wall)
        first = self.density.scale * first if len(frame) > 1 else math.inf
        return self._graded(frame[-1], stop, frame[-1], first, axis)

    def _surround(self, box: Box) -> tuple[Floats, Floats]:
        """Add the blocks inside the frame, and return the frame's stations in u and v."""
        density, wrap = self.density, self.wrap
        outline = self._outline(box)
        rings = [outline.ring(offset) for offset in box.rings]
        whole = np.array([0.0, 1.0])
        self.blocks += [Block(*pair, whole, pocket=True) for pair in pairwise(rings)]

        foot = box.half - box.fillet
        inset = min(0.5 * foot.min(), max(box.corner - box.fillet, 0.5 * box.ligament))
        core = [self._fit(outline.halves(rings[0])[i], foot[i] - inset, inset, i) for i in (0, 1)]
        across = progression(1.3 * box.profile[1] / inset, density.steep_growth)
        self.blocks.append(Block(rings[0], _corner_line(*core), across, pocket=True))
        self.blocks.append(_rectangle(*core, pocket=True))

        lip = box.half + box.rings[-1]
        room = np.array([wrap.clear_end, wrap.far_side]) - lip
        gaps = np.minimum(0.7 * wrap.pipe.shell_length, 0.7 * room)
        if box.wall < wrap.junction - lip[0] < min(1.5 * gaps[0], room[0]):
            gaps[0] = wrap.junction - lip[0]
        self.margin = gaps.min()
        halves = outline.halves(rings[-1])
        frame = [self._fit(halves[i], lip[i] + gaps[i], self.margin, i) for i in (0, 1)]
        frame[0] = _snap(frame[0], wrap.junction)
        across = progression(density.scale * box.wall / gaps.max(), density.growth)
        self.blocks.append(Block(rings[-1], _corner_line(*frame), across))
        return frame[0], frame[1]

    def _outline(self, box: Box) -> "_Outline":
        density = self.density
        largest = density.scale * 0.5 * self.wrap.pipe.shell_length
        pairs = math.ceil(box.corner * math.pi / 4 / largest)
        corner_elements = max(density.corner_elements, 2 * pairs)
        first = 1.2 * box.corner * math.pi / 2 / corner_elements
        straights = [
            self._graded(0, reach, reach, first, axis) if reach > 1e-3 * first else np.zeros(1)
            for axis, reach in enumerate(box.corner_centre)
        ]
        return _Outline(box, straights[0], straights[1], corner_elements)

    def _fit(self, ring: Floats, stop: float, gap: float, axis: int) -> Floats:
        """Stations from 0 to `stop` that face those of `ring` across `gap`, but more evenly."""
        index = np.arange(len(ring))
        known, wanted = [0, index[-1]], [0.0, stop]
        on_junction = np.flatnonzero(ring[1:-1] == self.wrap.junction) + 1
        if axis == 0 and len(on_junction) and self.wrap.junction < stop - 0.25 * gap:
            known.insert(1, on_junction[0])
            wanted.insert(1, self.wrap.junction)
        facing = np.interp(ring, ring[known], wanted)
        even = np.interp(index, known, wanted)
        return np.clip(even, facing - 0.4 * gap, facing + 0.4 * gap)


@dataclass(frozen=True)
class _Outline:
    """Element edges along the pocket's side, round its corner and back along its end."""

    box: Box
    side: Floats
    end: Floats
    corner_elements: int

    def ring(self, offset: float) -> Line:
        centre, radius = self.box.corner_centre, self.box.corner + offset
        angles = np.linspace(0, math.pi / 2, self.corner_elements + 1)[1:-1]
        points = np.concatenate(
            [
                _row(self.side, centre[1] + radius),
                centre + radius * np.column_stack([np.sin(angles), np.cos(angles)]),
                _row(self.end[::-1], centre[0] + radius)[:, ::-1],
            ]
        )
        start = len(self.side) - 1
        return Line(points, range(start, start + self.corner_elements), (centre[0], centre[1]))

    def halves(self, ring: Line) -> tuple[Floats, Floats]:
        """A ring's u up to the middle of its corner, and its v up to the same point."""
        middle = len(self.side) - 1 + self.corner_elements // 2
        return ring.points[: middle + 1, 0], ring.points[middle:, 1][::-1]


def _row(u: Floats, v: float) -> Floats:
    return np.column_stack([u, np.full_like(u, v)])


def _corner_line(u: Floats, v: Floats) -> Line:
    """Two sides of a rectangle, in the order of a ring."""
    return Line(np.concatenate([_row(u, v[-1]), _row(v[-2::-1], u[-1])[:, ::-1]]))


def _rectangle(u: Floats, v: Floats, pocket: bool = False) -> Block:
    return Block(Line(_row(u, v[0])), Line(_row(u, v[-1])), (v - v[0]) / (v[-1] - v[0]), pocket)


def _snap(edges: Floats, target: float) -> Floats:
    """Move the nearest inner edge onto `target`, if that lies well between the ends."""
    if len(edges) < 3 or not 0.1 * edges[1] < target < 0.9 * edges[-1] + 0.1 * edges[-2]:
        return edges
    snapped = edges.copy()
    snapped[1 + np.argmin(abs(edges[1:-1] - target))] = target
    return snapped
