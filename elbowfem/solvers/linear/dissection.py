"""Nested dissection: the order of elimination, and the shape of each front of the factor.

The elements are halved again and again along mesh lines, where the fewest nodes are cut. Each
part becomes a *front*: its *pivots* are the nodes that no element outside it touches, less those
already eliminated inside, and its *border* is the nodes that it shares with the rest.
"""

from typing import NamedTuple

import numpy as np

from elbowfem.arrays import Floats, Ints
from elbowfem.solvers.kernels import kernel

_LEAF_ELEMENTS = 8


class Tree(NamedTuple):
    """Fronts are numbered children first; front f's second child is f - 1.

    Front f spans `element_order[first_element[f] : last_element[f]]`. Nodes are numbered by their
    place in `node_order`. Its pivots are `pivot_start[f]` up to `pivot_start[f + 1]`, and its
    border is `border[border_start[f] : border_start[f + 1]]`, rising. `in_parent` runs beside
    `border`, and `in_leaf` (m, 20) beside the elements: each gives a node's row in the front that
    takes it.
    """

    elements: Ints
    first_child: Ints  # -1 for a leaf.
    depth: Ints
    first_element: Ints
    last_element: Ints
    element_order: Ints
    node_order: Ints
    pivot_start: Ints
    border_start: Ints
    border: Ints
    in_parent: Ints
    in_leaf: Ints


def dissect(elements: Ints, grid_coordinates: Floats, node_count: int) -> Tree:
    """The tree for `elements` (m, 20); cuts follow level sets of `grid_coordinates` (m, k)."""
    coordinates = np.ascontiguousarray(grid_coordinates.T)
    orders = np.argsort(coordinates, axis=1, kind="stable")
    # Parents come first here, and second halves before first: reversed, that is children first.
    parent, depth, first, last = _halve(elements, coordinates, orders, node_count)[::-1].T.copy()
    parent = len(parent) - 1 - parent
    first_child = np.full(len(parent), -1)
    not_second = np.flatnonzero(parent[:-1] != np.arange(1, len(parent)))
    first_child[parent[not_second]] = not_second

    order = orders[0].copy()
    owner, first_use = _owners(elements[order], parent, first_child, first, last, node_count)
    # Within a front, nodes go in the order of the elements, so borders are long unbroken runs.
    nodes, position = np.argsort(owner * elements.size + first_use), np.empty(node_count, np.int64)
    position[nodes] = np.arange(node_count)
    pivot_start = np.append(0, np.cumsum(np.bincount(owner, minlength=len(parent))))
    renumbered = position[elements]
    borders = _borders(renumbered, order, first_child, first, last, pivot_start)
    return Tree(elements, first_child, depth, first, last, order, nodes, pivot_start, *borders)


