"""The dense work of the multifrontal Cholesky factorisation, in blocks of `WIDTH` by `WIDTH`.

A front's rows are its pivots and then its border, three to a node, and each part is padded to
whole blocks. Only its lower triangle is kept, one block of columns after another. Its border
columns become its *update*: the stiffness that it hands to its parent.

BLAS is not used, because fronts are so thin that it spends a third of its time copying them.
Every matrix here is a place in the one array `work`, so the inner loops hold a single pointer.
"""

from typing import Any, NamedTuple

import numpy as np

from elbowfem.arrays import Ints, Reals
from elbowfem.solvers.linear.dissection import Tree
from elbowfem.solvers.linear.factor import BLOCK, GROUP, Factor, padded, padded_row
from elbowfem.solvers.linear.lanes import (
    WIDTH,
    borrowing,
    borrowing_part,
    has_wide_registers,
    load,
    masked,
    multiply_add,
    prefetch,
    spread,
    store,
    subtract_product,
    total,
)

_PANEL = 64  # Columns that share one reading of the tiles, which may not fit any cache.
_DEPTH = 160  # Columns in one product: both of its operands then stay in the first-level cache.
_SMALL = 3  # Blocks of scratch: one being worked on, an inverse, and sums of squares.
_INTEGER_RANGE = 32000


class Indices(NamedTuple):
    """One thread's room for `_lay_out` of a front and of its two children, and for their runs."""

    columns: Ints
    child_columns: Ints
    runs: Ints
    spans: Ints

    @classmethod
    def for_rows(cls, rows: int) -> "Indices":
        most = rows + 2 * WIDTH
        return cls(*(np.empty(one, np.int64) for one in (most, (2, most), (2, most, 3), (2, 2))))


def update_size(border: Ints) -> Ints:
    """The room for updates of so many rows. A masked read may stray a little to either side."""
    rows = border + -border % WIDTH
    return rows * (rows + WIDTH) // 2 + WIDTH


def scratch_size(pivots: Ints, border: Ints) -> int:
    """The room in which any of these fronts can be eliminated."""
    columns = pivots + -pivots % WIDTH
    return _SMALL * BLOCK + int((2 * columns * (columns + border + -border % WIDTH)).max()) + WIDTH


@borrowing
def factorise(
    tree: Tree,
    fronts: Ints,
    matrices: Reals,
    work: Reals,
    updates: Ints,
    small: int,
    indices: Indices,
    factor: Factor,
) -> bool:
    """Eliminate `fronts`, children first. False if the matrix is not positive definite.

    A front [[A, B'], [B, C]] is the sum of its elements or of its children's updates. Its columns
    of the factor are L1 = chol(A) and L2 = B inv(L1'), and its update is the Schur complement
    C - L2 L2'. `matrices` is (m, 60, 60). Front f's update begins at `work[updates[f]]`, and this
    thread's scratch at `work[small]`.
    """
    columns, child_columns, runs, spans = indices
    zero: Any = np.int64(0)  # numba would compile a callee again for each plain constant.
    yes: Any = np.bool_(True)
    for front in fronts:
        pivots = 3 * (tree.pivot_start[front + 1] - tree.pivot_start[front])
        border = 3 * (tree.border_start[front + 1] - tree.border_start[front])
        split, leaf = padded(pivots), tree.first_child[front] < 0
        rows, tiles = split + padded(border), small + _SMALL * BLOCK
        _lay_out(columns, zero, split, rows, tiles + rows * split)
        _lay_out(columns, split, rows, rows, updates[front])
        if leaf:
            for j in range(0, rows, WIDTH):
                _clear(work, columns[j] + j, WIDTH * (rows - j))
            for rank in range(tree.first_element[front], tree.last_element[front]):
                element = tree.element_order[rank]
                coming = tree.element_order[min(rank + 1, len(matrices) - 1)]
                _add_element(matrices, element, coming, tree.in_leaf, pivots, work, columns)
        else:
            for side, child in enumerate((tree.first_child[front], front - 1)):
                places = tree.in_parent[tree.border_start[child] : tree.border_start[child + 1]]
                size = padded(3 * len(places))
                _lay_out(child_columns[side], zero, size, size, updates[child])
                spans[side, 0], spans[side, 1] = 0, _find_runs(places, pivots, runs[side])
        strip, kept, first = factor.first_strip[front], factor.start[front], zero
        while first < rows:
            last = min(first + _PANEL, pivots if first < split else split + border)
            done = min(first, pivots)
            _subtract(work, columns, tiles, split, rows, first, last, zero, done, leaf)
            for j in range(first, last, WIDTH):
                if not leaf:
                    _extend_add(work, columns, j, child_columns, runs, spans)
                if j >= split:
                    continue
                width = min(WIDTH, last - j)
                if j > first:
                    _subtract(work, columns, tiles, split, rows, j, j + width, first, j, yes)
                if not _invert_root(work, columns[j] + j, rows - j, width, small, factor, strip):
                    return False
                kept = _finish_strip(
                    work, columns[j], j, rows, split, width, small, factor, kept, strip
                )
                strip += 1
            first = padded(last)
    return True


