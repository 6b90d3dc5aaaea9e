"""Meshes and fields as files that other programs open."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from elbowfem.arrays import Floats, Ints
from elbowfem.errors import InputError
from elbowfem.folders import PathLike, replacing, write_text
from elbowfem.geometry import Mesh, build_mesh
from elbowfem.geometry.mesh import MIRRORS
from elbowfem.geometry.wrap import wall_axes
from elbowfem.model import Case, Pipe
from elbowfem.solvers.recovery.fields import Fields

ZONES = ("end", "component", "defect")
_WALL_AXES = ("hoop", "axial", "radial")
_TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
# A mirror image is inside out until its bottom and top faces change places.
_UPSIDE_DOWN = [4, 5, 6, 7, 0, 1, 2, 3, 12, 13, 14, 15, 8, 9, 10, 11, 16, 17, 18, 19]


def write_mesh(case: Case, path: PathLike) -> None:
    """Mesh the case, and write it as `.msh`, `.vtu`, or a complete `.inp` deck."""
    path = Path(path)
    writers: dict[str, Callable[[Mesh, Path], None]] = {".msh": _write_msh, ".vtu": write_vtu}
    if path.suffix.lower() == ".inp":
        from elbowfem.io.export.deck import deck  # It loads the solver, unlike the other two.

        write_text(path, deck(case, build_mesh(case)))
    elif write := writers.get(path.suffix.lower()):
        write(build_mesh(case), path)
    else:
        fault = "is not a format that elbowfem writes: use .msh, .vtu or .inp"
        raise InputError([("", fault)], path)


def point_data(mesh: Mesh, fields: Fields, pipe: Pipe) -> dict[str, Any]:
    """The fields, with the normal stresses in the axes of the undeformed wall."""
    axes = wall_axes(pipe, *mesh.coordinates.T[:2])
    normal = ((axes @ fields.stress[:, _TENSOR]) * axes).sum(axis=2)
    return {"zone": _zones(mesh), **vars(fields)} | dict(zip(_WALL_AXES, normal.T, strict=True))


def mirrored(mesh: Mesh, data: dict[str, Any]) -> tuple[Floats, Ints, dict[str, Any]]:
    """The nodes, elements and point data of the whole pipe, with its mirror images joined."""
    nodes, elements = mesh.nodes, mesh.elements
    for axis in (axis for name, axis in MIRRORS.items() if name in mesh.node_sets):
        sign, off_plane = np.where(np.arange(3) == axis, -1.0, 1.0), nodes[:, axis] != 0
        image = np.where(off_plane, len(nodes) + off_plane.cumsum() - 1, np.arange(len(nodes)))
        signs = {
            "displacement": sign,
            "stress": np.append(np.ones(3), sign[[0, 1, 0]] * sign[[1, 2, 2]]),
        }
        nodes = np.concatenate([nodes, sign * nodes[off_plane]])
        elements = np.concatenate([elements, image[elements][:, _UPSIDE_DOWN]])
        data = {
            name: np.concatenate([values, signs.get(name, 1) * values[off_plane]])
            for name, values in data.items()
        }
    return nodes, elements, data


def write_vtu(mesh: Mesh, path: Path, data: dict[str, Any] | None = None) -> None:
    """Binary, because meshio's ASCII data is corrupt under NumPy 2.

    It is not compressed: that saves a quarter of the size, and takes as long as the solve.
    """
    data = data or {"zone": _zones(mesh)}
    grid = meshio.Mesh(mesh.nodes, [("hexahedron20", mesh.elements)], point_data=data)
    with replacing(path) as scratch:
        meshio.write(scratch, grid, "vtu", binary=True, compression=None)


def _write_msh(mesh: Mesh, path: Path) -> None:
    """The zones become physical groups, numbered from 1."""
    groups = [1 + _zones(mesh)[mesh.elements].min(axis=1)]
    grid = meshio.Mesh(
        mesh.nodes,
        [("hexahedron20", mesh.elements)],
        cell_data={"gmsh:physical": groups, "gmsh:geometrical": groups},
        field_data={name: np.array([number, 3]) for number, name in enumerate(ZONES, start=1)},
    )
    with replacing(path) as scratch:
        meshio.write(scratch, grid, "gmsh22", binary=False)


def _zones(mesh: Mesh) -> Ints:
    """Each node's index in `ZONES`."""
    zones = np.zeros(len(mesh.nodes), np.int64)
    for number, name in enumerate(ZONES):
        zones[mesh.node_sets.get(name, zones[:0])] = number
    return zones
