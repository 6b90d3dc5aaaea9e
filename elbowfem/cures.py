"""What to tell a user whose install is broken. This file needs no library."""

import sys


def reinstall(*requirements: str) -> str:
    quoted = " ".join(f'"{requirement}"' for requirement in requirements)
    return f"Run: python -m pip install --force-reinstall {quoted}"


def for_pictures(failure: str) -> str:
    """`failure` is the last line of the process that tried to draw."""
    if "Error: " in failure and "shared object" not in failure:
        return reinstall("pyvista", "vtk")
    if sys.platform == "linux":
        return (
            "With no display it needs a software renderer; on Debian or Ubuntu, run: "
            "sudo apt-get install libosmesa6"
        )
    return "It needs OpenGL 3.2: update the graphics driver, or work at the machine's own desktop"


def for_gmsh(failure: str) -> str:
    if "shared object" not in failure:
        return reinstall("gmsh")
    return (
        "On Debian or Ubuntu, run: "
        "sudo apt-get install libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libgomp1"
    )
