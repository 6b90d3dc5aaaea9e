"""The errors that elbowfem raises on purpose."""

from collections.abc import Iterable
from os import PathLike
from typing import Any


class ElbowfemError(Exception):
    """Base of every error that comes with a message meant for the user."""

    @property
    def one_line(self) -> str:
        """The message, for a cell of a table."""
        return " ".join(str(self).split())


class InputError(ElbowfemError, ValueError):
    """Bad input. `problems` holds every (key, message) pair that was found."""

    def __init__(
        self, problems: Iterable[tuple[str, str]], source: str | PathLike[str] | None = None
    ) -> None:
        self.problems = tuple(problems)
        self.source = source
        super().__init__(self.problems, source)

    def __str__(self) -> str:
        lines = [f"{key}: {message}" if key else message for key, message in self.problems]
        prefix = f"{self.source}: " if self.source else ""
        if len(lines) == 1:
            return prefix + lines[0]
        return "\n  ".join([f"{prefix}{len(lines)} problems", *lines])


class MeshError(ElbowfemError):
    """A valid case that could not be given a sound mesh."""


class SolverError(ElbowfemError):
    """Equilibrium was not found. This says nothing about the strength of the pipe.

    `solution` holds the levels that were reached, if the elastic solution was.
    """

    def __init__(self, message: str, solution: Any = None) -> None:
        super().__init__(message)
        self.solution = solution


class StoreError(ElbowfemError):
    """A results folder could not be locked, read or written."""


class RenderError(ElbowfemError):
    """A three-dimensional picture could not be drawn."""
