"""Small-strain J2 plasticity with isotropic hardening: radial return and its tangent.

Tensors are rows of xx, yy, zz, xy, yz, xz, with tensor (not engineering) shear strains.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from elbowfem.arrays import Floats, Ints
from elbowfem.model import Material
from elbowfem.solvers.batches import BATCH, VECTOR, packed, put_vector, unpacked, vector_at
from elbowfem.solvers.kernels import inlined, kernel
from elbowfem.solvers.material.hardening import continued_curve, hardening_of

# Past necking, the curve goes on at this fraction of Young's modulus. No stress is ever reported
# from there. It gives every pressure an equilibrium, so collapse is read from a converged
# solution, and never from a failure to converge.
_BEYOND_NECKING = 0.02
TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])  # Where a row holds each entry of its matrix.
_DIFFERENCES = np.eye(6)  # Turns xx, yy and zz into xx - yy, yy - zz and zz - xx.
_DIFFERENCES[[1, 2, 0], [0, 1, 2]] = -1
EQUIVALENT_STRAIN, YIELD_STRESS = 6, 7  # Columns of `State.history`.
# Where the rows of a batch of points hold each of these, and where they end.
STRAIN, STRESS, _HISTORY, _SOFTENING, POINT = (BATCH * row for row in (0, 6, 12, 20, 22))


class Steel(NamedTuple):
    """Moduli and the hardening table, in MPa; `slope[i]` holds from point i on."""

    shear: float
    bulk: float
    plastic_strain: Floats
    stress: Floats
    slope: Floats


def steel_of(material: Material, finite_strain: bool = False) -> Steel:
    """For `finite_strain` the curve is the real one past necking, and ends flat."""
    modulus, ratio = material.youngs_modulus, material.poisson_ratio
    table = hardening_of(material)
    strain, stress = (
        continued_curve(material) if finite_strain else (table.plastic_strain, table.stress)
    )
    last_slope = 0.0 if finite_strain else _BEYOND_NECKING * modulus
    return Steel(
        shear=modulus / (2 * (1 + ratio)),
        bulk=modulus / (3 * (1 - 2 * ratio)),
        plastic_strain=np.ascontiguousarray(strain),
        stress=np.ascontiguousarray(stress),
        slope=np.append(np.diff(stress) / np.diff(strain), last_slope),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class State:
    """The material at n points.

    `history` (n, 8) is the plastic strain tensor, its equivalent value, and the yield stress.
    `softening` (n, 2) gives the consistent tangent, for a unit stress deviator d, as
    K 1 x 1 + 2 G (1 - softening[0]) I_dev - 2 G softening[1] d x d.
    """

    stress: Floats
    history: Floats
    softening: Floats

    @classmethod
    def virgin(cls, points: int, steel: Steel) -> "State":
        history = np.zeros((points, 8))
        history[:, YIELD_STRESS] = steel.stress[0]
        return cls(stress=np.zeros((points, 6)), history=history, softening=np.zeros((points, 2)))

    @property
    def plastic_strain(self) -> Floats:
        return self.history[:, EQUIVALENT_STRAIN]

    @property
    def yield_stress(self) -> Floats:
        return self.history[:, YIELD_STRESS]


def von_mises(stress: Floats) -> Floats:
    """(n,) from stresses (n, 6)."""
    return np.sqrt(np.square(stress @ _DIFFERENCES) @ [0.5, 0.5, 0.5, 3.0, 3.0, 3.0])


def state_in(points: Floats, count: int) -> State:
    """The state at the first `count` of `points` (batches, k, `POINT`)."""
    return State(
        stress=unpacked(points, STRESS, _HISTORY, count),
        history=unpacked(points, _HISTORY, _SOFTENING, count),
        softening=unpacked(points, _SOFTENING, POINT, count),
    )


def updated(steel: Steel, strain: Floats, old: State) -> State:
    """The state that `strain` (k, 6) gives, from `old`."""
    history = packed(old.history, 1)
    points = np.empty((len(history), 1, POINT))
    points[:, :, STRAIN:STRESS] = packed(strain, 1)
    _return_each(steel, history, points)
    return state_in(points, len(strain))


@kernel
def _return_each(steel: Steel, history: Floats, points: Floats) -> None:
    pieces = np.zeros(BATCH, np.int64)
    for batch in range(len(points)):
        radial_return(steel, history[batch, 0], pieces, points[batch, 0])


@inlined
def radial_return(steel: Steel, old: Floats, pieces: Ints, point: Floats) -> None:
    """The backward-Euler return to the von Mises surface, as in Code_Aster's VMIS_ISOT_TRAC.

        trial deviator    s = 2 G (dev(strain) - ep),  q = sqrt(3/2 s : s)
        yield function    f = q - Y(e),  for the equivalent plastic strain e
        if f > 0          q - 3 G (e' - e) = Y(e'),  and r = 1 - Y(e')/q; else r = 0
        stress            (1 - r) s + K tr(strain) 1
        plastic strain    ep' = ep + r s/(2 G)
        softening         r,  and 3 G/(3 G + H) - r,  where H is the slope of Y at e'

    This fills the rows of `point` from its strain and the rows of the `old` history. The curve is
    piecewise linear, so the return is exact once its piece is known. `pieces` are tried first,
    and are then set to the right ones.
    """
    shear, bulk, table_strain, table_stress, slope = steel
    strains, yields = EQUIVALENT_STRAIN * BATCH, YIELD_STRESS * BATCH
    # Until the last loop, the new history's rows hold q and the start and slope of its piece.
    for e in range(BATCH):
        mean = (point[STRAIN + e] + point[STRAIN + BATCH + e] + point[STRAIN + 2 * BATCH + e]) / 3
        squared = 0.0
        for i in range(6):
            strain = point[STRAIN + i * BATCH + e] - (mean if i < 3 else 0.0)
            deviator = 2 * shear * (strain - old[i * BATCH + e])
            point[STRESS + i * BATCH + e] = deviator
            squared += (1.5 if i < 3 else 3.0) * deviator * deviator
        point[_HISTORY + VECTOR + e] = np.sqrt(squared)
        put_vector(point, _HISTORY + e, (0.0, 0.0, 0.0))
    for e in range(BATCH):
        trial = point[_HISTORY + VECTOR + e]
        if trial > old[yields + e]:
            k = _piece(steel, trial + 3 * shear * old[strains + e], pieces[e])
            pieces[e] = k
            put_vector(point, _HISTORY + e, (table_strain[k], table_stress[k], slope[k]))
    for e in range(BATCH):
        start, base, hardening = vector_at(point, _HISTORY + e)
        trial, equivalent, strength = (
            point[_HISTORY + VECTOR + e],
            old[strains + e],
            old[yields + e],
        )
        flexibility, yielding = 1 / (3 * shear + hardening), trial > strength
        into_piece = (trial + 3 * shear * (equivalent - start) - base) * flexibility
        strength = base + hardening * into_piece if yielding else strength
        returned = 1 - strength / trial
        returned = returned if yielding else 0.0
        volume = point[STRAIN + e] + point[STRAIN + BATCH + e] + point[STRAIN + 2 * BATCH + e]
        for i in range(6):
            at, deviator = i * BATCH + e, point[STRESS + i * BATCH + e]
            point[STRESS + at] = (1 - returned) * deviator + (bulk * volume if i < 3 else 0.0)
            point[_HISTORY + at] = old[at] + returned * (0.5 / shear) * deviator
        point[_HISTORY + strains + e] = max(equivalent, start + into_piece if yielding else 0.0)
        point[_HISTORY + yields + e], point[_SOFTENING + e] = strength, returned
        point[_SOFTENING + BATCH + e] = 3 * shear * flexibility - returned if yielding else 0.0


@inlined
def _piece(steel: Steel, target: float, guess: int) -> np.uint64:
    """The last point of the curve at which Y + 3 G e is at most `target`, or else the first."""
    shear, _, strain, stress, _ = steel
    one, last = np.uint64(1), np.uint64(len(strain))
    low = np.uint64(guess)
    high = low + one
    if stress[low] + 3 * shear * strain[low] > target:
        low, high = np.uint64(0), max(low, one)
    elif high < last and stress[high] + 3 * shear * strain[high] <= target:
        low, high = high, last
    while high - low > one:
        middle = (low + high) >> one
        if stress[middle] + 3 * shear * strain[middle] <= target:
            low = middle
        else:
            high = middle
    return low
