"""How the Cholesky factor is kept, and the substitutions that use it.

A front's columns are kept as *strips* of `WIDTH`: the inverse of the strip's diagonal block, and
the rows below it, each column with its own scale. Substitution is bound by how fast memory can be
read. So a compact factor holds those rows as 16-bit integers, *tiled* in the order in which they
are read: `WIDTH` rows of each column in turn, padded with zeros at the end. The columns are dealt
among `GROUP` *streams*, because one core reads several streams at once faster than it reads one.
"""

from typing import Any, NamedTuple

import numpy as np

from elbowfem.arrays import Floats, Ints, Reals
from elbowfem.solvers.linear.dissection import Tree
from elbowfem.solvers.linear.lanes import (
    WIDTH,
    borrowing,
    borrowing_part,
    load,
    multiply_add,
    prefetch,
    spread,
    store,
    total,
)

BLOCK = WIDTH * WIDTH
GROUP = 4  # Columns that are worked on together, so that no product waits for the one before it.
_AHEAD = 512  # Entries of each stream that are on their way from memory.
# Streams begin this far apart, in entries, modulo the cache's way, so that none evicts another.
_WAY, _STAGGER = 2048, 544


class Factor(NamedTuple):
    """`strips` holds the streams, one after another. Front f begins at `start[f]` in each.

    Its first strip is number `first_strip[f]`. Each strip has `BLOCK` of the `inverses` and `WIDTH`
    of the `scales`.
    """

    strips: Any
    start: Ints
    first_strip: Ints
    inverses: Reals
    scales: Reals


