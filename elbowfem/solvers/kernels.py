"""How the hot loops are compiled, and how they are shared among threads."""

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from threadpoolctl import ThreadpoolController

from elbowfem.disk_cache import cache_folder
from elbowfem.solvers.kernel_cache import subfolder_name
from elbowfem.solvers.kernel_files import KernelFiles

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")

# Reordered sums let loops vectorise. NaN keeps its meaning, so a bad state is still seen.
_FAST = "contract", "reassoc", "nsz", "arcp"
_OPTIONS = {"nogil": True, "error_model": "numpy"}
_PARALLEL_ELEMENTS = 2000  # Below this, waking threads costs what they gain.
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


@cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")


class ThreadPool:
    """Threads that run kernels side by side, each with a single-threaded BLAS."""

    def __init__(self, size: int = 1, executor: ThreadPoolExecutor | None = None) -> None:
        self.size, self._executor = size, executor

    def each(self, work: Callable[[Item], Any], items: Sequence[Item]) -> list[Any]:
        if self._executor is None or len(items) < 2:
            return [work(item) for item in items]
        others = [self._executor.submit(work, item) for item in items[1:]]
        return [work(items[0]), *(future.result() for future in others)]

    def split(self, work: Callable[[int, int], Any], count: int) -> list[Any]:
        """Call `work(start, stop)` on an equal part of `range(count)` in each thread."""
        edges = [count * i // self.size for i in range(self.size + 1)]
        return self.each(lambda i: work(edges[i], edges[i + 1]), range(self.size))


@contextmanager
def thread_pool_for(elements: int, threads: int | None) -> Iterator[ThreadPool]:
    """A pool of `threads`; by default, for a large mesh, of as many as BLAS is allowed."""
    if threads is None:
        allowed = min((library["num_threads"] for library in _blas().info()), default=1)
        threads = allowed if elements >= _PARALLEL_ELEMENTS else 1
    with _blas().limit(limits=1), ThreadPoolExecutor(max(1, threads - 1)) as executor:
        yield ThreadPool(threads, executor if threads > 1 else None)
