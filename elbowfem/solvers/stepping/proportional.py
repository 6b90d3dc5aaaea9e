"""A structure on which the pressure and the end loads rise together, by one load factor."""

import numpy as np

from elbowfem.arrays import Flags, Floats, Ints, Reals
from elbowfem.errors import InputError
from elbowfem.geometry import Mesh
from elbowfem.model import Case
from elbowfem.solvers.assembly import Assembly, small_strain_forces
from elbowfem.solvers.finite_strain import DeformedState, FiniteAssembly
from elbowfem.solvers.loads.end_loads import bend_factor, end_load_stress
from elbowfem.solvers.material.plasticity import State, Steel
from elbowfem.solvers.stepping.continuation import FiniteStructure
from elbowfem.solvers.threads import ThreadPool

_UNYIELDING = 1e9  # MPa.


class ProportionalStructure(FiniteStructure):
    """What a path takes for the pressure is here the load factor times `scale`.

    `scale` (MPa) is the pressure that would stress the pipe about as much as all the loads do, so
    that a path's steps and tolerances suit either. Unless `finite`, displacements are small.
    """

    def __init__(
        self, case: Case, mesh: Mesh, pool: ThreadPool, pressure: float, steel: Steel, finite: bool
    ) -> None:
        super().__init__(case, mesh, pool)
        pipe, kind = case.pipe, FiniteAssembly if finite else _SmallAssembly
        self.assembly, self.finite = kind(mesh.nodes, mesh.elements, steel, pool), finite
        self._rings = np.repeat(_loading_rings(case, mesh), 8)
        if not finite:
            self.typical_pressure *= steel.stress[0] / case.material.yield_strength
        # A bend carries about h^(2/3) of a straight pipe's moment (Calladine).
        weakening = max(1.0, bend_factor(pipe) ** (-2 / 3))
        self.scale = pressure + weakening * end_load_stress(case) * pipe.wall / pipe.mean_radius
        if not self.scale > 0:
            raise InputError([("load", "has no pressure, force or moment to raise: give one")])
        self._pressure, self._preload_pressure = pressure, 0.0
        self._end_load = np.zeros_like(mesh.nodes)
        self._set_unit_load(np.zeros_like(mesh.nodes))

    def follow(self, displacement: Floats) -> None:
        if self.finite:
            self._set_unit_load(displacement)

    def guard_ends(self, old: State, new: State) -> bool:
        """Keep the loaded ends elastic from `new` on, if they flowed the most since `old`.

        A beam's linear stress cannot be put on a face far past its first yield, so an end would
        collapse before the pipe. But an elastic end acts as a flange, so it is a last resort.
        """
        flow = new.plastic_strain - old.plastic_strain
        at_ends, elsewhere = (flow.max(where=one, initial=0) for one in (self._rings, ~self._rings))
        if collapsing := bool(at_ends > max(1.1 * elsewhere, 1e-4)):
            new.yield_stress[self._rings] = _UNYIELDING
        return collapsing

    def _set_unit_load(self, displacement: Floats) -> None:
        load = self.end_loads(displacement)
        if self._pressure:
            load += self._pressure * self.pressure_load(displacement)
        self.unit_load = self.supports.zero_constrained(load / self.scale)


def _loading_rings(case: Case, mesh: Mesh) -> Flags:
    """The elements (m,) on each loaded end, unless they hold a defect or over half of a leg."""
    rings, defect = np.zeros(len(mesh.elements), bool), mesh.node_sets.get("defect", ())
    for name, axis in mesh.ends.items() if case.load and case.load.end_loads else ():
        ring = mesh.face_sets[name][:, 0]
        length = np.ptp(mesh.nodes[mesh.elements[ring]] @ axis)
        rings[ring] = (
            length < 0.501 * case.pipe.leg and not np.isin(mesh.elements[ring], defect).any()
        )
    return rings


class _SmallAssembly(FiniteAssembly):
    """Small strain, for a path that is written for finite strain: the shape never changes."""

    def __init__(self, nodes: Floats, elements: Ints, steel: Steel, pool: ThreadPool) -> None:
        super().__init__(nodes, elements, steel, pool)
        self._kernel = small_strain_forces

    def stiffness(self, state: State, which: Ints, matrices: Reals) -> None:
        Assembly.stiffness(self, state, which, matrices)

    def moved(self, state: DeformedState, displacement: Floats) -> DeformedState:
        return state
