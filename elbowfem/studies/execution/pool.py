"""Runs tasks on joblib's workers, and outlives the death of any of them."""

import logging
import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, nullcontext
from functools import cache
from multiprocessing import resource_tracker, util
from typing import TypeVar

import joblib
from joblib.externals.loky import get_reusable_executor
from joblib.externals.loky.backend import resource_tracker as loky_tracker

from elbowfem.errors import InputError, SolverError

Task = TypeVar("Task", bound=Hashable)
Result = TypeVar("Result")

MAX_JOBS = 512
_TRIES_ALONE = 2
_GIVE_UP_AFTER = 3  # Tasks in a row that kill their worker: then it is not the tasks.
_log = logging.getLogger(__name__)


def job_count(jobs: int | None) -> int:
    """The number of workers; by default, one for each core that this process may use."""
    if jobs is None or jobs == -1:
        return joblib.cpu_count()
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError([("jobs", f"{jobs} is out of range: give 1 to {MAX_JOBS}")])
    return jobs


def run_all(
    work: Callable[[Task], Result], tasks: Sequence[Task], jobs: int
) -> Generator[tuple[Task, Result | None], None, None]:
    """Each task with its result, as it finishes. None is for a task that kills its worker."""
    pending, deaths = dict.fromkeys(tasks), 0
    while pending:
        sent: list[Task] = []
        try:
            for task, result in _run(work, _noting(list(pending), sent), jobs):
                del pending[task]
                deaths = 0
                yield task, result
        except BrokenProcessPool:
            _log.warning("A worker died. Starting new ones; nothing is lost.")
            deaths += not sent
        # Any task that was out may be the cause, so each runs alone.
        for task in [task for task in sent if task in pending]:
            if deaths >= _GIVE_UP_AFTER:
                break
            outcome = _run_alone(work, task, jobs)
            deaths = deaths + 1 if outcome is None else 0
            del pending[task]
            yield task, outcome
        if deaths >= _GIVE_UP_AFTER:
            raise SolverError(
                "the workers keep dying, perhaps for lack of memory. What is finished is kept: "
                "run the same command with fewer --jobs"
            )


def _noting(tasks: list[Task], sent: list[Task]) -> Iterator[Task]:
    for task in tasks:
        sent.append(task)
        yield task


def _run_alone(work: Callable[[Task], Result], task: Task, jobs: int) -> Result | None:
    for _ in range(_TRIES_ALONE):
        try:
            [(_, result)] = _run(work, [task], jobs)
            return result
        except BrokenProcessPool:
            continue
    return None


def _run(
    work: Callable[[Task], Result], tasks: Iterable[Task], jobs: int
) -> Iterator[tuple[Task, Result]]:
    if jobs > 1 and multiprocessing.parent_process():
        _stop_workers_at_exit(os.getpid())
    config = joblib.parallel_config("loky", inner_max_num_threads=1, initializer=_start_worker)
    with config, warnings.catch_warnings():
        # loky replaces a worker that has grown, and an interrupted run leaves tasks unread.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs")
        warnings.filterwarnings("ignore", ".* tasks (have been|which were)")
        parallel = joblib.Parallel(jobs, return_as="generator_unordered", batch_size=1)
        with _interrupts_held() if jobs > 1 else nullcontext():
            results = parallel(joblib.delayed(_labelled)(work, task) for task in tasks)
        yield from results


@cache
def _stop_workers_at_exit(process: int) -> None:
    """Once for each process. A child would wait, as it ends, for its idle workers to time out."""
    # Before priority 10, at which the workers' queues are closed.
    util.Finalize(None, lambda: get_reusable_executor(reuse=True).shutdown(), exitpriority=20)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers started in here inherit a blocked Ctrl-C, which would end their imports noisily."""
    if os.name != "posix":
        yield
        return
    # Each tracker unblocks the signal as it starts, so both are started first.
    resource_tracker.ensure_running()
    loky_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _labelled(work: Callable[[Task], Result], task: Task) -> tuple[Task, Result]:
    return task, work(task)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it, even if it is killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()
    parent_id = parent.pid if parent else os.getppid()

    def watch() -> None:
        while os.getppid() == parent_id:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":  # Elsewhere an orphan keeps its parent's number, and times out.
        threading.Thread(target=watch, daemon=True).start()
