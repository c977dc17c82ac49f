"""The interior of the lattice, and the ways across it.

Repairs end at the points (0, j), then (i, 0), and begin at (steps₁, j), then (i, steps₂). Vectors
over either set come in that order: first the states of the first unit's repair, by the level of the
second.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from relmodels._types import Floats


class Grid(NamedTuple):
    steps: tuple[int, int]
    rates: tuple[float, float]
    common: float

    @property
    def pace(self) -> float:
        """The rate of all shocks together."""
        return sum(self.rates) + self.common

    @property
    def wear(self) -> tuple[float, float]:
        """The rate at which each unit deteriorates."""
        return self.rates[0] + self.common, self.rates[1] + self.common

    @property
    def edges(self) -> tuple[tuple[int, float], tuple[int, float]]:
        """For the repair of each unit, the steps and the rate of wear of the other."""
        return (self.steps[1], self.wear[1]), (self.steps[0], self.wear[0])

    def transposed(self) -> "Grid":
        return Grid(self.steps[::-1], self.rates[::-1], self.common)

    def sweep(self, source: Floats, stay: Callable[[Floats], Floats]) -> Floats:
        """Solves x = stay(source + the flow of x from its three neighbours), by anti-diagonals."""
        (rows, columns), (down, across), trailing = self.steps, self.rates, source.shape[2:]
        padded = np.zeros((rows + 1, columns + 1, *trailing))
        padded[1:, 1:] = source
        flat, width = padded.reshape(-1, *trailing), columns + 1
        for diagonal in range(2, rows + columns + 1):
            first = diagonal + columns * max(1, diagonal - columns)
            last = diagonal + columns * min(rows, diagonal - 1) + 1
            flat[first:last:columns] = stay(
                flat[first:last:columns]
                + down * flat[first - width : last - width : columns]
                + across * flat[first - 1 : last - 1 : columns]
                + self.common * flat[first - width - 1 : last - width - 1 : columns]
            )
        return padded[1:, 1:]

    def outflows(self, occupancy: Floats) -> tuple[Floats, Floats]:
        """From each row, the flow into each point of the next row; and likewise for columns."""
        down, across = self.rates[0] * occupancy, self.rates[1] * occupancy
        down[:, 1:] += self.common * occupancy[:, :-1]
        across[1:] += self.common * occupancy[:-1]
        return down, across

    def crossing(self, occupancy: Floats) -> Floats:
        """The flow from each end of a repair to each beginning of one.

        The interior looks the same from every point, so the occupancy from the origin gives all.
        """
        down, across = self.outflows(occupancy)
        from_first = [shifts(down[-1]), across[:, ::-1].swapaxes(0, 1)]
        from_second = [down[::-1], shifts(across[:, -1])]
        return np.concatenate([np.concatenate(row, axis=1) for row in (from_first, from_second)])


def far_corners(table: Floats) -> Floats:
    """For each end of a repair, the entry of a table from the origin that lies as far away as the
    last interior point does from there."""
    return np.concatenate([table[-1, ::-1], table[::-1, -1]])


def shifts(sequence: Floats, size: int | None = None) -> Floats:
    """The matrix whose entry (i, j) is sequence[j - i], and 0 where there is none."""
    size = size or len(sequence)
    padded = np.zeros((2 * size, *sequence.shape[1:]))
    padded[: len(sequence)] = sequence
    return padded[np.arange(size) - np.arange(size)[:, None]]
