"""How a result shows itself at a prompt and in a notebook."""

from importlib import import_module
from typing import Any, TypeVar

_Class = TypeVar("_Class", bound=type)


def displayed(kind: _Class) -> _Class:
    """Gives a class of results a short `repr`, and its tables in a notebook.

    The reports are looked up only when a result is shown, so no analysis depends on them.
    """

    def shown_by(name: str) -> Any:
        return lambda result: getattr(import_module("elbowfem.report.answers"), name)(result)

    for method, name in (("__repr__", "as_text"), ("_repr_html_", "as_html")):
        setattr(kind, method, shown_by(name))
    return kind
