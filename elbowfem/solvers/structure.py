"""A mesh with its steel, load and supports: the equations that equilibrium must satisfy."""

from dataclasses import replace

import numpy as np

from elbowfem.arrays import Flags, Floats
from elbowfem.geometry import Mesh
from elbowfem.model import Case
from elbowfem.solvers.assembly import Assembly
from elbowfem.solvers.kernels import kernel
from elbowfem.solvers.linear.cholesky import Cholesky, NotPositiveDefiniteError
from elbowfem.solvers.linear.dissection import dissect
from elbowfem.solvers.loads.end_loads import EndLoads, preload_stress
from elbowfem.solvers.loads.pressure import PressureLoad
from elbowfem.solvers.loads.supports import Supports
from elbowfem.solvers.material.plasticity import State, steel_of
from elbowfem.solvers.threads import ThreadPool

# The tangent keeps a share of the elastic stiffness: a flat curve's would be singular, and a
# compact factor cannot hold one that nearly is. The solution does not depend on the tangent.
_KEPT_STIFFNESS = {True: 1e-2, False: 1e-6}  # By whether the factor is compact.
_BARELY = 0.02  # A step's plastic strain, over the yield strain, that softens half as much.
# If rounding has cost a compact factor its softest modes, the diagonal is raised by this fraction.
_SHIFT = 3e-7
# One node's unbalanced stress may be this much larger than the error of the whole load.
_LOCAL_ALLOWANCE = 100


class Structure:
    """The residual is r = p f_pressure + share f_preload - f_internal(u), and the tangent -dr/du.

    Displacements and forces are (n, 3), and are zero in the constrained directions.
    """

    kept_stiffness = _KEPT_STIFFNESS
    condensed = True
    local_allowance: float = _LOCAL_ALLOWANCE

    def __init__(self, case: Case, mesh: Mesh, pool: ThreadPool) -> None:
        steel, ends = steel_of(case.material), case.pipe.ends
        self.assembly = Assembly(mesh.nodes, mesh.elements, steel, pool)
        self.supports = Supports.of(mesh, ends)
        self.pressure_load, self.end_loads = PressureLoad(mesh, ends), EndLoads(case, mesh)
        self.unit_load = self.supports.zero_constrained(self.pressure_load())
        self.dofs = mesh.nodes.size - self.supports.count
        self._tree = dissect(mesh.elements, mesh.grid_coordinates, len(mesh.nodes))
        self.choose_factor(compact=True)

        nodes = mesh.elements.ravel()
        area = self.assembly.volume.reshape(-1, 8).sum(axis=1) ** (2 / 3)
        self._node_area = np.bincount(nodes, np.repeat(area, 20)) / np.bincount(nodes)
        self._load_norm = float(np.linalg.norm(self.unit_load))

        self._end_load = self.supports.zero_constrained(self.end_loads())
        self._thermal_strain = case.thermal_strain
        # For measuring errors, the preloads count as a pressure that makes as much stress.
        self._preload_pressure = preload_stress(case) * case.pipe.wall / case.pipe.mean_radius
        self.preload(0.0)

    def follow(self, displacement: Floats) -> None:
        """At small displacements, the loads do not follow the shape."""

    def preload(self, share: float) -> None:
        """Apply this fraction of the preloads: the temperature change and the end loads."""
        self._share = share
        self.assembly.thermal_strain = share * self._thermal_strain

    def choose_factor(self, compact: bool) -> None:
        """Start again, with the quick factor or with the one in full double precision."""
        self.compact, self._shifted = compact, False
        self.cholesky = Cholesky(self._tree, self.assembly.pool, compact, self.condensed)
        count = len(self.assembly.elements)
        self._matrices = np.empty((count, 60, 60), self.cholesky.precision)
        self._not_elastic: Flags = np.ones(count, bool)

    def residual(self, pressure: float, displacement: Floats, history: Floats) -> Floats:
        """The force left unbalanced, one step on from the assembly's `history`."""
        force = self.assembly.force(displacement, history, lambda: self.follow(displacement))
        self.supports.zero_constrained(force)
        if self._share:
            force -= self._share * self._end_load
        return np.subtract(pressure * self.unit_load, force, out=force)

    def error(self, pressure: float, residual: Floats) -> float:
        """The larger of the residual's norm over the load's, and of its worst stress over yield.

        The norm alone would overlook the fillet, whose small elements carry small forces.
        """
        norm, stress = _residual_norms(residual, self._node_area)
        pressure += self._share * self._preload_pressure
        typical_stress = min(float(self.assembly.steel.stress[0]), 100 * pressure)
        return max(
            norm / (pressure * self._load_norm), stress / typical_stress / self.local_allowance
        )

    def factorise(self, state: State) -> None:
        """Take the tangent of `state` for the corrections that follow."""
        yielding = state.softening[:, 0].reshape(-1, 8).max(axis=1) > 0
        changed, self._not_elastic = yielding | self._not_elastic, yielding
        which = np.flatnonzero(changed)
        softening = (1 - self.kept_stiffness[self.compact]) * state.softening
        if self.compact:
            # A point that has barely yielded may well unload, so its tangent stays nearly elastic.
            returned = state.softening[:, :1]
            softening *= returned / (returned + _BARELY * (1 - returned))
        self.assembly.stiffness(replace(state, softening=softening), which, self._matrices)
        self.supports.impose(self.assembly.elements, which, self._matrices)
        if self._shifted:
            self._matrices.reshape(-1, 60 * 60)[which, ::61] *= 1 + _SHIFT
        try:
            self.cholesky.factorise(self._matrices, changed)
        except NotPositiveDefiniteError:
            if not self.compact:
                raise
            if self._shifted:
                self.choose_factor(compact=False)  # Near collapse, single precision runs out.
            else:
                self._shifted, self._not_elastic[:] = True, True
            self.factorise(state)

    def correction(self, residual: Floats) -> Floats:
        """The movement that would balance `residual`, by the last tangent taken."""
        return self.supports.zero_constrained(self.cholesky.solve(residual))


@kernel
def _residual_norms(residual: Floats, area: Floats) -> tuple[float, float]:
    """The Euclidean norm |r|, and the greatest |r_node| / area_node."""
    total = worst = 0.0
    for node in range(len(area)):
        squared = residual[node, 0] ** 2 + residual[node, 1] ** 2 + residual[node, 2] ** 2
        total += squared
        worst = max(worst, squared / area[node] ** 2)
    return np.sqrt(total), np.sqrt(worst)
