"""How the hot loops are compiled."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

from elbowfem.disk_cache import cache_folder
from elbowfem.solvers.kernel_cache import subfolder_name
from elbowfem.solvers.kernel_files import KernelFiles

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordered sums let loops vectorise. NaN keeps its meaning, so a bad state is still seen.
_FAST = "contract", "reassoc", "nsz", "arcp"
_OPTIONS = {"nogil": True, "error_model": "numpy"}
_CACHE = cache_folder()

# glibc keeps free memory up to twice the largest block, under 32 MiB, that has yet been freed (see
# M_MMAP_THRESHOLD in mallopt(3)). Freeing this one, untouched, lets each solve use the pages of the
# last. Having the system map them afresh took a sixth of a small solve's time.
np.empty(31 * 2**20, np.uint8)


def kernel(function: Function, **options: bool) -> Function:
    """Compile on first use, and keep the result on disk if any folder can be written.

    Only Python may call it. What kernels call is `inlined`.
    """
    compiled = numba.njit(fastmath=set(_FAST), **_OPTIONS, **options)(function)
    if _CACHE and not numba.config.DISABLE_JIT:
        name = subfolder_name(Path(function.__code__.co_filename), f"{_FAST}{_OPTIONS}")
        compiled._cache = KernelFiles(_CACHE / name, function)
    return compiled


def inlined(function: Function, **options: bool) -> Function:
    """A part of a kernel that is always written into it, so that the loop round it vectorises."""
    return numba.njit(fastmath=set(_FAST), forceinline=True, **_OPTIONS, **options)(function)


class _CompileNotice(event.Listener):
    """Explains the one long pause after an install."""

    told = False

    def on_start(self, started: Any) -> None:
        if not self.told and started.data["dispatcher"].__module__.startswith("elbowfem"):
            self.told = True
            logging.getLogger(__name__).info(
                "Compiling solver kernels: each once, and kept on disk."
                if _CACHE
                else "Compiling solver kernels. To keep them, set NUMBA_CACHE_DIR to a folder."
            )

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
