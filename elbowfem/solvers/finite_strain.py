"""Finite strain: the small-strain radial return, run on the logarithmic strain.

The strain is ln(F' F)/2, in the axes of the undeformed steel, and elastic and plastic parts add.
Its stress is carried to the deformed shape as the Kirchhoff stress, so forces and stiffnesses are
the small-strain ones with the deformed shape's gradients. This is the formulation of Miehe, Apel
and Lambrecht (2002), which Code_Aster calls GDEF_LOG and sets out in its manual R5.03.24.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from elbowfem.arrays import Floats, Ints, Reals
from elbowfem.solvers.assembly import VOLUME, Assembly, mapping, write_flux, write_strain
from elbowfem.solvers.batches import (
    BATCH,
    VECTOR,
    Batches,
    Matrix,
    combined,
    cross,
    dot,
    gather,
    matrix_at,
    product,
    put_matrix,
    put_vector,
    scaled,
    scatter,
    tensor_at,
    times,
    transposed,
    vector_at,
)
from elbowfem.solvers.kernels import inlined, kernel
from elbowfem.solvers.material.plasticity import POINT, STRAIN, STRESS, State, Steel, radial_return
from elbowfem.solvers.threads import ThreadPool

# The working rows of a batch of points follow those that the radial return uses.
_F, _AXES, _SQUARES, _SHEARS, _LOGS, _ROOM = (POINT + BATCH * row for row in (0, 9, 18, 21, 24, 27))
_MOST_ROTATIONS = 15  # Jacobi's method converges quadratically, and mostly needs eight.
_LEFT_SHEAR = 1e-11
_ROOT_HALF = int(np.sqrt(0.5).view(np.int64))  # The bits of that number.


@dataclass(frozen=True, eq=False, kw_only=True)
class DeformedState(State):
    """`stress` is Kirchhoff's, in the shape whose nodes lie at `places` (n, 3)."""

    places: Floats


class FiniteAssembly(Assembly):
    """Its states are `DeformedState`, and its strain is in axes that turn with the steel.

    The force is NaN if an element has turned inside out.
    """

    def __init__(self, nodes: Floats, elements: Ints, steel: Steel, pool: ThreadPool) -> None:
        super().__init__(nodes, elements, steel, pool)
        self._kernel = _forces

    def virgin(self) -> DeformedState:
        return DeformedState(**vars(super().virgin()), places=self.nodes)

    def state(self, displacement: Floats, history: Floats) -> DeformedState:
        state = DeformedState(**vars(super().state(displacement, history)), places=self.nodes)
        return self.moved(state, displacement)

    def stiffness(self, state: State, which: Ints, matrices: Reals) -> None:
        """The material stiffness, and the geometric (stress) stiffness of the tension alone.

        The terms by which stretching softens are left out, so these matrices stay positive
        definite past the peak. They only ever propose corrections.
        """
        assert isinstance(state, DeformedState)
        self._tangents(self._mapping_at(state), state, 1.0, which, matrices)

    def moved(self, state: DeformedState, displacement: Floats) -> DeformedState:
        """The same material state in another shape, to take a tangent there."""
        return replace(state, places=self.nodes + displacement)

    def localisation(self, movement: Floats, state: DeformedState) -> Floats:
        """The gradient (n, 3), to a factor, of the integral of (d : d)^2 over the volume.

        d is the strain deviator of a small `movement` (n, 3) of the deformed shape.
        """
        force = self._no_force()
        _localisation(self._mesh, self._mapping_at(state), self._mapping, movement.ravel(), force)
        return self._at_nodes(force)

    def _mapping_at(self, state: DeformedState) -> Floats:
        return mapping(self._mesh, state.places.ravel())


