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
