"""The kernels, each against an independent statement of the same thing."""

import threading

import numpy as np
import pytest
from scipy.sparse import coo_array

from elbowfem.analyses.solve.run import solve_mesh
from elbowfem.geometry import build_mesh
from elbowfem.model import Material
from elbowfem.solvers.assembly import Assembly
from elbowfem.solvers.linear.cholesky import Cholesky, NotPositiveDefiniteError, SuperLU
from elbowfem.solvers.linear.dissection import dissect
from elbowfem.solvers.linear.multifrontal import Multifrontal
from elbowfem.solvers.material.hardening import hardening_of, power_exponent
from elbowfem.solvers.material.plasticity import State, steel_of, updated, von_mises
from elbowfem.solvers.recovery.nodal import Recovery
from elbowfem.solvers.stepping.lbfgs import Lbfgs
from elbowfem.solvers.threads import ThreadPool, thread_pool_for
from solvers.cases import CAPPED, x42
from solvers.reference import Reference

CASE = x42(CAPPED, density="coarse")
STEEL = steel_of(CASE.material)


def from_rest(assembly, displacement):
    history = assembly.history_of(assembly.virgin())
    return assembly.state(displacement, history), assembly.force(displacement, history)


@pytest.fixture(scope="module")
def mesh():
    return build_mesh(CASE)


@pytest.fixture(scope="module")
def yielded(mesh):
    """An assembly, and a smooth displacement under which part of it yields."""
    assembly = Assembly(mesh.nodes, mesh.elements, STEEL, ThreadPool())
    displacement = 0.25 * np.sin(mesh.nodes @ np.random.default_rng(1).normal(size=(3, 3)) / 150)
    state, force = from_rest(assembly, displacement)
    assert 0.1 < (state.plastic_strain > 0).mean() < 0.9
    return assembly, displacement, state, force


def element_matrices(assembly, state, precision=float):
    matrices = np.empty((len(assembly.elements), 60, 60), precision)
    assembly.stiffness(state, np.arange(len(matrices)), matrices)
    return matrices


def summed(elements, matrices):
    dofs = (3 * elements[:, :, None] + np.arange(3)).reshape(-1, 60)
    places = np.repeat(dofs, 60, axis=1).ravel(), np.tile(dofs, 60).ravel()
    return coo_array((matrices.ravel().astype(float), places)).tocsr()


def test_the_kernels_match_scikit_fems_forms(mesh, yielded):
    assembly, displacement, state, force = yielded
    reference = Reference(mesh, STEEL)
    assert assembly.strain(displacement) == pytest.approx(reference.strain(displacement), abs=1e-12)
    assert abs(force - reference.force(state)).max() < 1e-10 * abs(force).max()
    theirs = reference.stiffness(state)
    ours = summed(mesh.elements, element_matrices(assembly, state))
    assert abs(ours - theirs).max() < 1e-10 * abs(theirs).max()


def test_the_tangent_matches_finite_differences(mesh, yielded):
    assembly, displacement, state, _ = yielded
    nudge = 1e-9 * np.random.default_rng(2).normal(size=displacement.shape)
    ahead, behind = (from_rest(assembly, displacement + step)[1] for step in (nudge, -nudge))
    predicted = summed(mesh.elements, element_matrices(assembly, state)) @ nudge.ravel()
    assert abs((ahead - behind).ravel() / 2 - predicted).max() < 1e-5 * abs(predicted).max()


