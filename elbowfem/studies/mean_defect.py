"""The defect of mean size, followed through the years to its first yield and rupture."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from elbowfem.model import Growth
from elbowfem.studies.estimates import RUPTURED, YIELDED
from elbowfem.studies.growth import mean_coefficients, sizes_at
from elbowfem.studies.outcome import Sizes
from elbowfem.studies.sample_solves import SampleSolves

_FIRST_LOOKS = 6


@dataclass(frozen=True)
class MeanYear:
    """The mean defect at one age; the lists run over the pressures."""

    year: float
    length: float
    width: float
    depth: float
    first_yield_pressure: float | None
    status: list[str]
    von_mises: list[float | None]


@dataclass(frozen=True)
class FirstYears:
    """The first whole year of each event: 0 if the sound pipe has it, None if it is not seen."""

    pressure: float
    yield_year: float | None
    rupture_year: float | None


@dataclass(frozen=True)
class MeanDefect:
    history: tuple[MeanYear, ...]
    first_years: tuple[FirstYears, ...]


def first_looks(growth: Growth, last_year: float) -> dict[float, Sizes]:
    """The years that the search starts from, with the mean sizes in each."""
    spread = np.linspace(min(growth.onset, last_year), last_year, _FIRST_LOOKS + 1)
    years = {*np.floor(spread).tolist(), last_year}
    return {year: _mean_sizes(growth, year) for year in sorted(years)}


def follow_mean_defect(runner: SampleSolves, growth: Growth, last_year: float) -> MeanDefect:
    """Halve every gap across which a status changes, until none is over a year wide."""
    history: dict[float, MeanYear] = {}
    wanted = first_looks(growth, last_year)
    while wanted:
        runner.complete(wanted.values())
        for year, sizes in wanted.items():
            outcome = runner.outcome(sizes)
            peaks = [places[0] for places in outcome.von_mises]
            history[year] = MeanYear(
                year, *sizes, outcome.first_yield_pressure, outcome.status, peaks
            )
        middles = [
            float(math.ceil((before + after - 1) / 2))
            for before, after in pairwise(sorted(history))
            if after - before > 1 and _events(history[before]) != _events(history[after])
        ]
        wanted = {year: _mean_sizes(growth, year) for year in middles}
    years = tuple(history[year] for year in sorted(history))

    def first(level: int, statuses: tuple[str, ...]) -> float | None:
        found = next((year for year in years if year.status[level] in statuses), None)
        return None if found is None else found.year if found.depth else 0.0

    firsts = [
        FirstYears(pressure, first(level, YIELDED), first(level, RUPTURED))
        for level, pressure in enumerate(runner.case.pressures)
    ]
    return MeanDefect(years, tuple(firsts))


def _mean_sizes(growth: Growth, year: float) -> Sizes:
    length, width, depth = sizes_at(growth, mean_coefficients(growth), year).tolist()
    return length, width, depth


def _events(year: MeanYear) -> list[tuple[bool, bool]]:
    return [(status in YIELDED, status in RUPTURED) for status in year.status]
