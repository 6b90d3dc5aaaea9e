"""The report of `elbowfem study`."""

from collections.abc import Iterator

from elbowfem.io.results import Saved
from elbowfem.model import Case
from elbowfem.model.defect import SIZES
from elbowfem.report import solve_page, study_plots
from elbowfem.report.inputs import inputs_table
from elbowfem.report.page import Page, Picture, Section, Table, number
from elbowfem.report.summaries import Json, chance_form, chance_text, study_summary

_METHOD = (
    "The method is that of Larin and Potopalska. Each sample keeps its three growth coefficients "
    "through the years, and is meshed and solved afresh in each year.",
    "A probability is the share of samples in that state at that age and pressure. It is not a "
    "yearly rate. Its interval is Clopper and Pearson's, and covers sampling error alone: not the "
    "mesh, and not doubt about the growth law.",
    "A defect 90 % of the wall deep is a leak, and is not solved. Leaks and collapsed samples "
    "count as yielded and ruptured.",
    "The Laguerre series has four terms, fitted to the mean, CoV and skewness. Stresses pile up "
    "just above yield, which four terms cannot follow, so the counted probability leads.",
)


def page(saved: Saved) -> Page:
    result, plots = saved.result, study_plots.StudyPlots(saved)
    sections = [
        Section(
            "Probability of yield and rupture",
            [
                Picture(
                    "probability_against_years",
                    "Counted probabilities with 95 % intervals; crosses are Laguerre estimates.",
                    plots.probability_against_years(),
                ),
                Picture(
                    "probability_against_pressure",
                    "The same probabilities, against pressure.",
                    plots.probability_against_pressure(),
                ),
            ],
        ),
        Section(
            "Growth and the mean defect",
            [
                Picture(
                    "sizes",
                    "Mean size, with the bands that hold half and nine tenths of the defects.",
                    plots.sizes(),
                ),
                Picture(
                    "mean_defect",
                    "The mean defect's peak stress, and the pressure at which the pipe first "
                    "yields. A circle marks the first year of yield, and a cross that of rupture.",
                    plots.mean_defect(),
                ),
            ],
        ),
        Section(
            "Scatter of the peak stress",
            [
                Picture(
                    "moments", "Moments of the peak stress in the defect zone.", plots.moments()
                ),
                Picture(
                    "densities",
                    "Histograms with the Laguerre series. Where the series goes negative it is "
                    "dotted, and the gamma law is drawn solid. Dashed lines mark the strengths.",
                    plots.densities(),
                ),
                _details(result),
            ],
        ),
    ]
    return Page(
        saved.case.title or "Monte Carlo study",
        study_summary(result),
        sections,
        [inputs_table(saved.case, [*_study(saved.case)])],
        (*_METHOD, *solve_page.METHOD),
        result["warnings"],
    )


def _study(case: Case) -> Iterator[tuple[str, str]]:
    growth, sampling = case.growth, case.monte_carlo
    assert growth and sampling
    yield "Growth", f"size = k (year - {growth.onset:g})^{growth.exponent:g}"
    for name in SIZES:
        rate = getattr(growth, name)
        yield f"k of {name}", f"lognormal, mean {rate.mean:g} mm, CoV {rate.cov:g}"
    yield "Years", ", ".join(f"{year:g}" for year in sampling.years)
    yield "Samples", f"{sampling.samples} a year, {sampling.sampler}, seed {sampling.seed}"


def _details(result: Json) -> Table:
    def series(chance: Json) -> str:
        marks = " g" * (chance["laguerre_law"] == "gamma") + " !" * chance["laguerre_disagrees"]
        return number(chance["laguerre"], chance_form(result["results"][0])) + marks

    headers = (
        "Year",
        "Pressure\nMPa",
        "CoV",
        "Skewness",
        "Laguerre\nyield",
        "Laguerre\nrupture",
        "Leak",
        "Unsolved",
    )
    rows = [
        [
            f"{row['year']:g}",
            f"{row['pressure']:g}",
            number(row["cov"], ".3f"),
            number(row["skewness"], ".2f"),
            series(row["yield"]),
            series(row["rupture"]),
            chance_text(row, "leak"),
            str(row["unsolved"]),
        ]
        for row in result["results"]
    ]
    return Table("g: from the gamma law. !: outside the counted interval.", headers, rows)
