"""The Parzen bandwidth that makes each reading most likely, given all the others."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import log_ndtr, logsumexp

from elbowfem.arrays import Floats, Ints

MIN_READINGS = 3
_GRID_RATIO = 1.5  # A maximum of J is about as wide as a factor of e in the bandwidth.
_PEAKS_REFINED = 3
_MOST_DIRECT = 150  # Distinct values; up to here every pair is summed.
_TERMS, _REACH = 10, 9  # Of the box sums: terms in a box, and boxes to each side.
_LONELY = 1e-3  # A sum below this share of a reading's own term has lost digits to it.


@dataclass(frozen=True)
class Bandwidth:
    """`score` is the mean log density of a reading that is left out. `at_floor`: half a step."""

    value: float
    score: float
    at_floor: bool


def tally(sample: ArrayLike) -> tuple[Floats, Floats]:
    """The distinct values, rising, and their counts. Round-off does not make values distinct."""
    ordered = np.sort(np.asarray(sample, float).ravel())
    if not ordered.size or not np.isfinite(ordered).all():
        raise ValueError("a sample is one or more finite numbers")
    fresh = np.diff(ordered) > 1e-13 * np.abs(ordered[1:])
    starts = np.flatnonzero(np.append(True, fresh))
    return ordered[starts], np.diff(starts, append=ordered.size).astype(float)


def reading_step(sample: ArrayLike) -> float:
    """The step to which the readings seem rounded: their smallest gap, or 0 if none repeats."""
    values, counts = tally(sample)
    repeated = counts > 1
    if len(values) < 2 or not repeated.any():
        return 0.0
    step = np.diff(values).min()
    # A few finer readings among many coarse ones must not hide the rounding of the rest.
    if repeated.sum() > 2 and counts[repeated].sum() >= 0.8 * counts.sum():
        coarse = np.diff(values[repeated]).min()
        mostly_finer = np.mean(np.diff(values) < 0.9 * coarse) > 0.9
        step = step if mostly_finer else coarse
    return float(f"{step:.10g}")


def log_kernel(distance: Floats, bandwidth: float, step: float) -> Floats:
    """The Gaussian kernel, averaged over a reading's step where it has one."""
    z, half = np.abs(distance) / bandwidth, step / bandwidth / 2
    if half < 1e-5:
        return -(z**2) / 2 - math.log(bandwidth * math.sqrt(2 * math.pi))
    near, far = log_ndtr(half - z), log_ndtr(-half - z)
    return near + np.log(-np.expm1(np.minimum(far - near, -1e-300))) - math.log(step)


def likelihood(sample: ArrayLike, bandwidth: float, step: float = 0.0) -> float:
    """The leave-one-out mean log density, J."""
    return _score(*tally(sample), bandwidth, step)


def best_bandwidth(sample: ArrayLike, step: float = 0.0, interval: bool = True) -> Bandwidth:
    """The highest of J's maxima, at half the readings' `step` or more.

    With `interval`, a rounded reading is scored by the probability of its whole step.
    """
    values, counts = tally(sample)
    total = counts.sum()
    if total < MIN_READINGS or len(values) < 2:
        raise ValueError(f"a bandwidth needs {MIN_READINGS} readings, and not all the same")
    # At any maximum, h^2 is a mean of squared distances that favours the near ones. So h lies
    # between the root mean square distance to the nearest neighbour and that to any reading.
    nearest = np.where(counts > 1, 0, _nearest_gap(values))
    sd = math.sqrt(np.cov(values, fweights=counts.astype(int)))
    low = max(step / 2, 0.9 * math.sqrt(counts @ nearest**2 / total) - step / 2, 1e-9 * sd)
    high = max(1.6 * sd, _GRID_RATIO * low)
    grid = np.geomspace(low, high, 2 + math.ceil(math.log(high / low, _GRID_RATIO)))

    def score(bandwidth: float) -> float:
        return _score(values, counts, bandwidth, step if interval else 0.0)

    scores = np.array([score(one) for one in grid])
    padded = np.pad(scores, 1, constant_values=-np.inf)
    peaks = np.flatnonzero((scores >= padded[:-2]) & (scores >= padded[2:]))
    found = [(float(scores[0]), low)]
    for peak in peaks[np.argsort(-scores[peaks])][:_PEAKS_REFINED]:
        bounds = np.log(grid[[max(peak - 1, 0), min(peak + 1, len(grid) - 1)]] / grid[peak])
        best = minimize_scalar(
            lambda shift, centre: -score(centre * math.exp(shift)),
            bounds=bounds,
            args=(grid[peak],),
            options={"xatol": 1e-7 if len(values) <= _MOST_DIRECT else 1e-5},
        )
        found.append((-float(best.fun), float(grid[peak] * math.exp(best.x))))
    highest, bandwidth = max(found)
    return Bandwidth(bandwidth, highest, at_floor=bandwidth == low)


