"""Strength and life of corroded pipeline elbows.

The names in `__all__` are the public interface; the subpackages behind them may change. Each is
imported on first use, so that importing elbowfem costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from elbowfem.version import VERSION

if TYPE_CHECKING:
    from elbowfem.errors import ElbowfemError, InputError, MeshError, SolverError
    from elbowfem.io.assess_input import assess
    from elbowfem.io.case_file import load_analytic_case, load_case
    from elbowfem.io.mesh_files import write_mesh
    from elbowfem.io.results import save
    from elbowfem.io.sweep_input import sweep
    from elbowfem.model import (
        Case,
        Curve,
        Defect,
        Growth,
        Load,
        Material,
        MeshOptions,
        MonteCarlo,
        Pipe,
        Rate,
        Scan,
    )
    from elbowfem.model.analytic_case import AnalyticCase
    from elbowfem.report.html import write_report
    from elbowfem.solvers.solution import Solution
    from elbowfem.solvers.static import solve
    from elbowfem.studies.burst import Burst, burst
    from elbowfem.studies.density import density
    from elbowfem.studies.life.crack import crack
    from elbowfem.studies.life.fatigue import fatigue
    from elbowfem.studies.life.monitor import monitor
    from elbowfem.studies.life.reliability import reliability
    from elbowfem.studies.sampling.monte_carlo import Study, run_study

__version__ = VERSION

_HOMES = {
    "errors": "ElbowfemError InputError MeshError SolverError",
    "io.assess_input": "assess",
    "io.case_file": "load_analytic_case load_case",
    "io.mesh_files": "write_mesh",
    "io.results": "save",
    "io.sweep_input": "sweep",
    "model": "Case Curve Defect Growth Load Material MeshOptions MonteCarlo Pipe Rate Scan",
    "model.analytic_case": "AnalyticCase",
    "report.html": "write_report",
    "solvers.solution": "Solution",
    "solvers.static": "solve",
    "studies.burst": "Burst burst",
    "studies.life.crack": "crack",
    "studies.density": "density",
    "studies.life.fatigue": "fatigue",
    "studies.life.monitor": "monitor",
    "studies.sampling.monte_carlo": "Study run_study",
    "studies.life.reliability": "reliability",
}

__all__ = [
    "AnalyticCase",
    "Burst",
    "Case",
    "Curve",
    "Defect",
    "ElbowfemError",
    "Growth",
    "InputError",
    "Load",
    "Material",
    "MeshError",
    "MeshOptions",
    "MonteCarlo",
    "Pipe",
    "Rate",
    "Scan",
    "Solution",
    "SolverError",
    "Study",
    "assess",
    "burst",
    "crack",
    "density",
    "fatigue",
    "load_analytic_case",
    "load_case",
    "monitor",
    "reliability",
    "run_study",
    "save",
    "solve",
    "sweep",
    "write_mesh",
    "write_report",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"elbowfem.{home}"), name)
    raise AttributeError(f"module 'elbowfem' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