@borrowing_part
def _lay_out(columns: Ints, first: int, last: int, rows: int, at: int) -> None:
    """Place columns `first` to `last` from `at` on: row r of column c is at `columns[c]` + r."""
    for c in range(first, last):
        top = c - c % WIDTH
        columns[c] = at - top
        at += rows - top


@borrowing_part
def _clear(work: Reals, at: int, count: int) -> None:
    for i in range(at, at + count, WIDTH):
        store(work, i, spread(0, work))


@borrowing_part
def _subtract(
    work: Reals, columns: Ints, tiles: int, split: int, rows: int, first: int, last: int,
    start: int, stop: int, filled: bool,
) -> None:  # fmt: skip
    """C -= L L' in columns `first` to `last` of a front, for columns `start` to `stop` of L.

    If C is not yet `filled`, it is taken as zero. Each product is as large as the registers allow.
    """
    wide, step = has_wide_registers() and work.itemsize == 4, WIDTH * split
    height, breadth = (3 * WIDTH, 8) if wide else (WIDTH, 6)
    for top in range(first, rows, height):
        for k in range(start, max(stop, start + 1), _DEPTH):
            depth, keep = min(_DEPTH, stop - k), filled or k > start
            for j in range(first, min(top + height, last), WIDTH):
                i, stride = max(top, j), rows - j
                a, b = tiles + i * split + k * WIDTH, tiles + j * split + k * WIDTH
                c, left = columns[j] + i, min(top + height, rows) - i
                for n in range(0, min(WIDTH, last - j), breadth):
                    at = a, step, b + n, depth, c + n * stride, stride
                    if not wide and n < 12:
                        subtract_product(work, at, keep, 1, 6)
                    elif not wide:
                        subtract_product(work, at, keep, 1, 4)
                    elif left > 2 * WIDTH:
                        subtract_product(work, at, keep, 3, 8)
                    elif left > WIDTH:
                        subtract_product(work, at, keep, 2, 8)
                    else:
                        subtract_product(work, at, keep, 1, 8)


@borrowing_part
def _invert_root(
    work: Reals, at: int, stride: int, width: int, small: int, factor: Factor, strip: int
) -> bool:
    """Keep the inverse of a diagonal block's Cholesky factor L. False if a pivot is not positive.

    The column operations that turn the block into L turn the identity into inv(L').
    """
    transposed, inverse, zeros = small, small + BLOCK, spread(0, work)
    _clear(work, transposed, BLOCK)
    for j in range(width):
        work[np.uint64(transposed + j * WIDTH + j)] = 1.0
    for j in range(width):
        pivot = work[np.uint64(at + j * stride + j)]
        if not pivot > 0:
            return False
        column, row = load(work, at + j * stride, work), load(work, transposed + j * WIDTH, work)
        for k in range(j + 1, width):
            weight = spread(-work[np.uint64(at + j * stride + k)] / pivot, work)
            place, other = at + k * stride, transposed + k * WIDTH
            store(work, place, multiply_add(column, weight, load(work, place, work)))
            store(work, other, multiply_add(row, weight, load(work, other, work)))
        scale = spread(1 / np.sqrt(pivot), work)
        store(work, transposed + j * WIDTH, multiply_add(row, scale, zeros))
    for i in range(WIDTH):
        for j in range(WIDTH):
            work[np.uint64(inverse + i * WIDTH + j)] = work[np.uint64(transposed + j * WIDTH + i)]
    for i in range(0, BLOCK, WIDTH):
        store(factor.inverses, strip * BLOCK + i, load(work, inverse + i, work))
    return True


