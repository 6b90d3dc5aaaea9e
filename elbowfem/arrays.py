"""Names for the array types in signatures. Shapes and units are in each docstring."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Reals = NDArray[np.floating[Any]]  # Single or double precision.
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
