"""Turns defect sizes into outcomes: from the store where it can, by solving where it must."""

import logging
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import asdict
from functools import partial
from typing import Any

from elbowfem.model import Case
from elbowfem.solvers.static import compile_kernels
from elbowfem.studies.outcome import Outcome, Sizes, leaks, solve_sample, template
from elbowfem.studies.pool import run_all
from elbowfem.studies.store import Store

Progress = Callable[[int, int], None]
_DIED = "its worker died each time, perhaps for lack of memory"


def determining_inputs(case: Case) -> dict[str, Any]:
    """All that a sample's outcome depends on, besides its three sizes."""
    tables = case.replace(defect=[template(case)]).model_dump(
        mode="json",
        exclude_defaults=True,  # A key that a later release adds then changes no fingerprint.
        exclude={
            "title": True,
            "monte_carlo": True,
            "growth": True,
            "material": {"curve": {"source"}},
        },
    )
    return {"analysis": "solve", **tables}


def _attempt(case: Case, sizes: Sizes) -> Outcome | str:
    """The outcome, or what went wrong unforeseen: one sample must not bar the study for good."""
    try:
        return solve_sample(case, sizes)
    except Exception as error:
        return f"{type(error).__name__}: {error}"


class Runner:
    """`solves` counts the finite-element solves of this run."""

    def __init__(self, case: Case, store: Store, jobs: int, progress: Progress | None) -> None:
        self.case, self.store, self.jobs, self.progress = case, store, jobs, progress
        self.solves = self._planned = 0
        self._lost: dict[Sizes, str] = {}  # With the reason. These are not stored.
        if others := store.count_others():
            logging.getLogger(__name__).info(
                f"The folder holds {others:,} solves of other inputs. They are kept, but not used."
            )

    def complete(self, wanted: Iterable[Sizes]) -> None:
        """Solve and store whichever of `wanted` have no outcome yet."""
        missing = [sizes for sizes in dict.fromkeys(wanted) if self._find(sizes) is None]
        if not missing:
            return
        if not self._planned:
            # Once, so that workers only load them, and a broken install is not blamed on samples.
            compile_kernels()
        self._planned += len(missing)
        self._tell()
        with closing(run_all(partial(_attempt, self.case), missing, self.jobs)) as finished:
            for sizes, outcome in finished:
                if isinstance(outcome, Outcome):
                    self.store.put(sizes, asdict(outcome))
                else:
                    self._lost[sizes] = f"{outcome or _DIED}; the next run tries it again"
                self.solves += 1
                self._tell()

    def outcome(self, sizes: Sizes) -> Outcome:
        """The outcome of sizes that have been completed."""
        found = self._find(sizes)
        assert found is not None
        return found

    def _find(self, sizes: Sizes) -> Outcome | None:
        if leaks(self.case, sizes):
            return Outcome.without_stress(self.case, "leak")
        if sizes in self._lost:
            return Outcome.without_stress(self.case, "unsolved", self._lost[sizes])
        stored = self.store.get(sizes)
        return Outcome(**stored) if stored else None

    def _tell(self) -> None:
        if self.progress:
            self.progress(self.solves, self._planned)
