"""The solver that one would otherwise write, and the factorisation that one would otherwise use."""

import time
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import splu

from elbowfem.arrays import Floats
from elbowfem.geometry import Mesh
from elbowfem.model import Case
from elbowfem.solvers.loads.pressure import PressureLoad
from elbowfem.solvers.loads.supports import restraints
from elbowfem.solvers.material.plasticity import State, steel_of, updated
from solvers.reference import Reference


def _free(case: Case, mesh: Mesh) -> Any:
    """The free degrees of freedom, where every restraint lies along an axis."""
    free = np.ones(mesh.nodes.shape, bool)
    for name, direction in restraints(mesh, case.pipe.ends):
        [axis] = np.flatnonzero(direction)
        free[mesh.node_sets[name], axis] = False
    return np.flatnonzero(free)


def newton(case: Case, mesh: Mesh) -> Floats:
    """The last displacement, by scikit-fem's forms, SuperLU and Newton's method.

    It is lent our compiled material update, and SuperLU's best settings for a symmetric matrix.
    """
    steel, free = steel_of(case.material), _free(case, mesh)
    forms, load = Reference(mesh, steel), PressureLoad(mesh, case.pipe.ends)().ravel()[free]
    displacement = np.zeros(mesh.nodes.size)
    old = State.virgin(8 * len(mesh.elements), steel)
    for pressure in case.pressures:
        while True:
            state = updated(steel, forms.strain(displacement), old)
            residual = pressure * load - forms.force(state).ravel()[free]
            if np.linalg.norm(residual) < 1e-5 * pressure * np.linalg.norm(load):
                break
            matrix = forms.stiffness(state)[free][:, free].tocsc()
            factor = splu(matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
            displacement[free] += factor.solve(residual)
        old = state
    return displacement.reshape(-1, 3)


def cholmod_seconds(case: Case, mesh: Mesh) -> tuple[float, float]:
    """CHOLMOD's best times to factorise the elastic matrix, once analysed, and to substitute."""
    from cvxopt import cholmod, matrix, spmatrix

    steel, free = steel_of(case.material), _free(case, mesh)
    stiffness = Reference(mesh, steel).stiffness(State.virgin(8 * len(mesh.elements), steel))
    lower = scipy.sparse.tril(stiffness[free][:, free]).tocoo()
    sparse = spmatrix(lower.data, lower.row.tolist(), lower.col.tolist())
    factor, times = cholmod.symbolic(sparse), []
    for _ in range(5):
        load, start = matrix(1.0, (len(free), 1)), time.perf_counter()
        cholmod.numeric(sparse, factor)
        middle = time.perf_counter()
        cholmod.solve(factor, load)
        times.append((middle - start, time.perf_counter() - middle))
    factorise, substitute = np.min(times, axis=0)
    return factorise, substitute
