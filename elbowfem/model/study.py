"""What a Monte Carlo study adds to a case: the growth law and the sampling."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from elbowfem.model.quantities import Year, listed, whole, within
from elbowfem.model.table import Problems, Rule, Table

MAX_YEARS = 100
MAX_SAMPLES = 100_000
MAX_SOLVES = 300_000
_RATE_CURE = "give it as { mean = 0.4, cov = 0.2 }"


def _method(value: object) -> object:
    if value == "surrogate":
        raise ValueError('"surrogate" is not supported: this release has only "direct"')
    return value


class Rate(Table):
    """A lognormal growth coefficient: the size in mm one year after the onset."""

    mean: Annotated[float, within("mm", 1e-6, 1e4)]
    cov: Annotated[float, within("", 0, 3)] = Field(description="give 0 for no scatter")


class Growth(Table):
    """Each size is k (year - onset)^exponent, with its own independent coefficient k."""

    onset: Year = Field(description="give the age in years at which corrosion starts")
    exponent: Annotated[float, within("", 0.05, 3)] = Field(description="give 1 for steady growth")
    length: Rate = Field(description=_RATE_CURE)
    width: Rate = Field(description=_RATE_CURE)
    depth: Rate = Field(description=_RATE_CURE)


class MonteCarlo(Table):
    """Which ages of the pipe to study, and with how many random defects."""

    years: Annotated[tuple[Year, ...], listed(MAX_YEARS)] = Field(
        description="list the ages to study, such as [35, 40, 45]"
    )
    samples: Annotated[int, whole(1, MAX_SAMPLES)] = 200
    seed: Annotated[int, whole(0, 2**63 - 1)] = 1
    method: Annotated[Literal["direct"], BeforeValidator(_method)] = "direct"
    sampler: Literal["sobol", "random"] = "sobol"

    def _rules(self) -> Iterable[Rule]:
        return self._check_order, self._check_size

    def _check_order(self) -> Problems:
        if any(after <= before for before, after in pairwise(self.years)):
            yield "years", "list them in rising order, each once"

    def _check_size(self) -> Problems:
        solves = self.samples * len(self.years)
        if solves > MAX_SOLVES:
            yield (
                "samples",
                (
                    f"{self.samples:,} in each of {len(self.years)} years is past the limit of "
                    f"{MAX_SOLVES:,} solves: take fewer samples or years"
                ),
            )
