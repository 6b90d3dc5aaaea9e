"""The linear solver's interface: factorise a sum of element matrices, then solve for any load.

The multifrontal solver does the work. Its vector instructions stand on parts of numba and llvmlite
that are not public, so it is tried on one element first. If it cannot be imported, does not
compile or gives a wrong answer, SciPy's SuperLU takes its place, with the same results.
"""

import logging
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from elbowfem.arrays import Flags, Floats, Reals
from elbowfem.solvers.linear.dissection import Tree, dissect
from elbowfem.solvers.threads import ThreadPool

if TYPE_CHECKING:
    from elbowfem.solvers.linear.multifrontal import Multifrontal


class NotPositiveDefiniteError(ArithmeticError):
    """The tangent stiffness has lost its resistance to some movement."""


class Cholesky:
    """A `compact` factor takes matrices in single precision, and solves only approximately.

    A `condensed` one spends memory to keep the parts whose elements do not change.
    `cost` is that of one factorisation, counted in iterations of the equilibrium solver.
    """

    def __init__(self, tree: Tree, pool: ThreadPool, compact: bool, condensed: bool = True) -> None:
        self.precision = np.float32 if compact else np.float64
        multifrontal = _working_multifrontal(compact)
        self.backend = (
            multifrontal(tree, pool, compact, condensed) if multifrontal else SuperLU(tree)
        )
        self.cost = self.backend.cost

    def factorise(self, matrices: Reals, changed: Flags) -> None:
        """Factorise the sum of `matrices` (m, 60, 60), of which `changed` (m,) are new."""
        if not self.backend.factorise(matrices, changed):
            raise NotPositiveDefiniteError

    def solve(self, load: Floats) -> Floats:
        """The displacement (n, 3) under `load` (n, 3)."""
        return self.backend.solve(load)


class SuperLU:
    """K = L U with no pivoting, so K is positive definite if and only if U's diagonal is."""

    cost = 30.0

    def __init__(self, tree: Tree) -> None:
        self._dofs = (3 * tree.elements[:, :, None] + np.arange(3)).reshape(-1, 60).astype(np.int32)

    def factorise(self, matrices: Reals, changed: Flags) -> bool:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        places = np.repeat(self._dofs, 60, axis=1).ravel(), np.tile(self._dofs, 60).ravel()
        matrix = csc_array((matrices.ravel(), places), dtype=float)
        try:
            self._factor = splu(matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        except RuntimeError:  # The matrix is exactly singular.
            return False
        return bool((self._factor.U.diagonal() > 0).all())

    def solve(self, load: Floats) -> Floats:
        return self._factor.solve(load.ravel()).reshape(-1, 3)


@cache
def _working_multifrontal(compact: bool) -> "type[Multifrontal] | None":
    try:
        from elbowfem.solvers.linear.multifrontal import Multifrontal

        tree = dissect(np.arange(20)[None], np.zeros((1, 1)), 20)
        matrix, load = np.eye(60) + 0.1, np.arange(60.0).reshape(20, 3)
        trial = Multifrontal(tree, ThreadPool(), compact, condensed=False)
        trial.factorise(matrix[None].astype(np.float32 if compact else float), np.ones(1, bool))
        if not np.allclose(matrix @ trial.solve(load).ravel(), load.ravel(), atol=0.1):
            raise ArithmeticError("it gave a wrong answer")
    except Exception as error:  # A private interface may fail in any way.
        logging.getLogger(__name__).warning(
            "The fast linear solver does not work with this numba (%s), so SciPy's is used. The "
            "results are the same, but take many times as long. Reinstall elbowfem to mend it.",
            f"{type(error).__name__}: {error}".splitlines()[0],
        )
        return None
    return Multifrontal
