"""The finite-strain solver, against closed forms and against identities that it must obey."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from scipy.linalg import expm, logm
from scipy.spatial.transform import Rotation

from elbowfem import SolverError
from elbowfem.analytic.membrane import plain_pipe_limit
from elbowfem.geometry import build_mesh, hexahedron
from elbowfem.solvers.finite_strain import FiniteAssembly, half_log
from elbowfem.solvers.loads.pressure import PressureLoad
from elbowfem.solvers.material.hardening import continued_curve, hardening_exponent, hardening_of
from elbowfem.solvers.material.plasticity import steel_of
from elbowfem.solvers.stepping.continuation import FiniteStructure
from elbowfem.solvers.stepping.limit import QUICK, find_limit
from elbowfem.solvers.stepping.path import EquilibriumPath
from elbowfem.solvers.threads import ThreadPool
from solvers.cases import CAPPED, STRAIGHT, x42

EXPONENT = 0.158378
WALL_AREA = math.pi * 495.5 * 12.5
STEEL = steel_of(x42().material)
ELASTIC = STEEL._replace(stress=1e6 * STEEL.stress)


def plain(material=None, load=None, **pipe):
    case = x42(STRAIGHT | pipe, material, density="coarse", intact=True).replace(load=load)
    return case, build_mesh(case)


def cube(steel):
    assembly = FiniteAssembly(hexahedron.NODES, np.arange(20)[None], steel, ThreadPool())
    return assembly, assembly.history_of(assembly.virgin())


@pytest.mark.parametrize("seed", range(4))
def test_elastic_stress_is_henckys_at_any_stretch_and_turn(seed):
    generator = np.random.default_rng(seed)
    gradient = Rotation.random(rng=generator).as_matrix() @ expm(generator.normal(0, 0.5, (3, 3)))
    assembly, rest = cube(ELASTIC)
    new = assembly.state(hexahedron.NODES @ (gradient - np.eye(3)).T, rest)
    strain = logm(gradient @ gradient.T) / 2
    stress = 2 * STEEL.shear * strain
    stress += (STEEL.bulk - 2 / 3 * STEEL.shear) * np.trace(strain) * np.eye(3)
    assert new.stress[0] == pytest.approx(stress[[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]], abs=1e-3)


def test_forces_have_a_potential_when_the_stress_and_strain_axes_differ():
    generator = np.random.default_rng(1)
    assembly, rest = cube(STEEL)
    first, second, a, b = generator.normal(0, 0.03, (4, 20, 3))
    old = assembly.state(first, rest)
    history = assembly.history_of(old)
    assert old.plastic_strain.min() > 0.02

    def slope(along):
        up, down = (assembly.force(second + h * along, history) for h in (1e-5, -1e-5))
        return (up - down) / 2e-5

    assert np.vdot(a, slope(b)) == pytest.approx(np.vdot(b, slope(a)), rel=1e-6)


def test_the_logarithm_has_double_precision_and_no_value_outside_its_range():
    values = [*np.geomspace(1e-300, 1e300, 501), *np.linspace(0.4, 2.5, 500), 1 + 1e-12, 1.0]
    assert [*map(half_log, values)] == pytest.approx(np.log(values) / 2, rel=1e-15, abs=0)
    assert np.isnan([*map(half_log, (0.0, -1.0, math.inf, math.nan))]).all()


def test_an_element_that_is_inside_out_has_no_force():
    assembly, rest = cube(STEEL)
    assert np.isnan(assembly.force(hexahedron.NODES * [-2, 0, 0], rest)).all()


@pytest.mark.parametrize("surface", ["external", "internal"])
@pytest.mark.parametrize("whole", [False, True])
def test_the_pressure_and_the_cap_follow_the_pipe(surface, whole):
    mesh = build_mesh(x42(CAPPED, density="coarse", surface=surface), whole=whole)
    follower = PressureLoad(mesh, "capped")
    load = follower()
    moved = 1.2 * Rotation.from_euler("z", 0.3).as_matrix()
    found = follower(mesh.nodes @ moved.T - mesh.nodes)
    assert found == pytest.approx(1.2 * load @ moved.T, abs=1e-6)


@pytest.mark.parametrize("law", ["power", "bilinear", "asme", "perfect"])
def test_past_necking_no_bar_carries_more(law):
    material = x42(material={"hardening": law}).material
    (strain, stress), table = continued_curve(material), hardening_of(material)
    beyond = strain >= table.necking_strain
    assert (np.diff(stress) >= 0).all()
    assert (np.diff((stress * np.exp(-strain))[beyond]) < 0).all()
    if law == "power":
        assert stress == pytest.approx(290 * (1 + strain / 0.005) ** EXPONENT, rel=1e-5)


@pytest.mark.parametrize("ends", ["capped", "restrained"])
@pytest.mark.parametrize(
    ("wall", "low", "high"), [(12.5, 290, 430), (5, 555, 625), (25, 245, 500), (8, 690, 720)]
)
def test_a_plain_pipe_peaks_at_the_closed_form(ends, wall, low, high):
    case, mesh = plain({"yield_strength": low, "tensile_strength": high}, wall=wall, ends=ends)
    limit = find_limit(case, mesh)
    expected = plain_pipe_limit(508, wall, high, hardening_exponent(case.material))
    assert limit.limit_pressure == pytest.approx(expected, rel=0.015)
    assert limit.ligament_pressure == limit.limit_pressure > limit.steps[-1].pressure


def test_an_open_pipe_peaks_at_its_closed_form():
    # The hoop stress is alone, so the radius grows as exp(e) and the wall thins as exp(-e/2).
    expected = 430 * 12.5 / 247.75 * (2 / 3) ** EXPONENT
    assert find_limit(*plain(ends="open")).limit_pressure == pytest.approx(expected, rel=0.015)


def test_a_pipe_that_does_not_harden_peaks_at_its_collapse_load():
    limit = find_limit(*plain({"hardening": "perfect"}))
    expected = 2 / math.sqrt(3) * 290 * math.log(254 / 241.5)
    assert limit.limit_pressure == pytest.approx(expected, rel=0.015)


def test_the_sag_on_a_yield_plateau_is_not_the_limit():
    strain = np.array([0, 0.025, 0.04, 0.06, 0.09, 0.13, 0.18, 0.25])
    stress = np.array([300, 300, 370, 420, 460, 495, 520, 545])
    curve = {"plastic_strain": strain.tolist(), "stress": stress.tolist()}
    limit = find_limit(*plain({"curve": curve, "yield_strength": 300}))
    pressures = [step.pressure for step in limit.steps if step.ligament_strain < 0.025]
    assert max(pressures) > 1.005 * pressures[-1]
    expected = 2 / math.sqrt(3) * 12.5 / 247.75 * (stress * np.exp(-math.sqrt(3) * strain)).max()
    assert limit.limit_pressure == pytest.approx(expected, rel=0.015)


def membrane_limit(force):
    """A rigid-plastic, capped membrane under a constant axial force, integrated in small steps."""
    radius, wall, highest, step = 247.75, 12.5, 0.0, 1e-4
    for strain in np.arange(0, 0.2, step):
        strength = 290 * (1 + strain / 0.005) ** EXPONENT
        extra = force / (2 * math.pi * radius * wall)
        hoop = 2 * math.sqrt((strength**2 - extra**2) / 3)
        axial, highest = hoop / 2 + extra, max(highest, hoop * wall / radius)
        radius *= 1 + step * (hoop - axial / 2) / strength
        wall *= 1 - step * (hoop + axial) / 2 / strength
    return highest


def test_an_axial_dead_load_lowers_the_limit_as_in_a_membrane():
    force = 250 * WALL_AREA
    limit = find_limit(*plain(load={"axial_force": force}))
    assert limit.steps[0].pressure == 0
    assert limit.steps[0].displacement == pytest.approx(250 / 205000 * 1500, rel=0.01)
    assert limit.limit_pressure == pytest.approx(membrane_limit(force), rel=0.015)
    assert membrane_limit(force) < 0.9 * membrane_limit(0)


def test_a_dead_load_that_the_pipe_cannot_carry_is_an_error():
    with pytest.raises(SolverError, match="before the pressure"):
        find_limit(*plain(load={"axial_force": 450 * WALL_AREA}, leg_length=300))


@pytest.mark.parametrize(
    ("ends", "strain", "stress"),
    [("capped", 1e-3, 0), ("restrained", 1e-3, -205), ("restrained", -5e-3, 315.2)],
)
def test_thermal_strain_stresses_only_a_restrained_pipe(ends, strain, stress):
    # The last yields: 290 (1 + ep/0.005)^n is 315.2 MPa at ep = 0.005 - 315.2/205000.
    heat = {"temperature_change": strain / 2.5e-5}
    case, mesh = plain({"thermal_expansion": 2.5e-5}, heat, ends=ends)
    start = next(
        EquilibriumPath(mesh, FiniteStructure(case, mesh, ThreadPool()), QUICK).follow(
            preloaded=True
        )
    )
    assert start.equilibrium.state.stress[:, 1] == pytest.approx(stress, abs=0.5)


@pytest.mark.parametrize("threads", [2, 3, 40])
def test_any_number_of_threads_gives_the_same_path_to_the_last_bit(threads):
    case = x42(CAPPED, density="coarse")
    mesh = build_mesh(case)
    one, many = (find_limit(case, mesh, count, quick=True) for count in (1, threads))
    assert many.steps == one.steps
    assert (many.fields.stress == one.fields.stress).all()


def test_a_path_that_only_unloads_has_found_no_peak(monkeypatch):
    follow = EquilibriumPath.follow

    def there_and_back(path, *arguments):
        rest, first, second = islice(follow(path, *arguments), 3)
        return iter([rest, first, second, replace(second, equilibrium=first.equilibrium)])

    monkeypatch.setattr(EquilibriumPath, "follow", there_and_back)
    with pytest.raises(SolverError, match="turned back"):
        find_limit(*plain())