def test_patch():
    """On distorted elements, a linear displacement leaves no force at any inner node."""
    from skfem import MeshHex1

    from elbowfem.geometry import hexahedron

    cells = MeshHex1().refined(1)
    lower = cells.p[:, cells.t].min(axis=1).T
    lattice, elements = np.unique(
        (lower[:, None] + hexahedron.NODES / 2).reshape(-1, 3), axis=0, return_inverse=True
    )
    elements, inner = elements.reshape(-1, 20), (abs(lattice - 0.5) < 0.4).all(axis=1)
    # The middle corner is moved, and the mid-side nodes beside it go half as far.
    moved = np.prod(1 - 2 * abs(lattice - 0.5), axis=1)[:, None] * [0.11, -0.07, 0.13]
    nodes, gradient = 10 * (lattice + moved), 1e-4 * np.random.default_rng(3).normal(size=(3, 3))
    assembly = Assembly(nodes, elements, STEEL, ThreadPool())
    state, force = from_rest(assembly, nodes @ gradient.T)
    strain = (gradient + gradient.T) / 2
    stress = 205000 / 1.3 * (strain + 0.75 * np.trace(strain) * np.eye(3))
    expected = stress[[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    assert abs(Recovery(elements)(state.stress) - expected).max() < 1e-9
    assert inner.sum() == 7
    assert abs(force[inner]).max() < 1e-10 * abs(force).max()


@pytest.mark.parametrize(
    ("backend", "threads"), [(Multifrontal, 1), (Multifrontal, 2), (Multifrontal, 5), (SuperLU, 1)]
)
@pytest.mark.parametrize(("compact", "tolerance"), [(False, 1e-10), (True, 0.02)])
def test_the_factor_solves_and_follows_a_change(
    mesh, yielded, compact, tolerance, backend, threads
):
    assembly, _, state, _ = yielded
    load = np.random.default_rng(4).normal(size=mesh.nodes.shape)
    with thread_pool_for(0, threads) as pool:
        tree = dissect(mesh.elements, mesh.grid_coordinates, len(mesh.nodes))
        cholesky = Cholesky(tree, pool, compact, condensed=threads == 1 or compact)
        assert isinstance(cholesky.backend, Multifrontal)
        if backend is SuperLU:
            cholesky.backend = SuperLU(tree)
        matrices = element_matrices(assembly, state, cholesky.precision)
        matrices[:, range(60), range(60)] *= 1.01  # Springs to ground, in place of supports.
        changed = np.ones(len(matrices), bool)
        for _ in range(2):
            cholesky.factorise(matrices, changed)
            found = summed(mesh.elements, matrices) @ cholesky.solve(load).ravel()
            assert np.linalg.norm(found - load.ravel()) < tolerance * np.linalg.norm(load)
            changed = np.arange(len(matrices)) == 100
            matrices[changed] *= 5
        matrices[changed] *= -1
        with pytest.raises(NotPositiveDefiniteError):
            cholesky.factorise(matrices, changed)


def test_threads_change_no_bit_of_a_solve(mesh):
    one, many = (solve_mesh(CASE, mesh, threads=count).fields[-1] for count in (1, 4))
    assert one.plastic_strain.max() > 0.001
    assert (many.stress == one.stress).all()


@pytest.mark.parametrize("failing", [0, 2])
def test_any_threads_error_reaches_the_caller_and_leaves_the_pool_in_step(failing):
    with thread_pool_for(0, 3) as pool:
        with pytest.raises(ZeroDivisionError):
            pool.each(lambda thread: 1 / (thread - failing))
        assert pool.each(str) == ["0", "1", "2"]
    with pytest.raises(RuntimeError, match="ended"):
        pool.each(str)


@pytest.mark.parametrize(("threads", "count"), [(1, 50), (2, 0), (3, 2), (3, 50)])
def test_a_split_covers_its_range_once_and_the_caller_does_what_is_meanwhile(threads, count):
    done, callers = [], []
    with thread_pool_for(0, threads) as pool:
        pool.split(
            lambda start, stop: done.extend(range(start, stop)),
            count,
            meanwhile=lambda: callers.append(threading.get_ident()),
        )
    assert sorted(done) == list(range(count))
    assert callers == [threading.get_ident()]


def test_lbfgs_is_the_bfgs_update_of_the_inverse():
    generator = np.random.default_rng(5)
    stiffness = np.cov(generator.normal(size=(30, 90)))
    inverse, lbfgs, load = 0.7 * np.eye(30), Lbfgs(30), generator.normal(size=(10, 3))
    for step in generator.normal(size=(6, 30)):
        assert lbfgs.direction(load, np.copy, 0.7).ravel() == pytest.approx(
            inverse @ load.ravel(), abs=1e-5
        )
        fall = stiffness @ step
        lbfgs.remember(step, fall, 0 * fall, np.zeros(0))
        turn = np.eye(30) - np.outer(step, fall) / (step @ fall)
        inverse = turn @ inverse @ turn.T + np.outer(step, step) / (step @ fall)


def test_a_state_does_not_depend_on_the_strains_tried_before_it(mesh, yielded):
    """Each point first tries the piece of the curve on which it last ended."""
    _, displacement, _, _ = yielded
    used = Assembly(mesh.nodes, mesh.elements, STEEL, ThreadPool())
    for scale in 300, 2, 40, 41, 1:
        fresh = Assembly(mesh.nodes, mesh.elements, STEEL, ThreadPool())
        one, other = (from_rest(assembly, scale * displacement)[0] for assembly in (used, fresh))
        assert (one.history == other.history).all()


@pytest.mark.parametrize("law", ["power", "bilinear", "perfect", "asme"])
def test_shear_follows_the_curve_and_unloads_elastically(law):
    material = Material(yield_strength=290, tensile_strength=430, hardening=law)
    steel, table = steel_of(material), hardening_of(material)
    plastic = np.linspace(1e-4, 0.15, 40)
    stress = np.interp(plastic, table.plastic_strain, table.stress)
    strain = np.outer(np.sqrt(3) / 2 * (plastic + stress / (3 * steel.shear)), np.eye(6)[3])
    loaded = updated(steel, strain, State.virgin(40, steel))
    assert von_mises(loaded.stress) == pytest.approx(stress)
    assert loaded.plastic_strain == pytest.approx(plastic)
    eased = updated(steel, strain - 1e-4 * np.eye(6)[3], loaded)
    assert loaded.stress[:, 3] - eased.stress[:, 3] == pytest.approx(2e-4 * steel.shear)
    assert eased.plastic_strain == pytest.approx(plastic)


def test_the_power_law_necks_at_the_tensile_strength():
    assert power_exponent(290, 430) == pytest.approx(0.158378, abs=1e-6)
    table = hardening_of(CASE.material)
    assert table.necking_strain == pytest.approx(0.153378, abs=1e-6)
    assert (table.stress * np.exp(-table.plastic_strain)).max() == pytest.approx(430)
    strain = np.linspace(0, 0.15, 1000)
    exact = 290 * (1 + strain / 0.005) ** 0.158378
    assert np.interp(strain, table.plastic_strain, table.stress) == pytest.approx(exact, rel=1e-4)


def test_the_asme_curve_has_its_offset_yield_and_true_tensile_strength():
    table = hardening_of(Material(yield_strength=290, tensile_strength=430, hardening="asme"))
    exponent = 0.6 * (1 - 290 / 430)
    assert table.stress[:2].tolist() == [290, 290]
    assert table.plastic_strain[1] == pytest.approx(0.002, rel=0.05)
    assert table.stress[-1] == pytest.approx(430 * np.exp(exponent))
    assert table.necking_strain == pytest.approx(exponent, rel=1e-3)
