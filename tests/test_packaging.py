"""What is shipped: the wheel, and the sample mesh."""

import subprocess
import sys
import zipfile

import meshio
import numpy as np
from hatchling.builders.wheel import WheelBuilder
from running import ROOT

from elbowfem.geometry.hexahedron import NODE_GRADIENTS, jacobians

MESH = ROOT / "meshes" / "intact_elbow.msh"
IN_GMSH = """
import sys, gmsh
gmsh.initialize(readConfigFiles=False)
gmsh.option.setNumber("General.Terminal", 0)
gmsh.open(sys.argv[1])
(kind,), (elements,), _ = gmsh.model.mesh.getElements(3)
name = gmsh.model.mesh.getElementProperties(kind)[0]
print(name, len(elements), min(gmsh.model.mesh.getElementQualities(elements, "minDetJac")), sep=",")
"""


def test_the_wheel_carries_the_examples_and_the_template(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    site = tmp_path / "site"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    assert (site / "elbowfem/report/templates/report.html").is_file()
    # Run from inside it, the unpacked wheel comes before any installed copy.
    subprocess.run(
        [sys.executable, "-m", "elbowfem", "init", tmp_path / "mine"], cwd=site, check=True
    )
    for folder in "geometry", "studies":
        ours, shipped, written = (
            {path.name: path.read_bytes() for path in (top / folder).iterdir()}
            for top in (ROOT, site / "elbowfem/examples", tmp_path / "mine")
        )
        assert ours == shipped == written


def test_meshio_and_gmsh_open_the_sample_mesh_with_positive_jacobians():
    mesh = meshio.read(MESH, "gmsh")
    elements = mesh.cells_dict["hexahedron20"]
    assert np.linalg.det(jacobians(mesh.points[elements], NODE_GRADIENTS)).min() > 0
    said = subprocess.check_output([sys.executable, "-c", IN_GMSH, MESH], text=True)
    name, count, least = said.split(",")
    assert (name, int(count)) == ("Hexahedron 20", len(elements)) and float(least) > 0
