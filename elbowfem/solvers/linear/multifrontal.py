"""A multifrontal sparse Cholesky factorisation, K = L L', straight from the element matrices.

The tree of fronts is cut into a *trunk* and its *branches*. A branch keeps the stiffness that it
hands to the trunk, so it is factorised again only if one of its elements has changed: a far field
that stays elastic stays condensed. Branches are also what threads share out.

A *compact* factor is computed in single precision and kept in 16 bits. That costs no accuracy,
because the factor only ever proposes corrections, and residuals are always in double.
"""

import numpy as np

from elbowfem.arrays import Flags, Floats, Ints, Reals
from elbowfem.solvers.kernels import ThreadPool
from elbowfem.solvers.linear import factor, fronts
from elbowfem.solvers.linear.dissection import Tree

_BRANCHES = 12  # Roughly.


class Multifrontal:
    """`factorise` the element matrices, then `solve` for any number of loads."""

    def __init__(self, tree: Tree, pool: ThreadPool, compact: bool, condensed: bool) -> None:
        self.tree, self.pool = tree, pool
        pivots, border = 3 * np.diff(tree.pivot_start), 3 * np.diff(tree.border_start)
        self.operations = pivots**3 / 3 + pivots**2.0 * border + pivots * border**2.0
        self._factor = factor.empty_factor(pivots, border, compact)
        self.precision, self.entries = self._factor.scales.dtype, len(self._factor.strips)
        self.cost = float(5 + self.operations.sum() / (60 * self.entries))
        longest = (pivots + border).max() + 2 * factor.BLOCK
        self._rows = [factor.aligned(longest, self.precision) for _ in range(pool.size)]

        # Children come first, so a subtree starts at the first front within its elements.
        self._starts = np.searchsorted(tree.last_element, tree.first_element, side="right")
        # Threads share a substitution by its entries, and a factorisation by its operations.
        self._trunk, self._groups = self._partition(self._factor.start)
        self._work_trunk, self._work_groups = self._partition(np.r_[0, np.cumsum(self.operations)])
        owner = np.repeat(np.arange(len(pivots)), pivots)
        self._group_rows = [np.isin(owner, group) for group in self._groups[1:]]

        size, trunk = tree.last_element - tree.first_element, self._work_trunk
        if condensed:
            large = (size > 1.5 * size[-1] / _BRANCHES) & (tree.first_child >= 0)
            trunk = np.union1d(trunk, np.flatnonzero(large))
        tops = np.setdiff1d(np.r_[tree.first_child[trunk], trunk - 1, len(size) - 1], trunk)
        self._branch = np.arange(len(size))  # The top of each front's branch, or itself.
        for top in tops:
            self._branch[self._starts[top] : top] = top

        self._scratch = fronts.scratch_size(pivots, border)
        self._indices = [fronts.Indices.for_rows(longest) for _ in range(pool.size)]
        starts, room = self._place_updates(fronts.update_size(border), np.r_[tops, trunk])
        self._updates = pool.size * self._scratch + starts
        self._work = factor.aligned(pool.size * self._scratch + room, self.precision)
        self._stale = np.ones(len(tree.element_order), bool)

    def _place_updates(self, sizes: Ints, kept: Ints) -> tuple[Ints, int]:
        """Where each front's update starts, and the room for all.

        An update is needed only until its parent is done, so fronts on one thread, level and side
        of the tree take turns in one slot. The fronts `kept` have a slot each.
        """
        tree = self.tree
        slot = 2 * tree.depth + np.isin(np.arange(len(sizes)), tree.first_child)
        for thread, group in enumerate(self._work_groups):
            slot[group] += thread * 2 * (tree.depth.max() + 1)
        slot[kept] = slot.max() + 1 + np.arange(len(kept))
        room = np.zeros(slot.max() + 1, np.int64)
        np.maximum.at(room, slot, sizes)
        return (np.cumsum(room) - room)[slot], int(room.sum())

    def factorise(self, matrices: Reals, changed: Flags) -> bool:
        """Factorise the sum of `matrices` (m, 60, 60), of which `changed` (m,) are new.

        Returns whether the sum is positive definite.
        """
        tree = self.tree
        self._stale |= changed
        stale = np.append(0, np.cumsum(self._stale[tree.element_order]))
        due = (stale[tree.last_element] > stale[tree.first_element])[self._branch]

        def eliminate(which: Ints, thread: int) -> bool:
            places = self._work, self._updates, thread * self._scratch, self._indices[thread]
            return fronts.factorise(tree, which[due[which]], matrices, *places, self._factor)

        groups = self._work_groups
        definite = all(self.pool.each(lambda i: eliminate(groups[i], i), range(len(groups))))
        definite = definite and eliminate(self._work_trunk, 0)
        self._stale &= not definite
        return definite

    def solve(self, load: Floats) -> Floats:
        """The displacement (n, 3) under `load` (n, 3), as nearly as the factor knows it."""
        tree, kept, groups, rows = self.tree, self._factor, self._groups, self._rows
        x, threads = np.empty(load.size, self.precision), range(len(groups))
        factor.to_factor_order(tree.position, load, x)
        # Branches meet in the trunk's rows, so each other thread adds to a vector of its own.
        parts = [x, *(x * own for own in self._group_rows)]
        for part in parts[1:]:
            x -= part
        self.pool.each(lambda i: factor.forward(tree, groups[i], kept, parts[i], rows[i]), threads)
        for part in parts[1:]:
            x += part
        if len(self._trunk):
            factor.forward(tree, self._trunk, kept, x, rows[0])
            factor.backward(tree, self._trunk, kept, x, rows[0])
        self.pool.each(lambda i: factor.backward(tree, groups[i], kept, x, rows[i]), threads)
        displacement = np.empty_like(load)
        factor.to_mesh_order(tree.position, x, displacement)
        return displacement

    def _partition(self, cumulative: Floats | Ints) -> tuple[Ints, list[Ints]]:
        """The fronts that one thread does last, and each thread's subtrees, to finish soonest.

        Front f costs `cumulative[f + 1] - cumulative[f]`.
        """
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
