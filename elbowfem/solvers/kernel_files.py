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
from llvmlite.binding import parse_assembly, parse_bitcode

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
                loaded = CompileResult._rebuild(context, *pickle.loads(kept))
                if loaded.library.get_pointer_to_function(loaded.fndesc.llvm_cpython_wrapper_name):
                    return loaded
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            from numba.core.serialize import dumps

            if compiled.library.has_dynamic_globals:
                raise ValueError(f"{self._name} holds an address of this process")
            (name, kind, (machine_code, bitcode)), *rest = compiled._reduce()
            library = name, kind, (machine_code, _names_alone(bitcode))
            keep(self._file(signature, compiled.codegen), dumps((library, *rest)))
        except Exception as error:
            _warn_once(self.cache_path.parent, getattr(error, "strerror", None) or str(error))

    def flush(self) -> None:
        """numba calls this to recompile, which the name of the folder makes needless."""

    def _file(self, signature: Any, codegen: Any) -> Path:
        key = self._code, signature, codegen.magic_tuple(), numba.__version__, sys.version_info[:2]
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return self.cache_path / f"{self._name.strip('<>')}-{digest}.kernel"


def _names_alone(bitcode: bytes) -> bytes:
    """The same functions with no bodies, which take as long to load as all the rest.

    numba finds the machine code by these names. It would use the bodies to link another kernel.
    """
    defined = (one.name for one in parse_bitcode(bitcode).functions if not one.is_declaration)
    text = "\n".join(f'define void @"{name}"() {{ unreachable }}' for name in defined)
    return bytes(parse_assembly(text).as_bitcode())


@cache
def _warn_once(folder: Path, reason: str) -> None:
    logging.getLogger(__name__).warning(
        "Compiled kernels cannot be kept in %s (%s), so every run compiles them again. Make room "
        "there, or set NUMBA_CACHE_DIR to another folder.",
        folder,
        reason,
    )
