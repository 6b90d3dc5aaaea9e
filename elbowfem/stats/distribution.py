"""What every random quantity can do, and a quadrature rule that follows it into its tails."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_root
from scipy.special import ndtr

from elbowfem.arrays import Floats

# A support leaves out no more than a normal law does beyond this many deviations: 1e-21.
LAST_SCORE = 9.5
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


class Distribution(ABC):
    """A continuous law. `sf` is the upper tail, and is never computed as 1 - `cdf`."""

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]:
        """Finite bounds that hold all the probability that matters. Equal for a constant."""

    @abstractmethod
    def density(self, x: ArrayLike) -> Floats: ...

    @abstractmethod
    def cdf(self, x: ArrayLike) -> Floats: ...

    @abstractmethod
    def sf(self, x: ArrayLike) -> Floats: ...

    @property
    def constant(self) -> bool:
        return self.support[0] == self.support[1]

    def quantile(self, probability: ArrayLike) -> Floats:
        """The value with `probability` below it."""
        share = np.asarray(probability, float)
        if not ((share >= 0) & (share <= 1)).all():
            raise ValueError("a probability lies between 0 and 1")
        found, upper = np.empty(share.shape), share > 0.5
        found[~upper] = self._solve(self.cdf, share[~upper], 0)
        found[upper] = self._solve(self.sf, 1 - share[upper], 1)
        return found

    def sample(self, count: int, generator: np.random.Generator) -> Floats:
        return self.quantile(generator.random(count))

    def _solve(self, tail: Callable[[Floats], Floats], share: Floats, end: int) -> Floats:
        """Where `tail`, which vanishes at that `end` of the support, equals `share`."""
        low, high = self.support
        if self.constant or not share.size:
            return np.full(share.shape, low)
        root = find_root(
            lambda x, wanted: tail(x) - wanted,
            (low, high),
            args=(share,),
            tolerances={"xatol": 1e-15 * (high - low)},
        )
        return np.where(root.status == -1, self.support[end], root.x)  # -1: beyond the support.

    @cached_property
    def edges(self) -> Floats:
        """Rising points that span the support, between which the density is smooth."""
        tails = ndtr(-np.linspace(0, LAST_SCORE, 14)[1:-1])
        inner = self._solve(self.cdf, np.append(tails, 0.5), 0), self._solve(self.sf, tails, 1)
        return np.unique(np.concatenate([self.support, *inner]))

    def rule(self, halvings: int = 0, breaks: Sequence[float] = ()) -> tuple[Floats, Floats]:
        """Nodes and weights for an expectation. The integrand may jump at `breaks`.

        Gauss points lie in each panel between the edges, and share its exact probability.
        """
        low, high = self.support
        if self.constant:
            return np.array([low]), np.ones(1)
        edges = np.union1d(self.edges, [one for one in breaks if low < one < high])
        edges = subdivide(edges, 2**halvings)
        below, above = self.cdf(edges), self.sf(edges)
        mass = np.where(below[1:] < 0.5, np.diff(below), -np.diff(above)).clip(0)
        nodes = edges[:-1, None] + np.diff(edges)[:, None] * (_NODES + 1) / 2
        weights = _WEIGHTS * (self.density(nodes) + 1e-300)
        weights *= (mass / weights.sum(axis=1))[:, None]
        return nodes[weights > 0], weights[weights > 0]

    @cached_property
    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation."""
        nodes, weights = self.rule(1)
        mean = float(weights @ nodes)
        return mean, float(np.sqrt(weights @ (nodes - mean) ** 2))


def subdivide(edges: Floats, parts: int) -> Floats:
    """`edges`, with each interval cut into equal parts."""
    inner = edges[:-1, None] + np.diff(edges)[:, None] * np.arange(parts) / parts
    return np.unique(np.append(inner, edges[-1]))


class Constant(Distribution):
    """All the probability at one value. It has no density, and gives zero for it."""

    def __init__(self, value: float) -> None:
        self.value = float(value)

    @property
    def support(self) -> tuple[float, float]:
        return self.value, self.value

    def density(self, x: ArrayLike) -> Floats:
        return np.zeros(np.shape(x))

    def cdf(self, x: ArrayLike) -> Floats:
        return np.where(np.asarray(x) >= self.value, 1.0, 0.0)

    def sf(self, x: ArrayLike) -> Floats:
        return np.where(np.asarray(x) < self.value, 1.0, 0.0)


class Truncated(Distribution):
    """`whole`, given that it lies between two limits. `kept` is the probability that it does."""

    def __init__(self, whole: Distribution, low: float, high: float) -> None:
        self.whole = whole
        self.low, self.high = max(low, whole.support[0]), min(high, whole.support[1])
        self.kept = float(whole.cdf(self.high) - whole.cdf(self.low))

    @property
    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def density(self, x: ArrayLike) -> Floats:
        inside = np.clip(x, self.low, self.high)
        return np.where(inside == x, self.whole.density(inside) / self.kept, 0.0)

    def cdf(self, x: ArrayLike) -> Floats:
        below = self.whole.cdf(np.clip(x, self.low, self.high)) - self.whole.cdf(self.low)
        return np.clip(below / self.kept, 0, 1)

    def sf(self, x: ArrayLike) -> Floats:
        above = self.whole.sf(np.clip(x, self.low, self.high)) - self.whole.sf(self.high)
        return np.clip(above / self.kept, 0, 1)