def _nearest_gap(values: Floats) -> Floats:
    gaps = np.diff(values)
    return np.minimum(np.append(np.inf, gaps), np.append(gaps, np.inf))


def _score(values: Floats, counts: Floats, bandwidth: float, step: float) -> float:
    if len(values) <= _MOST_DIRECT:
        terms = log_kernel(values[:, None] - values, bandwidth, step)
        logs = logsumexp(terms, b=counts - np.eye(len(values)), axis=1)
    else:
        own = math.exp(log_kernel(np.zeros(1), bandwidth, step)[0])
        others = _box_sums(values, counts, bandwidth, step) - own
        lonely = np.flatnonzero(others < _LONELY * own)
        logs = np.log(np.maximum(others, _LONELY * own))
        if lonely.size:
            logs[lonely] = _lonely_logs(values, counts, lonely, bandwidth, step)
    return float(counts @ logs / counts.sum() - math.log(counts.sum() - 1))


def _box_sums(values: Floats, counts: Floats, bandwidth: float, step: float) -> Floats:
    """The kernel sum at each value, to about 1e-9 of a term, in time linear in their number.

    The line is cut into boxes one bandwidth wide. Between two boxes the kernel is a Chebyshev
    series in both positions, so that boxes act on boxes through a few moments each.
    """
    width = max(bandwidth, step / 2)
    place = (values - values[0]) / width
    box = np.floor(place)
    basis = chebvander(2 * (place - box) - 1, _TERMS - 1).T  # (terms, values)
    starts = np.flatnonzero(np.append(True, np.diff(box) > 0))
    moments = np.add.reduceat(basis * counts, starts, axis=1).T  # (boxes, terms)
    boxes, nodes = box[starts], chebpts1(_TERMS)
    fit = np.linalg.inv(chebvander(nodes, _TERMS - 1))
    series = np.zeros_like(moments)
    for apart in range(_REACH + 1):
        distance = width * (apart + (nodes[:, None] - nodes) / 2)
        coupling = fit @ np.exp(log_kernel(distance, bandwidth, step)) @ fit.T
        lower = np.searchsorted(boxes, boxes - apart)
        upper = np.flatnonzero(boxes[lower] == boxes - apart)
        series[upper] += moments[lower[upper]] @ coupling.T
        if apart:
            series[lower[upper]] += moments[upper] @ coupling
    spread = np.repeat(series.T, np.diff(starts, append=len(values)), axis=1)
    return np.einsum("tv,tv->v", spread, basis)


def _lonely_logs(
    values: Floats, counts: Floats, lonely: Ints, bandwidth: float, step: float
) -> Floats:
    """The log of the sum over the others, term by term, for unrepeated values far from them."""
    reach = np.hypot(_nearest_gap(values)[lonely], _REACH * bandwidth) * (1 + 1e-9) + step
    first = np.searchsorted(values, values[lonely] - reach)
    sizes = np.searchsorted(values, values[lonely] + reach, side="right") - first
    starts = np.cumsum(sizes) - sizes
    other = np.arange(sizes.sum()) + np.repeat(first - starts, sizes)
    own = np.repeat(lonely, sizes)
    terms = log_kernel(values[other] - values[own], bandwidth, step) + np.log(counts[other])
    return np.logaddexp.reduceat(np.where(other == own, -np.inf, terms), starts)
