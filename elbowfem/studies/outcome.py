"""One sample: a case with one set of defect sizes, solved and cut down to what a study keeps."""

from dataclasses import dataclass

from elbowfem.errors import ElbowfemError
from elbowfem.geometry import POINTS, build_mesh
from elbowfem.model import Case, Defect
from elbowfem.model.defect import SIZES
from elbowfem.solvers.solution import Peak, Solution
from elbowfem.solvers.static import solve_mesh

Sizes = tuple[float, float, float]
LEAK_DEPTH = 0.9  # Of the wall.
STATUSES = ("elastic", "plastic", "ruptured", "collapsed", "leak", "unsolved")
PLACES = ("defect", *POINTS)


@dataclass(frozen=True)
class Outcome:
    """By pressure: the status, the stress at each of `PLACES`, and the defect's plastic strain.

    Before the onset there is no defect, and the component's peak stands for the defect's.
    """

    status: list[str]
    von_mises: list[list[float | None]]
    plastic_strain: list[float | None]
    first_yield_pressure: float | None = None
    failure: str | None = None

    @classmethod
    def without_stress(cls, case: Case, status: str, failure: str | None = None) -> "Outcome":
        levels = len(case.pressures)
        return cls(
            [status] * levels, [[None] * len(PLACES)] * levels, [None] * levels, None, failure
        )

    @classmethod
    def of(cls, solution: Solution, failure: str | None = None) -> "Outcome":
        peaks = [level.defect or level.component for level in solution.levels]
        stresses = [
            [
                peak.von_mises,
                *(level.points.get(name, Peak()).von_mises for name in POINTS),
            ]
            for level, peak in zip(solution.levels, peaks, strict=True)
        ]
        statuses: list[str] = [level.status for level in solution.levels]
        strains = [peak.plastic_strain for peak in peaks]
        return cls(statuses, stresses, strains, solution.first_yield_pressure, failure)


def leaks(case: Case, sizes: Sizes) -> bool:
    return sizes[2] >= LEAK_DEPTH * case.pipe.wall


def template(case: Case) -> Defect:
    """The case's defect without its sizes; by default, a box outside, on the extrados."""
    return (case.defect[0] if case.defect else Defect()).replace(**dict.fromkeys(SIZES))


def solve_sample(case: Case, sizes: Sizes) -> Outcome:
    """On one thread, and from nothing, so that the result depends on no other sample."""
    try:
        grown = (
            [template(case).replace(**dict(zip(SIZES, sizes, strict=True)))] if any(sizes) else []
        )
        sample = case.replace(defect=grown)
        return Outcome.of(solve_mesh(sample, build_mesh(sample), threads=1))
    except ElbowfemError as error:
        if reached := getattr(error, "solution", None):
            return Outcome.of(reached, str(error))
        return Outcome.without_stress(case, "unsolved", " ".join(str(error).split()))
