"""Moments and the Laplace transform with repair, from the ends of repairs alone.

The system starts afresh whenever a repair ends, at one of steps₁ + steps₂ points. A cycle runs from
there across the interior and along an edge, to the next such point or to failure. With K(s) and
f(s) the transforms of those two outcomes, the transforms of the time to failure solve x = f + K x.
Expanded in powers of -s every coefficient is positive, so no step subtracts.
"""

import math
from typing import Any

import numpy as np
from scipy.special import comb

from relmodels._types import Floats
from relmodels.markov.elimination import fundamental_matrix
from relmodels.markov.lattice.grid import Grid, far_corners, shifts
from relmodels.markov.lattice.repair import shocks_during


def _edge(
    law: Any, steps: int, wear: float, restart: bool, s: float, order: int
) -> tuple[Floats, Floats, Floats]:
    """One repair, as series in -s: it ends after k further shocks; or, from each level of the other
    unit, the system fails first. The third result is 1 less their sum, at order 0."""
    rate, orders = wear + s, np.arange(order + 1)[:, None]
    shocks = np.arange(1 if restart else steps)
    exactly, more = shocks_during(law, rate, shocks.size + order)
    factor = (wear / rate) ** shocks * comb(shocks + orders, orders) / rate**orders
    ends, reaches = factor * exactly[shocks + orders], factor * more[shocks + orders] * wear / rate
    if restart:
        # Each attempt is independent: k are cut short, and then one succeeds.
        cut_short = shifts(reaches[:, 0]).T
        both = [np.c_[ends, reaches]]
        for _ in range(steps - 1):
            both.append(cut_short @ both[-1])
        ends, reaches = np.transpose(both)
    return ends, reaches[:, ::-1], np.cumsum(reaches[0])[::-1] * s / wear


def expansion(
    grid: Grid, laws: tuple[Any, ...], restart: bool, s: float, order: int
) -> list[float]:
    """E[T^k exp(-sT)] for k = 0, ..., `order`."""
    first, second = (
        _edge(law, *edge, restart, s, order) for law, edge in zip(laws, grid.edges, strict=True)
    )
    split, leaving = grid.steps[1], grid.pace + s
    failures = np.concatenate([first[1], second[1]], axis=1)

    def after_repair(k: int, values: Floats) -> Floats:
        return np.r_[shifts(first[0][k]) @ values[:split], shifts(second[0][k]) @ values[split:]]

    occupancy = np.zeros(grid.steps)
    occupancy[0, 0] = 1.0
    occupancies = [occupancy := grid.sweep(occupancy, lambda x: x / leaving) for _ in failures]

    crossing = grid.crossing(occupancies[0])
    cycle = np.c_[
        crossing[:, :split] @ shifts(first[0][0]), crossing[:, split:] @ shifts(second[0][0])
    ]
    ended = grid.common * far_corners(occupancies[0]) + crossing @ failures[0]
    discounted = s * far_corners(occupancies[0].cumsum(axis=0).cumsum(axis=1))
    cycles = fundamental_matrix(cycle, ended + discounted + crossing @ np.r_[first[2], second[2]])

    # Coefficients from the ends of repairs, and from their beginnings.
    from_ends: list[Floats] = []
    from_beginnings: list[Floats] = []
    for k in range(order + 1):
        known = failures[k] + sum(after_repair(k - p, x) for p, x in enumerate(from_ends))
        total = grid.common * far_corners(occupancies[k]) + crossing @ known
        for p, x in enumerate(from_beginnings):
            total += grid.crossing(occupancies[k - p]) @ x
        from_ends.append(cycles @ total)
        from_beginnings.append(known + after_repair(0, from_ends[-1]))
    return [math.factorial(k) * float(x[0]) for k, x in enumerate(from_ends)]
