"""A kernel's machine code on disk. Whatever is wrong with a file, the kernel is compiled afresh.

This takes the place of numba's own cache, which stops the program if the disk is full or a file is
cut short, and runs a file that is damaged. It uses private parts of numba, so any fault in them,
too, costs only time.
"""

import hashlib
import logging
import pickle
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from elbowfem.disk_cache import keep, read_kept


class KernelFiles:
    """One file for each signature and processor."""

    def __init__(self, folder: Path, function: Any) -> None:
        self.cache_path, self._name = folder, function.__name__
        self._code = function.__qualname__, function.__code__.co_code

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            from numba.core.compiler import CompileResult
            from numba.core.runtime import rtsys

            if kept := read_kept(self._file(signature, context.codegen())):
                # numba would now load its whole compiler, of which a kernel needs only this.
                rtsys.initialize(context)
                return CompileResult._rebuild(context, *pickle.loads(kept))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            from numba.core.serialize import dumps

            if compiled.library.has_dynamic_globals:
                raise ValueError(f"{self._name} holds an address of this process")
            keep(self._file(signature, compiled.codegen), dumps(compiled._reduce()))
        except Exception as error:
            _warn_once(self.cache_path.parent, getattr(error, "strerror", None) or str(error))

    def flush(self) -> None:
        """numba calls this to recompile, which the name of the folder makes needless."""

    def _file(self, signature: Any, codegen: Any) -> Path:
        key = self._code, signature, codegen.magic_tuple(), numba.__version__, sys.version_info[:2]
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return self.cache_path / f"{self._name.strip('<>')}-{digest}.kernel"


@cache
def _warn_once(folder: Path, reason: str) -> None:
    logging.getLogger(__name__).warning(
        "Compiled kernels cannot be kept in %s (%s), so every run compiles them again. Make room "
        "there, or set NUMBA_CACHE_DIR to another folder.",
        folder,
        reason,
    )
