"""What is slow to make and never changes, kept on disk. The install may be read-only, so not there.

Whatever is wrong with a file, its content is made afresh.
"""

import hashlib
import os
import sys
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import platformdirs

from elbowfem.version import VERSION

_CHECKSUM = hashlib.sha256().digest_size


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


def read_kept(file: Path) -> bytes | None:
    """What `keep` wrote, or None if it is missing or damaged."""
    with suppress(OSError):
        kept = file.read_bytes()
        if hashlib.sha256(kept[_CHECKSUM:]).digest() == kept[:_CHECKSUM]:
            return kept[_CHECKSUM:]
    return None


def keep(file: Path, content: bytes) -> None:
    """Write a checksum and the content, whole or not at all."""
    draft = file.with_name(f"{uuid.uuid4().hex}.tmp")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        draft.replace(file)
    finally:
        with suppress(OSError):
            draft.unlink()


def kept_or_made(name: str, make: Callable[[], bytes]) -> bytes:
    folder = cache_folder()
    content = read_kept(folder / name) if folder else None
    if content is None:
        content = make()
        if folder:
            with suppress(OSError):
                keep(folder / name, content)
    return content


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
