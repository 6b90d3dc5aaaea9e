"""Strains, nodal forces and element stiffnesses, at 2 x 2 x 2 points an element.

The tests compare them with scikit-fem's forms, in the repository's `solvers/reference.py`.
Displacements and forces are (n, 3); point p of element e is row 8 e + p.

A *mapping* (batches, 8, 10 rows) holds the gradients in space of each point's three coordinates
on the unit cube, and then the point's volume.
"""

import numpy as np

from elbowfem.arrays import Floats, Ints, Reals
from elbowfem.solvers.batches import (
    BATCH,
    VECTOR,
    Batches,
    cross,
    dot,
    gather,
    matrix_at,
    packed,
    product,
    put_matrix,
    put_vector,
    scaled,
    scatter,
    shared_out,
    tensor_at,
    transposed,
    unpacked,
)
from elbowfem.solvers.kernels import inlined, kernel
from elbowfem.solvers.material.plasticity import (
    POINT,
    STRAIN,
    STRESS,
    State,
    Steel,
    radial_return,
    state_in,
)
from elbowfem.solvers.tangents import write_tangents
from elbowfem.solvers.threads import Task, ThreadPool

VOLUME = 9 * BATCH  # Its place in a mapping.


class Assembly:
    """The elements of one mesh, ready for repeated use.

    A step starts from a `history`, as `history_of` gives it. Its iterations need only `force`,
    which writes no state, because that would double what they move through memory.
    """

    def __init__(self, nodes: Floats, elements: Ints, steel: Steel, pool: ThreadPool) -> None:
        self.nodes, self.elements, self.steel, self.pool = nodes, elements, steel, pool
        firsts = pool.edges(-(-len(elements) // BATCH))[:-1]
        self._mesh, self._spare_nodes = shared_out(elements, len(nodes), firsts)
        self._mapping = mapping(self._mesh, nodes.ravel())
        self.volume = unpacked(self._mapping, VOLUME, VOLUME + BATCH, 8 * len(elements)).ravel()
        self.thermal_strain = 0.0  # What free steel would stretch by; it makes no stress.
        self._pieces = np.zeros((len(self._mapping), 8, BATCH), np.int64)
        self._kernel = small_strain_forces

    def virgin(self) -> State:
        return State.virgin(len(self.volume), self.steel)

    def history_of(self, state: State) -> Floats:
        return packed(state.history, 8)

    def force(self, displacement: Floats, history: Floats, meanwhile: Task | None = None) -> Floats:
        """The internal force. This thread calls `meanwhile` while the others begin."""
        return self._evaluate(displacement, history, np.empty((0, 8, POINT)), meanwhile)

    def state(self, displacement: Floats, history: Floats) -> State:
        return state_in(self._points(displacement, history), len(self.volume))

    def strain(self, displacement: Floats) -> Floats:
        """The mechanical strain (8 m, 6), which no history affects."""
        points = self._points(displacement, np.zeros((len(self._mapping), 8, 8 * BATCH)))
        return unpacked(points, STRAIN, STRESS, len(self.volume))

    def stiffness(self, state: State, which: Ints, matrices: Reals) -> None:
        """Write the consistent tangents of elements `which` into `matrices` (m, 60, 60)."""
        self._tangents(self._mapping, state, 0.0, which, matrices)

    def _points(self, displacement: Floats, history: Floats) -> Floats:
        points = np.empty((len(self._mapping), 8, POINT))
        self._evaluate(displacement, history, points)
        return points

    def _evaluate(
        self,
        displacement: Floats,
        history: Floats,
        points: Floats,
        meanwhile: Task | None = None,
    ) -> Floats:
        shape = self._mesh, self._mapping, displacement.ravel(), self.thermal_strain
        material = self.steel, history, self._pieces, points
        force = self._no_force()
        self.pool.split(
            lambda start, stop: self._kernel(*shape, *material, force, start, stop),
            len(self._mapping),
            meanwhile,
        )
        return self._at_nodes(force)

    def _no_force(self) -> Floats:
        return np.zeros(self.nodes.size + 3 * len(self._spare_nodes))

    def _at_nodes(self, force: Floats) -> Floats:
        """(n, 3), from the force at all the targets."""
        vectors = force.reshape(-1, 3)
        if len(self._spare_nodes):
            _add_spares(self._spare_nodes, vectors)
        return vectors[: len(self.nodes)]

    def _tangents(
        self, mapping: Floats, state: State, geometric: float, which: Ints, matrices: Reals
    ) -> None:
        moduli = self.steel.shear, self.steel.bulk, geometric
        points = self.volume, state.stress, state.softening
        self.pool.split(
            lambda start, stop: write_tangents(
                which[start:stop], moduli, mapping, points, matrices
            ),
            len(which),
        )


@kernel
def _add_spares(nodes: Ints, vectors: Floats) -> None:
    first = len(vectors) - len(nodes)
    for k, node in enumerate(nodes):
        for i in range(3):
            vectors[np.uint64(node), i] += vectors[np.uint64(first + k), i]


@kernel
def mapping(mesh: Batches, places: Floats) -> Floats:
    """Of nodes at `places` (3 n,): inv(dx/dr) by cofactors, and the volume det(dx/dr)/8."""
    found = np.empty((-(-len(mesh.elements) // BATCH), 8, VOLUME + BATCH))
    scratch, slopes = np.empty((2, 24 * VECTOR)), np.empty((8, 3 * VECTOR))
    for batch in range(len(found)):
        gather(mesh, batch, places, scratch, slopes)
        for q in range(8):
            jacobian, rows = slopes[q], found[batch, q]
            for e in range(BATCH):
                r, s, t = matrix_at(jacobian, e)
                size = dot(r, cross(s, t))
                put_matrix(rows, e, scaled((cross(s, t), cross(t, r), cross(r, s)), 1 / size))
                rows[VOLUME + e] = size / 8
    return found


@kernel
def small_strain_forces(
    mesh: Batches, mapping: Floats, displacement: Floats, thermal: float, steel: Steel,
    history: Floats, pieces: Ints, points: Floats, force: Floats, start: int, stop: int,
) -> None:  # fmt: skip
    """Add the internal force of batches `start` to `stop`: f_a = sum_p V_p stress_p grad N_a.

    Unless `points` is empty, it gets the rows of each point as `radial_return` leaves them.
    """
    scratch, slopes = np.empty((2, 24 * VECTOR)), np.empty((8, 3 * VECTOR))
    point = np.empty(POINT)
    for batch in range(start, stop):
        gather(mesh, batch, displacement, scratch, slopes)
        for q in range(8):
            write_strain(slopes[q], mapping[batch, q], thermal, point)
            radial_return(steel, history[batch, q], pieces[batch, q], point)
            write_flux(point, mapping[batch, q], mapping[batch, q], slopes[q])
            for i in range(POINT if len(points) else 0):
                points[batch, q, i] = point[i]
        scatter(mesh, batch, slopes, scratch, force)


@inlined
def write_strain(slopes: Floats, mapping: Floats, thermal: float, point: Floats) -> None:
    """sym(du/dr dr/dx) - `thermal` 1."""
    for e in range(BATCH):
        x, y, z = product(matrix_at(slopes, e), transposed(matrix_at(mapping, e)))
        put_vector(point, STRAIN + e, (x[0] - thermal, y[1] - thermal, z[2] - thermal))
        shears = (x[1] + y[0]) / 2, (y[2] + z[1]) / 2, (x[2] + z[0]) / 2
        put_vector(point, STRAIN + VECTOR + e, shears)


@inlined
def write_flux(point: Floats, mapping: Floats, volumes: Floats, flux: Floats) -> None:
    """V stress (dr/dx)', where V is from the mapping `volumes`."""
    for e in range(BATCH):
        stress = scaled(tensor_at(point, STRESS + e), volumes[VOLUME + e])
        put_matrix(flux, e, product(stress, matrix_at(mapping, e)))