@kernel
def _localisation(
    mesh: Batches, deformed: Floats, undeformed: Floats, movement: Floats, force: Floats
) -> None:
    """Add the nodal forces of a stress (d : d) d."""
    scratch, slopes = np.empty((2, 24 * VECTOR)), np.empty((8, 3 * VECTOR))
    point = np.empty(POINT)
    for batch in range(len(deformed)):
        gather(mesh, batch, movement, scratch, slopes)
        for q in range(8):
            write_strain(slopes[q], deformed[batch, q], 0.0, point)
            for e in range(BATCH):
                (xx, yy, zz), shears = vector_at(point, e), vector_at(point, VECTOR + e)
                mean = (xx + yy + zz) / 3
                normals = xx - mean, yy - mean, zz - mean
                squared = dot(normals, normals) + 2 * dot(shears, shears)
                put_vector(point, STRESS + e, times(normals, squared))
                put_vector(point, STRESS + VECTOR + e, times(shears, squared))
            write_flux(point, deformed[batch, q], undeformed[batch, q], slopes[q])
        scatter(mesh, batch, slopes, scratch, force)


@kernel
def _forces(
    mesh: Batches, mapping: Floats, displacement: Floats, thermal: float, steel: Steel,
    history: Floats, pieces: Ints, points: Floats, force: Floats, start: int, stop: int,
) -> None:  # fmt: skip
    """As `small_strain_forces`, with the logarithmic strain and Kirchhoff's stress."""
    scratch, slopes = np.empty((2, 24 * VECTOR)), np.empty((8, 3 * VECTOR))
    work = np.empty(_ROOM)
    for batch in range(start, stop):
        gather(mesh, batch, displacement, scratch, slopes)
        for q in range(8):
            _stretch(slopes[q], mapping[batch, q], work)
            _diagonalise(work)
            _logarithm(work, thermal)
            radial_return(steel, history[batch, q], pieces[batch, q], work)
            _push_forward(work, mapping[batch, q], slopes[q])
            for i in range(POINT if len(points) else 0):
                points[batch, q, i] = work[i]
        scatter(mesh, batch, slopes, scratch, force)


@inlined
def _stretch(slopes: Floats, undeformed: Floats, work: Floats) -> None:
    """The columns of F = 1 + du/dr dr/dX, and C = F' F. Shear i of C couples the other two axes."""
    for e in range(BATCH):
        x, y, z = product(matrix_at(slopes, e), transposed(matrix_at(undeformed, e)))
        x, y, z = (x[0] + 1, x[1], x[2]), (y[0], y[1] + 1, y[2]), (z[0], z[1], z[2] + 1)
        put_matrix(work, _F + e, (x, y, z))
        put_matrix(work, _AXES + e, ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)))
        put_vector(
            work,
            _SQUARES + e,
            (dot(x, x) if dot(x, cross(y, z)) > 0 else np.nan, dot(y, y), dot(z, z)),
        )
        put_vector(work, _SHEARS + e, (dot(y, z), dot(z, x), dot(x, y)))


@inlined
def _diagonalise(work: Floats) -> None:
    """Jacobi's method: turn the axes until C is diagonal.

    Each rotation is the smaller one that removes the shear between the first two axes. The axes
    then change places in a cycle, so that every rotation is the same code.
    """
    for _ in range(_MOST_ROTATIONS):
        left = 0.0
        for e in range(BATCH):
            a, b, c = vector_at(work, _SQUARES + e)
            bc, ca, ab = vector_at(work, _SHEARS + e)
            axes, gap = matrix_at(work, _AXES + e), b - a
            adjacent = gap + math.copysign(math.sqrt(gap * gap + 4 * ab * ab) + 1e-100, gap)
            scale = math.copysign(1.0, gap) / math.sqrt(adjacent * adjacent + 4 * ab * ab)
            cosine, sine = adjacent * scale, 2 * ab * scale
            moved = sine * (2 * cosine * ab - sine * gap)
            bc, ca = sine * ca + cosine * bc, cosine * ca - sine * bc
            one, two = combined(axes, (cosine, -sine, 0.0)), combined(axes, (sine, cosine, 0.0))
            put_matrix(work, _AXES + e, (two, axes[2], one))
            put_vector(work, _SQUARES + e, (b + moved, c, a - moved))
            put_vector(work, _SHEARS + e, (ca, 0.0, bc))
            left += bc * bc + ca * ca
        if not left > _LEFT_SHEAR**2:
            return