def empty_factor(pivots: Ints, border: Ints, compact: bool) -> Factor:
    """Room for fronts with these numbers of pivot and border rows."""
    count = -(-pivots // WIDTH)
    sizes = BLOCK * count * (count - 1) // 2 + (pivots + -pivots % GROUP) * (
        border + -border % WIDTH
    )
    start, first_strip = np.append(0, np.cumsum(sizes // GROUP)), np.append(0, np.cumsum(count))
    real = np.float32 if compact else np.float64
    stream = start[-1] + -start[-1] % _WAY + _STAGGER
    return Factor(
        strips=aligned(GROUP * stream, np.int16 if compact else real),
        start=start,
        first_strip=first_strip,
        inverses=aligned(BLOCK * first_strip[-1], real),
        scales=aligned(WIDTH * first_strip[-1], real),
    )


def aligned(size: int, kind: Any) -> Any:
    """An empty array that starts on a cache line, so that no vector of it lies across two."""
    array = np.empty(size + 64, kind)
    return array[-array.ctypes.data % 64 // array.itemsize :][:size]


@borrowing_part
def padded(rows: int) -> int:
    return (rows + WIDTH - 1) & -WIDTH


@borrowing_part
def padded_row(row: int, pivots: int) -> int:
    """Where a front's `row` lies, once its pivots are padded to whole blocks."""
    return row + (padded(pivots) - pivots) * (row >= pivots)


@borrowing
def forward(
    tree: Tree, fronts: Ints, factor: Factor, force: Floats, x: Reals, work: Reals, handed: Ints
) -> None:
    """Solve L y = `force` (n, 3) over `fronts`, children first. `work` has room for any front.

    y goes into x, in the order of elimination. Further on, at `x[handed[f]]`, front f leaves the
    forces on its border for its parent. So no sum depends on the order of the fronts.
    """
    strips, start, first_strip, inverses, scales = factor
    zeros, one = spread(0, x), spread(1, x)
    for front in fronts:  # All at once, before the factor drives the force out of the cache.
        for i in range(tree.pivot_start[front], tree.pivot_start[front + 1]):
            for k in range(3):
                x[np.uint64(3 * i + k)] = force[np.uint64(tree.node_order[np.uint64(i)]), k]
    for front in fronts:
        first, last = 3 * tree.pivot_start[front], 3 * tree.pivot_start[front + 1]
        border = 3 * (tree.border_start[front + 1] - tree.border_start[front])
        pivots, at, strip = last - first, start[front], first_strip[front]
        rows, split = padded(pivots) + padded(border), padded(pivots)
        for row in range(0, rows, WIDTH):
            store(work, row, zeros)
        for i in range(pivots):
            work[i] = x[np.uint64(first + i)]
        for child in (tree.first_child[front], front - 1):
            if tree.first_child[front] >= 0:
                places = tree.in_parent[tree.border_start[child] : tree.border_start[child + 1]]
                _take_in(x[handed[child] :], places, pivots, work)
        for j in range(0, pivots, WIDTH):
            solved = zeros
            for c in range(WIDTH):
                value = spread(work[np.uint64(j + c)], x)
                prefetch(inverses, (strip + 1) * BLOCK + c * WIDTH)
                solved = multiply_add(load(inverses, strip * BLOCK + c * WIDTH, x), value, solved)
            store(work, j, solved)
            scaled = multiply_add(solved, load(scales, strip * WIDTH, x), zeros)
            store(work, rows, multiply_add(scaled, spread(-1, x), zeros))
            for row in range(j + WIDTH, rows, WIDTH):
                s, t, u, v = load(work, row, x), zeros, zeros, zeros
                for c in range(rows, rows + min(WIDTH, pivots - j), GROUP):
                    a, b, d, e = _read(strips, at, _AHEAD, x)
                    s = multiply_add(a, spread(work[np.uint64(c)], x), s)
                    t = multiply_add(b, spread(work[np.uint64(c + 1)], x), t)
                    u = multiply_add(d, spread(work[np.uint64(c + 2)], x), u)
                    v = multiply_add(e, spread(work[np.uint64(c + 3)], x), v)
                    at += WIDTH
                store(
                    work, row, multiply_add(one, multiply_add(one, s, t), multiply_add(one, u, v))
                )
            strip += 1
        for i in range(pivots):
            x[np.uint64(first + i)] = work[i]
        for i in range(0, border, WIDTH):
            store(x, handed[front] + i, load(work, split + i, x))


@borrowing
def backward(
    tree: Tree, fronts: Ints, factor: Factor, movement: Floats, x: Reals, work: Reals
) -> None:
    """Solve L' y = x in place over `fronts`, in reverse, and copy y into `movement` (n, 3).

    The tiles, too, are read backwards.
    """
    strips, start, first_strip, inverses, scales = factor
    for front in fronts[::-1]:
        first, last = 3 * tree.pivot_start[front], 3 * tree.pivot_start[front + 1]
        border = tree.border[tree.border_start[front] : tree.border_start[front + 1]]
        pivots, at, strip = last - first, start[front + 1], first_strip[front + 1]
        rows = _fetch(x, first, pivots, border, work)
        for j in range(padded(pivots) - WIDTH, -1, -WIDTH):
            width, strip = min(WIDTH, pivots - j), strip - 1
            end = rows + WIDTH * (width + -width % GROUP)  # Each column's sums lie past the rows.
            for i in range(rows, end, WIDTH):
                store(work, i, spread(0, x))
            for row in range(rows - WIDTH, j, -WIDTH):
                values = load(work, row, x)
                for i in range(end - GROUP * WIDTH, rows - WIDTH, -GROUP * WIDTH):
                    at -= WIDTH
                    for k, column in enumerate(_read(strips, at, -_AHEAD, x)):
                        place = i + k * WIDTH
                        store(work, place, multiply_add(column, values, load(work, place, x)))
            for c in range(width):
                known = total(load(work, rows + c * WIDTH, x))
                work[np.uint64(j + c)] -= scales[np.uint64(strip * WIDTH + c)] * known
            values = load(work, j, x)
            for c in range(width):
                prefetch(inverses, (strip - 1) * BLOCK + c * WIDTH)
                column = load(inverses, strip * BLOCK + c * WIDTH, x)
                work[np.uint64(j + c)] = total(multiply_add(column, values, spread(0, x)))
        for i in range(pivots):
            x[np.uint64(first + i)] = work[i]
    for front in fronts:
        for i in range(tree.pivot_start[front], tree.pivot_start[front + 1]):
            for k in range(3):
                movement[np.uint64(tree.node_order[np.uint64(i)]), k] = x[np.uint64(3 * i + k)]


@borrowing_part
def _read(strips: Any, at: int, ahead: int, x: Reals) -> Any:
    """A tile of each stream, as floats like `x`. What lies `ahead` of them is asked for."""
    stream = len(strips) // GROUP
    for k in range(GROUP):
        prefetch(strips, k * stream + at + ahead)
    return (
        load(strips, at, x),
        load(strips, stream + at, x),
        load(strips, 2 * stream + at, x),
        load(strips, 3 * stream + at, x),
    )


@borrowing_part
def _take_in(forces: Reals, places: Ints, pivots: int, work: Reals) -> None:
    """Add a child's border `forces` to its parent's rows, whose nodes they are at `places`."""
    for i in range(len(places)):
        row = padded_row(3 * places[i], pivots)
        for k in range(3):
            work[np.uint64(row + k)] += forces[3 * i + k]


@borrowing_part
def _fetch(x: Reals, first: int, pivots: int, border: Ints, work: Reals) -> int:
    """Copy a front's rows of x into `work`, padded with zeros, and return how many there are."""
    split = padded(pivots)
    store(work, pivots, spread(0, x))
    store(work, split + 3 * len(border), spread(0, x))
    for i in range(pivots):
        work[i] = x[np.uint64(first + i)]
    for i in range(len(border)):
        for k in range(3):
            work[np.uint64(split + 3 * i + k)] = x[np.uint64(3 * border[i] + k)]
    return split + padded(3 * len(border))
