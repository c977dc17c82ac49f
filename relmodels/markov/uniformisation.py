"""Transient probabilities of a large sparse chain, as a Poisson mixture over its jumps.

All terms are positive, so small probabilities keep their digits. The work grows with the horizon
times the fastest rate, which is why stiff chains go to `squaring`.
"""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from relmodels._types import Floats
from relmodels.lifetime import Curves
from relmodels.markov.poisson import last_count, log_poisson

#: Smaller values may have lost terms to underflow.
SMALLEST = 1e-280
MOST_JUMPS = 300_000
MOST_WORK = 5 * 10**9
_BLOCK = 64


def reach(entries: int, pace: float) -> float:
    """The latest time within the limits, for this many rates and states and this fastest rate."""
    jumps = min(MOST_JUMPS, MOST_WORK / entries)
    return max((jumps + 200) ** 0.5 - 20, 0.0) ** 2 / pace  # inverts `last_count`


class Uniformisation:
    """A chain that starts in state 0, with sparse `rates` and a rate of exit from each state."""

    def __init__(self, rates: sparse.csr_array, exits: Floats) -> None:
        totals = rates.sum(axis=1) + exits
        self.pace = float(totals.max())
        self.reach = reach(rates.nnz + exits.size, self.pace)
        self._jump = sparse.csr_array(
            (rates + sparse.diags_array(self.pace - totals)).T / self.pace
        )
        self._exits = exits
        #: After each jump so far: the chance of no exit yet, and the flow to the exit.
        self._record: list[tuple[float, float]] = []
        self._next = np.eye(1, exits.size)[0]

    def curves(self, t: Floats) -> Curves:
        """The time to exit. Where a probability underflows it is 0, and a lost hazard is NaN."""
        sf, cdf, pdf, _ = self._mixtures(t)
        sf, cdf = (np.where(p < SMALLEST, -np.inf, np.log(p)) for p in (sf, cdf))
        pdf = np.where(pdf < SMALLEST * self.pace, -np.inf, np.log(pdf))
        lost = (pdf == -np.inf) & (sf < -50)
        return Curves(np.where(lost, -np.inf, sf), cdf, np.where(lost, np.nan, pdf - sf))

    def time_lived(self, t: Floats) -> Floats:
        """E[min(T, t)]."""
        return self._mixtures(t)[3]

    def probabilities(self, t: Floats) -> Floats:
        """One row for each time."""
        means = self.pace * t
        total, walk = np.zeros((t.size, self._exits.size)), self._walk()
        for first in range(0, int(last_count(means.max())), _BLOCK):
            block = np.array(list(itertools.islice(walk, _BLOCK)))
            weights = np.exp(log_poisson(first + np.arange(_BLOCK), means[:, None]))
            matters = weights.any(axis=1)
            total[matters] += weights[matters] @ block
        return total

    def _walk(self) -> Iterator[Floats]:
        state = np.eye(1, self._exits.size)[0]
        while True:
            yield state
            state = self._jump @ state

    def _mixtures(self, t: Floats) -> Floats:
        means = self.pace * t
        while len(self._record) <= last_count(means.max()):
            self._record.append((self._next.sum(), self._next @ self._exits))
            self._next = self._jump @ self._next
        inside, flow = np.array(self._record).T
        before = np.cumsum(np.pad([flow, inside], [(0, 0), (1, 0)])[:, :-1], axis=1) / self.pace
        sequences = np.array([inside, before[0], flow, before[1]])
        mixtures = np.empty((4, t.size))
        for chunk in np.array_split(np.argsort(t), -(-t.size // _BLOCK)):
            low, high = means[chunk[0]], means[chunk[-1]]
            counts = np.arange(int(max(2 * low - last_count(low), 0)), int(last_count(high)))
            weights = np.exp(log_poisson(counts[:, None], means[chunk]))
            mixtures[:, chunk] = sequences[:, counts] @ weights
        return mixtures
