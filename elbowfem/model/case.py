"""A whole case: everything that one input file says."""

from collections.abc import Iterable, Mapping
from functools import partial
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from elbowfem.errors import InputError
from elbowfem.model.defect import SIZES, Defect
from elbowfem.model.material import Material
from elbowfem.model.pipe import Pipe
from elbowfem.model.quantities import Pressure, convert, listed
from elbowfem.model.study import Growth, MonteCarlo
from elbowfem.model.table import Problems, Rule, Table

MAX_LEVELS = 200


class Load(Table):
    """The internal pressures (MPa) at which one rising ramp is reported."""

    unsupported: ClassVar[Mapping[str, str]] = dict.fromkeys(
        ("temperature_change", "axial_force", "bending_moment"),
        "is not supported: this release applies internal pressure alone, so remove it",
    )

    pressures: Annotated[tuple[Pressure, ...], listed(MAX_LEVELS)] = Field(
        description="list them in MPa, such as [6, 12.8]"
    )

    def _rules(self) -> Iterable[Rule]:
        return (self._check_order,)

    def _check_order(self) -> Problems:
        if any(after <= before for before, after in pairwise(self.pressures)):
            yield "pressures", "they form one ramp: list them in rising order, each once"


class MeshOptions(Table):
    """How finely to mesh."""

    density: Literal["coarse", "default", "fine"] = "default"


class Case(Table):
    """A component and its load. The fields are the tables of a case file."""

    unsupported: ClassVar[Mapping[str, str]] = dict.fromkeys(
        ("scatter", "sweep"), "is not supported in this release: remove the table"
    )

    title: str = ""
    pipe: Pipe = Field(description="add a [pipe] table")
    material: Material = Field(description="add a [material] table")
    defect: tuple[Defect, ...] = ()
    load: Load | None = None
    mesh: MeshOptions = MeshOptions()
    growth: Growth | None = None
    monte_carlo: MonteCarlo | None = None

    @property
    def pressures(self) -> tuple[float, ...]:
        """The pressures, for an analysis that cannot do without them."""
        if self.load is None:
            raise InputError([("load.pressures", "is missing; add it under [load], in MPa")])
        return self.load.pressures

    @classmethod
    def _prepare(cls, values: dict[str, Any]) -> dict[str, Any]:
        defects = values.get("defect", ())
        if isinstance(defects, Mapping | Defect):
            defects = (defects,)
        if not isinstance(defects, list | tuple):
            return values
        return values | {"defect": [_depth_in_mm(one, values.get("pipe")) for one in defects]}

    def _rules(self) -> Iterable[Rule]:
        defects = getattr(self, "defect", ())
        if len(defects) > 1:
            return (self._refuse_several,)
        checks = (self._check_sizes, self._check_fit)
        return [partial(check, defect) for defect in defects for check in checks]

    def _refuse_several(self) -> Problems:
        yield "defect", f"{len(self.defect)} are not supported: this release meshes one at most"

    def _check_sizes(self, defect: Defect) -> Problems:
        for name in SIZES:
            if self.growth is None and getattr(defect, name, 0) is None:
                yield f"defect.{name}", "is missing; give it in mm"

    def _check_fit(self, defect: Defect) -> Problems:
        for key, message in defect.misfits(self.pipe):
            yield f"defect.{key}", message


def _depth_in_mm(defect: Any, pipe: Any) -> Any:
    """The defect, with a depth such as "48 %" taken of the pipe's wall."""
    depth = defect.get("depth") if isinstance(defect, Mapping) else None
    if not (isinstance(depth, str) and depth.rstrip().endswith("%")):
        return defect
    wall = pipe.get("wall") if isinstance(pipe, Mapping) else getattr(pipe, "wall", None)
    try:
        return {**defect, "depth": round(convert(depth, "") * convert(wall, "mm"), 12)}
    except ValueError:
        return defect  # The bad depth or wall is listed when its own key is validated.
