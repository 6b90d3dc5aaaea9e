"""The exact map from the unrolled wall onto the torus and its leg.

Unrolled, `u` runs along the pipe from the middle of the bend, on the line through the defect's
centre; `v` runs round it from that line, on the corroded surface; `depth` goes radially into the
wall from that surface. In space, the origin is the centreline's middle, x points to the
extrados, y along the pipe, and z out of the plane of the bend.
"""

import math
from dataclasses import dataclass

import numpy as np

from elbowfem.arrays import Floats
from elbowfem.model import Defect, Pipe


@dataclass(frozen=True)
class Wrap:
    """Only the defect's surface and angle matter here; an intact pipe takes the default's."""

    pipe: Pipe
    defect: Defect

    @property
    def radius(self) -> float:
        return self.defect.surface_radius(self.pipe)

    @property
    def junction(self) -> float:
        """The `u` at which the bend meets the leg; 0 in a straight pipe."""
        return self.pipe.half_bend_length(self.defect.outward(self.pipe))

    @property
    def clear_end(self) -> float:
        """The `u` at which the end zone starts."""
        return self.pipe.clear_length(self.defect.outward(self.pipe))

    @property
    def end(self) -> float:
        return self.junction + self.pipe.leg

    @property
    def far_side(self) -> float:
        """The `v` opposite the defect."""
        return math.pi * self.radius

    @property
    def end_axis(self) -> Floats:
        """The direction of the leg, out of its end."""
        turn = self.pipe.half_turn
        return np.array([-math.sin(turn), math.cos(turn), 0.0])

    @property
    def mirrored(self) -> bool:
        """Whether (u, v, height above the uncorroded face) becomes left-handed in space."""
        return (self.defect.surface == "external") == (self.defect.angle == 180)

    def __call__(self, unrolled: Floats) -> Floats:
        """(n, 3) of u, v, depth to (n, 3) of x, y, z."""
        u, v, depth = unrolled.T
        radius = self.radius + (-depth if self.defect.surface == "external" else depth)
        outward = radius * np.cos(v / self.radius) * math.cos(math.radians(self.defect.angle))
        in_bend = np.minimum(u, self.junction)
        turn = in_bend * (self.pipe.half_turn / self.junction if self.junction else 0.0)
        bend_radius = self.pipe.bend_radius or 0.0
        section = np.column_stack(
            [
                outward * np.cos(turn) - 2 * bend_radius * np.sin(turn / 2) ** 2,
                (bend_radius + outward) * np.sin(turn),
                radius * np.sin(v / self.radius),
            ]
        )
        return section + np.outer(u - in_bend, self.end_axis)
