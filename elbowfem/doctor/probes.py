"""The child process that tries things. Each probe returns what it found, or raises."""

import json
import math
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

MARK = "elbowfem probe: "  # Libraries print too.
_TOLERANCE = 0.01
_CYLINDER: dict[str, Any] = {
    "pipe": {"outer_diameter": 508, "wall": 12.5, "leg_length": 600, "ends": "capped"},
    "material": {"yield_strength": 290, "tensile_strength": 430},
    "load": {"pressures": [1]},
    "mesh": {"density": "fine"},
}


class WrongAnswerError(Exception):
    """It ran, and what it gave is wrong."""


def linear_solver() -> str:
    """Old BLAS builds multiply wrongly on some processors. Small whole numbers have one answer."""
    import numpy as np
    from scipy.linalg import blas
    from threadpoolctl import threadpool_info

    a = np.random.default_rng(1).integers(-9, 10, (300, 200))
    for product in blas.sgemm, blas.dgemm:
        if not np.array_equal(product(1, a, a.T), a @ a.T):
            raise WrongAnswerError("BLAS multiplies two matrices wrongly")
    names = {
        " ".join(filter(None, map(found.get, ("internal_api", "version", "architecture"))))
        for found in threadpool_info()
        if found["user_api"] == "blas"
    }
    return "own sparse Cholesky, on " + (", ".join(sorted(names)) or "the system's BLAS")


def kernels() -> str:
    from elbowfem.disk_cache import cache_folder

    if folder := cache_folder():
        return f"kept in {folder}"
    raise OSError("no folder can be written, so every run compiles them again")


def cores() -> str:
    import joblib

    if joblib.Parallel(2)(joblib.delayed(abs)(number) for number in (-1, -2)) != [1, 2]:
        raise WrongAnswerError("two worker processes gave the wrong answers")
    return f"{joblib.cpu_count()} usable; worker processes start"


def gmsh() -> str:
    from elbowfem import Case
    from elbowfem.geometry import build_mesh

    return f"loads, and meshes a pipe in {len(build_mesh(Case(**_CYLINDER)).elements)} elements"


def solve() -> str:
    """Lamé's capped cylinder, which first yields at its bore."""
    import elbowfem

    case = elbowfem.Case(**_CYLINDER)
    ratio = 1 - 2 * case.pipe.wall / case.pipe.outer_diameter
    exact = case.material.yield_strength * (1 - ratio**2) / math.sqrt(3)
    found = elbowfem.solve(case).first_yield_pressure
    error = found / exact - 1
    said = f"a pipe yields at {found:.3f} MPa; closed form {exact:.3f} MPa ({100 * error:+.2f} %)"
    if not abs(error) <= _TOLERANCE:
        raise WrongAnswerError(said)
    return said


def pictures() -> str:
    import pyvista

    plotter = pyvista.Plotter(off_screen=True, window_size=[64, 64])
    plotter.add_mesh(pyvista.Sphere(), color="red", lighting=False)
    if tuple(plotter.screenshot()[32, 32, :3]) != (255, 0, 0):
        raise WrongAnswerError("a test picture came out blank")
    return f"render, with {plotter.render_window.GetClassName()}"


_PROBES: dict[str, Callable[[], str]] = {
    probe.__name__: probe for probe in (linear_solver, kernels, cores, gmsh, solve, pictures)
}


def _try(name: str) -> tuple[bool, str]:
    """`name` is a probe's, or "import" and a module's."""
    try:
        if name in _PROBES:
            return True, _PROBES[name]()
        import_module(name.removeprefix("import "))
    except WrongAnswerError as error:
        return False, str(error)
    except Exception as error:
        cause = error.__cause__ or error
        return False, " ".join(f"{type(cause).__name__}: {cause}".split())[:300]
    return True, ""


if __name__ == "__main__":
    for wanted in sys.argv[1:]:
        print(f"\n{MARK}{json.dumps(_try(wanted))}", flush=True)
