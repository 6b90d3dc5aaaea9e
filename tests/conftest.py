"""Readies a run that pytest-xdist spreads over several cores."""

import os

import pytest


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Compile before the workers start: each would repeat it, and all write to one cache."""
    import elbowfem
    from cases import STRAIGHT, x42
    from elbowfem.solvers.static import compile_kernels

    compile_kernels()
    elbowfem.burst(x42(STRAIGHT, density="coarse", intact=True))
    # The workers inherit this. Each has one core, and idle BLAS threads would spin on the others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