@inlined
def _logarithm(work: Floats, thermal: float) -> None:
    """The strain sum_a (e_a - `thermal`) N_a x N_a, with e = ln(c)/2 on C's principal axes N."""
    for i in range(VECTOR):
        work[_LOGS + i] = half_log(work[_SQUARES + i])
    for e in range(BATCH):
        axes, (a, b, c) = matrix_at(work, _AXES + e), vector_at(work, _LOGS + e)
        stretched = (
            times(axes[0], a - thermal),
            times(axes[1], b - thermal),
            times(axes[2], c - thermal),
        )
        _put_products(work, STRAIN + e, axes, stretched)


@inlined
def half_log(x: float) -> float:
    """ln(x)/2, in a form that vectorises, or NaN unless x is positive and finite.

    With x = 2^k m and m within a factor sqrt(2) of 1, it is k ln(2)/2 + artanh((m - 1)/(m + 1)).
    Ten terms of the series for artanh reach double precision.
    """
    bits = np.float64(x).view(np.int64)
    power = (bits - _ROOT_HALF) >> 52
    near_one = np.int64(bits - (power << 52)).view(np.float64)
    ratio, series = (near_one - 1) / (near_one + 1), 0.0
    for k in range(10):
        series = series * (ratio * ratio) + 1 / (19 - 2 * k)
    found = ratio * series + np.int32(power) * (math.log(2) / 2)
    return float(found) if (x > 0) & (x < math.inf) else math.nan


@inlined
def _push_forward(work: Floats, undeformed: Floats, flux: Floats) -> None:
    """Turn the stress T, conjugate to the logarithmic strain, into Kirchhoff's, F S F'.

    On the principal axes, the second Piola-Kirchhoff stress is S_aa = T_aa/c_a and
    S_ab = 2 T_ab (e_a - e_b)/(c_a - c_b). `flux` gets V F S (dr/dX)', which gives the forces.
    """
    for e in range(BATCH):
        stress, axes = tensor_at(work, STRESS + e), matrix_at(work, _AXES + e)
        c, logs = vector_at(work, _SQUARES + e), vector_at(work, _LOGS + e)
        x, y, z = product(stress, axes)
        ab = dot(x, axes[1]) * _secant(logs[0] - logs[1], c[0], c[1])
        bc = dot(y, axes[2]) * _secant(logs[1] - logs[2], c[1], c[2])
        ca = dot(z, axes[0]) * _secant(logs[2] - logs[0], c[2], c[0])
        aa, bb, cc = dot(x, axes[0]) / c[0], dot(y, axes[1]) / c[1], dot(z, axes[2]) / c[2]
        pushed = product(matrix_at(work, _F + e), axes)
        nominal = product(pushed, ((aa, ab, ca), (ab, bb, bc), (ca, bc, cc)))
        _put_products(work, STRESS + e, pushed, nominal)
        fluxes = product(product(nominal, transposed(axes)), matrix_at(undeformed, e))
        put_matrix(flux, e, scaled(fluxes, undeformed[VOLUME + e]))


@inlined
def _secant(gap: float, first: float, second: float) -> float:
    """2 (e_a - e_b)/(c_a - c_b), or its limit."""
    apart = abs(gap) > 1e-6
    return 2 * (gap if apart else 1.0) / (first - second if apart else first + second)


@inlined
def _put_products(work: Floats, at: int, left: Matrix, right: Matrix) -> None:
    """The symmetric tensor sum_a left_a x right_a."""
    (x, y, z), (u, v, w) = transposed(left), transposed(right)
    put_vector(work, at, (dot(x, u), dot(y, v), dot(z, w)))
    put_vector(work, at + VECTOR, (dot(x, v), dot(y, w), dot(x, w)))