@kernel
def _halve(elements: Ints, coordinates: Floats, orders: Ints, node_count: int) -> Ints:
    """Parent, depth and element range of each part. Every row of `orders` is regrouped to suit."""
    total = len(elements)
    parts, pending = np.empty((2 * total, 4), np.int64), np.empty((total + 1, 4), np.int64)
    earliest, latest = np.empty(node_count, np.int64), np.empty(node_count, np.int64)
    seen, nodes = np.full(node_count, -1), np.empty(node_count, np.int64)
    change, spare = np.empty(total + 1, np.int64), np.empty(total, np.int64)
    goes_first = np.empty(total, np.bool_)
    count, waiting, sweep = 0, 1, 0
    pending[0, 0], pending[0, 1], pending[0, 2], pending[0, 3] = -1, 0, 0, total
    while waiting:
        waiting -= 1
        for i in range(4):
            parts[count, i] = pending[waiting, i]
        depth, start, stop = parts[count, 1], parts[count, 2], parts[count, 3]
        count += 1
        size = stop - start
        best, best_row, best_cut = np.inf, 0, 0
        for row in range(len(orders) if size > _LEAF_ELEMENTS else 0):
            # A node is cut by every split between the first and last element that touch it.
            order, found = orders[row, start:stop], 0
            sweep += 1
            for rank in range(size):
                change[rank] = 0
                for a in range(20):
                    node = np.uint64(elements[order[rank], a])
                    if seen[node] != sweep:
                        seen[node], earliest[node], nodes[found] = sweep, rank, node
                        found += 1
                    latest[node] = rank
            for i in range(found):
                change[earliest[nodes[i]]] += 1
                change[latest[nodes[i]]] -= 1
            cut_nodes = 0
            for cut in range(1, size):
                cut_nodes += change[cut - 1]
                cost = cut_nodes / (cut * (size - cut)) ** 0.7
                if cost < best and coordinates[row, order[cut]] > coordinates[row, order[cut - 1]]:
                    best, best_row, best_cut = cost, row, cut
        if best_cut == 0:
            continue
        for rank in range(size):
            goes_first[orders[best_row, start + rank]] = rank < best_cut
        for row in range(len(orders)):
            low, high = 0, best_cut
            for element in orders[row, start:stop]:
                if goes_first[element]:
                    spare[low], low = element, low + 1
                else:
                    spare[high], high = element, high + 1
            for rank in range(size):
                orders[row, start + rank] = spare[rank]
        for low, high in ((start, start + best_cut), (start + best_cut, stop)):
            pending[waiting, 0], pending[waiting, 1] = count - 1, depth + 1
            pending[waiting, 2], pending[waiting, 3] = low, high
            waiting += 1
    return parts[:count]


@kernel
def _owners(
    ordered: Ints, parent: Ints, first_child: Ints, first: Ints, last: Ints, node_count: int
) -> tuple[Ints, Ints]:
    """For each node, the smallest front that holds all its elements, and where it first occurs."""
    owner, first_use = np.full(node_count, -1), np.full(node_count, -1)
    for front in range(len(parent)):
        for rank in range(first[front], last[front] if first_child[front] < 0 else 0):
            for a in range(20):
                node = ordered[rank, a]
                if owner[node] < 0:
                    owner[node], first_use[node] = front, 20 * rank + a
                while last[owner[node]] <= rank:
                    owner[node] = parent[owner[node]]
    return owner, first_use


@kernel
def _borders(
    elements: Ints, order: Ints, first_child: Ints, first: Ints, last: Ints, pivot_start: Ints
) -> tuple[Ints, Ints, Ints, Ints]:
    """`border_start`, `border`, `in_parent` and `in_leaf` of the tree."""
    fronts, node_count = len(first_child), pivot_start[-1]
    start, in_leaf = np.zeros(fronts + 1, np.int64), np.empty_like(elements)
    room = 0
    for front in range(fronts):
        room += min(20 * (last[front] - first[front]), node_count)
    border, in_parent = np.empty(room, np.int64), np.empty(room, np.int64)
    seen, row = np.full(node_count, -1), np.empty(node_count, np.int64)
    for front in range(fronts):
        low, high, child = pivot_start[front], pivot_start[front + 1], first_child[front]
        end = start[front]
        if child < 0:
            for element in order[first[front] : last[front]]:
                for node in elements[element]:
                    if node >= high and seen[node] != front:
                        seen[node], i, end = front, end, end + 1
                        while i > start[front] and border[i - 1] > node:
                            border[i], i = border[i - 1], i - 1
                        border[i] = node
        else:
            i, j = start[child], start[front - 1]
            while i < start[child + 1] or j < start[front]:
                left = border[i] if i < start[child + 1] else node_count
                right = border[j] if j < start[front] else node_count
                node = min(left, right)
                i, j = i + (left == node), j + (right == node)
                if node >= high:
                    border[end], end = node, end + 1
        start[front + 1] = end

        for node in range(low, high):
            row[node] = node - low
        for i in range(start[front], end):
            row[border[i]] = high - low + i - start[front]
        if child < 0:
            for element in order[first[front] : last[front]]:
                for a in range(20):
                    in_leaf[element, a] = row[elements[element, a]]
        else:
            for side in (child, front - 1):
                for i in range(start[side], start[side + 1]):
                    in_parent[i] = row[border[i]]
    return start, border[: start[-1]], in_parent[: start[-1]], in_leaf
