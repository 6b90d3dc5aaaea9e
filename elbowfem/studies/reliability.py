"""Golofast's failure probability: a random stress against a random strength, and its risk."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from elbowfem.analytic.risk import SnipCheck, frequency_class, risk_level, snip_check
from elbowfem.analytic.wall_stress import hoop_stress
from elbowfem.arrays import Floats
from elbowfem.model.analytic_case import AnalyticCase
from elbowfem.stats.distribution import Distribution, Truncated
from elbowfem.stats.interference import SMALLEST, Chance, Load, exceedance, interference
from elbowfem.studies import straight
from elbowfem.studies.random_inputs import (
    Input,
    deepest_loss,
    random_inputs,
    wall_breaks,
    wall_warnings,
)

_PLOT_POINTS = 161


@dataclass(frozen=True)
class Failure:
    """`error` is the numerical error of the probability, and no more than that.

    `beyond_data` is the share of the probability that needs a value outside the range measured;
    it is None with no measurements, or no probability.
    """

    failure_probability: float
    error: float
    frequency: str
    risk_level: str
    beyond_data: float | None


@dataclass(frozen=True, eq=False)
class Reliability:
    """`factor` is the defect's at the nominal wall, where `fixed_factor` holds it."""

    kind: ClassVar[str] = "reliability"

    case: AnalyticCase
    factor: float
    fixed_factor: Failure
    random_factor: Failure
    snip: SnipCheck | None
    warnings: tuple[str, ...]
    _inputs: tuple[Input, Input, Input]  # Pressure, wall and strength.

    def to_dict(self) -> dict[str, Any]:
        walls = self._inputs[1].law.quantile([0.95, 0.5, 0.05])
        factors = straight.case_factor(self.case, walls).tolist()
        return {
            "factor": self.factor,
            "factor_quantiles": {
                share: value if math.isfinite(value) else None
                for share, value in zip(("0.05", "0.5", "0.95"), factors, strict=True)
            },
            "stress": self.case.reliability.stress,
            "severity": self.case.reliability.severity,
            "fixed_factor": asdict(self.fixed_factor),
            "random_factor": asdict(self.random_factor),
            "snip": asdict(self.snip) if self.snip else None,
            "inputs": {one.name: one.to_dict() for one in self._inputs},
            "warnings": list(self.warnings),
        }

    def curves(self) -> dict[str, Floats]:
        """At each of some levels, the chance of a stress above it, and of a strength below."""
        pressure, wall, strength = (one.law for one in self._inputs)
        loads = {name: _load(self.case, factor) for name, factor in _variants(self.factor).items()}
        ends = loads["fixed_factor"](pressure.quantile([1e-3, 0.999]), wall.quantile([0.999, 1e-3]))
        weakest, strongest = strength.quantile([1e-4, 1 - 1e-4])
        top = max(strongest, min(ends[1], 3 * strongest))
        grid = np.linspace(0.9 * min(ends[0], weakest), 1.05 * top, _PLOT_POINTS)
        found = {"stress": grid, "strength_below": strength.cdf(grid)}
        breaks = _breaks(self.case)
        for name, load in loads.items():
            found[f"{name}_above"] = exceedance(load, (pressure, wall), grid, breaks)
        return found

    def input_curves(self) -> dict[str, tuple[Floats, Floats]]:
        """The values and the density of each random input."""
        laws = {one.name: one.law for one in self._inputs if not one.law.constant}
        grids = {
            name: np.linspace(law.quantile(1e-4), law.quantile(1 - 1e-4), 301)
            for name, law in laws.items()
        }
        return {name: (grid, laws[name].density(grid)) for name, grid in grids.items()}


def reliability(case: AnalyticCase) -> Reliability:
    """The chance that the stress at the defect reaches the strength, and the risk that it means."""
    (diameter,) = case.need("pipe.outer_diameter")
    names = "pressure", "wall", f"{case.reliability.strength}_strength"
    pressure, wall, strength = inputs = random_inputs(case, *names)
    warnings = [*straight.caveats(case, names), *(one for each in inputs for one in each.warnings)]
    warnings += wall_warnings(case, wall, diameter)
    factor = float(straight.case_factor(case, wall.nominal))
    fixed, random = (_failure(case, held, inputs) for held in _variants(factor).values())
    warnings += _doubts(case, inputs, fixed, random)

    snip, steel = None, case.material
    if case.load.pressures and case.pipe.wall and steel.yield_strength and steel.tensile_strength:
        given = case.reliability.snip
        snip = snip_check(
            pressure.nominal,
            diameter,
            wall.nominal,
            (steel.yield_strength, steel.tensile_strength),
            (given.n, given.m, given.k1, given.kn),
        )
    kept = pressure, wall, strength
    return Reliability(case, factor, fixed, random, snip, tuple(warnings), kept)


