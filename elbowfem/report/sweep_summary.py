"""The short answer of `elbowfem sweep`, from its JSON: for the terminal, and atop the report."""

from collections import Counter
from typing import Any

from elbowfem.model.sweep import unit_of
from elbowfem.report.page import MISSING, Part, Table, number
from elbowfem.report.summaries import Json

_UNIT_NAMES = {"degree": "degrees", "delta_degC": "°C", "N*mm": "N mm"}
_MAX_LINES = 60
# By analysis: the field that leads, and its name.
HEADLINES = {
    "solve": ("first_yield_pressure", "First yield pressure"),
    "burst": ("burst_pressure", "Burst pressure"),
}


def unit_name(key: str) -> str:
    unit = unit_of(key) or ""
    return _UNIT_NAMES.get(unit, unit)


def shown(value: Any) -> str:
    """A swept value."""
    if isinstance(value, list):
        return ", ".join(map(shown, value))
    return "none" if value is None else value if isinstance(value, str) else f"{value:g}"


def setting(key: str, value: Any, unit: str) -> str:
    return f"{key} = {shown(value)}" + f" {unit}" * bool(unit and isinstance(value, float | list))


def peak_stress(level: Json) -> float | None:
    """In the defect zone; in a sound pipe, in the component."""
    return (level["defect"] or level["component"])["von_mises"]


def peak_zone(result: Json) -> str:
    """The zone of `peak_stress`. All cases have defects, or none has."""
    levels = (row["levels"][0] for row in result["rows"] if row["levels"])
    return "Defect" if any(level["defect"] for level in levels) else "Component"


def sweep_summary(result: Json) -> list[Part]:
    return [*headline(result), *cases_table(result, _MAX_LINES)]


def headline(result: Json) -> list[str]:
    rows, (field, name) = result["rows"], HEADLINES[result["analysis"]]
    counts = Counter(row["status"] for row in rows)
    states = ", ".join(f"{count:,} {status}" for status, count in counts.most_common())
    lines = [f"{len(rows):,} case{'s' * (len(rows) > 1)}: {states}."]
    if solved := [row for row in rows if row[field] is not None]:
        low = min(solved, key=lambda row: row[field])
        where = ", ".join(setting(key, low[key], unit_name(key)) for key in result["keys"])
        among = " among those solved" * (len(solved) < len(rows))
        lowest = f"The lowest {name.lower()}{among} is {low[field]:#.4g} MPa"
        lines[0] += " No figure here holds a safety factor."
        lines.append(f"{lowest}, in case {low['case']} ({where}).")
    return lines


def cases_table(result: Json, most: int) -> list[Part]:
    keys, rows = result["keys"], result["rows"]
    if result["analysis"] == "solve":
        peak = f"{peak_zone(result)}\nvon Mises, MPa"
        names = ["First yield\nMPa", "Last pressure\nMPa", peak, "Status"]
        cells = _solve_cells
    else:
        names = ["Burst\nMPa", "Ligament\nMPa", "Limit\nMPa", "Fails at", "Status"]
        cells = _burst_cells
    headers = ["Case", *(f"{key}\n{unit_name(key)}".strip() for key in keys), *names]
    lines = [
        [str(row["case"]), *(shown(row[key]) for key in keys), *cells(row)] for row in rows[:most]
    ]
    rest = [f"These are the first {most} cases. All are in sweep.csv."] * (len(rows) > most)
    return [Table("Cases", headers, lines), *rest]


def _solve_cells(row: Json) -> list[str]:
    if not row["levels"]:
        return [MISSING, MISSING, MISSING, row["status"]]
    last = row["levels"][-1]
    stress = number(peak_stress(last), ".1f")
    return [f"{row['first_yield_pressure']:#.4g}", f"{last['pressure']:g}", stress, last["status"]]


def _burst_cells(row: Json) -> list[str]:
    pressures = [number(row[f"{name}_pressure"], "#.4g") for name in ("burst", "ligament", "limit")]
    place = MISSING
    if row["place"]:
        numbers = " and ".join(map(str, row["place"]["defects"]))
        place = f"defect {numbers}" if numbers else "sound wall"
    return [*pressures, place, row["status"]]
