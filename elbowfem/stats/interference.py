"""The probability that a random load exceeds a random strength, by quadrature.

One variable is integrated exactly, by its own distribution function at the value that just causes
failure. It is the one that matters most, so that what is left is smooth in the others.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.optimize.elementwise import find_root

from elbowfem.arrays import Floats
from elbowfem.stats.distribution import Constant, Distribution

LoadFunction = Callable[..., Floats]

# No error is claimed below these: the tables of a large sample, and round-off at a law's limits.
RELATIVE_FLOOR, ABSOLUTE_FLOOR = 1e-6, 1e-15
SMALLEST = 10 * ABSOLUTE_FLOOR  # Below this, a probability is lost in its own error.
_WANTED = 1e-5
_MOST_HALVINGS = 8
_MOST_POINTS = 1_500_000
_NEGLIGIBLE = 1e-24  # A node's weight.
_BLOCK = 100_000


@dataclass(frozen=True)
class Interference:
    """`error` estimates the quadrature's absolute error. It says nothing of the laws' truth."""

    probability: float
    error: float


def interference(
    load: LoadFunction,
    inputs: Sequence[Distribution],
    strength: Distribution,
    breaks: Sequence[Sequence[float]] | None = None,
) -> Interference:
    """P(load(*inputs) >= strength), all independent.

    `load` is zero or more, perhaps infinite, and never turns back as one input rises. `breaks`
    lists, for each input, the values at which the load may jump.
    """
    laws, jumps = [*inputs, strength], [*(breaks or [()] * len(inputs)), ()]

    def margin(*values: Floats) -> Floats:
        """From -1 to 1, and failure from 0 up."""
        resisted = np.maximum(values[-1], 1e-300)
        return 1 - 2 * (resisted / (load(*values[:-1]) + resisted))

    if all(law.constant for law in laws):
        return Interference(float(margin(*(np.array(law.support[0]) for law in laws)) >= 0), 0.0)
    exact = _weightiest(margin, laws)

    def failing(*others: Floats) -> Floats:
        if exact == len(inputs):
            return strength.cdf(load(*others))
        return _failing_share(
            lambda x, *rest: margin(*rest[:exact], x, *rest[exact:]), laws[exact], others
        )

    results: list[float] = []
    for halvings in range(_MOST_HALVINGS + 1):
        rules = [law.rule(halvings, jumps[i]) for i, law in enumerate(laws) if i != exact]
        results.append(_expectation(failing, rules))
        # Two agreements in a row, since one may be luck where the integrand has a kink.
        change = float(np.abs(np.diff(results[-3:])).max(initial=0))
        settled = len(results) >= 3 and change <= _WANTED * results[-1] + ABSOLUTE_FLOOR
        large = np.prod([len(nodes) for nodes, _ in rules]) > _MOST_POINTS / 4
        if settled or (large and halvings):
            break
    probability = min(results[-1], 1.0)
    return Interference(probability, max(change, RELATIVE_FLOOR * probability, ABSOLUTE_FLOOR))


def exceedance(
    load: LoadFunction,
    inputs: Sequence[Distribution],
    levels: Floats,
    breaks: Sequence[Sequence[float]],
) -> Floats:
    """P(load(*inputs) >= level) at each level, by one coarse rule: good enough for a picture."""

    def margin(*values: Floats) -> Floats:
        return 1 - 2 * (values[-1] / (load(*values[:-1]) + values[-1]))

    levels = np.maximum(levels, 1e-300)
    exact = _weightiest(margin, [*inputs, Constant(np.median(levels))])
    rules = [law.rule(1, breaks[i]) for i, law in enumerate(inputs) if i != exact]
    grids = np.meshgrid(*(nodes for nodes, _ in rules), levels, indexing="ij")
    shares = _failing_share(
        lambda x, *rest: margin(*rest[:exact], x, *rest[exact:]),
        inputs[exact],
        [grid.ravel() for grid in grids],
    )
    weights = reduce(np.multiply.outer, [one for _, one in rules]).ravel()
    return (weights @ shares.reshape(len(weights), len(levels))).clip(0, 1)


def _weightiest(margin: LoadFunction, laws: Sequence[Distribution]) -> int:
    """The variable whose own scatter moves the margin most. The last needs no root, so is liked."""
    middles, swings = [law.quantile(0.5) for law in laws], []
    for i, law in enumerate(laws):
        moved = margin(*middles[:i], law.quantile([1e-4, 1 - 1e-4]), *middles[i + 1 :])
        swings.append(-1.0 if law.constant else float(np.ptp(moved)))
    return int(np.argmax([*swings[:-1], 2 * swings[-1]]))


def _failing_share(margin: LoadFunction, law: Distribution, others: Sequence[Floats]) -> Floats:
    """The probability under `law` that margin(x, *others) >= 0, for each set of the others."""
    low, high = law.support
    at_low, at_high = (margin(np.full(len(others[0]), end), *others) >= 0 for end in (low, high))
    share, split = (at_low & at_high).astype(float), at_low != at_high
    if split.any():
        root = find_root(
            margin,
            (low, high),
            args=tuple(one[split] for one in others),
            tolerances={"xatol": 1e-15 * (high - low)},
        ).x
        share[split] = np.where(at_low[split], law.cdf(root), law.sf(root))
    return share


def _expectation(function: LoadFunction, rules: Sequence[tuple[Floats, Floats]]) -> float:
    weights = reduce(np.multiply.outer, [one for _, one in rules])
    kept, total = np.flatnonzero(weights > _NEGLIGIBLE), 0.0
    for start in range(0, len(kept), _BLOCK):
        place = np.unravel_index(kept[start : start + _BLOCK], weights.shape)
        points = [nodes[index] for (nodes, _), index in zip(rules, place, strict=True)]
        total += float(weights[place] @ function(*points))
    return total