def _variants(factor: float) -> dict[str, float | None]:
    return {"fixed_factor": factor, "random_factor": None}


def _breaks(case: AnalyticCase) -> tuple[Sequence[float], Sequence[float]]:
    return (0.0,), (0.0, deepest_loss(case), *wall_breaks(case, *case.need("pipe.outer_diameter")))


def _load(case: AnalyticCase, factor: float | None) -> Load:
    return partial(_stress, case, factor)


def _stress(case: AnalyticCase, factor: float | None, pressure: Floats, wall: Floats) -> Floats:
    """With no `factor`, each wall has its own. Infinite where no wall is left."""
    (diameter,) = case.need("pipe.outer_diameter")
    sound = wall > (deepest_loss(case) if factor is None else 0)
    # A law's tail may reach values that cannot be: suction is no pressure, a solid bar no stress.
    pressure, wall = (
        np.maximum(pressure, 0),
        np.minimum(np.where(sound, wall, np.inf), diameter / 2),
    )
    if case.reliability.stress == "hoop":
        stress = hoop_stress(pressure, diameter, wall)
    else:
        # A little pressure relieves a cooled pipe, which must also stand with none.
        change = case.load.temperature_change
        unpressed = straight.sound_stress(case, 0.0, change, diameter / 2)
        stress = np.maximum(straight.sound_stress(case, pressure, change, wall), unpressed)
    raised = stress * (straight.case_factor(case, wall) if factor is None else factor)
    return np.where(sound, raised, np.inf)


def _failure(case: AnalyticCase, factor: float | None, inputs: Sequence[Input]) -> Failure:
    def chance(laws: Sequence[Distribution]) -> Chance:
        return interference(_load(case, factor), laws[:2], laws[2], _breaks(case))

    whole, beyond = chance([one.law for one in inputs]), None
    measured = {
        one.name: Truncated(one.law, *one.observed)
        for one in inputs
        if one.observed and not one.law.constant
    }
    if measured and whole.probability > 0:
        inside = chance([measured.get(one.name, one.law) for one in inputs]).probability
        inside *= math.prod(law.kept for law in measured.values())
        beyond = round(max(0.0, 1 - inside / whole.probability), 4)
    level = risk_level(whole.probability, case.reliability.severity)
    return Failure(
        whole.probability, whole.error, frequency_class(whole.probability), level, beyond
    )


def _doubts(
    case: AnalyticCase, inputs: Sequence[Input], fixed: Failure, random: Failure
) -> Iterator[str]:
    both = fixed, random
    if all(one.law.constant for one in inputs):
        yield "No input is random, so the probability is 0 or 1: add [scatter]."
    elif inputs[2].law.constant:
        yield f"The {inputs[2].name} is fixed: the probability leaves out the steel's scatter."
    if case.load.temperature_change and case.reliability.stress == "hoop":
        yield 'The hoop stress leaves out load.temperature_change: set stress = "equivalent".'
    least = min(one.failure_probability for one in both)
    counts = {one.name: one.count for one in inputs if one.count}
    share = max(one.beyond_data or 0 for one in both)
    if share > 0.5:
        yield (
            f"The probability lies beyond the data: {share:.0%} of it needs values more extreme "
            "than any measured. It follows the kernel's tails, and may be wrong by orders of "
            "magnitude either way."
        )
    elif counts and least * min(counts.values()) < 1:
        name = min(counts, key=counts.__getitem__)
        yield (
            f"The probability lies beyond the data: {counts[name]:,} readings of the {name} say "
            f"little of events rarer than 1 in {counts[name]:,}."
        )
    if least < SMALLEST and not all(one.law.constant for one in inputs):
        yield f"A probability under {SMALLEST:g} is not resolved. It rests on the laws' tails."
    for name, one in zip(("fixed", "random"), both, strict=True):
        ends = max(one.failure_probability - one.error, 0), one.failure_probability + one.error
        levels = sorted({risk_level(end, case.reliability.severity) for end in ends})
        if len(levels) > 1 and ends[1] < 1:
            yield f"With the factor {name}, the numerical error spans {' and '.join(levels)}."
        if one.failure_probability >= SMALLEST and one.error > 0.1 * one.failure_probability:
            yield f"With the factor {name}, the numerical error is over 10% of the probability."
