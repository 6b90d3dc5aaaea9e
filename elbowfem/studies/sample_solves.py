"""The outcomes of a study's samples, through the runner."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from typing import Any

from elbowfem.model import Case
from elbowfem.studies.outcome import Outcome, Sizes, leaks, solve_sample, template
from elbowfem.studies.runner import Execution, Lost, Runner, open_runner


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


def _work(case: Case, sizes: Sizes) -> dict[str, Any]:
    return asdict(solve_sample(case, sizes))


class SampleSolves:
    def __init__(self, case: Case, runner: Runner) -> None:
        self.case, self.runner = case, runner

    def complete(self, wanted: Iterable[Sizes]) -> None:
        self.runner.complete(sizes for sizes in wanted if not leaks(self.case, sizes))

    def outcome(self, sizes: Sizes) -> Outcome:
        if leaks(self.case, sizes):
            return Outcome.without_stress(self.case, "leak")
        found = self.runner.outcome(sizes)
        if isinstance(found, Lost):
            return Outcome.without_stress(self.case, "unsolved", found.reason)
        return Outcome(**found)


@contextmanager
def open_solves(case: Case, execution: Execution) -> Iterator[SampleSolves]:
    with open_runner(partial(_work, case), determining_inputs(case), execution) as runner:
        yield SampleSolves(case, runner)
