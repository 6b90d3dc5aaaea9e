"""No load is dropped in silence: set alone, each changes the result, is refused, or is named."""

import numpy as np
import pytest

import elbowfem
from elbowfem.geometry import build_mesh
from elbowfem.io.export.deck import deck
from elbowfem.model import Load
from elbowfem.model.load import LOADS
from elbowfem.model.sweep import unit_of
from elbowfem.report.inputs import load_rows
from elbowfem.solvers.stepping.continuation import FiniteStructure
from elbowfem.solvers.stepping.limit import QUICK
from elbowfem.solvers.stepping.path import EquilibriumPath
from elbowfem.solvers.threads import ThreadPool

SIZES = {"delta_degC": 40.0, "N": 5e4, "N*mm": 3e6}
PIPE = {"outer_diameter": 100, "wall": 10, "leg_length": 100}
each_load = pytest.mark.parametrize("kind", LOADS, ids=lambda kind: kind.key)


def tables(kind, loaded, carried=True):
    """A short pipe whose ends can carry a load of this kind, or else cannot."""
    held = (kind.resultant is None) == carried
    return {
        "pipe": PIPE | {"ends": "restrained" if held else "capped"},
        "material": {"grade": "X42"},
        "load": {"pressures": [10]} | ({kind.key: SIZES[kind.unit]} if loaded else {}),
        "mesh": {"density": "coarse"},
    }


def pair(kind):
    return [elbowfem.Case(**tables(kind, loaded)) for loaded in (False, True)]


def analytic_pair(kind, factor, **more):
    more |= {"analytic": {"factor": factor}}
    return [elbowfem.AnalyticCase(**tables(kind, loaded), **more) for loaded in (False, True)]


def test_every_field_has_a_record_or_a_test_of_its_own():
    others = {"pressures", "in_plane_moment", "at", "large_displacements"}
    assert set(Load.model_fields) == others | {kind.key for kind in LOADS}


@each_load
def test_it_changes_a_solve(kind):
    plain, loaded = (elbowfem.solve(case).levels[0].component.von_mises for case in pair(kind))
    assert loaded > 1.02 * plain


@each_load
def test_it_is_on_the_pipe_when_a_burst_starts(kind):
    case = pair(kind)[1]
    mesh = build_mesh(case)
    alone = elbowfem.solve(case.replace(load=case.load.replace(pressures=[0]))).fields[0]
    moved = np.linalg.norm(alone.displacement, axis=1).max()
    structure = FiniteStructure(case, mesh, ThreadPool())
    start = next(EquilibriumPath(mesh, structure, QUICK).follow(case.load.preloaded))
    assert abs(start.equilibrium.displacement - alone.displacement).max() < 0.02 * moved
    assert moved > 1e-3


@each_load
def test_the_deck_the_report_and_a_sweep_know_it(kind):
    plain, loaded = pair(kind)
    mesh = build_mesh(loaded)
    assert deck(loaded, mesh).count("*STEP") == deck(plain, mesh).count("*STEP") + 1
    assert kind.label in dict(load_rows(loaded)).keys() - dict(load_rows(plain)).keys()
    assert unit_of(f"load.{kind.key}") == kind.unit


@each_load
def test_ends_that_cannot_carry_it_say_so(kind):
    if kind.resultant is None:
        solution = elbowfem.solve(elbowfem.Case(**tables(kind, True, carried=False)))
        assert any("stresses nothing" in warning for warning in solution.warnings)
    else:
        with pytest.raises(elbowfem.InputError, match=f"load.{kind.key}"):
            elbowfem.Case(**tables(kind, True, carried=False))


@each_load
@pytest.mark.parametrize("factor", ["modified_b31g", "fe"])
def test_reliability_uses_it_or_says_that_it_does_not(kind, factor):
    scatter = {"yield_strength": {"distribution": "normal", "mean": 150, "sd": 30}}
    options = {"stress": "equivalent", "strength": "yield"}
    cases = analytic_pair(kind, factor, scatter=scatter, reliability=options)
    plain, loaded = (elbowfem.reliability(case) for case in cases)
    if factor == "fe" or kind.resultant is None:
        before, after = (one.random_factor.failure_probability for one in (plain, loaded))
        assert after > 1.02 * before
    else:
        assert any(f"load.{kind.key} is not used" in one for one in loaded.warnings)


@each_load
@pytest.mark.parametrize("name", ["monitor", "fatigue", "crack"])
def test_an_analysis_of_a_log_uses_it_or_says_that_it_does_not(kind, name, tmp_path):
    days = (f"2025-01-{day:02},{8 + 2 * (day % 2)}\n" for day in range(1, 21))
    (tmp_path / "log.csv").write_text("date,pressure [MPa]\n" + "".join(days))
    results = []
    for loaded in (False, True):
        lines = [
            f"{table}.{key} = {value!r}"
            for table, keys in tables(kind, loaded).items()
            for key, value in keys.items()
        ]
        (tmp_path / "case.toml").write_text("\n".join([*lines, LOGGED]))
        case = elbowfem.load_analytic_case(tmp_path / "case.toml")
        results.append(getattr(elbowfem, name)(case).to_dict())
    plain, loaded = results
    said = set(loaded.pop("warnings")) - set(plain.pop("warnings"))
    if kind.resultant is None and name != "monitor":
        assert loaded == plain  # These go by stress ranges, and a steady temperature has none.
    else:
        assert loaded != plain or any(f"load.{kind.key}" in one for one in said)


@each_load
def test_assess_says_that_it_is_not_used(kind):
    case = analytic_pair(kind, "modified_b31g", defect=[{"length": 30, "depth": 3}])[1]
    assert any("other loads are not used" in one for one in elbowfem.assess(case).warnings)


@pytest.mark.parametrize("factor", ["modified_b31g", "fe"])
def test_a_linear_analysis_says_that_it_has_no_large_displacements(factor):
    case = analytic_pair(LOADS[0], factor)[0]
    case = case.replace(load=case.load.replace(large_displacements=True))
    warnings = elbowfem.reliability(case).warnings
    assert any("load.large_displacements is not used" in one for one in warnings)


LOGGED = """\
history.file = "log.csv"
scatter.tensile_strength = { distribution = "normal", mean = 450, sd = 20 }
fatigue.sn_curve = { stress_range = 71, cycles = 2e6, exponent = 3 }
crack.initial_depth = 2
crack.exponent = 3
crack.coefficient = 6.9e-12
crack.coefficient_units = { stress = "MPa", length = "m" }
"""