@borrowing_part
def _finish_strip(
    work: Reals, column: int, j: int, rows: int, split: int, width: int, small: int,
    factor: Factor, kept: int, strip: int,
) -> int:  # fmt: skip
    """L2 = B inv(L1') for the block of columns from j, into the tiles and into the factor.

    Returns where the strip ends in the factor.
    """
    inverse, squares, zeros = small + BLOCK, small + 2 * BLOCK, spread(0, work)
    tiles, columns = small + _SMALL * BLOCK + j * WIDTH, width + -width % GROUP
    _clear(work, squares, BLOCK)
    for i in range(j + WIDTH, rows, WIDTH):
        for c in range(0, columns, GROUP):
            s = t = u = v = zeros
            for k in range(min(c + GROUP, width)):
                values = load(work, column + i + k * (rows - j), work)
                row = np.uint64(inverse + k * WIDTH + c)
                s = multiply_add(values, spread(work[row], work), s)
                t = multiply_add(values, spread(work[row + np.uint64(1)], work), t)
                u = multiply_add(values, spread(work[row + np.uint64(2)], work), u)
                v = multiply_add(values, spread(work[row + np.uint64(3)], work), v)
            at = c * WIDTH
            for product in (s, t, u, v):
                store(work, tiles + i * split + at, product)
                store(
                    work,
                    squares + at,
                    multiply_add(product, product, load(work, squares + at, work)),
                )
                at += WIDTH
    for c in range(WIDTH):
        # No entry exceeds its column's norm, so all fit.
        scale = np.sqrt(total(load(work, squares + c * WIDTH, work)) + 1e-30) / _INTEGER_RANGE
        factor.scales[np.uint64(strip * WIDTH + c)] = scale
        store(work, squares + c * WIDTH, spread(1 / scale, work))
    for i in range(j + WIDTH, rows, WIDTH):
        for first in range(0, columns * WIDTH, GROUP * WIDTH):
            for k in range(GROUP):
                at = first + k * WIDTH
                values = load(work, tiles + i * split + at, work)
                values = multiply_add(values, load(work, squares + at, work), zeros)
                store(factor.strips, k * (len(factor.strips) // GROUP) + kept, values)
            kept += WIDTH
    return kept


@borrowing_part
def _add_element(
    matrices: Reals, e: int, coming: int, places: Ints, pivots: int, work: Reals, columns: Ints
) -> None:
    """Add the matrix of element e, whose nodes are the front's nodes `places[e]`.

    Meanwhile, the matrix of the `coming` element is fetched.
    """
    matrix, nodes = matrices[e], places[e]
    for a in range(20):
        for b in range(a + 1):
            prefetch(matrices, coming * 3600 + (a * (a + 1) // 2 + b) * WIDTH)
            # The node that comes first in the front gives the column.
            left, right = (a, b) if nodes[a] < nodes[b] else (b, a)
            column, row = 3 * nodes[np.uint64(left)], 3 * nodes[np.uint64(right)]
            column, row = padded_row(column, pivots), padded_row(row, pivots)
            for i in range(3):
                at = columns[np.uint64(column + i)] + row
                for j in range(3):
                    value = matrix[np.uint64(3 * left + i), np.uint64(3 * right + j)]
                    work[np.uint64(at + j)] += value if a != b or j >= i else 0


@borrowing_part
def _find_runs(places: Ints, pivots: int, runs: Ints) -> int:
    """Divide a child's rows into runs that stay together within one block of the parent's rows.

    Each of `runs` (k, 3) gets its first row in the child, that in the parent, and its length.
    """
    count, expected = 0, -1
    for i in range(3 * len(places)):
        row = padded_row(3 * places[i // 3] + i % 3, pivots)
        if row != expected or row % WIDTH == 0:
            runs[count, 0], runs[count, 1], runs[count, 2] = i, row, 0
            count += 1
        runs[count - 1, 2] += 1
        expected = row + 1
    return count


@borrowing_part
def _extend_add(
    work: Reals, columns: Ints, j: int, child_columns: Ints, runs: Ints, spans: Ints
) -> None:
    """Add both children's updates to the block of columns from j. `spans` (2, 2) are runs left."""
    for side in range(2):
        first, count = np.uint64(spans[side, 0]), np.uint64(spans[side, 1])
        while first < count and runs[side, first, 1] < j + WIDTH:
            source, target, width = runs[side, first, 0], runs[side, first, 1], runs[side, first, 2]
            for run in range(first, count):
                low = runs[side, run, 1] & (WIDTH - 1)
                row, child_row = runs[side, run, 1] - low, runs[side, run, 0] - low
                high = low + runs[side, run, 2]
                for c in range(width):
                    values = load(
                        work, child_columns[side, np.uint64(source + c)] + child_row, work
                    )
                    at = columns[np.uint64(target + c)] + row
                    values = masked(values, low, high)
                    store(work, at, multiply_add(values, spread(1, work), load(work, at, work)))
            first += np.uint64(1)
        spans[side, 0] = first
