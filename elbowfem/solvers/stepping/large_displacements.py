"""What a ramp needs when displacements are large: the greatest load on its way."""

import math

from elbowfem.errors import SolverError
from elbowfem.geometry import Mesh
from elbowfem.model import Case
from elbowfem.solvers.material.hardening import hardening_of
from elbowfem.solvers.material.plasticity import steel_of
from elbowfem.solvers.stepping.continuation import FiniteStructure
from elbowfem.solvers.stepping.limit import CAREFUL, PEAK_DROP
from elbowfem.solvers.stepping.path import EquilibriumPath
from elbowfem.solvers.stepping.proportional import ProportionalStructure
from elbowfem.solvers.threads import ThreadPool

_LOST = 0.1  # Of the load. A pipe wins back less than this, after a yield plateau.


def greatest_load(case: Case, mesh: Mesh, pool: ThreadPool, pressure: float) -> float:
    """The peak on the way to `pressure`: in MPa, or with no pressure as a share of the end loads.

    Steps of given load cannot tell a collapse from a failure to converge, so the path is followed
    past its peak. The result is infinite if no peak is shown on the way.
    """
    if pressure:
        structure, scale, preloaded = FiniteStructure(case, mesh, pool), 1.0, True
    elif case.load and case.load.end_loads:
        steel = steel_of(case.material, finite_strain=True)
        structure = ProportionalStructure(case, mesh, pool, 0.0, steel, finite=True)
        scale, preloaded = structure.scale, False
    else:
        return math.inf
    preloaded &= bool(case.load and case.load.preloaded)
    component, necking = mesh.node_sets["component"], hardening_of(case.material).necking_strain
    highest = load = 0.0
    try:
        for point in EquilibriumPath(mesh, structure, CAREFUL).follow(preloaded):
            load = point.pressure / scale
            highest = max(highest, load)
            if highest >= (pressure or 1.0):
                return math.inf
            if load < (1 - _LOST) * highest or point.plastic_strain[component].max() > necking:
                break
    except SolverError:
        if load >= (1 - PEAK_DROP) * highest:
            return math.inf
    return highest
