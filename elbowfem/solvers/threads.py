"""How kernels are shared among threads.

An iteration hands out work three times, for about a millisecond each, and a sleeping thread takes
a tenth of that to wake. So a thread first *watches* for a while, giving way to any other program.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from queue import SimpleQueue
from threading import Thread
from typing import Any

import numba
import numpy as np
from threadpoolctl import ThreadpoolController

from elbowfem.arrays import Ints
from elbowfem.solvers.kernels import kernel

Task = Callable[[], Any]

_PARALLEL_ELEMENTS = 2000  # Below this, waking threads costs what they gain.
_PARTS = 3  # Of a loop over elements, for each thread.
# The most threads that watch: more would wake only to queue for the GIL.
_WATCHERS = 4 if hasattr(os, "sched_yield") and not numba.config.DISABLE_JIT else 0
_LOOKS = 1500  # About a millisecond, after which a thread sleeps.
_LINGER = 30  # Looks in which the caller starts its own part, and so lets go of the GIL.
_ASKED, _ANSWERED = 0, 1
_give_way = numba.types.ExternalFunction("sched_yield", numba.types.int32())


class _Helper:
    """A thread that runs what it is asked to. The queues carry the work; counts are only hints."""

    def __init__(self, number: int, watching: bool) -> None:
        self._tasks: SimpleQueue[Callable[[int], Any] | None] = SimpleQueue()
        self._answers: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()
        self._counts, self._watching = np.zeros(2, np.int64), watching
        if watching:
            _watch(self._counts.copy(), False)  # A fault in compiling must reach the caller.
        self.thread = Thread(target=self._serve, args=[number], daemon=True)
        self.thread.start()

    def ask(self, work: Callable[[int], Any] | None) -> None:
        """None ends the thread."""
        if not self.thread.is_alive():
            raise RuntimeError("this pool's threads have ended")
        self._tasks.put(work)
        self._counts[_ASKED] += 1

    def answer(self) -> tuple[Any, BaseException | None]:
        """What the work returned, or what it raised."""
        if self._watching:
            _watch(self._counts, False)
        return self._answers.get()

    def _serve(self, number: int) -> None:
        while work := self._tasks.get():
            try:
                self._answers.put((work(number), None))
            except BaseException as error:
                self._answers.put((None, error))
            if self._watching:
                _watch(self._counts, True)


@kernel
def _watch(counts: Ints, for_task: bool) -> None:
    """Wait a little for a task, or else for its answer.

    A helper counts its last answer only here, where it has already let go of the GIL.
    """
    if for_task:
        counts[_ANSWERED] += 1
    for _ in range(_LOOKS):
        if (counts[_ASKED] > counts[_ANSWERED]) == for_task:
            break
        _give_way()
    for _ in range(_LINGER * for_task):
        _give_way()


class ThreadPool:
    """The caller's thread and its `helpers`, which run kernels side by side."""

    def __init__(self, helpers: Sequence[_Helper] = ()) -> None:
        self.size, self._helpers = 1 + len(helpers), helpers

    def each(self, work: Callable[[int], Any]) -> list[Any]:
        """Call `work` in every thread, with that thread's number."""
        if not self._helpers:
            return [work(0)]
        for helper in self._helpers:
            helper.ask(work)
        try:
            first = work(0)
        finally:
            answers = [helper.answer() for helper in self._helpers]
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
    helpers = [_Helper(number, threads <= _WATCHERS) for number in range(1, threads)]
    try:
        with _blas().limit(limits=1):
            yield ThreadPool(helpers)
    finally:
        for helper in helpers:
            helper.ask(None)
            helper.thread.join()


@cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")
