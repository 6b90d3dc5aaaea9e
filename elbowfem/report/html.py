"""`report.html`: one file that loads nothing from outside itself."""

import base64
import logging
from importlib import import_module
from pathlib import Path

import jinja2

from elbowfem.errors import InputError
from elbowfem.folders import PathLike, locked, replacing, write_text
from elbowfem.io import results
from elbowfem.report.page import Page, Picture, Table

# Each kind of result has a module `<kind>_page`, with a function `page(saved)`.
_KINDS = (
    "solve",
    "burst",
    "study",
    "sweep",
    "assess",
    "density",
    "reliability",
    "monitor",
    "fatigue",
    "crack",
)


def write_report(folder: PathLike) -> Path:
    """Draw the report of a saved result, with its pictures as PNG files beside it."""
    with locked(results.load(folder).folder) as path:
        saved = results.load(path)
        if saved.kind not in _KINDS:
            raise InputError([("kind", f"{saved.kind!r} is unknown: upgrade elbowfem")], path)
        page: Page = import_module(f"elbowfem.report.{saved.kind}_page").page(saved)
        for warning in page.warnings:
            if warning not in saved.result["warnings"]:
                logging.getLogger(__name__).warning(warning)

        parts = [*page.answer, *(part for section in page.sections for part in section.parts)]
        images = {part.name: _png(part, path) for part in parts if isinstance(part, Picture)}
        results.record_files(path, [results.REPORT_FILE, *(f"{name}.png" for name in images)])
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader("elbowfem.report"), autoescape=True, trim_blocks=True
        )
        environment.tests["table"] = lambda part: isinstance(part, Table)
        template = environment.get_template("report.html")
        write_text(
            path / results.REPORT_FILE, template.render(page=page, images=images, saved=saved)
        )
    return path / results.REPORT_FILE


def _png(picture: Picture, folder: Path) -> str:
    """Save the picture if it is a plot, and return its file in base 64."""
    file = folder / f"{picture.name}.png"
    if picture.content is not None:
        with replacing(file) as scratch:
            picture.content.savefig(scratch, format="png")
    return base64.b64encode(file.read_bytes()).decode()
