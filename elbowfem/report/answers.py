"""The short answer of a result of any kind: for the terminal, and for a notebook."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any

from elbowfem.report.page import Part
from elbowfem.report.rewording import reworded
from elbowfem.report.summaries import Json

# By kind: the module that has its `<kind>_summary`, if that is not the module's name too.
_HOMES = {"solve": "summaries"} | dict.fromkeys(
    ("density", "reliability", "monitor"), "statistics_summaries"
)


def summary(kind: str, result: Json) -> Sequence[Part]:
    """It starts with a sentence."""
    name = f"{kind}_summary"
    return getattr(import_module(f"elbowfem.report.{_HOMES.get(kind, name)}"), name)(result)


def warnings(kind: str, result: Json) -> list[str]:
    if kind == "density":
        from elbowfem.report.density_units import density_warnings

        return density_warnings(result)
    return [reworded(warning) for warning in result["warnings"]]


def as_text(result: Any) -> str:
    """One line, for `repr`."""
    document = _document(result)
    count = len(document["warnings"])
    warned = f" {count} warning{'s' * (count > 1)}." * bool(count)
    return f"<{type(result).__name__}: {summary(result.kind, document)[0]}{warned}>"


def as_html(result: Any) -> str:
    from elbowfem.report.html import render

    document = _document(result)
    return render("answer.html", summary(result.kind, document), document["warnings"])


def _document(result: Any) -> Json:
    """Of a listing, which may have a million rows, only the worst."""
    return (replace(result, limit=10) if result.kind == "assess" else result).to_dict()
