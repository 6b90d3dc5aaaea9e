"""A density from readings: both estimates, and a contest on readings that neither has seen."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from elbowfem.arrays import Floats
from elbowfem.stats.bandwidth import Bandwidth, best_bandwidth, log_kernel, reading_step, tally
from elbowfem.stats.distribution import Constant, Distribution
from elbowfem.stats.parzen import Parzen
from elbowfem.stats.series import MIN_SERIES_READINGS, CosineSeries, fit_series, padded_bounds

METHODS = ("parzen", "series", "best")
MIN_CONTEST_READINGS = 10
MAX_CONTEST_READINGS = 3000
FEW_READINGS = 30
_FOLDS = 5


@dataclass(frozen=True)
class Contest:
    """Mean log densities of `readings` held-out readings, in their own unit; higher is better.

    `series` is None if it gave one of them no probability at all. `standard_error` is that of the
    difference between the two scores.
    """

    parzen: float
    series: float | None
    standard_error: float | None
    readings: int

    @property
    def winner(self) -> str:
        """The series has no tails, so it must win by more than chance."""
        if self.series is None or self.standard_error is None:
            return "parzen"
        return "series" if self.series - self.parzen > self.standard_error else "parzen"


class DensityEstimate:
    """Each part is fitted when it is first asked for. `step` is found if it is not given."""

    def __init__(
        self, sample: ArrayLike, method: str = "parzen", step: float | None = None
    ) -> None:
        self.readings = np.sort(np.asarray(sample, float))
        self.step = reading_step(self.readings) if step is None else step
        self._values, self._counts = tally(self.readings)
        self._asked = method

    @property
    def constant(self) -> bool:
        return len(self._values) == 1

    @cached_property
    def bandwidth(self) -> Bandwidth | None:
        return None if self.constant else best_bandwidth(self.readings, self.step)

    @cached_property
    def parzen(self) -> Distribution:
        if self.bandwidth is None:
            return Constant(self._values[0])
        return Parzen(self.readings, self.bandwidth.value)

    @cached_property
    def series(self) -> CosineSeries | None:
        possible = not self.constant and len(self.readings) >= MIN_SERIES_READINGS
        return fit_series(self.readings, self.step) if possible else None

    @cached_property
    def contest(self) -> Contest | None:
        """Both methods are fitted afresh without each fifth of the readings, and scored on it."""
        points = np.random.default_rng(0).permutation(self.readings)[:MAX_CONTEST_READINGS]
        if len(points) < MIN_CONTEST_READINGS:
            return None
        bounds, scores = padded_bounds(self.readings, self.step), np.empty((2, len(points)))
        for fold in range(_FOLDS):
            unseen = np.arange(len(points)) % _FOLDS == fold
            seen = points[~unseen]
            if len(tally(seen)[0]) == 1:
                return None
            scores[0, unseen] = _parzen_scores(seen, points[unseen], self.step)
            series = fit_series(seen, self.step, bounds)
            scores[1, unseen] = _series_scores(series, points[unseen], self.step)
        if not np.isfinite(scores[1]).all():
            return Contest(float(scores[0].mean()), None, None, len(points))
        error = float(np.std(scores[1] - scores[0], ddof=1) / math.sqrt(len(points)))
        return Contest(float(scores[0].mean()), float(scores[1].mean()), error, len(points))

    @property
    def method(self) -> str:
        """The method in use."""
        if self._asked == "best":
            return self.contest.winner if self.contest else "parzen"
        return "series" if self._asked == "series" and self.series else "parzen"

    @property
    def law(self) -> Distribution:
        return self.series if self.method == "series" and self.series else self.parzen

    def doubts(self) -> list[str]:
        """What a user of the density should know about it, as sentences."""
        count, found = len(self.readings), []
        if self.constant:
            return [f"All {count} readings are {self._values[0]:g}, so it is taken as a constant."]
        if count < FEW_READINGS:
            found.append(f"{count} readings are few: the tails follow the method, not the data.")
        if self._asked == "series" and self.series is None:
            found.append(f"A series needs {MIN_SERIES_READINGS} readings, so Parzen is used.")
        if self.method == "series":
            low, high = self.law.support
            found.append(f"The series gives no probability outside {low:.5g} to {high:.5g}.")
            if self.series and self.series.negative_area > 0.01:
                area = self.series.negative_area
                found.append(
                    f"The series is negative over an area of {area:.2g}, which is cut off."
                )
        elif self.bandwidth and self.bandwidth.at_floor:
            found.append(
                f"The bandwidth is at its lower bound, half the readings' step of {self.step:g}: "
                "the rounding sets it, and not the scatter."
            )
        return found + self._pile_up() + self._outlier()

    def _pile_up(self) -> list[str]:
        top = int(np.argmax(self._counts))
        around = np.sort(self._counts[max(top - 1, 0) : top + 2])
        if around[-1] < max(10, 0.01 * len(self.readings), 8 * around[-2]):
            return []
        return [
            f"{around[-1]:.0f} of the {len(self.readings)} readings are exactly "
            f"{self._values[top]:g}. If that marks a shutdown, a missing value or a gauge's limit, "
            "remove them: they are used as they stand."
        ]

    def _outlier(self) -> list[str]:
        low, middle, high = np.quantile(self.readings, [0.1, 0.5, 0.9])
        far = self.readings[np.abs(self.readings - middle) > 5 * max(high - low, self.step)]
        if not far.size:
            return []
        return [
            f"Far from the rest: {far.size} of the readings, out to "
            f"{far[np.argmax(np.abs(far - middle))]:g}. They are used, and widen the whole "
            "density: check them for a slip."
        ]


def _parzen_scores(seen: Floats, unseen: Floats, step: float) -> Floats:
    values, counts = tally(seen)
    terms = log_kernel(unseen[:, None] - values, best_bandwidth(seen, step).value, step)
    return logsumexp(terms, b=counts / len(seen), axis=1)


def _series_scores(series: CosineSeries, unseen: Floats, step: float) -> Floats:
    """Like the kernel's, a rounded reading's score is its step's probability over the step."""
    density = series.density(unseen)
    if step > 1e-6 * (series.bounds[1] - series.bounds[0]):
        density = (series.cdf(unseen + step / 2) - series.cdf(unseen - step / 2)).clip(0) / step
    with np.errstate(divide="ignore"):
        return np.log(density)
