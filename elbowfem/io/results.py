"""A results folder: `result.json`, with the inputs as understood, and the files beside it.

A result has a `kind`, a `case` (a `Case`, an `AnalyticCase` or None) and `to_dict()`. A kind that
is not in `_WRITERS` has a module `<kind>_files` here, with a function `write` of the same form.
"""

import csv
import json
import platform
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module, metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from elbowfem.errors import ElbowfemError, InputError
from elbowfem.folders import PathLike, locked, replacing, write_text
from elbowfem.io.text import read_text
from elbowfem.model import Case
from elbowfem.model.analytic_case import AnalyticCase
from elbowfem.model.table import build
from elbowfem.version import VERSION

if TYPE_CHECKING:
    from elbowfem.solvers.solution import Solution
    from elbowfem.studies.burst import Burst
    from elbowfem.studies.sampling.monte_carlo import Study

FORMAT = 1
RESULT_FILE = "result.json"
REPORT_FILE = "report.html"
_READABLE = 1_000_000  # Characters.
# Those that a number can depend on, by being read or computed.
_LIBRARIES = "numpy scipy numba gmsh scikit-fem scikit-learn rainflow pint pandas python-calamine"


class Result(Protocol):
    @property
    def kind(self) -> str: ...

    @property
    def case(self) -> Case | AnalyticCase | None: ...

    def to_dict(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class Saved:
    """A folder read back. `result` is the command's JSON; `extras` is only for its report."""

    folder: Path
    kind: str
    version: str
    inputs: Case | AnalyticCase | None
    result: dict[str, Any]
    extras: dict[str, Any]
    libraries: dict[str, str]

    @property
    def case(self) -> Case:
        assert isinstance(self.inputs, Case)
        return self.inputs

    @property
    def analytic_case(self) -> AnalyticCase:
        assert isinstance(self.inputs, AnalyticCase)
        return self.inputs


def save(result: Result, folder: PathLike) -> Path:
    """Write the result's files into `folder`, in place of any earlier result's."""
    with locked(folder) as path:
        _clear(path)
        write = _WRITERS.get(result.kind) or import_module(f"elbowfem.io.{result.kind}_files").write
        files, extras = write(result, path)
        case = result.case and result.case.model_dump(mode="json", exclude_none=True)
        document = {
            "format": FORMAT,
            "kind": result.kind,
            "version": VERSION,
            "libraries": _libraries(),
            "files": files,
            "analytic": isinstance(result.case, AnalyticCase),
            "case": case,
            "result": result.to_dict(),
            "extras": extras,
        }
        write_text(path / RESULT_FILE, json_text(document))
    return path


def json_text(document: dict[str, Any]) -> str:
    """Indented, unless it is too long to read: the encoder that indents is several times slower."""
    text = json.dumps(document, allow_nan=False)
    return text if len(text) > _READABLE else json.dumps(document, indent=2)


def _libraries() -> dict[str, str]:
    found = {"Python": platform.python_version()}
    for name in _LIBRARIES.split():
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def load(folder: PathLike) -> Saved:
    """Read a results folder, named by itself or by a file in it."""
    path = Path(folder)
    file = (path.parent if path.is_file() else path) / RESULT_FILE
    if not file.is_file():
        cure = "name the --out folder of a finished run; an interrupted study must be run again"
        raise InputError([("", f"holds no {RESULT_FILE}: {cure}")], path)
    try:
        document = json.loads(read_text(file, 2000))
        if document["format"] > FORMAT:
            raise InputError([("format", "is of a later release: upgrade elbowfem")])
        case = document["case"]
        if case is not None:
            case = build(AnalyticCase, case) if document.get("analytic") else build(Case, case)
        return Saved(
            file.parent,
            document["kind"],
            document["version"],
            case,
            document["result"],
            document["extras"],
            document.get("libraries", {}),
        )
    except InputError as error:
        raise InputError(error.problems, file) from None
    except (ValueError, KeyError, TypeError):
        raise InputError(
            [("", "is damaged, or is not elbowfem's: run the analysis again")], file
        ) from None


def record_files(folder: Path, names: Iterable[str]) -> None:
    """Note more files as belonging to the folder's result, so that the next one removes them."""
    document = json.loads(read_text(folder / RESULT_FILE, 2000))
    document["files"] = sorted({*document["files"], *names})
    write_text(folder / RESULT_FILE, json_text(document))


def _clear(folder: Path) -> None:
    """Remove an earlier result's own files, which could be taken for the new one's."""
    try:
        document = json.loads((folder / RESULT_FILE).read_text(encoding="utf-8"))
        # Another program's result.json may list files too, and they are not ours to remove.
        names = document["files"] if {"format", "kind", "case"} <= set(document) else []
    except (OSError, ValueError, KeyError, TypeError):
        return
    for name in (*names, RESULT_FILE):
        (folder / Path(name).name).unlink(missing_ok=True)


def _save_solution(solution: "Solution", folder: Path) -> tuple[list[str], dict[str, Any]]:
    from elbowfem.io.mesh_files import write_vtu

    levels = [f"level_{number:02d}.vtu" for number in range(1, len(solution.fields) + 1)]
    write_vtu(solution.mesh, folder / "mesh.vtu")
    for name, fields in zip(levels, solution.fields, strict=True):
        write_vtu(solution.mesh, folder / name, fields)
    rows = []
    for level in solution.levels:
        row: dict[str, Any] = {"pressure": level.pressure, "status": level.status}
        for place, peak in {
            "defect": level.defect,
            "component": level.component,
            **level.points,
            **{f"defect_{i}": one for i, one in enumerate(level.defects, 1) if level.defects[1:]},
        }.items():
            row |= {
                f"{place}_{name}": value for name, value in (vars(peak) if peak else {}).items()
            }
        rows.append(row)
    write_csv(folder / "levels.csv", rows)
    return ["mesh.vtu", "levels.csv", *levels], {"level_files": levels}


def _save_burst(burst: "Burst", folder: Path) -> tuple[list[str], dict[str, Any]]:
    from elbowfem.io.mesh_files import write_vtu

    deformed = replace(burst.mesh, nodes=burst.mesh.nodes + burst.fields.displacement)
    write_vtu(burst.mesh, folder / "mesh.vtu")
    write_vtu(deformed, folder / "deformed.vtu", burst.fields)
    write_csv(folder / "path.csv", map(vars, burst.path))
    level = {"pressure": round(burst.path[burst.failing_step].pressure, 2), "status": "deformed"}
    extras = {"level_files": ["deformed.vtu"], "levels": [level]}
    return ["mesh.vtu", "deformed.vtu", "path.csv"], extras


def _save_study(study: "Study", folder: Path) -> tuple[list[str], dict[str, Any]]:
    write_csv(folder / "samples.csv", study.samples())
    if study.surrogate:
        write_csv(folder / "solves.csv", study.surrogate.solves)
    extras = {"histograms": study.histograms(), "meshes": _mean_defect_meshes(study)}
    return ["samples.csv", *["solves.csv"] * bool(study.surrogate)], extras


def _mean_defect_meshes(study: "Study") -> list[dict[str, float]]:
    """In the first and last years that it was solved. The store keeps no mesh, so they are new."""
    from elbowfem.geometry import build_mesh
    from elbowfem.studies.sampling.outcome import case_of

    years = [one for one in study.mean_defect.history if one.depth and one.first_yield_pressure]
    sizes = dict.fromkeys((one.length, one.width, one.depth) for one in years[:1] + years[-1:])
    try:
        return [build_mesh(case_of(study.case, one)).summary() for one in sizes]
    except ElbowfemError:  # A cluster's client need have no mesher.
        return []


# By kind of result: writes its files, and returns their names and what only the report needs.
_WRITERS: dict[str, Callable[[Any, Path], tuple[list[str], dict[str, Any]]]] = {
    "solve": _save_solution,
    "burst": _save_burst,
    "study": _save_study,
}


def write_csv(path: Path, rows: Iterable[dict[str, Any]]) -> None:
    """The first row's keys are the header. No text can be taken for a spreadsheet's formula."""
    with replacing(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        for number, row in enumerate(rows):
            if number == 0:
                writer.writerow(map(_cell, row))
            writer.writerow(map(_cell, row.values()))


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return f"{value:.12g}" if isinstance(value, float) else value
