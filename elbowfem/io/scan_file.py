"""A survey of corrosion: a grid of depths or of remaining wall, in any of three layouts."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import griddata
from scipy.ndimage import binary_dilation

from elbowfem.arrays import Floats
from elbowfem.errors import InputError
from elbowfem.io.cells import read_grid
from elbowfem.io.column import Column
from elbowfem.model import Scan
from elbowfem.model.quantities import convert, unit_factor
from elbowfem.model.scan import MAX_SCAN_LINES
from elbowfem.model.table import build

KEYS = ("file", "readings", "unit", "position_unit", "length", "width")
MAX_GAP_SHARE = 0.5
_GAPS = {"", "-", "--", "nan", "na", "n/a", "#n/a", "nd", "none", "null"}
_ROLES = {
    "along": r"along|axial|longit|^x\b",
    "around": r"around|circ|hoop|^y\b",
    "depth": r"depth|loss",
    "wall": r"^(?!.*(depth|loss)).*(wall|thick)",
}
_Cells = dict[int, list[str]]


def read_scan(path: Path, keys: Mapping[str, Any], wall: float) -> Scan:
    """The scan that a defect's `keys` describe, on a pipe with this `wall`."""
    rows = read_grid(path)
    if keys.get("readings", "depth") not in ("depth", "wall"):
        raise InputError([("readings", 'use "depth" for metal lost, or "wall" for what remains')])
    listed = next(((line, found) for line, row in rows.items() if (found := _roles(row))), None)
    if listed:
        along, around, values, kind = _from_list(path, rows, *listed, keys, wall)
    else:
        kind = keys.get("readings", "depth")
        along, around, values = _from_grid(path, rows, keys, wall)
    if max(values.shape) > MAX_SCAN_LINES:
        raise _fault(path, f"has more than {MAX_SCAN_LINES} readings along or round: thin it")
    order = np.argsort(along), np.argsort(around)
    along, around, values = along[order[0]], around[order[1]], values[np.ix_(*order)]
    depth, notes = _depths(path, along, around, wall - values if kind == "wall" else values, wall)
    what = "remaining wall" if kind == "wall" else "depth"
    source = f"{path.name} ({len(along)} readings of {what} along, by {len(around)} round)"
    grid = {"along": along.tolist(), "around": around.tolist(), "depth": depth.tolist()}
    return build(Scan, grid | {"source": source, "notes": notes})


def _fault(path: Path, message: str) -> InputError:
    return InputError([("", message)], path)


def _factor(keys: Mapping[str, Any], key: str, wall: float, header: str = "") -> float:
    """Millimetres in one unit of a reading or a position. A header's own unit comes first."""
    named = re.search(r"(?:[(\[,]\s*|[_ ](?=(?:mm|cm|m|in|mils?|deg|%)$))([^()\[\],]+)", header)
    unit = named[1].strip() if named else keys.get(key, keys.get("unit", "mm"))
    if key == "position_unit" and not named and key not in keys and unit not in ("mm", "in"):
        raise InputError([(key, f'is needed with readings in {unit}: give "mm" or "in"')])
    factor = wall / 100 if (key, unit) == ("unit", "%") else unit_factor(str(unit), "mm")
    if factor is None:
        raise InputError([(header or key, f'{unit!r} is not a length: use one such as "mm"')])
    return factor


def _numbers(path: Path, rows: _Cells, at: int, factor: float) -> Floats:
    """One column, with NaN for its gaps."""
    cells = {line: row[at] for line, row in rows.items() if row[at].lower() not in _GAPS}
    column = Column(path, f"column {at + 1}", list(cells), list(cells.values()))
    values = np.full(len(rows), np.nan)
    values[[line in cells for line in rows]] = column.bare_numbers() * factor
    return values


def _roles(row: list[str]) -> dict[str, int]:
    """Where a list's header has its columns; empty if the row is no such header."""
    found = {
        role: at
        for role, pattern in _ROLES.items()
        for at, cell in enumerate(row[:20])
        if re.search(pattern, cell.replace("_", " "), re.IGNORECASE)
    }
    whole = {"along", "around"} < found.keys() and len(set(found.values())) == len(found)
    return found if whole else {}


def _from_list(
    path: Path, rows: _Cells, line: int, roles: dict[str, int], keys: Mapping[str, Any], wall: float
) -> tuple[Floats, Floats, Floats, str]:
    """A row for each reading. A place of the grid that has no row is a gap."""
    header, body = rows[line], {at: row for at, row in rows.items() if at > line and any(row)}
    kind = keys.get("readings", "depth" if "depth" in roles else "wall")
    if kind not in roles:
        raise InputError([("readings", f"{path.name} has no column of {kind}: remove this key")])
    if extra := [key for key in ("length", "width") if key in keys]:
        raise InputError((key, f"{path.name} gives its own positions: remove it") for key in extra)
    along, around, readings = (
        _numbers(path, body, roles[role], _factor(keys, key, wall, header[roles[role]]))
        for role, key in (("along", "position_unit"), ("around", "position_unit"), (kind, "unit"))
    )
    if np.isnan(along + around).any():
        raise _fault(path, f"line {list(body)[np.isnan(along + around).argmax()]} has no position")
    (along, i), (around, j) = (np.unique(axis, return_inverse=True) for axis in (along, around))
    if len(along) * len(around) * (1 - MAX_GAP_SHARE) > len(body):
        raise _fault(path, "its positions do not form a grid: resample it on lines along and round")
    if len(set(zip(i, j, strict=True))) < len(body):
        raise _fault(path, "has two readings at one position: keep one")
    values = np.full((len(along), len(around)), np.nan)
    values[i, j] = readings
    return along, around, values, kind


