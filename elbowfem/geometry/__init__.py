"""Case to mesh. The only importer of gmsh."""

from elbowfem.geometry.build import build_mesh
from elbowfem.geometry.mesh import POINTS, Mesh

__all__ = ["POINTS", "Mesh", "build_mesh"]
