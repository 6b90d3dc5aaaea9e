"""Defect sizes at a given age. Arrays of sizes end in length, width, depth (mm)."""

import numpy as np

from elbowfem.arrays import Floats
from elbowfem.model import Growth, MonteCarlo
from elbowfem.model.defect import SIZES
from elbowfem.stats.lognormal import Lognormal


def laws(growth: Growth) -> list[Lognormal]:
    """The law of each size's coefficient."""
    rates = (getattr(growth, name) for name in SIZES)
    return [Lognormal(rate.mean, rate.cov) for rate in rates]


def mean_coefficients(growth: Growth) -> Floats:
    return np.array([law.mean for law in laws(growth)])


def draw_coefficients(growth: Growth, sampling: MonteCarlo) -> Floats:
    """(samples, 3). A longer draw starts with the shorter one, so a study can be extended."""
    generator = np.random.default_rng(sampling.seed)
    if sampling.sampler == "sobol":
        from scipy.stats import qmc  # Slow to import, and the workers have no use for it.

        sobol = qmc.Sobol(3, bits=30, rng=generator)
        # Half a cell keeps a point off 0, whose quantile is no size.
        uniform = sobol.random_base2((sampling.samples - 1).bit_length()) + 2.0**-31
    else:
        uniform = generator.random((sampling.samples, 3))
    columns = uniform[: sampling.samples].T
    return np.column_stack([law.quantile(u) for law, u in zip(laws(growth), columns, strict=True)])


def sizes_at(growth: Growth, coefficients: Floats, year: float) -> Floats:
    """Rounded to a nanometre, so that the store knows a size again on another machine."""
    return np.round(coefficients * max(year - growth.onset, 0.0) ** growth.exponent, 6)
