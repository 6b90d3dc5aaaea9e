"""A measured stress-strain curve, from a table of two columns."""

import csv
import logging
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from elbowfem.arrays import Floats
from elbowfem.errors import InputError
from elbowfem.io.text import read_text
from elbowfem.model import Curve
from elbowfem.model.material import DEFAULT_YOUNGS_MODULUS, MAX_CURVE_POINTS
from elbowfem.model.quantities import convert, unit_factor
from elbowfem.model.table import build

MAX_FILE_MB = 20
_PROOF_STRAIN = 0.002
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_KINDS = {"true", "plastic", "engineering", "eng", "nominal", "total"}
_HEADERS = (
    "name the columns plastic_strain and stress, true_strain and true_stress, "
    "or engineering_strain and engineering_stress"
)
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Column:
    words: set[str]  # Those of `_KINDS` in its header.
    values: Floats  # In MPa, or as a plain strain.

    @property
    def engineering(self) -> bool:
        return bool(self.words & {"engineering", "eng", "nominal"})


def read_curve(path: Path, youngs_modulus: object = None) -> Curve:
    """The hardening curve in a file, as true stress against plastic strain."""
    strain, stress = _columns(path)
    if "plastic" in strain.words and not (strain.engineering or stress.engineering):
        kind, plastic, true_stress = "true stress and plastic strain", strain.values, stress.values
    else:
        words = strain.words | stress.words
        if "plastic" in words or ("true" in words and (strain.engineering or stress.engineering)):
            raise InputError([("", f"mixes true and engineering values: {_HEADERS}")], path)
        kind = f"{'true' if 'true' in words else 'engineering'} stress and total strain"
        if not ("true" in words or strain.engineering or stress.engineering):
            _log.warning(f"{path}: read as {kind}, as a test gives them. If not, {_HEADERS}.")
        try:
            modulus = convert(youngs_modulus, "MPa")
        except ValueError:
            modulus = DEFAULT_YOUNGS_MODULUS  # A bad modulus is listed under its own key.
        plastic, true_stress = _from_test(
            strain.values, stress.values, "true" in words, modulus, path
        )
    if len(plastic) > MAX_CURVE_POINTS:
        kind += f", thinned from {len(plastic)} points"
        spread = np.geomspace(1, len(plastic), MAX_CURVE_POINTS)  # Closest where it bends most.
        kept = np.unique(spread.round().astype(int)) - 1
        plastic, true_stress = plastic[kept], true_stress[kept]
    points = {"plastic_strain": plastic.tolist(), "stress": true_stress.tolist()}
    return build(Curve, points | {"source": f"{path.name}, read as {kind}"})


def _from_test(
    strain: Floats, stress: Floats, true: bool, modulus: float, path: Path
) -> tuple[Floats, Floats]:
    """The part of a tensile test from the 0.2 % proof stress to the greatest load."""
    if not -0.01 < strain.min() <= strain.max() < 1:
        cure = 'if it is in per cent, name the column "strain (%)"'
        raise InputError(
            [("", f"the strain runs from {strain.min():g} to {strain.max():g}: {cure}")], path
        )
    if not true:
        strain, stress = np.log1p(strain), stress * (1 + strain)
    end = np.argmax(stress * np.exp(-strain)) + 1
    plastic, stress = (strain - stress / max(modulus, 1))[:end], stress[:end]
    if not plastic.max() > _PROOF_STRAIN:
        cure = "give the test up to its greatest load"
        raise InputError([("", f"ends before a plastic strain of 0.2 %: {cure}")], path)
    onward = plastic > np.maximum.accumulate(np.append(-1, plastic[:-1]))
    plastic, stress = plastic[onward], stress[onward]
    # An upper yield point or noise makes stress fall; the lowest stress still to come is safe.
    steady = np.minimum.accumulate(stress[::-1])[::-1]
    beyond = plastic > _PROOF_STRAIN
    if (stress > 1.01 * steady)[beyond].any():
        _log.warning(f"{path}: the stress falls by over 1 % in places; its peaks are cut off.")
    # A table that starts at its yield point says so itself; a full test is read at 0.2 %.
    if abs(plastic[0]) < 1e-4 and steady[0] > 0.5 * steady[beyond][0]:
        return np.append(0, plastic[plastic > 1e-4]), np.append(steady[0], steady[plastic > 1e-4])
    proof = np.interp(_PROOF_STRAIN, plastic, steady)
    return np.append([0, _PROOF_STRAIN], plastic[beyond]), np.append([proof] * 2, steady[beyond])


def _columns(path: Path) -> tuple[_Column, _Column]:
    """The strain and the stress. Lines above the header, and empty ones, are passed over."""
    lines = read_text(path, MAX_FILE_MB).split("\n")
    for start, line in enumerate(lines[:100]):
        for delimiter in "\t;,|":
            header = next(csv.reader([line[:2000]], delimiter=delimiter, skipinitialspace=True), [])
            found = [
                [i for i, cell in enumerate(header) if name in cell.lower()]
                for name in ("strain", "stress")
            ]
            if not all(found) or found[0] == found[1] or line.lstrip().startswith("#"):
                continue
            if len(found[0]) + len(found[1]) > 2:
                raise InputError(
                    [(f"line {start + 1}", "keep one strain and one stress column")], path
                )
            rows = _rows(lines, start, delimiter, len(header), path)
            (strain,), (stress,) = found
            return _column(header, rows, strain, "", path), _column(
                header, rows, stress, "MPa", path
            )
    raise InputError([("", f"has no header with a strain and a stress: {_HEADERS}")], path)


def _rows(
    lines: list[str], start: int, delimiter: str, width: int, path: Path
) -> dict[int, list[str]]:
    reader = csv.reader(lines[start + 1 :], delimiter=delimiter, skipinitialspace=True)
    rows = {}
    try:
        for cells in reader:
            number, cells = start + 1 + reader.line_num, [cell.strip() for cell in cells]
            if any(cells[width:]):
                cure = "use decimal points, or semicolons between the columns"
                raise InputError(
                    [(f"line {number}", f"has more cells than the header: {cure}")], path
                )
            if any(cells) and not cells[0].startswith("#"):
                rows[number] = cells + [""] * width
    except csv.Error as error:
        raise InputError([("", f"is not a table ({error}): save it as CSV")], path) from None
    if len(rows) < 2:
        raise InputError([("", "needs at least two rows of numbers under its header")], path)
    return rows


def _column(
    header: list[str], rows: dict[int, list[str]], at: int, unit: str, path: Path
) -> _Column:
    words = re.sub(r"(?i)[\s_,()\[\]]+|strain|stress", " ", header[at]).split()
    given = " ".join(word for word in words if word.lower().strip(".") not in _KINDS).strip("-")
    factor = unit_factor("MPa" if given.lower() == "mpa" else given, unit) if given else 1.0
    if factor is None:
        cure = 'write it like "stress (MPa)" or "strain (%)"'
        raise InputError([(header[at], f"{given!r} is not a unit for this column: {cure}")], path)
    values = []
    for number, cells in rows.items():
        text = cells[at].replace("\N{MINUS SIGN}", "-")
        per_cent = not unit and text.endswith("%")
        if not _NUMBER.fullmatch(text := text.removesuffix("%").strip() if per_cent else text):
            message = f"{cells[at]!r} is not a number: mend the cell, or remove the line"
            raise InputError([(f"line {number}, {header[at]}", message)], path)
        values.append(float(text.replace(",", ".")) * (0.01 if per_cent else factor))
    return _Column({word.lower().strip(".") for word in words} & _KINDS, np.array(values))
