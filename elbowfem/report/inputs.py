"""The case, said back as it was understood."""

from collections.abc import Iterator, Sequence
from typing import Any

from elbowfem.model import Case, Defect, Load
from elbowfem.model.analytic_case import AnalyticCase
from elbowfem.model.defect import ANGLES
from elbowfem.report.page import Table
from elbowfem.report.rewording import reworded
from elbowfem.report.units import (
    EXPANSION,
    FORCE,
    HEATING,
    LENGTH,
    MOMENT,
    STRESS,
    of_input,
)
from elbowfem.studies.random_inputs import random_inputs


def inputs_table(case: Case, study: Sequence[tuple[str, str]] = ()) -> Table:
    """`study` holds the rows that a study adds; it then sets the defect's sizes."""
    rows = [*_pipe(case), *_material(case), *_defect(case, bool(study))]
    rows += [*_loads(case), ("Mesh density", case.mesh.density)]
    return Table("", ("Input", "Value"), [*rows, *study], left=2)


def _pipe(case: Case) -> Iterator[tuple[str, str]]:
    pipe = case.pipe
    yield "Pipe", f"{LENGTH(pipe.outer_diameter)} outer diameter, {LENGTH(pipe.wall)} wall"
    if pipe.bend_radius:
        yield "Bend", f"{pipe.bend_angle:g}° on a centreline radius of {LENGTH(pipe.bend_radius)}"
    yield "Legs" if pipe.bend_radius else "Straight pipe", f"{LENGTH(pipe.leg)} on each side"
    yield "Ends", pipe.ends


def _material(case: Case) -> Iterator[tuple[str, str]]:
    steel = case.material
    if steel.grade:
        yield "Grade", steel.grade
    yield (
        "Elasticity",
        f"modulus {STRESS(steel.youngs_modulus)}, Poisson's ratio {steel.poisson_ratio:g}",
    )
    yield (
        "Strength",
        f"yield {STRESS(steel.yield_strength, '.5g')}, "
        f"tensile {STRESS(steel.tensile_strength, '.5g')}",
    )
    yield (
        "Hardening",
        steel.law + (f": {steel.curve.source}" if steel.curve and steel.curve.source else ""),
    )


def _defect(case: Case, study: bool) -> Iterator[tuple[str, str]]:
    if not case.defect:
        yield "Defect", "external box, on the extrados" if study else "none"
    for number, defect in enumerate(case.defect, start=1):
        name = f"Defect {number}" if len(case.defect) > 1 else "Defect"
        yield name, f"{defect.surface} {defect.shape}, {_place(case, defect)}"
        if study:
            radii = {"fillet": defect.fillet_radius, "corner": defect.corner_radius}
            yield from ((f"{name} {kind} radius", LENGTH(r)) for kind, r in radii.items() if r)
            continue
        length, width, depth = defect.sizes
        wide = "all round" if defect.shape == "band" else f"{LENGTH(width)} wide"
        deep = f"{LENGTH(depth)} deep ({depth / case.pipe.wall:.0%})"
        yield f"{name} size", f"{LENGTH(length)} long, {wide}, {deep}"
        if defect.scan:
            yield f"{name} readings", defect.scan.source or "given in Python"
        elif defect.shape != "ellipsoid":
            corner = f", corner {LENGTH(defect.corner)}" * (defect.shape == "box")
            yield f"{name} radii", f"fillet {LENGTH(defect.fillet)}{corner}"


def _place(case: Case, defect: Defect) -> str:
    names = {angle: f"on the {name}" for name, angle in ANGLES.items() if case.pipe.bend_radius}
    around = names.get(defect.angle, f"at {defect.angle:g}°")
    return around + f", {LENGTH(defect.offset)} from the middle" * bool(defect.offset)


def _loads(case: Case) -> Iterator[tuple[str, str]]:
    load = case.load or Load()
    if load.pressures:
        yield "Pressures", ", ".join(map(STRESS.number, load.pressures)) + f" {STRESS}"
    if load.temperature_change:
        expansion = f"expansion {EXPANSION(case.material.thermal_expansion)}"
        yield "Temperature change", f"{HEATING(load.temperature_change, '+g')}, {expansion}"
    if load.axial_force:
        sense = "tension" if load.axial_force > 0 else "compression"
        yield "Axial force", f"{FORCE(abs(load.axial_force) / 1e3)}, in {sense}"
    if load.bending_moment:
        side = "0° (extrados)" if load.bending_moment > 0 else "180° (intrados)"
        yield "Bending moment", f"{MOMENT(abs(load.bending_moment) / 1e6)}, stretching {side}"


def analytic_rows(case: AnalyticCase, thermal: bool = False) -> list[tuple[str, str]]:
    """The pipe and its defects, for a straight-pipe report. `thermal` adds the elasticity."""
    pipe, steel, factor = case.pipe, case.material, case.analytic.factor
    sizes = {"Outer diameter": pipe.outer_diameter, "Wall": pipe.wall}
    rows = [(name, LENGTH(size)) for name, size in sizes.items() if size]
    if steel.grade:
        rows.append(("Grade", steel.grade))
    if thermal:
        elastic = f"modulus {STRESS(steel.youngs_modulus)}, Poisson's ratio {steel.poisson_ratio:g}"
        rows.append(("Elasticity", f"{elastic}, expansion {EXPANSION(steel.thermal_expansion)}"))
    if case.solved:
        return [*rows, *_solved_rows(case)]
    if not isinstance(factor, str):
        return [*rows, ("Defect factor", f"{factor:g}, as given")]
    for number, (depth, length) in enumerate(case.patches, start=1):
        name = f"Defect {number}" if len(case.defect) > 1 else "Defect"
        rows.append((name, f"{LENGTH(length)} long, {LENGTH(depth)} deep"))
    return [*rows, ("Defect factor", f"by the formula {factor}" if case.defect else "1: no defect")]


def _solved_rows(case: AnalyticCase) -> Iterator[tuple[str, str]]:
    """What only `factor = "fe"` uses."""
    from elbowfem.studies.life.fe_model import solid_case

    solid = solid_case(case, case.pipe.wall or random_inputs(case, "wall")[0].nominal)
    yield from list(_pipe(solid))[1:]
    yield from _defect(solid, study=False)
    yield from (row for row in _loads(solid) if row[0] in ("Axial force", "Bending moment"))
    yield "Defect factor", f"by finite elements, on the {case.mesh.density} mesh"


def random_rows(inputs: dict[str, Any]) -> list[tuple[str, str]]:
    """The `inputs` of a result's JSON: each quantity's law, and the moments that it comes to."""
    rows = []
    for name, one in inputs.items():
        mean, sd = of_input(name)(one["mean"], ".5g"), of_input(name)(one["sd"], ".4g")
        moments = f". As used: mean {mean}, sd {sd}" * bool(one["sd"])
        label = "Wall, as used" if name == "wall" else name.replace("_", " ").capitalize()
        rows.append((label, reworded(one["description"]) + moments))
    return rows
