"""A small case file, and the command line run on it: in this process, or as a user runs it."""

import io
import logging
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from elbowfem.cli.main import main

ROOT = Path(__file__).parents[1]
PROGRAM = [sys.executable, "-m", "elbowfem"]

CASE = """\
[pipe]
outer_diameter = 508
wall = 12.5
bend_radius = 762
ends = "fixed"

[material]
yield_strength = 290
tensile_strength = 430

[[defect]]
length = 200
width = 100
depth = 6

[load]
pressures = [3, 7]

[mesh]
density = "coarse"
"""
STUDY = f"""\
{CASE}
[growth]
onset = 5
exponent = 0.73
depth = {{ mean = 0.40, cov = 0.2 }}
length = {{ mean = 15, cov = 0.3 }}
width = {{ mean = 8, cov = 0.3 }}

[monte_carlo]
years = [35, 45]
samples = 4
"""


class Run(NamedTuple):
    status: int
    out: str
    err: str


def write(path, text=CASE, changes=None):
    """Write `text`, with each key of `changes` replaced by its value."""
    for old, new in (changes or {}).items():
        assert old in text
        text = text.replace(old, new)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def sampling(case, **changes):
    return case.replace(monte_carlo=case.monte_carlo.replace(**changes))


def run(*arguments):
    """Any exception but an exit fails the test: a user would have seen a traceback."""
    out, err = io.TextIOWrapper(io.BytesIO(), encoding="utf-8"), io.StringIO()
    with (
        patch.object(sys, "argv", ["elbowfem", *map(str, arguments)]),
        patch.object(logging.getLogger("elbowfem"), "handlers", []),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            out.seek(0)
            return Run(stop.code or 0, out.read(), err.getvalue())
    raise AssertionError("the program did not exit")
