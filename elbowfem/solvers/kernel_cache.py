"""Compiled kernels are kept under a digest of their sources, so that none outlives its code."""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from (elbowfem[\w.]*) import", re.MULTILINE)
_COMPILED = re.compile(rb"^@(kernel|inlined|intrinsic|borrowing)", re.MULTILINE)


@cache
def kernel_sources(file: Path) -> frozenset[Path]:
    """A file, and the files of compiled code that it imports, directly or through one another."""
    names = _IMPORT.findall(file.read_bytes()) if file.is_file() else []
    imported = (_ROOT.joinpath(*name.decode().split(".")).with_suffix(".py") for name in names)
    compiled = (one for one in imported if one.is_file() and _COMPILED.search(one.read_bytes()))
    return frozenset([file]).union(*map(kernel_sources, compiled))


@cache
def subfolder_name(file: Path, options: str) -> str:
    """The name under which one file's kernels are kept, with a digest of all that went into them.

    numba watches only a kernel's own file, and would keep the old code of the kernels it calls.
    """
    code = b"".join(one.read_bytes() for one in sorted(kernel_sources(file)) if one.is_file())
    return f"{file.stem}-{hashlib.sha256(code + options.encode()).hexdigest()[:10]}"
