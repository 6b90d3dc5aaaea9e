"""Named laws, each by its mean and standard deviation."""

import math
from typing import Any

import numpy as np
from numpy.polynomial.hermite_e import HermiteE
from numpy.typing import ArrayLike
from scipy import stats
from scipy.optimize import brentq
from scipy.special import gammaln, ndtr

from elbowfem.arrays import Floats
from elbowfem.stats.distribution import LAST_SCORE, Distribution
from elbowfem.stats.lognormal import Lognormal


class Named(Distribution):
    """One of SciPy's frozen distributions."""

    def __init__(self, law: Any) -> None:
        self._law = law
        self._support = float(law.ppf(ndtr(-LAST_SCORE))), float(law.isf(ndtr(-LAST_SCORE)))

    @property
    def support(self) -> tuple[float, float]:
        return self._support

    def density(self, x: ArrayLike) -> Floats:
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            return np.nan_to_num(self._law.pdf(x), posinf=1e300)

    def cdf(self, x: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return self._law.cdf(x)

    def sf(self, x: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return self._law.sf(x)


def uniform(low: float, high: float) -> Named:
    return Named(stats.uniform(low, high - low))


def named_law(name: str, mean: float, sd: float) -> Named:
    """Weibull's law has two parameters, and Gumbel's is that of largest values."""
    if name == "normal":
        return Named(stats.norm(mean, sd))
    if name == "uniform":
        return uniform(mean - math.sqrt(3) * sd, mean + math.sqrt(3) * sd)
    if name == "gumbel":
        scale = sd * math.sqrt(6) / math.pi
        return Named(stats.gumbel_r(mean - np.euler_gamma * scale, scale))
    if name == "lognormal":
        law = Lognormal(mean, sd / mean)
        return Named(stats.lognorm(law.log_sd, scale=math.exp(law.log_mean)))
    if name == "weibull":
        wanted = math.log1p((sd / mean) ** 2)
        power = brentq(lambda p: gammaln(1 + 2 * p) - 2 * gammaln(1 + p) - wanted, 0, 100)
        return Named(stats.weibull_min(1 / power, scale=mean / math.exp(gammaln(1 + power))))
    raise ValueError(f"{name!r} is not a law")


class GramCharlier(Distribution):
    """A normal law with a skewness and a kurtosis term. See `negative_at` before using it."""

    def __init__(self, mean: float, sd: float, skewness: float, excess_kurtosis: float) -> None:
        self.mean, self.sd = mean, sd
        self._shape = HermiteE([1, 0, 0, skewness / 6, excess_kurtosis / 24]).trim()
        self._shift = HermiteE([0, 0, skewness / 6, excess_kurtosis / 24])

    @property
    def support(self) -> tuple[float, float]:
        reach = (LAST_SCORE + 1) * self.sd  # The polynomial thickens the tails.
        return self.mean - reach, self.mean + reach

    def negative_at(self, low: float, high: float) -> float | None:
        """Where the series is most negative between the limits; None if it is a density there."""
        ends = self._score(np.clip([low, high], *self.support))
        turns = self._shape.deriv().roots().real
        scores = np.append(ends, np.clip(turns, *ends))
        worst = scores[np.argmin(self._shape(scores))]
        return float(self.mean + self.sd * worst) if self._shape(worst) < 0 else None

    def density(self, x: ArrayLike) -> Floats:
        z = self._score(x)
        return _bell(z) * self._shape(z) / self.sd

    def cdf(self, x: ArrayLike) -> Floats:
        z = self._score(x)
        return ndtr(z) - _bell(z) * self._shift(z)

    def sf(self, x: ArrayLike) -> Floats:
        z = self._score(x)
        return ndtr(-z) + _bell(z) * self._shift(z)

    def _score(self, x: ArrayLike) -> Floats:
        return np.clip((np.asarray(x, float) - self.mean) / self.sd, -40, 40)


def _bell(z: Floats) -> Floats:
    return np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
