"""The case, said back as it was understood."""

from collections.abc import Iterator

from elbowfem.model import Case
from elbowfem.model.defect import SIZES
from elbowfem.report.page import Table


def inputs_table(case: Case, study: bool = False) -> Table:
    rows = [*_pipe(case), *_material(case), *_defect(case, study)]
    if case.load:
        rows.append(("Pressures", ", ".join(f"{p:g}" for p in case.pressures) + " MPa"))
    rows.append(("Mesh density", case.mesh.density))
    return Table("", ("Input", "Value"), [*rows, *(_study(case) if study else ())], left=2)


def _pipe(case: Case) -> Iterator[tuple[str, str]]:
    pipe = case.pipe
    yield "Pipe", f"{pipe.outer_diameter:g} mm outer diameter, {pipe.wall:g} mm wall"
    if pipe.bend_radius:
        yield "Bend", f"{pipe.bend_angle:g}° on a centreline radius of {pipe.bend_radius:g} mm"
    yield "Legs" if pipe.bend_radius else "Straight pipe", f"{pipe.leg:g} mm on each side"
    yield "Ends", pipe.ends


def _material(case: Case) -> Iterator[tuple[str, str]]:
    steel = case.material
    if steel.grade:
        yield "Grade", steel.grade
    yield (
        "Elasticity",
        f"modulus {steel.youngs_modulus:g} MPa, Poisson's ratio {steel.poisson_ratio:g}",
    )
    yield (
        "Strength",
        f"yield {steel.yield_strength:.5g} MPa, tensile {steel.tensile_strength:.5g} MPa",
    )
    yield (
        "Hardening",
        steel.law + (f": {steel.curve.source}" if steel.curve and steel.curve.source else ""),
    )


def _defect(case: Case, study: bool) -> Iterator[tuple[str, str]]:
    if not case.defect:
        yield "Defect", "external box, on the extrados" if study else "none"
    for defect in case.defect:
        place = f", on the {'intrados' if defect.angle else 'extrados'}" * bool(
            case.pipe.bend_radius
        )
        yield "Defect", f"{defect.surface} {defect.shape}{place}"
        if study:
            radii = {"fillet": defect.fillet_radius, "corner": defect.corner_radius}
            yield from ((f"Defect {name} radius", f"{r:g} mm") for name, r in radii.items() if r)
            continue
        length, width, depth = defect.sizes
        share = depth / case.pipe.wall
        yield (
            "Defect size",
            f"{length:g} mm long, {width:g} mm wide, {depth:g} mm deep ({share:.0%})",
        )
        yield "Defect radii", f"fillet {defect.fillet:g} mm, corner {defect.corner:g} mm"


def _study(case: Case) -> Iterator[tuple[str, str]]:
    growth, sampling = case.growth, case.monte_carlo
    assert growth and sampling
    yield "Growth", f"size = k (year - {growth.onset:g})^{growth.exponent:g}"
    for name in SIZES:
        rate = getattr(growth, name)
        yield f"k of {name}", f"lognormal, mean {rate.mean:g} mm, CoV {rate.cov:g}"
    yield "Years", ", ".join(f"{year:g}" for year in sampling.years)
    yield "Samples", f"{sampling.samples} a year, {sampling.sampler}, seed {sampling.seed}"
