"""The lognormal law, by its mean and coefficient of variation."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from elbowfem.arrays import Floats


@dataclass(frozen=True)
class Lognormal:
    """With `cov` zero, all the probability lies at the mean."""

    mean: float
    cov: float

    @property
    def log_sd(self) -> float:
        return math.sqrt(math.log1p(self.cov**2))

    @property
    def log_mean(self) -> float:
        return math.log(self.mean) - self.log_sd**2 / 2

    def quantile(self, probability: ArrayLike) -> Floats:
        return self.at_score(ndtri(probability))

    def at_score(self, score: Floats) -> Floats:
        """The value that is as rare as a standard normal `score`."""
        return np.exp(self.log_mean + self.log_sd * score)
