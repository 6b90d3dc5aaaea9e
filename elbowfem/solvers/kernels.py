"""How the hot loops are compiled, and how they are shared among threads."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from threadpoolctl import ThreadpoolController

from elbowfem.disk_cache import cache_folder
from elbowfem.solvers.kernel_cache import subfolder_name
from elbowfem.solvers.kernel_files import KernelFiles

Function = TypeVar("Function", bound=Callable[..., Any])
Task = Callable[[], Any]

# Reordered sums let loops vectorise. NaN keeps its meaning, so a bad state is still seen.
_FAST = "contract", "reassoc", "nsz", "arcp"
_OPTIONS = {"nogil": True, "error_model": "numpy"}
_PARALLEL_ELEMENTS = 2000  # Below this, waking threads costs what they gain.
_PARTS = 3  # Of a loop over elements, for each thread.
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


class _Helper:
    """A thread that runs what it is asked to. A future would double the cost of asking."""

    def __init__(self, number: int) -> None:
        self.asked: SimpleQueue[Callable[[int], Any] | None] = SimpleQueue()
        self.answers: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()
        self.thread = Thread(target=self._serve, args=[number], daemon=True)
        self.thread.start()

    def _serve(self, number: int) -> None:
        while work := self.asked.get():
            try:
                self.answers.put((work(number), None))
            except BaseException as error:
                self.answers.put((None, error))


class ThreadPool:
    """The caller's thread and its `helpers`, which run kernels side by side."""

    def __init__(self, helpers: Sequence[_Helper] = ()) -> None:
        self.size, self._helpers = 1 + len(helpers), helpers

    def each(self, work: Callable[[int], Any]) -> list[Any]:
        """Call `work` in every thread, with that thread's number."""
        if not self._helpers:
            return [work(0)]
        for helper in self._helpers:
            if not helper.thread.is_alive():
                raise RuntimeError("this pool's threads have ended")
            helper.asked.put(work)
        try:
            first = work(0)
        finally:
            answers = [helper.answers.get() for helper in self._helpers]
        for _, error in answers:
            if error:
                raise error
        return [first, *(answer for answer, _ in answers)]

    def split(
        self, work: Callable[[int, int], Any], count: int, meanwhile: Task | None = None
    ) -> None:
        """Call `work(start, stop)` on each part of `range(count)`, in whichever thread is free.

        The caller's thread first calls `meanwhile`, which must not depend on the work.
        """
        parts = iter(list(pairwise(self.edges(count))))

        def take_parts(thread: int) -> None:
            if meanwhile and thread == 0:
                meanwhile()
            for start, stop in parts:
                work(start, stop)

        self.each(take_parts)

    def edges(self, count: int) -> list[int]:
        """Where `split` begins each part, and then `count`. They shrink, so threads end as one."""
        parts = _PARTS * self.size if self._helpers else 1
        return [count - count * left**2 // parts**2 for left in range(parts, -1, -1)]


@contextmanager
def thread_pool_for(elements: int, threads: int | None) -> Iterator[ThreadPool]:
    """A pool of `threads`; by default, for a large mesh, of as many as BLAS is allowed.

    Meanwhile, BLAS itself has one.
    """
    if threads is None:
        allowed = min((library["num_threads"] for library in _blas().info()), default=1)
        threads = allowed if elements >= _PARALLEL_ELEMENTS else 1
    helpers = [_Helper(number) for number in range(1, threads)]
    try:
        with _blas().limit(limits=1):
            yield ThreadPool(helpers)
    finally:
        for helper in helpers:
            helper.asked.put(None)
            helper.thread.join()
