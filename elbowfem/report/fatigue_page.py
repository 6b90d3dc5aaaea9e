"""The report of a fatigue analysis."""

from collections.abc import Iterator

from elbowfem.io.results import Saved
from elbowfem.model.fatigue import HS80, Calibration, Fatigue
from elbowfem.report import fatigue_plots as plots
from elbowfem.report.cycles_parts import COUNTING, log_rows, spectrum_picture
from elbowfem.report.fatigue_summary import fatigue_summary
from elbowfem.report.inputs import analytic_rows
from elbowfem.report.page import Page, Section, Table
from elbowfem.report.summaries import Json

_BOUNDS = {
    "life_ratio": "The gamma-percent life is a fixed share of the median. No confidence is stated.",
    "lognormal": "The gamma-percent life assumes lognormal scatter, the same at every stress. "
    "Run-outs are censored: they count as lives longer than their test.",
    "nonparametric": "The gamma-percent life comes from the ordered residuals of the tests. It "
    "assumes no law of scatter, but the same scatter at every stress.",
}
_GAUGE = (
    "The method is that of Syzrantsev and Syzrantseva. The whole von Mises stress "
    "enters as the amplitude, so equivalent cycles are not counted pressure swings, "
    "and cannot be compared with rainflow cycles.",
    "The years with the gauge are taken as typical of all years. The gauge is on sound wall, and "
    "a defect raises the stress at the same number of cycles. The defect does not grow.",
)
_MINER = (
    "Miner's sum is independent of the gauge method. Failure is put at a sum of 1, so the life has "
    "the survival probability of your S-N curve, and no further margin."
)


def page(saved: Saved) -> Page:
    case, result, extras = saved.analytic_case, saved.result, saved.extras
    (options,) = case.need("fatigue")
    sections = []
    method: list[str] = []
    if sweep := extras.get("sweep"):
        pictures = plots.life_picture(result, sweep), plots.calibration_picture(result, sweep)
        sections.append(Section("The gauge", pictures))
        method += _GAUGE
    if curve := result["curve"]:
        picture = plots.curve_picture(result, extras["curve"], options.tests)
        sections.append(Section("Fatigue curve", [picture]))
        method += ["The kinetic curve has no endurance cut-off: every stress does damage."]
        method += [_BOUNDS[curve["bound"]]] if curve["bound"] else []
    if density := extras.get("density"):
        sections.append(Section("Stress and load block", [plots.block_picture(result, density)]))
    if miner := result["miner"]:
        spectrum = [spectrum_picture(miner["spectrum"], "the damage")] if miner["spectrum"] else []
        sections.append(Section("Rainflow cycles", spectrum))
        method += [COUNTING, _MINER]

    rows = analytic_rows(case) if extras["log"] is None else log_rows(saved)
    rows += [*_kinetic_rows(options, result), *_miner_rows(options)]
    if case.gauge:
        years = (
            f"{options.years_before_gauge:g} before the gauge, {options.years_with_gauge:g} with"
        )
        rows += [("Years", years), ("Calibration", _calibration(case.gauge.calibration))]
    return Page(
        case.title or "Fatigue life",
        fatigue_summary(result),
        sections,
        [Table("", ("Input", "Value"), rows, left=2)],
        method,
        result["warnings"],
    )


def _kinetic_rows(options: Fatigue, result: Json) -> Iterator[tuple[str, str]]:
    curve = result["curve"]
    if not curve:
        return
    origin = "fitted" if options.tests else "HS-80" if options.curve == HS80 else "given"
    yield (
        f"Kinetic curve, {origin}",
        f"tensile strength {curve['tensile_strength']:g} MPa, endurance limit "
        f"{curve['endurance_limit']:g} MPa, cyclic yield {curve['cyclic_yield']:g} MPa, initial "
        f"damage {curve['initial_damage']:g}, slope {curve['slope']:g} MPa, resistance "
        f"{curve['resistance']:g}",
    )
    if options.tests:
        yield "Tests", options.tests.source or "given as lists"
    elif curve["life_ratio"]:
        yield "Life ratio", f"{curve['life_ratio']:g} of the median"
    if options.equivalent_stress:
        yield "Load block", f"one stress of {options.equivalent_stress:g} MPa, as given"
    elif result["block"]:
        yield "Load block", f"{len(result['block'])} steps, weighted by {options.weighting}"


def _miner_rows(options: Fatigue) -> Iterator[tuple[str, str]]:
    curve = options.sn_curve
    if not curve:
        return
    text = f"a range of {curve.stress_range:g} MPa at {curve.cycles:g} cycles"
    text += f", exponent {curve.exponent:g}"
    if curve.knee_cycles:
        text += f", and {curve.knee_exponent:g} past {curve.knee_cycles:g} cycles"
    yield (
        "S-N curve",
        text + f"; no damage under {curve.cutoff_range:g} MPa" * bool(curve.cutoff_range),
    )
    yield "Stress concentration", f"{options.stress_concentration:g}"


def _calibration(calibration: Calibration) -> str:
    reach = f"to a shift of {calibration.reach:.4g} mm"
    if calibration.shifts:
        return f"{calibration.source or 'a table'}, {reach}"
    stress, taper = calibration.cone
    return f"{calibration.cycles:g} cycles on a cone, {stress:g} MPa, taper {taper:g}/mm, {reach}"