def _from_grid(
    path: Path, rows: _Cells, keys: Mapping[str, Any], wall: float
) -> tuple[Floats, Floats, Floats]:
    """A row for each position along: with the positions in the margins, or with none at all."""
    numeric = [at for at, row in rows.items() if sum(bool(re.match(r"\W*\d", c)) for c in row) > 1]
    if len(numeric) < 2:
        raise _fault(path, "has no grid: give at least two rows of two readings")
    last = max(at for at, row in rows.items() if any(row))
    rows = {at: row for at, row in rows.items() if numeric[0] <= at <= last}
    if not re.match(r"\W*\d", rows[numeric[0]][0]):
        rows[numeric[0]][0] = ""  # A label, such as "along \\ around".
    used = [at for at in range(len(rows[last])) if any(row[at] for row in rows.values())]
    table = np.column_stack([_numbers(path, rows, at, 1) for at in range(used[0], used[-1] + 1)])
    labelled = table[[any(row) for row in rows.values()]]
    margins = labelled[1:, 0], labelled[0, 1:]
    in_order = all(len(x) > 1 and abs(np.sign(np.diff(x)).sum()) == len(x) - 1 for x in margins)
    reading = _factor(keys, "unit", wall)
    if "length" not in keys and "width" not in keys and in_order:
        position = _factor(keys, "position_unit", wall)
        return margins[0] * position, margins[1] * position, labelled[1:, 1:] * reading
    if in_order and np.isnan(table[0, 0]):
        raise InputError([("length", f"{path.name} gives its own positions: remove it and width")])
    sizes = []
    for key in ("length", "width"):
        try:
            sizes.append(convert(keys[key], "mm"))
        except (KeyError, ValueError):
            fault = f"{path.name} has no positions in its first row and column"
            cure = "give the distance from the first reading to the last"
            raise InputError([(key, f"{fault}: {cure}")]) from None
    along, around = (np.linspace(0, *pair) for pair in zip(sizes, table.shape, strict=True))
    return along, around, table * reading


def _depths(
    path: Path, along: Floats, around: Floats, depth: Floats, wall: float
) -> tuple[Floats, list[str]]:
    """Gaps filled and surplus metal taken off, with a note on each thing that was done."""
    notes, gaps = [], np.isnan(depth)
    if min(depth.shape) < 2 or gaps.mean() > MAX_GAP_SHARE:
        raise _fault(path, "needs two readings each way, and gaps in at most half of its grid")
    if np.nanmin(depth) < -0.25 * wall:
        raise _fault(
            path,
            f"has a reading of {-np.nanmin(depth):.4g} mm more metal than the wall: check `unit` "
            "and `readings`, give depths as positive numbers, and leave gaps empty",
        )
    if surplus := int((depth < -1e-9).sum()):
        notes.append(
            f"{surplus} readings of {path.name} show up to {-np.nanmin(depth):.2g} mm more metal "
            "than the nominal wall, which is used there."
        )
    depth = np.maximum(depth, 0)
    if gaps.any():
        places = np.stack(np.meshgrid(along, around, indexing="ij"), axis=-1)
        beside = binary_dilation(gaps, np.ones((3, 3))) & ~gaps
        known = places[beside], depth[beside], places[gaps]
        nearest = griddata(*known, method="nearest")
        flat = np.linalg.matrix_rank(known[0] - known[0][0]) < 2
        linear = nearest if flat else griddata(*known, method="linear")
        depth[gaps] = np.where(np.isnan(linear), nearest, linear)
        notes.append(
            f"{gaps.sum()} of the {gaps.size} readings of {path.name} are missing, and are "
            f"interpolated from their neighbours (up to {depth[gaps].max():.3g} mm deep). A deeper "
            "pit in a gap would not be seen."
        )
    border = np.concatenate([depth[0], depth[-1], depth[:, 0], depth[:, -1]])
    if np.median(border) > max(
        0.5 * wall, depth[1:-1, 1:-1].mean() if min(depth.shape) > 2 else wall
    ):
        raise _fault(path, 'is deepest all round its edge: check `readings`, "depth" or "wall"')
    if border.max() > 0.1 * wall:
        notes.append(
            f"{path.name} is {border.max():.3g} mm deep at its edge. The wall beyond it is taken "
            "as sound: if the corrosion goes on, the pipe is weaker than this."
        )
    return depth, notes
