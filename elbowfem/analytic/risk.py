"""The risk matrix, and the deterministic wall check of SNiP 2.05.06-85."""

from dataclasses import dataclass

from elbowfem.analytic.wall_stress import hoop_stress

SEVERITIES = ("catastrophic", "critical", "non_critical", "negligible")
# Each row's least frequency a year, and its level at each severity.
MATRIX = {
    "frequent": (1.0, "AAAC"),
    "probable": (1e-2, "AABC"),
    "possible": (1e-4, "ABBC"),
    "rare": (1e-6, "ABCD"),
    "practically improbable": (0.0, "BCCD"),
}
MEANINGS = {
    "A": "unacceptable",
    "B": "acceptable with extra measures",
    "C": "acceptable, with the existing measures monitored",
    "D": "negligible",
}


def frequency_class(frequency: float) -> str:
    """A value on a boundary belongs to the more frequent row."""
    return next(name for name, (least, _) in MATRIX.items() if frequency >= least)


def risk_level(frequency: float, severity: str) -> str:
    return MATRIX[frequency_class(frequency)][1][SEVERITIES.index(severity)]


@dataclass(frozen=True)
class SnipCheck:
    """Of the sound pipe, in mm and MPa. `resistance` is the design resistance R1."""

    pressure: float
    wall: float
    resistance: float
    required_wall: float
    hoop_stress: float
    allowed_hoop_stress: float
    passes: bool


def snip_check(
    pressure: float,
    diameter: float,
    wall: float,
    strengths: tuple[float, float],
    coefficients: tuple[float, float, float, float],
) -> SnipCheck:
    """`strengths` are the specified yield and tensile; `coefficients` are n, m, k1 and kn."""
    (yield_strength, tensile_strength), (n, m, k1, kn) = strengths, coefficients
    resistance = tensile_strength * m / (k1 * kn)
    required = n * pressure * diameter / (2 * (resistance + n * pressure))
    hoop, allowed = float(hoop_stress(pressure, diameter, wall)), m * yield_strength / (0.9 * kn)
    passes = wall >= required and hoop <= allowed
    return SnipCheck(pressure, wall, resistance, required, hoop, allowed, passes)
