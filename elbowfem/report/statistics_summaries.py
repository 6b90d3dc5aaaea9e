"""The short answers of `density`, `reliability` and `monitor`, from their JSON."""

import math

from elbowfem.analytic.risk import MEANINGS
from elbowfem.report.density_units import column_quantity
from elbowfem.report.fe_factor import factor_lines
from elbowfem.report.page import MISSING, Part, Table
from elbowfem.report.summaries import Json
from elbowfem.report.units import (
    LENGTH,
    STRESS,
)
from elbowfem.stats.interference import SMALLEST

METHOD_NAMES = {"parzen": "Parzen-Rosenblatt", "series": "Cosine series"}
VARIANTS = {"fixed_factor": "Held fixed", "random_factor": "Random"}
_MOST_PERIODS = 24


def density_summary(result: Json) -> list[Part]:
    unit = column_quantity(result)
    # Enough digits to show the scatter, however far from zero the readings lie.
    size = max(abs(result["min"]), abs(result["max"]))
    form = f".{min(15, 4 + int(math.log10(max(size / result['sd'], 1)))) if result['sd'] else 12}g"
    fit = f"bandwidth {unit(result['bandwidth'], '.4g')}"
    if result["method"] == "series":
        fit = f"{result['series_terms']} terms"
    step = result["resolution"]
    rounded = f", for readings rounded to {unit(step)}" if step else ""
    rows = [
        [f"{100 * float(p):.12g} %", unit.number(v, form)] for p, v in result["quantiles"].items()
    ]
    return [
        f"{result['count']:,} readings from {unit.number(result['min'], form)} to "
        f"{unit(result['max'], form)}: mean {unit(result['mean'], form)}, standard deviation "
        f"{unit(result['sd'], '.4g')}.",
        f"{METHOD_NAMES[result['method']]} density, {fit}{rounded}.",
        Table("Quantiles", ("Probability below", f"Value, {unit}".rstrip(", ")), rows),
    ]


def reliability_summary(result: Json) -> list[Part]:
    rows = []
    for key, name in VARIANTS.items():
        one = result[key]
        chance = one["failure_probability"]
        resolved = chance >= SMALLEST or not one["error"]
        shown = f"{chance:.4g}" if resolved else f"under {SMALLEST:g}"
        level = f"{one['risk_level']}: {MEANINGS[one['risk_level']]}"
        rows.append([name, level, shown, f"{one['error']:.0e}" if one["error"] else MISSING])
    severity = result["severity"].replace("_", "-")
    by_formula = (
        f"The defect raises the {result['stress']} stress {result['factor']:.4f} times, at the "
        "nominal wall."
    )
    fixed, random = (
        f"{row[2]} (risk level {result[key]['risk_level']})"
        for key, row in zip(VARIANTS, rows, strict=True)
    )
    parts: list[Part] = [
        f"The probability of failure is {random} with a random defect factor, and {fixed} "
        "with a fixed one.",
        *(factor_lines(result.get("fe")) or [by_formula]),
        Table(
            f"Risk of a {severity} failure, taking the probability as a frequency per year",
            ("Defect factor", "Risk level", "Failure\nprobability", "Numerical\nerror"),
            rows,
            left=2,
        ),
    ]
    return [
        *parts,
        _snip(
            result["snip"],
            "straight pipe, with no defect" if result.get("fe") else "the pipe without its defect",
        ),
    ]


def _snip(check: Json | None, pipe: str) -> Part:
    if check is None:
        return "No SNiP check: it needs pipe.wall, load.pressures and both specified strengths."
    wall, hoop = check["wall"], check["hoop_stress"]
    required, allowed = check["required_wall"], check["allowed_hoop_stress"]
    verdict = {True: "passes", False: "FAILS"}
    rows = [
        [
            f"Wall, {LENGTH}",
            verdict[wall >= required],
            LENGTH.number(wall, ".3f"),
            f"at least {LENGTH.number(required, '.3f')}",
        ],
        [
            f"Hoop stress, {STRESS}",
            verdict[hoop <= allowed],
            STRESS.number(hoop, ".1f"),
            f"at most {STRESS.number(allowed, '.1f')}",
        ],
    ]
    title = f"SNiP 2.05.06-85 at {STRESS(check['pressure'])}, for {pipe}"
    return Table(title, ("Check", "Verdict", "Value", "Limit"), rows, left=2)


def monitor_summary(result: Json) -> list[Part]:
    periods, norm = result["periods"], result["norm"]
    last, failing = periods[-1], sum(not one["meets_norm"] for one in periods)
    verdict = "meets" if last["meets_norm"] else "is BELOW"
    parts: list[Part] = [
        f"Over {last['days']:,} running days, the safety factor's 5 % quantile is "
        f"{_factor(last['quantiles']['0.05'])}, which {verdict} the norm of {norm:g}.",
        *(
            factor_lines(result.get("fe"))
            or [f"The defect raises the stress {result['factor']:.4f} times."]
        ),
    ]
    if failing and last["meets_norm"]:
        parts.append(f"It was BELOW the norm at {failing} of the {len(periods)} months' ends.")
    stride = math.ceil(len(periods) / _MOST_PERIODS)
    title = f"From the start of the log; one month in {stride} is shown" if stride > 1 else ""
    return [*parts, periods_table(title or "From the start of the log", periods[::-stride][::-1])]


def periods_table(title: str, periods: list[Json]) -> Table:
    headers = ("Up to", "Months", "Running\ndays", "5 %\nquantile", "10 %\nquantile", "Norm")
    rows = [
        [
            one["end"],
            str(one["months"]),
            f"{one['days']:,}",
            *map(_factor, one["quantiles"].values()),
            "met" if one["meets_norm"] else "BELOW",
        ]
        for one in periods
    ]
    return Table(title, headers, rows, left=1)


def _factor(value: float) -> str:
    """Rounded down, so that a factor just under the norm never reads as the norm."""
    return f"{math.floor(value * 1000 + 1e-9) / 1000:.3f}"
