"""A multifrontal sparse Cholesky factorisation, K = L L', straight from the element matrices.

The tree of fronts is cut into a *trunk* and its *branches*. A branch keeps the stiffness that it
hands to the trunk, so it is factorised again only if one of its elements has changed: a far field
that stays elastic stays condensed. Threads share the branches out, and no result depends
on how many they are, or on which of them takes a branch.

A *compact* factor is computed in single precision and kept in 16 bits. That costs no accuracy,
because the factor only ever proposes corrections, and residuals are always in double.
"""

from itertools import count
from queue import Empty, PriorityQueue

import numpy as np

from elbowfem.arrays import Flags, Floats, Ints, Reals
from elbowfem.solvers.linear import factor, fronts
from elbowfem.solvers.linear.dissection import Tree
from elbowfem.solvers.linear.lanes import WIDTH
from elbowfem.solvers.threads import ThreadPool

_BRANCHES = 12  # Roughly, in a condensed factor.
_SHARES = 4  # No branch is more than this fraction of one thread's work, so all end together.


class Multifrontal:
    """`factorise` the element matrices, then `solve` for any number of loads."""

    def __init__(self, tree: Tree, pool: ThreadPool, compact: bool, condensed: bool) -> None:
        self.tree, self.pool = tree, pool
        pivots, border = 3 * np.diff(tree.pivot_start), 3 * np.diff(tree.border_start)
        self.operations = pivots**3 / 3 + pivots**2.0 * border + pivots * border**2.0
        self._factor = factor.empty_factor(pivots, border, compact)
        self.precision, self.entries = self._factor.scales.dtype, len(self._factor.strips)
        self.cost = float(5 + self.operations.sum() / (60 * self.entries))
        longest, threads = (pivots + border).max() + 2 * factor.BLOCK, range(pool.size)
        self._rows = [factor.aligned(longest, self.precision) for _ in threads]

        # Children come first, so a subtree starts at the first front within its elements.
        self._starts = np.searchsorted(tree.last_element, tree.first_element, side="right")
        self._shared, self._groups = self._partition()
        children = np.r_[tree.first_child[self._shared], self._shared - 1]
        starts, room = self._place(border + -border % WIDTH, children)
        self._handed = pivots.sum() + starts
        self._x = factor.aligned(pivots.sum() + room, self.precision)

        self._parent, self._turn = self._branches(condensed)
        self._scratch = fronts.scratch_size(pivots, border)
        self._indices = [fronts.Indices.for_rows(longest) for _ in threads]
        starts, room = self._place(fronts.update_size(border), np.fromiter(self._parent, int))
        self._updates = pool.size * self._scratch + starts
        self._work = factor.aligned(pool.size * self._scratch + room, self.precision)
        self._stale = np.ones(len(tree.element_order), bool)

    def _branches(self, condensed: bool) -> tuple[dict[int, int], dict[int, float]]:
        """The trunk, as its children's parents, and the turn of each branch and front of the trunk.

        Threads take first what has the most work between it and the end (Hu's rule, 1961).
        """
        tree, threads = self.tree, self.pool.size
        size, cumulative = tree.last_element - tree.first_element, np.cumsum(self.operations)
        below = cumulative - (cumulative - self.operations)[self._starts]
        large = condensed & (size > 1.5 * size[-1] / _BRANCHES)
        large |= (threads > 1) & (below > below[-1] / (_SHARES * threads))
        trunk = np.flatnonzero(large & (tree.first_child >= 0)).tolist()
        parent, above = {}, {len(size) - 1: 0.0}
        for front in reversed(trunk):
            for child in int(tree.first_child[front]), front - 1:
                parent[child], above[child] = front, above[front] + self.operations[front]
        below[trunk] = self.operations[trunk]
        return parent, {top: -(above[top] + below[top]) if threads > 1 else top for top in above}

    def _place(self, sizes: Ints, kept: Ints) -> tuple[Ints, int]:
        """Where each thread puts what a front hands on, (threads, fronts), and the room for all.

        That is needed only until the parent is done, so fronts on one thread, level and side of
        the tree take turns in one slot. The fronts `kept` have a slot each.
        """
        tree = self.tree
        slot = 2 * tree.depth + np.isin(np.arange(len(sizes)), tree.first_child)
        slots = slot + (slot.max() + 1) * np.arange(self.pool.size)[:, None]
        slots[:, kept] = slots.max() + 1 + np.arange(len(kept))
        room = np.zeros(slots.max() + 1, np.int64)
        np.maximum.at(room, slots.ravel(), np.tile(sizes, self.pool.size))
        return (np.cumsum(room) - room)[slots], int(room.sum())

    def factorise(self, matrices: Reals, changed: Flags) -> bool:
        """Factorise the sum of `matrices` (m, 60, 60), of which `changed` (m,) are new.

        Returns whether the sum is positive definite. A branch is ready from the start, and a front
        of the trunk when both its children are done. A thread ends when nothing is ready.
        """
        tree, parent, turn = self.tree, self._parent, self._turn
        self._stale |= changed
        stale = np.append(0, np.cumsum(self._stale[tree.element_order]))
        due = stale[tree.last_element] > stale[tree.first_element]
        arrivals = {front: count() for front in parent.values()}
        ready: PriorityQueue[tuple[float, int, int]] = PriorityQueue()
        for top in turn.keys() - arrivals.keys():
            ready.put((turn[top], self._starts[top], top))

        def eliminate(thread: int) -> bool:
            room = self._work, self._updates[thread], thread * self._scratch, self._indices[thread]
            while True:
                try:
                    _, first, last = ready.get_nowait()
                except Empty:
                    return True
                which = np.arange(first, last + 1)
                if due[last] and not fronts.factorise(tree, which, matrices, *room, self._factor):
                    return False
                if last in parent and next(arrivals[front := parent[last]]):
                    ready.put((turn[front], front, front))

        definite = all(self.pool.each(eliminate))
        self._stale &= not definite
        return definite

    def solve(self, load: Floats) -> Floats:
        """The displacement (n, 3) under `load` (n, 3), as nearly as the factor knows it."""
        tree, kept, x, displacement = self.tree, self._factor, self._x, np.empty_like(load)

        def forward(which: Ints, thread: int) -> None:
            factor.forward(tree, which, kept, load, x, self._rows[thread], self._handed[thread])

        def backward(which: Ints, thread: int) -> None:
            factor.backward(tree, which, kept, displacement, x, self._rows[thread])

        self.pool.each(lambda thread: forward(self._groups[thread], thread))
        if len(self._shared):
            forward(self._shared, 0)
            backward(self._shared, 0)
        self.pool.each(lambda thread: backward(self._groups[thread], thread))
        return displacement

    def _partition(self) -> tuple[Ints, list[Ints]]:
        """The fronts that are shared in a substitution, and each thread's subtrees below them.

        A front costs as much as it has entries in the factor.
        """
        cumulative = self._factor.start
        first_child, below = self.tree.first_child, cumulative[1:] - cumulative[self._starts]
        tops, plans, threads = [len(below) - 1], [], self.pool.size
        for _ in range(_BRANCHES * (threads - 1) + 1):
            tops.sort(key=lambda top: -below[top])
            loads, owner = np.zeros(threads), np.full(len(below), -1)
            for top in tops:
                owner[self._starts[top] : top + 1] = thread = loads.argmin()
                loads[thread] += below[top]
            plans.append((below[-1] - loads.sum() + loads.max(), owner))
            if first_child[tops[0]] < 0:
                break
            tops[:1] = first_child[tops[0]], tops[0] - 1
        owner = min(plans, key=lambda plan: plan[0])[1]
        return np.flatnonzero(owner < 0), [np.flatnonzero(owner == i) for i in range(threads)]
