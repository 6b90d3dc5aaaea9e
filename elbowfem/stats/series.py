"""The cosine-series density, with its number of terms chosen by structural risk minimisation."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_root

from elbowfem.arrays import Floats
from elbowfem.stats.distribution import Distribution

MAX_TERMS = 25
MIN_SERIES_READINGS = 6  # With fewer, the criterion allows not even one term.
_PADDING = 0.1  # Of the range, on each side: every term vanishes at the upper end.
_RISK = 0.05
_ROWS = 50_000


@dataclass(frozen=True, eq=False)
class Terms:
    """The coefficients (terms,) of a series on [0, 1], and the criterion that chose them."""

    coefficients: Floats
    criterion: float


def _frequencies(terms: int) -> Floats:
    return (np.arange(terms) + 0.5) * math.pi


def _integrals(u: Floats, terms: int) -> Floats:
    """Each term's integral from 0 to u: (..., terms)."""
    frequencies = _frequencies(terms)
    return math.sqrt(2) * np.sin(u[..., None] * frequencies) / frequencies


def choose_terms(points: ArrayLike) -> Terms:
    """The series of total 1 that gives the gaps between `points`, in [0, 1], most equal shares."""
    ends = np.concatenate([[0], np.sort(np.asarray(points, float)), [1]])
    count = len(ends) - 2
    most = min(MAX_TERMS, count // 2)
    # The least squares of all the gaps, reduced block by block to one small triangle.
    triangle = np.zeros((0, most + 1))
    for start in range(0, count + 1, _ROWS):
        gaps = np.diff(_integrals(ends[start : start + _ROWS + 1], most), axis=0)
        block = np.column_stack([gaps, np.full(len(gaps), 1 / (count + 1))])
        triangle = np.asarray(np.linalg.qr(np.vstack([triangle, block]), mode="r"))
    totals, fits = _integrals(np.array(1.0), most), []
    for terms in range(1, most + 1):
        capacity = (terms * (math.log(count / terms) + 1) - math.log(_RISK)) / count
        if capacity >= 1:
            continue
        # The total is 1: the first coefficient follows from the others.
        first, target = triangle[:, 0] / totals[0], triangle[:, -1]
        free = triangle[:, 1:terms] - np.outer(first, totals[1:terms])
        rest = np.linalg.lstsq(free, target - first)[0]
        coefficients = np.append((1 - totals[1:terms] @ rest) / totals[0], rest)
        misfit = (count + 1) * np.sum((triangle[:, :terms] @ coefficients - target) ** 2)
        fits.append(Terms(coefficients, float(misfit / (1 - math.sqrt(capacity)))))
    if not fits:
        raise ValueError(f"a series needs at least {MIN_SERIES_READINGS} readings")
    return min(fits, key=lambda fit: fit.criterion)


class CosineSeries(Distribution):
    """Zero outside `bounds` and where the series is negative; the rest is scaled to total 1."""

    def __init__(self, coefficients: Floats, bounds: tuple[float, float]) -> None:
        self.coefficients, self.bounds = coefficients, bounds
        grid = np.linspace(0, 1, 4097)
        change = np.flatnonzero(np.diff(self._raw(grid[:-1]) > 0))
        zeros = find_root(self._raw, (grid[change], grid[change + 1])).x
        self._cuts = np.concatenate([[0], zeros, [1]])
        areas = np.diff(self._area(self._cuts))
        self._positive = areas > 0
        self._below = np.append(0, np.cumsum(areas.clip(0)))
        self.negative_area = max(0.0, float(self._below[-1] - 1))

    @property
    def support(self) -> tuple[float, float]:
        kept = np.flatnonzero(self._positive)
        low, high = self._physical(self._cuts[[kept[0], kept[-1] + 1]])
        return float(low), float(high)

    @cached_property
    def edges(self) -> Floats:
        cuts = self._physical(np.append(self._cuts, np.linspace(0, 1, 2 * MAX_TERMS)))
        return np.union1d(super().edges, np.clip(cuts, *self.support))

    def density(self, x: ArrayLike) -> Floats:
        low, high = self.bounds
        inside = self._raw(self._unit(x)).clip(0) / self._below[-1] / (high - low)
        return np.where(np.clip(x, low, high) == x, inside, 0.0)

    def cdf(self, x: ArrayLike) -> Floats:
        u = self._unit(x)
        piece = np.searchsorted(self._cuts[1:-1], u)
        part = (self._area(u) - self._area(self._cuts)[piece]) * self._positive[piece]
        return ((self._below[piece] + part) / self._below[-1]).clip(0, 1)

    def sf(self, x: ArrayLike) -> Floats:
        u = self._unit(x)
        piece = np.searchsorted(self._cuts[1:-1], u)
        part = (self._area(self._cuts)[piece + 1] - self._area(u)) * self._positive[piece]
        return ((self._below[-1] - self._below[piece + 1] + part) / self._below[-1]).clip(0, 1)

    def _unit(self, x: ArrayLike) -> Floats:
        low, high = self.bounds
        return np.clip((np.asarray(x, float) - low) / (high - low), 0, 1)

    def _physical(self, u: Floats) -> Floats:
        return self.bounds[0] + u * (self.bounds[1] - self.bounds[0])

    def _raw(self, u: Floats) -> Floats:
        pairs = zip(self.coefficients, _frequencies(len(self.coefficients)), strict=True)
        return math.sqrt(2) * sum((size * np.cos(w * u) for size, w in pairs), np.zeros(()))

    def _area(self, u: Floats) -> Floats:
        pairs = zip(self.coefficients, _frequencies(len(self.coefficients)), strict=True)
        return math.sqrt(2) * sum((size / w * np.sin(w * u) for size, w in pairs), np.zeros(()))


def padded_bounds(sample: Floats, step: float = 0.0) -> tuple[float, float]:
    """The interval of a series: the sample's range, with its rounding and a margin."""
    margin = step / 2 + _PADDING * (np.ptp(sample) + step)
    return float(sample.min() - margin), float(sample.max() + margin)


def fit_series(
    sample: ArrayLike, step: float = 0.0, bounds: tuple[float, float] | None = None
) -> CosineSeries:
    """Ties break the criterion, so readings are spread over their `step`, always alike."""
    ordered = np.sort(np.asarray(sample, float))
    low, high = bounds or padded_bounds(ordered, step)
    spread = ordered + step * np.random.default_rng(0).uniform(-0.5, 0.5, len(ordered))
    return CosineSeries(choose_terms((spread - low) / (high - low)).coefficients, (low, high))
