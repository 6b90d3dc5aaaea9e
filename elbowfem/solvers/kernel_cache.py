"""Where compiled kernels are kept. The install itself may be read-only, so never there."""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

from elbowfem.version import VERSION

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from (elbowfem[\w.]*) import", re.MULTILINE)
_COMPILED = re.compile(rb"^@(kernel|inlined|intrinsic|borrowing)", re.MULTILINE)


def cache_folder() -> Path | None:
    """The first that can be written: NUMBA_CACHE_DIR, the user's cache, a temporary folder."""
    places: list[Callable[[], Path]] = [_users_cache, _private_temporary]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        places.insert(0, lambda: Path(chosen))
    for place in places:
        with suppress(OSError, RuntimeError):
            folder = place().absolute() / f"kernels-{VERSION}"
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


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


def _users_cache() -> Path:
    folder = platformdirs.user_cache_path("elbowfem", appauthor=False)
    if not folder.is_absolute():
        raise FileNotFoundError("this user has no home")
    return folder


def _private_temporary() -> Path:
    """Kernels are code, so no other user may have made this folder, or be able to write in it."""
    if sys.platform == "win32":  # Each user has a temporary folder of their own.
        return Path(tempfile.gettempdir(), "elbowfem")
    folder = Path(tempfile.gettempdir(), f"elbowfem-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if folder.is_symlink() or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private")
    return folder
