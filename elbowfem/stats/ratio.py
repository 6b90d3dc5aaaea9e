"""The law of a random strength over a stress that takes listed values."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from elbowfem.arrays import Floats
from elbowfem.stats.distribution import Distribution

MOST_STRESSES = 2000
GRID_STEP = 2e-4  # Relative: the spacing of the grid that stands in for more stresses than that.


class Ratio:
    """P(ratio <= v) is the weighted mean of strength.cdf(v x stress): there is no sampling.

    Stresses are above zero. An infinite one is a ratio of zero.
    """

    def __init__(self, strength: Distribution, stresses: Floats, weights: Floats) -> None:
        finite, total = np.isfinite(stresses), weights.sum()
        self.strength = strength
        self.at_zero = float(weights[~finite].sum() / total)
        self.stresses, self.weights = condensed(stresses[finite], weights[finite] / total)

    def cdf(self, ratio: ArrayLike) -> Floats:
        reached = np.asarray(ratio, float)[..., None] * self.stresses
        return (self.at_zero + self.strength.cdf(reached) @ self.weights).clip(0, 1)

    def density(self, ratio: ArrayLike) -> Floats:
        reached = np.asarray(ratio, float)[..., None] * self.stresses
        return self.strength.density(reached) @ (self.weights * self.stresses)

    def quantile(self, probability: float) -> float:
        """The least ratio with that probability at or below it."""
        # Just short of it, so that where the probability stays level the low end is found.
        wanted = probability * (1 - 1e-10)
        if self.cdf(0.0) >= wanted:
            return 0.0
        highest = 1.001 * self.strength.support[1] / self.stresses.min()
        return brentq(lambda v: float(self.cdf(v)) - wanted, 0, highest, xtol=1e-10, maxiter=500)


def condensed(stresses: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """As they are if few. Else each is shared between its neighbours on a fine geometric grid."""
    if len(stresses) <= MOST_STRESSES:
        return stresses, weights
    finite = np.isfinite(stresses)
    if not finite.any():
        return np.array([np.inf]), weights.sum(keepdims=True)
    place = np.log(stresses[finite]) / GRID_STEP
    place = np.where(np.abs(place - place.round()) < 1e-6, place.round(), place)  # On the grid.
    below = np.floor(place)
    index, upper = (below - below.min()).astype(int), weights[finite] * (place - below)
    shares = np.bincount(np.append(index, index + 1), np.append(weights[finite] - upper, upper))
    grid = np.exp((below.min() + np.arange(len(shares))) * GRID_STEP)
    held: Floats = np.append(shares, weights[~finite].sum())
    return np.append(grid, np.inf)[held > 0], held[held > 0]
