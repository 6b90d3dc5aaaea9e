"""The short answer of each analysis, from its JSON: for the terminal, and atop the report."""

from typing import Any

from elbowfem.report.page import Part, Table, number

Json = dict[str, Any]


def solve_summary(result: Json) -> list[Part]:
    levels = result["levels"]
    zones = ("defect", "component") if levels[0]["defect"] else ("component",)
    headers = ["Pressure\nMPa", "Status"]
    for zone in zones:
        headers += [f"{zone.title()}\nvon Mises, MPa", f"{zone.title()}\nplastic strain"]
    rows = []
    for level in levels:
        rows.append([f"{level['pressure']:g}", level["status"]])
        for zone in zones:
            peak = level[zone]
            rows[-1] += [number(peak["von_mises"], ".1f"), number(peak["plastic_strain"], ".5f")]
    parts: list[Part] = [
        f"First yield at {result['first_yield_pressure']:.4g} MPa.",
        Table("Peak values", headers, rows, left=2),
    ]
    if (count := len(levels[0].get("defects", ()))) > 1:
        headers = ["Pressure, MPa", *(f"Defect {i + 1}" for i in range(count))]
        rows = [
            [f"{one['pressure']:g}", *(number(peak["von_mises"], ".1f") for peak in one["defects"])]
            for one in levels
        ]
        parts.append(Table("Peak von Mises stress at each defect, MPa", headers, rows))
    return parts + mesh_check_summary(result)


def mesh_check_summary(result: Json) -> list[Part]:
    parts: list[Part] = []
    if changes := result["mesh_check"]:
        rows = [
            [
                one["figure"],
                _shown(one["value"]),
                _shown(one["finer"]),
                number(one["change"], "+.1%"),
            ]
            for one in changes
        ]
        parts.append(
            Table("Mesh check", ("Figure", "This mesh", "Finer mesh", "Change"), rows, left=1)
        )
    return parts


def _shown(value: float | str) -> str:
    return value if isinstance(value, str) else number(value)


def chance_form(row: Json) -> str:
    """Enough decimals that one sample in the row's count is never shown as none, or as all."""
    return f".{max(3, len(str(row['samples'])))}f"


def chance_text(row: Json, event: str) -> str:
    keys = ("probability", "low", "high")
    return "{} ({} to {})".format(*(number(row[event][key], chance_form(row)) for key in keys))


def study_summary(result: Json) -> list[Part]:
    headers = ("Year", "Pressure\nMPa", "Mean peak\nMPa", "Yield", "Rupture")
    rows = [
        [
            f"{row['year']:g}",
            f"{row['pressure']:g}",
            number(row["mean"], ".1f"),
            chance_text(row, "yield"),
            chance_text(row, "rupture"),
        ]
        for row in result["results"]
    ]
    samples, mean_defect = result["results"][0]["samples"], result["mean_defect"]
    last = mean_defect["history"][-1]["year"]

    def when(year: float | None) -> str:
        return f"not by {last:g}" if year is None else f"{year:g}" if year else "when new"

    firsts = [
        [f"{one['pressure']:g}", when(one["yield_year"]), when(one["rupture_year"])]
        for one in mean_defect["first_years"]
    ]
    return [
        Table(f"Probabilities from {samples} samples a year, with 95 % intervals", headers, rows),
        Table(
            "With the mean defect", ("Pressure, MPa", "Yields in year", "Ruptures in year"), firsts
        ),
    ]
