"""The cases that the scripts in this folder, and the tests, have in common."""

from typing import Any

import numpy as np

from elbowfem.model import Case

PIPE = {"outer_diameter": 508, "wall": 12.5, "bend_radius": 762, "leg_length": 1500}
PRESSURES = (3, 6, 7.1, 8.6, 10.6, 12.8)
STRAIGHT = {"bend_radius": None, "ends": "capped"}
CAPPED = {"ends": "capped"}


def x42(
    pipe: dict[str, Any] | None = None,
    material: dict[str, Any] | None = None,
    pressures: Any = PRESSURES,
    density: str = "default",
    intact: bool = False,
    **defect: Any,
) -> Case:
    """The example elbow, with some of its keys changed; other keywords go to the defect."""
    tables: dict[str, Any] = {
        "pipe": PIPE | {"ends": "fixed"} | (pipe or {}),
        "material": {"yield_strength": 290, "tensile_strength": 430} | (material or {}),
        "defect": [] if intact else [{"length": 200, "width": 100, "depth": 6} | defect],
        "load": {"pressures": pressures},
        "mesh": {"density": density},
    }
    return Case(**tables)


def random_box(seed: int) -> Case:
    """A box 2 to 89 % deep, 5 mm to 2 m long and up to half the circumference wide."""
    generator = np.random.default_rng(seed)

    def spread(low: float, high: float) -> float:
        return float(np.exp(generator.uniform(np.log(low), np.log(high))))

    pipe = {
        "bend_radius": 508 * spread(1, 10),
        "bend_angle": float(generator.choice([22.5, 45, 90, 90, 180])),
        "ends": str(generator.choice(["fixed", "capped", "restrained"])),
    }
    surface = str(generator.choice(["external", "internal"]))
    return x42(
        pipe,
        {"hardening": str(generator.choice(["power", "power", "bilinear", "perfect", "asme"]))},
        depth=12.5 * generator.uniform(0.02, 0.89),
        length=spread(5, 2000),
        width=spread(5, np.pi * (254 if surface == "external" else 241.5)),
        surface=surface,
        angle=str(generator.choice(["extrados", "intrados"])),
    )
