"""The same equations in scikit-fem's own forms: short, slow, and what the kernels are held to."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import skfem
from skfem.helpers import ddot, eye, sym_grad, trace

from elbowfem.arrays import Floats, Ints
from elbowfem.geometry import Mesh, hexahedron
from elbowfem.solvers.material.plasticity import TENSOR, State, Steel


@dataclass(repr=False)
class _SerendipityMesh(skfem.MeshHex2):
    elem: type = skfem.ElementHexS2


@skfem.LinearForm
def _force(v: Any, w: Any) -> Any:
    return ddot(w.stress, sym_grad(v))


@skfem.BilinearForm
def _tangent(u: Any, v: Any, w: Any) -> Any:
    strain, test = sym_grad(u), sym_grad(v)
    volumetric = (w.bulk - 2 * w.shear / 3) * trace(strain) * trace(test)
    flow = w.softening * ddot(w.direction, strain) * ddot(w.direction, test)
    return volumetric + 2 * w.shear * ddot(strain, test) - flow


class Reference:
    """Arrays go in and come out in the order of `Assembly`."""

    def __init__(self, mesh: Mesh, steel: Steel) -> None:
        self.steel = steel
        nodes = mesh.elements[:, np.argsort(hexahedron.skfem_order())].T
        corners, vertices = np.unique(nodes[:8], return_inverse=True)
        linear = skfem.MeshHex1(mesh.nodes[corners].T.copy(), vertices.reshape(8, -1).copy())
        ours = np.empty(len(mesh.nodes), np.int64)
        ours[skfem.Dofs(linear, skfem.ElementHexS2()).element_dofs] = nodes
        curved = _SerendipityMesh(mesh.nodes[ours].T.copy(), linear.t)
        rule = hexahedron.GAUSS_POINTS.T, hexahedron.GAUSS_WEIGHTS
        self.basis = skfem.Basis(curved, skfem.ElementVector(skfem.ElementHexS2()), quadrature=rule)
        # scikit-fem's number for each of our degrees of freedom.
        self._dofs: Ints = np.empty(mesh.nodes.size, np.int64)
        self._dofs[(3 * nodes[:, None] + np.arange(3)[:, None]).reshape(60, -1)] = (
            self.basis.element_dofs
        )

    def strain(self, displacement: Floats) -> Floats:
        values = np.empty(displacement.size)
        values[self._dofs] = displacement.ravel()
        tensor = sym_grad(self.basis.interpolate(values))
        return tensor[[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]].reshape(6, -1).T.copy()

    def force(self, state: State) -> Floats:
        return _force.assemble(self.basis, stress=_tensors(state.stress))[self._dofs].reshape(-1, 3)

    def stiffness(self, state: State) -> Any:
        """The consistent tangent, as a SciPy sparse matrix."""
        stress, shear = _tensors(state.stress), self.steel.shear
        deviator = stress - eye(trace(stress) / 3, 3)
        returned, along_flow = state.softening.T.reshape(2, -1, 8)
        matrix = _tangent.assemble(
            self.basis,
            bulk=self.steel.bulk,
            shear=shear * (1 - returned),
            softening=2 * shear * along_flow,
            direction=deviator / np.sqrt(np.maximum(ddot(deviator, deviator), 1e-30)),
        )
        return matrix[self._dofs][:, self._dofs]


def _tensors(rows: Floats) -> Floats:
    """(8 m, 6) to (3, 3, m, 8)."""
    return rows.T[TENSOR].reshape(3, 3, -1, 8)
