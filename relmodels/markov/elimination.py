"""Linear equations of an absorbing chain, solved without subtraction.

With transition rates R and exit rates e, the matrix is M = diag(R 1 + e) - R. Ordinary elimination
updates its diagonal by subtraction, and loses e when that is small. Following Grassmann, Taksar and
Heyman, each pivot is instead added up from the rates that still leave its state, so every entry of
the solution has a small relative error, however stiff the chain.
"""

import heapq
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from relmodels._types import Floats

#: For each state, the positive rates to other states.
Rows: TypeAlias = Sequence[dict[int, float]]

MOST_DENSE_STATES = 4000
# A state that would link more pairs of neighbours than this is left to the dense routine.
_MOST_FILL = 400
_OUT_OF_RANGE = "the rates span so many orders of magnitude that the answer is outside a double"


def fundamental_matrix(rates: Floats, exits: Floats) -> Floats:
    """The inverse of M, by halves: the mean time in each state. Ignores the diagonal of `rates`."""
    if exits.size == 1:
        if not exits[0] > 0:
            raise ValueError(_OUT_OF_RANGE)
        return 1 / exits[:, None]
    half = exits.size // 2
    out, back = rates[:half, half:], rates[half:, :half]
    first = fundamental_matrix(rates[:half, :half], exits[:half] + out.sum(axis=1))
    visits, onward = back @ first, first @ out
    second = fundamental_matrix(
        rates[half:, half:] + visits @ out, exits[half:] + visits @ exits[:half]
    )
    inverse = np.empty(rates.shape)
    inverse[half:, half:] = second
    inverse[half:, :half] = second @ visits
    inverse[:half, half:] = onward @ second
    inverse[:half, :half] = first + onward @ inverse[half:, :half]
    return inverse


class Elimination:
    """A factorisation of M for a sparse chain in which every state leads to an exit.

    States with the fewest neighbours go first. What remains, if anything, is inverted as a block.
    """

    def __init__(self, rows: Rows, exits: Sequence[float]) -> None:
        out, exits = [dict(row) for row in rows], list(exits)
        into: list[set[int]] = [set() for _ in out]
        for state, row in enumerate(out):
            for target in row:
                into[target].add(state)

        def fill(state: int) -> int:
            return len(into[state]) * len(out[state])

        #: Each state in turn, with its pivot, its jump probabilities and the rates into it.
        self._steps: list[tuple[int, float, dict[int, float], dict[int, float]]] = []
        left = set(range(len(out)))
        queue = sorted((fill(state), state) for state in left)
        while queue and queue[0][0] <= _MOST_FILL:
            cost, state = heapq.heappop(queue)
            if state not in left or cost != fill(state):
                continue
            left.remove(state)
            pivot = exits[state] + sum(out[state].values())
            if not pivot > 0:
                raise ValueError(_OUT_OF_RANGE)
            jumps = {target: rate / pivot for target, rate in out[state].items()}
            inflow = {source: out[source].pop(state) for source in into[state]}
            for target in jumps:
                into[target].remove(state)
            for source, rate in inflow.items():
                exits[source] += rate * (exits[state] / pivot)
                row = out[source]
                for target, chance in jumps.items():
                    if target != source:
                        row[target] = row.get(target, 0.0) + rate * chance
                        into[target].add(source)
            for neighbour in {*jumps, *inflow}:
                heapq.heappush(queue, (fill(neighbour), neighbour))
            self._steps.append((state, pivot, jumps, inflow))

        self._core = sorted(left)
        if len(left) > MOST_DENSE_STATES:
            raise ValueError(
                f"rates links {len(left):,} states too densely to solve; the limit is "
                f"{MOST_DENSE_STATES:,}. Merge states that behave alike"
            )
        if left:
            place = {state: index for index, state in enumerate(self._core)}
            dense = np.zeros((len(left), len(left)))
            for state, index in place.items():
                dense[index, [place[target] for target in out[state]]] = list(out[state].values())
            self._inverse = fundamental_matrix(dense, np.array(exits)[self._core])

    def reward(self, per_time: Sequence[float]) -> list[float]:
        """M⁻¹ b: from each state, the mean total of a reward that accrues at the rates b."""
        values = list(per_time)
        for state, pivot, _, inflow in self._steps:
            values[state] = earned = values[state] / pivot
            for source, rate in inflow.items():
                values[source] += rate * earned
        self._solve_core(values, transposed=False)
        for state, _, jumps, _ in reversed(self._steps):
            values[state] += sum(chance * values[target] for target, chance in jumps.items())
        return values

    def occupancy(self, start: Sequence[float]) -> list[float]:
        """b M⁻¹: the mean time in each state, from the initial weights b."""
        values = list(start)
        for state, _, jumps, _ in self._steps:
            for target, chance in jumps.items():
                values[target] += values[state] * chance
        self._solve_core(values, transposed=True)
        for state, pivot, _, inflow in reversed(self._steps):
            arrivals = sum(values[source] * rate for source, rate in inflow.items())
            values[state] = (values[state] + arrivals) / pivot
        return values

    def _solve_core(self, values: list[float], transposed: bool) -> None:
        if self._core:
            inverse = self._inverse.T if transposed else self._inverse
            solved = inverse @ [values[state] for state in self._core]
            for state, value in zip(self._core, solved.tolist(), strict=True):
                values[state] = value
