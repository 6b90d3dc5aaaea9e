"""From the samples of one year and pressure to moments and probabilities."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from elbowfem.arrays import Floats
from elbowfem.geometry import POINTS
from elbowfem.model import Material
from elbowfem.stats.laguerre import Law, safe_exceedance
from elbowfem.stats.sample import Moments, interval, moments

RUPTURED = ("ruptured", "collapsed", "leak")
YIELDED = ("plastic", *RUPTURED)
_DISAGREEMENT = 1e-3  # How far outside the counted interval the series may lie unremarked.


@dataclass(frozen=True)
class Chance:
    """A counted probability with its 95 % interval; None if no sample was solved."""

    probability: float | None
    low: float
    high: float


@dataclass(frozen=True)
class SeriesChance(Chance):
    """Beside the count, the Laguerre estimate, and the law that it had to use."""

    laguerre: float | None
    laguerre_law: Law | None
    laguerre_disagrees: bool


@dataclass(frozen=True)
class Estimate:
    """One year and pressure. Moments are of the peak stress, over the samples that have one."""

    year: float
    pressure: float
    samples: int
    unsolved: int
    mean: float | None
    cov: float | None
    skewness: float | None
    points: dict[str, Moments]
    yielding: SeriesChance
    rupture: SeriesChance
    leak: Chance


def estimate(
    year: float, pressure: float, statuses: Sequence[str], stress: Floats, material: Material
) -> Estimate:
    """`stress` (samples, 6) is the defect zone's and the five points', NaN where there is none."""
    total, unsolved = len(statuses), statuses.count("unsolved")
    peak, *points = (moments(column[~np.isnan(column)]) for column in stress.T)
    stressed = int((~np.isnan(stress[:, 0])).sum())

    def counted(events: tuple[str, ...], unknown: int) -> tuple[float | None, float, float]:
        count = sum(map(statuses.count, events))
        return count / (total - unknown) if unknown < total else None, *interval(
            count, unknown, total
        )

    def with_series(events: tuple[str, ...], strength: float) -> SeriesChance:
        probability, low, high = counted(events, unsolved)
        if peak.mean is None or peak.cov is None:
            return SeriesChance(probability, low, high, probability, None, False)
        # A stress that sits on the strength, as on a flat curve, has reached it.
        chance, law = safe_exceedance(
            peak.mean, peak.mean * peak.cov, peak.skewness or 0.0, strength * (1 - 1e-9)
        )
        series = 1 - (1 - chance) * stressed / (total - unsolved)
        disagrees = not low - _DISAGREEMENT <= series <= high + _DISAGREEMENT
        return SeriesChance(probability, low, high, series, law, disagrees)

    return Estimate(
        year,
        pressure,
        total,
        unsolved,
        *peak,
        dict(zip(POINTS, points, strict=True)),
        with_series(YIELDED, material.yield_strength),
        with_series(RUPTURED, material.tensile_strength),
        Chance(*counted(("leak",), 0)),  # A leak is known from the depth, with no solve.
    )


def series_warnings(estimates: Sequence[Estimate]) -> Iterator[str]:
    chances = [chance for row in estimates for chance in (row.yielding, row.rupture)]
    if fallbacks := sum(chance.laguerre_law == "gamma" for chance in chances):
        yield (
            f"The Laguerre series goes negative for {fallbacks} of {len(chances)} probabilities; "
            "the gamma law stands in for it there."
        )
    if disagreements := sum(chance.laguerre_disagrees for chance in chances):
        yield (
            f"The Laguerre estimate lies outside the counted interval for {disagreements} of "
            f"{len(chances)} probabilities. Rely on the counted values."
        )
