"""The Parzen-Rosenblatt density: a normal kernel on every reading."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline
from scipy.special import ndtr

from elbowfem.arrays import Floats
from elbowfem.stats.bandwidth import MIN_READINGS, best_bandwidth, reading_step, tally
from elbowfem.stats.distribution import LAST_SCORE, Constant, Distribution, subdivide

_WINDOW = 14  # Bandwidths; beyond them a kernel's tail is under 1e-44.
_MOST_TERMS = 4_000_000  # Held at once; and with more than this, tails come from a table.


class Parzen(Distribution):
    """`fit_parzen` chooses the bandwidth from the sample itself."""

    def __init__(self, sample: ArrayLike, bandwidth: float) -> None:
        if not 0 < bandwidth < math.inf:
            raise ValueError("a bandwidth is above zero")
        self.values, counts = tally(sample)
        self.shares = counts / counts.sum()
        self.bandwidth = float(bandwidth)

    @property
    def support(self) -> tuple[float, float]:
        reach = LAST_SCORE * self.bandwidth
        return float(self.values[0] - reach), float(self.values[-1] + reach)

    @cached_property
    def edges(self) -> Floats:
        """A bandwidth apart, wherever a reading is within reach."""
        cells = np.unique(np.round((self.values - self.values[0]) / self.bandwidth))
        near = np.unique(cells[:, None] + np.arange(-10, 11))
        return np.unique(np.clip(self.values[0] + near * self.bandwidth, *self.support))

    def density(self, x: ArrayLike) -> Floats:
        return self._sum(x, lambda z: np.exp(-(z**2) / 2)) / self.bandwidth / math.sqrt(2 * math.pi)

    def cdf(self, x: ArrayLike) -> Floats:
        return self._tail(x, 1)

    def sf(self, x: ArrayLike) -> Floats:
        return self._tail(x, -1)

    def sample(self, count: int, generator: np.random.Generator) -> Floats:
        """A reading at random plus the kernel's noise, which is the same as inverting `cdf`."""
        chosen = generator.choice(self.values, count, p=self.shares)
        return chosen + self.bandwidth * generator.standard_normal(count)

    def _tail(self, x: ArrayLike, sign: int) -> Floats:
        if np.size(x) * len(self.values) <= _MOST_TERMS or np.size(x) <= 2 * len(self.edges):
            return self._sum(x, lambda z: ndtr(sign * z)).clip(0, 1)
        return np.exp(self._tables[sign](np.clip(x, *self.support))).clip(0, 1)

    @cached_property
    def _tables(self) -> dict[int, CubicHermiteSpline]:
        """The logarithms of both tails, good to 1e-7 of either, for when many are asked for."""
        x = subdivide(self.edges, 16)
        density = self.density(x)
        tails = {1: self._sum(x, ndtr), -1: self._sum(x, lambda z: ndtr(-z))}
        return {
            sign: CubicHermiteSpline(x, np.log(tail), sign * density / tail)
            for sign, tail in tails.items()
        }

    def _sum(self, x: ArrayLike, term: Callable[[Floats], Floats]) -> Floats:
        """The mean of term((x - reading) / bandwidth), summing only the readings within reach."""
        points = np.asarray(x, float).ravel()
        order, sums = np.argsort(points), np.empty(points.size)
        far_below, far_above = term(np.array([np.inf, -np.inf]))
        reach, rows = _WINDOW * self.bandwidth, max(1, _MOST_TERMS // len(self.values))
        for start in range(0, points.size, rows):
            chunk = order[start : start + rows]
            first, last = np.searchsorted(self.values, points[chunk[[0, -1]]] + [-reach, reach])
            z = (points[chunk, None] - self.values[first:last]) / self.bandwidth
            rest = far_below * self.shares[:first].sum() + far_above * self.shares[last:].sum()
            sums[chunk] = term(z) @ self.shares[first:last] + rest
        return sums.reshape(np.shape(x))


def fit_parzen(sample: ArrayLike, step: float | None = None) -> Parzen | Constant:
    """With the likelihood bandwidth. `step` is the readings' resolution, found if not given."""
    values, counts = tally(sample)
    if counts.sum() < MIN_READINGS:
        raise ValueError(f"a density needs at least {MIN_READINGS} readings")
    if len(values) == 1:
        return Constant(values[0])
    step = reading_step(sample) if step is None else step
    return Parzen(sample, best_bandwidth(sample, step).value)
