"""SciPy's factorisation takes over when the private parts of numba fail."""

import sys

import pytest

from elbowfem.geometry import build_mesh
from elbowfem.solvers.linear import cholesky, factor, fronts
from elbowfem.solvers.stepping.newton import SolverControls
from elbowfem.solvers.stepping.ramp import ramp_for
from solvers.cases import x42

CASE = x42(pressures=(7,), density="coarse")


def _stresses(mesh):
    with ramp_for(CASE, mesh, SolverControls(tolerance=1e-8)) as ramp:
        return [*ramp.climb()][-1].nodal.stress


def _no_import(monkeypatch):
    for name in "multifrontal", "fronts", "factor", "lanes":
        monkeypatch.delitem(sys.modules, f"elbowfem.solvers.linear.{name}", raising=False)
        monkeypatch.delattr(f"elbowfem.solvers.linear.{name}", raising=False)
    monkeypatch.delattr("numba.extending.register_model")


def _no_compilation(monkeypatch):
    monkeypatch.setattr(fronts, "factorise", lambda *_: sys.modules["llvmlite.ir"].Gone)


def _wrong_answer(monkeypatch):
    monkeypatch.setattr(factor, "backward", lambda *given: given[3].fill(0))


@pytest.mark.parametrize("fault", [_no_import, _no_compilation, _wrong_answer])
def test_a_solve_gives_the_same_stresses_by_superlu(fault, monkeypatch, caplog):
    mesh = build_mesh(CASE)
    expected = _stresses(mesh)
    assert not caplog.text
    fault(monkeypatch)
    monkeypatch.setattr(
        cholesky, "_working_multifrontal", cholesky._working_multifrontal.__wrapped__
    )
    assert _stresses(mesh) == pytest.approx(expected, abs=0.01)
    assert "SciPy's is used" in caplog.text
