"""The Monte Carlo study: random defects, followed through the years."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from itertools import chain
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from elbowfem.arrays import Floats
from elbowfem.errors import InputError
from elbowfem.folders import PathLike
from elbowfem.model import Case, Growth, Material, MonteCarlo
from elbowfem.solvers.hardening import hardening_of
from elbowfem.studies.estimates import Estimate, estimate, series_warnings
from elbowfem.studies.growth import draw_coefficients, sizes_at
from elbowfem.studies.mean_defect import MeanDefect, first_looks, follow_mean_defect
from elbowfem.studies.outcome import PLACES, STATUSES
from elbowfem.studies.runner import Execution, Progress
from elbowfem.studies.sample_solves import SampleSolves, open_solves


@dataclass(frozen=True, eq=False)
class Samples:
    """Every sample, by year, sample and pressure. NaN stands where there is no stress."""

    sizes: Floats  # (years, samples, 3): length, width and depth in mm.
    status: NDArray[np.int8]  # (years, samples, pressures), an index into `STATUSES`.
    von_mises: Floats  # (years, samples, pressures), the defect zone's peak in MPa.
    plastic_strain: Floats  # The same shape.


@dataclass(frozen=True, eq=False)
class Study:
    """`results` has a row for each year and pressure; `fe_solves` counts this run's solves."""

    kind: ClassVar[str] = "study"

    case: Case
    fe_solves: int
    results: tuple[Estimate, ...]
    mean_defect: MeanDefect
    warnings: tuple[str, ...]
    _samples: Samples = field(repr=False)

    def samples(self) -> Iterator[dict[str, Any]]:
        """The rows of `samples.csv`, ready for `pandas.DataFrame`."""
        kept, years = self._samples, _tables(self.case)[1].years
        for at in np.ndindex(kept.status.shape):
            length, width, depth = kept.sizes[at[:2]].tolist()
            solved = not np.isnan(kept.von_mises[at])
            yield {
                "year": years[at[0]],
                "sample": at[1],
                "length": length,
                "width": width,
                "depth": depth,
                "pressure": self.case.pressures[at[2]],
                "status": STATUSES[kept.status[at]],
                "von_mises": float(kept.von_mises[at]) if solved else None,
                "plastic_strain": float(kept.plastic_strain[at]) if solved else None,
            }

    def histograms(self) -> list[dict[str, list[float]]]:
        """The bin edges and counts of the peak stress, for each row of `results`."""
        found = []
        for stress in chain.from_iterable(self._samples.von_mises.transpose(0, 2, 1)):
            known = stress[~np.isnan(stress)].round(6)
            counts, edges = np.histogram(known, bins=min(40, 4 + int(len(known) ** 0.5)))
            found.append({"edges": edges.tolist(), "counts": counts.tolist()})
        return found

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `elbowfem study`."""
        results = []
        for row in self.results:
            values = {"yield" if key == "yielding" else key: v for key, v in asdict(row).items()}
            results.append(values | {"points": {k: v._asdict() for k, v in row.points.items()}})
        return {
            "fe_solves": self.fe_solves,
            "results": results,
            "mean_defect": asdict(self.mean_defect),
            "warnings": list(self.warnings),
        }


def run_study(
    case: Case,
    out: PathLike | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Study:
    """Run the case's study on `jobs` workers, by default one a core.

    With a folder `out`, each solve is stored there as it finishes, and solves already there are
    not repeated. `progress(done, planned)` is called as solves finish.
    """
    growth, sampling = _tables(case)
    coefficients = draw_coefficients(growth, sampling)
    sizes = np.array([sizes_at(growth, coefficients, year) for year in sampling.years])
    with open_solves(case, Execution(out, jobs, scheduler, progress)) as runner:
        drawn = (tuple(one.tolist()) for sample in sizes.transpose(1, 0, 2) for one in sample)
        runner.complete(chain(first_looks(growth, sampling.years[-1]).values(), drawn))
        mean_defect = follow_mean_defect(runner, growth, sampling.years[-1])
        samples, results, failures = _collect(runner, sampling, sizes)
    warnings = (
        *_warnings(samples, mean_defect, failures),
        *_curve_warnings(case.material),
        *series_warnings(results),
    )
    return Study(case, runner.runner.solves, tuple(results), mean_defect, warnings, samples)


def _tables(case: Case) -> tuple[Growth, MonteCarlo]:
    if len(case.defect) > 1:
        raise InputError([("defect", "a study grows one defect: keep one [[defect]] table")])
    if case.growth and case.monte_carlo and case.load:
        return case.growth, case.monte_carlo
    missing = [name for name in ("load", "growth", "monte_carlo") if not getattr(case, name)]
    raise InputError((name, f"is missing; a study needs a [{name}] table") for name in missing)


def _collect(
    runner: SampleSolves, sampling: MonteCarlo, sizes: Floats
) -> tuple[Samples, list[Estimate], Counter[str]]:
    case = runner.case
    shape = (*sizes.shape[:2], len(case.pressures))
    samples = Samples(sizes, np.empty(shape, np.int8), np.empty(shape), np.empty(shape))
    results, failures = [], Counter[str]()
    for y, year in enumerate(sampling.years):
        stress = np.empty((*shape[1:], len(PLACES)))
        for s, (length, width, depth) in enumerate(sizes[y].tolist()):
            outcome = runner.outcome((length, width, depth))
            samples.status[y, s] = [STATUSES.index(status) for status in outcome.status]
            samples.plastic_strain[y, s] = np.array(outcome.plastic_strain, float)
            stress[s] = np.array(outcome.von_mises, float)
            if outcome.failure:
                failures[outcome.failure] += 1
        samples.von_mises[y] = stress[..., 0]
        for p, pressure in enumerate(case.pressures):
            statuses = [STATUSES[code] for code in samples.status[y, :, p]]
            results.append(estimate(year, pressure, statuses, stress[:, p], case.material))
    return samples, results, failures


def _curve_warnings(material: Material) -> Iterator[str]:
    table = hardening_of(material)
    if table.stress[-1] < material.tensile_strength:
        yield (
            "This hardening curve never reaches the tensile strength, so the probability of "
            "rupture counts only collapses and leaks."
        )
    if material.curve and table.necking_strain == material.curve.plastic_strain[-1]:
        yield (
            f"The measured curve ends at a plastic strain of {table.necking_strain:.3g}, which is "
            "taken as necking. If the bar went further, the probability of rupture is too high."
        )


def _warnings(samples: Samples, mean_defect: MeanDefect, failures: Counter[str]) -> Iterator[str]:
    if failures:
        yield (
            f"Samples unsolved at some pressure: {failures.total()}. They are left out of each "
            "probability, and its interval covers both their outcomes. One of the reasons: "
            f"{failures.most_common(1)[0][0]}."
        )
    if gaps := [f"{one.year:g}" for one in mean_defect.history if "unsolved" in one.status]:
        yield (
            f"The mean defect is unsolved in year {', '.join(gaps)}, so its first yield and "
            "rupture may come earlier than shown."
        )
    if ((samples.status == STATUSES.index("plastic")) & (samples.plastic_strain == 0)).any():
        yield (
            "In some samples the pipe yields away from the defect, while the defect does not. They "
            "count as yielded; the moments and the Laguerre estimate see only the defect."
        )
    if np.isin(samples.status, [STATUSES.index("collapsed"), STATUSES.index("leak")]).any():
        yield (
            "Samples that collapse or leak count as yielded and ruptured. They have no stress, so "
            "the mean, CoV and skewness leave out these worst samples."
        )
