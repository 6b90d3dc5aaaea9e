"""The one place where a user's file becomes text."""

import codecs
import logging
from pathlib import Path

from elbowfem.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1251", "cp866", "koi8_r", "utf_16_le", "utf_16_be"]


def read_text(path: Path, limit_mb: int) -> str:
    """The file's text, with plain line ends, whatever encoding it was saved in."""
    try:
        with path.open("rb") as file:
            data = file.read(limit_mb * 2**20 + 1)
    except FileNotFoundError:
        raise InputError([("", "no such file: check the path")], path) from None
    except (OSError, ValueError) as error:
        reason = "it is a folder" if path.is_dir() else getattr(error, "strerror", error)
        raise InputError([("", f"cannot be read ({reason}): name a file")], path) from None
    if len(data) > limit_mb * 2**20:
        raise InputError([("", f"is past the limit of {limit_mb} MB for such a file")], path)
    text = _decode(data, path).lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes, path: Path) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    try:
        if marked or b"\0" not in data:
            return data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        pass
    import charset_normalizer

    best = charset_normalizer.from_bytes(data, cp_isolation=_CODE_PAGES).best()
    if best is None or "\0" in str(best):
        raise InputError([("", "is not a text file: save it as UTF-8 text")], path)
    logging.getLogger(__name__).warning(f"{path}: is not UTF-8, and was read as {best.encoding}.")
    return str(best)
