"""Runs one of our modules in a child process, where a library's crash costs only that process."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

# A child has none of the paths that a script or the working folder gave its parent.
_START = """\
import importlib.util, runpy, sys
spec = importlib.util.spec_from_file_location("elbowfem", sys.argv.pop(1))
spec.loader.exec_module(sys.modules.setdefault("elbowfem", importlib.util.module_from_spec(spec)))
runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""


class Child(NamedTuple):
    """`status` is None if it never started, or was stopped. `end` says how it ended, in a line."""

    status: int | None
    output: str
    end: str


def run_module(module: str, *arguments: str, patience: float | None = None) -> Child:
    """Run `module` from this very copy of elbowfem, for at most `patience` seconds."""
    # -P keeps a file in the working folder from standing in for a library.
    command = [sys.executable, "-P", "-c", _START, str(Path(__file__).with_name("__init__.py"))]
    # On Windows a pipe has the local code page, which may lack the letters of a path.
    environment = os.environ | {"PYTHONIOENCODING": "utf-8:backslashreplace"}
    try:
        child = subprocess.run(
            [*command, module, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            env=environment,
            timeout=patience,
            check=False,
        )
    except subprocess.TimeoutExpired as error:
        return Child(None, _text(error.stdout), f"no answer in {patience:g} s")
    except OSError as error:
        return Child(None, "", f"Python could not be started: {error}")
    return Child(child.returncode, _text(child.stdout), _end(child.returncode, _text(child.stderr)))


def _text(written: bytes | None) -> str:
    return (written or b"").decode("utf-8", "replace")


def _end(status: int, errors: str) -> str:
    with suppress(ValueError):
        return f"crashed with {signal.Signals(-status).name}"
    return (errors.strip().splitlines() or [f"exit status {status}"])[-1][:200]
