"""One elastic solve, for the elastic route of a Level 3 assessment and its balance of forces."""

from dataclasses import dataclass

import numpy as np

from elbowfem.arrays import Floats
from elbowfem.geometry import Mesh
from elbowfem.model import Case
from elbowfem.solvers.recovery.balance import Balance, balance_of
from elbowfem.solvers.recovery.linearization import Linearization, linearize
from elbowfem.solvers.stepping.newton import QUICK
from elbowfem.solvers.stepping.ramp import Ramp
from elbowfem.solvers.threads import thread_pool_for


@dataclass(frozen=True, kw_only=True, eq=False)
class ElasticAnalysis:
    """Small displacements. Each pair is of 1 MPa of pressure, and of the case's preloads."""

    case: Case
    mesh: Mesh
    lines: Linearization
    nodal_stress: Floats  # (2, n, 6)
    point_stress: Floats  # (2, 8 m, 6), at the integration points.
    displacement: Floats  # (2, n, 3)
    dofs: int

    def balance(self, pressure: float, preloads: float = 1.0) -> Balance:
        stress = np.tensordot([pressure, preloads], self.point_stress, 1)
        return balance_of(self.case, self.mesh, pressure, preloads, stress)


def elastic_analysis(case: Case, mesh: Mesh, threads: int | None = None) -> ElasticAnalysis:
    """The case's pressures and its `large_displacements` are not used."""
    with thread_pool_for(len(mesh.elements), threads) as pool:
        ramp = Ramp(case, mesh, pool, QUICK)
    solved = ramp.elastic.pressure, ramp.elastic.preload
    stresses = np.array([one.state.stress for one in solved])
    return ElasticAnalysis(
        case=case,
        mesh=mesh,
        lines=linearize(case.pipe, mesh, stresses),
        nodal_stress=np.array([ramp.unit_stress, ramp.preload_stress]),
        point_stress=stresses,
        displacement=np.array([one.displacement for one in solved]),
        dofs=ramp.structure.dofs,
    )
