"""A sparse matrix that is only ever multiplied. Importing SciPy's takes as long as a solve."""

from dataclasses import dataclass

import numpy as np

from elbowfem.arrays import Floats, Ints
from elbowfem.solvers.kernels import kernel


@dataclass(frozen=True, eq=False)
class WeightedSums:
    """Row `rows[i]` of a product gains `weights[i]` times row `columns[i]` of the values."""

    weights: Floats
    rows: Ints
    columns: Ints

    def __matmul__(self, values: Floats) -> Floats:
        """(n, k) from `values` (m, k), where n - 1 is the greatest of `rows`."""
        sums = np.zeros((self.rows.max() + 1, values.shape[1]))
        _add(self.weights, self.rows, self.columns, np.ascontiguousarray(values), sums)
        return sums


@kernel
def _add(weights: Floats, rows: Ints, columns: Ints, values: Floats, sums: Floats) -> None:
    for i in range(len(weights)):
        row, column = np.uint64(rows[i]), np.uint64(columns[i])
        for k in range(values.shape[1]):
            sums[row, k] += weights[i] * values[column, k]
