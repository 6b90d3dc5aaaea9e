"""A patch of lost metal, and the rules by which it must fit its pipe."""

import math
from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import BeforeValidator

from elbowfem.model.pipe import Pipe
from elbowfem.model.quantities import Size, convert, within
from elbowfem.model.table import Problems, Rule, Table

SIZES = ("length", "width", "depth")
DEPTH_OVER_WALL = (0.001, 0.95)
MIN_SPAN_OVER_WALL = 0.01
MIN_FILLET_OVER_WALL = 0.001
MIN_CORNER_OVER_FILLET = 1.1
_ANGLES = {"extrados": 0.0, "crown": 90.0, "intrados": 180.0}


def _angle(value: object) -> float:
    try:
        angle = _ANGLES[value] if value in tuple(_ANGLES) else convert(value, "degree") % 360
    except ValueError:
        raise ValueError(f'{value!r} is not an angle: use "extrados" or "intrados"') from None
    if angle not in (0, 180):
        raise ValueError(
            f'{value!r} is not supported: this release meshes "extrados" (0) and "intrados" (180)'
        )
    return angle


def _shape(value: object) -> object:
    if value in ("ellipsoid", "band", "scan"):
        raise ValueError(f'{value!r} is not supported: this release meshes only the shape "box"')
    return value


def _depth(value: object) -> object:
    if isinstance(value, str) and value.rstrip().endswith("%"):
        raise ValueError(
            f"{value!r} needs a number and a valid pipe.wall to take the share of; in Python, "
            "give the defect to Case as a dict"
        )
    return value


class Defect(Table):
    """A rounded box, in mm. In a study, growth sets the three sizes."""

    shape: Annotated[Literal["box"], BeforeValidator(_shape)] = "box"
    length: Size | None = None
    width: Size | None = None
    depth: Annotated[Size, BeforeValidator(_depth)] | None = None
    fillet_radius: Size | None = None
    corner_radius: Size | None = None
    surface: Literal["external", "internal"] = "external"
    angle: Annotated[float, BeforeValidator(_angle)] = 0.0
    offset: Annotated[float, within("mm", -1e6, 1e6)] = 0.0

    @property
    def sized(self) -> bool:
        return None not in (self.length, self.width, self.depth)

    @property
    def sizes(self) -> tuple[float, float, float]:
        """Length, width and depth, of a defect that has them all."""
        assert self.length and self.width and self.depth
        return self.length, self.width, self.depth

    @property
    def fillet(self) -> float:
        """The radius between floor and wall, given or by default."""
        length, width, depth = self.sizes
        return self.fillet_radius or min(depth, 0.2 * min(length, width))

    @property
    def corner(self) -> float:
        """The radius of the corners in plan, given or by default."""
        return self.corner_radius or 2 * self.fillet

    def surface_radius(self, pipe: Pipe) -> float:
        """The radius of the corroded surface, on which length and width are measured."""
        return pipe.outer_radius if self.surface == "external" else pipe.inner_radius

    def outward(self, pipe: Pipe) -> float:
        """How far the defect's centre lies from the centreline, towards the extrados."""
        return self.surface_radius(pipe) * math.cos(math.radians(self.angle))

    def misfits(self, pipe: Pipe) -> Problems:
        """Why this defect cannot be cut from `pipe`, if it cannot."""
        wall = pipe.wall
        # A size that is itself bad has been left out, and must not hide the others' problems.
        length, width, depth = (getattr(self, name, None) for name in SIZES)
        shallowest, deepest = (share * wall for share in DEPTH_OVER_WALL)
        if depth and not shallowest <= depth <= deepest:
            fault = "goes through" if depth >= wall else "is out of range for"
            yield (
                "depth",
                (
                    f"{depth:g} mm {fault} a wall of {wall:g} mm: "
                    f"give {shallowest:.3g} to {deepest:.4g} mm (0.1 to 95 % of the wall)"
                ),
            )
        if wall >= pipe.outer_radius or pipe.clear_length() < wall:
            return  # The pipe's own problems come first.
        # The mesh needs three walls of sound pipe beyond each edge.
        longest = 2 * (pipe.clear_length(self.outward(pipe)) - 3 * wall)
        widest = 2 * (math.pi * self.surface_radius(pipe) - 3 * wall)
        for name, size in (("length", length), ("width", width)):
            if size and size < MIN_SPAN_OVER_WALL * wall:
                yield name, f"{size:g} mm is under 1 % of the wall: check its unit"
        if length and length > longest:
            yield (
                "length",
                (
                    f"{length:g} mm runs into the ends of the pipe: lengthen pipe.leg_length, "
                    f"or give at most {max(longest, 0):.0f} mm"
                ),
            )
        if width and width > widest:
            yield (
                "width",
                (f"{width:g} mm goes all but round the pipe: give at most {widest:.0f} mm"),
            )
        if self.fillet_radius and self.fillet_radius < MIN_FILLET_OVER_WALL * wall:
            yield (
                "fillet_radius",
                (
                    f"{self.fillet_radius:g} mm is as sharp as a crack: give at least "
                    f"{MIN_FILLET_OVER_WALL * wall:.3g} mm"
                ),
            )

    def _rules(self) -> Iterable[Rule]:
        return self._check_offset, self._check_radii

    def _check_offset(self) -> Problems:
        if self.offset:
            yield "offset", "is not supported: this release centres the defect, so give 0"

    def _check_radii(self) -> Problems:
        if not self.sized:
            return
        length, width, depth = self.sizes
        half_span = min(length, width) / 2
        if self.fillet > depth:
            yield (
                "fillet_radius",
                (f"{self.fillet:g} mm is more than the depth: give at most {depth:g} mm"),
            )
        elif self.corner > half_span:
            yield (
                "corner_radius",
                (
                    f"{self.corner:g} mm (twice the fillet_radius, unless given) does not fit the "
                    f"outline: give at most {half_span:g} mm"
                ),
            )
        elif self.corner < MIN_CORNER_OVER_FILLET * self.fillet * (1 - 1e-9):
            yield (
                "corner_radius",
                (
                    f"{self.corner:g} mm is too tight for a fillet of {self.fillet:g} mm: give at "
                    f"least {MIN_CORNER_OVER_FILLET * self.fillet:g} mm, or a smaller fillet_radius"
                ),
            )
