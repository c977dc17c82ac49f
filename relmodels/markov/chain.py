"""`MarkovChain`: a system described by its states and the rates between them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _validation as check
from relmodels._types import Floats
from relmodels.lifetime import Lifetime
from relmodels.markov.elimination import Rows
from relmodels.markov.graph import as_matrix, leading_to, reachable, restrict
from relmodels.markov.passage import PassageTime
from relmodels.markov.steady_state import steady_state
from relmodels.markov.transient import Transient

MOST_TRANSITIONS = 200_000


@dataclass(frozen=True, repr=False)
class MarkovChain:
    """A continuous-time Markov chain, solved accurately however stiff it is.

    Parameters
    ----------
    rates : dict
        ``{(from_state, to_state): rate}``. A state is anything hashable, such as a name.
    start : hashable
        The state at time 0.
    shape : float
        Every rate is multiplied by ``shape * t**(shape - 1)``, where t is the age of the system.

    Examples
    --------
    >>> pump = MarkovChain({("up", "down"): 0.25, ("down", "up"): 0.75}, start="up")
    >>> pump.steady_state()["down"]
    0.25
    >>> pump.time_to(["down"]).mean()
    4.0
    """

    rates: Mapping[tuple[Any, Any], float]
    start: Hashable
    shape: float = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.rates, Mapping) or not self.rates:
            check.refuse("rates", self.rates, "a dict such as {('up', 'down'): 0.1}")
        if len(self.rates) > MOST_TRANSITIONS:
            allowed = f"at most {MOST_TRANSITIONS:,} (merge states that behave alike)"
            check.refuse("the number of rates", len(self.rates), allowed)
        rates = {}
        for pair, rate in self.rates.items():
            if not (isinstance(pair, tuple) and len(pair) == 2 and pair[0] != pair[1]):
                check.refuse("each key of rates", pair, "a pair of different states, (from, to)")
            rates[pair] = check.non_negative(f"rates[{pair!r}]", rate)
        object.__setattr__(self, "rates", MappingProxyType(rates))
        object.__setattr__(self, "shape", check.positive("shape", self.shape))
        self._number("start", self.start)

    def __repr__(self) -> str:
        return f"MarkovChain({dict(self.rates)!r}, start={self.start!r}, shape={self.shape!r})"

    def __hash__(self) -> int:
        return hash((frozenset(self.rates.items()), self.start, self.shape))

    def __reduce__(self) -> tuple[Any, ...]:
        return MarkovChain, (dict(self.rates), self.start, self.shape)

    def probabilities(self, t: ArrayLike) -> dict[Any, Any]:
        """For each state, the probability of being in it at time t ≥ 0, shaped like t."""
        t = check.real_array("t", t)
        if (t < 0).any():
            check.refuse("t", float(t[t < 0][0]), "0 or more")
        found = np.full((*t.shape, len(self._visited)), np.nan)
        moving = (t > 0) & (t < np.inf) & (len(self._visited) > 1)
        found[(t >= 0) & ~moving] = np.eye(1, len(self._visited))
        if (t == np.inf).any():
            found[t == np.inf] = self._limit
        if moving.any():
            with np.errstate(all="ignore"):
                clock = t[moving] ** self.shape, self.shape * np.log(t[moving])
                found[moving] = self._transient.probabilities(*clock)
        return self._by_state(found)

    def steady_state(self) -> dict[Any, float]:
        """For each state, the limit of its probability.

        If the chain can be caught in more than one closed set of states, this is the limit from
        `start`: each set's own steady state, weighted by the chance of ending up there.
        """
        return {state: float(p) for state, p in self._by_state(self._limit).items()}

    def time_to(self, states: Any) -> Lifetime:
        """The time until the chain first enters one of `states`, a list.

        If it may never get there, `sf` levels off above zero and the mean is infinite. If it
        cannot get there at all, that is an error.
        """
        if not check.is_sequence(states) or self._is_state(states):
            states = [states]
        states = list(states)
        goals = {self._number("each of states", state) for state in states}
        start = self._numbers[self.start]
        if start in goals:
            check.refuse("states", states, f"a list without the start, {self.start!r}")
        rows = [{} if state in goals else row for state, row in enumerate(self._rows)]
        hopeful = set(leading_to(rows, goals))
        if start not in hopeful:
            check.refuse("states", states, f"reachable from {self.start!r} at rates above 0")
        kept = [i for i in reachable(rows, [start]) if i in hopeful and i not in goals]
        exits = [sum(rate for j, rate in rows[i].items() if j in goals) for i in kept]
        escapes = [sum(rate for j, rate in rows[i].items() if j not in hopeful) for i in kept]
        call = f"{self!r}.time_to({states!r})"
        return PassageTime(restrict(rows, kept)[0], exits, escapes, self.shape, call)

    @cached_property
    def _numbers(self) -> dict[Any, int]:
        states = dict.fromkeys(state for pair in self.rates for state in pair)
        return {state: number for number, state in enumerate(states)}

    def _is_state(self, value: Any) -> bool:
        try:
            return value in self._numbers
        except TypeError:
            return False

    def _number(self, name: str, state: Any) -> int:
        if not self._is_state(state):
            some = ", ".join(map(repr, list(self._numbers)[:8]))
            more = ", ..." if len(self._numbers) > 8 else ""
            check.refuse(name, state, f"a state that appears in rates ({some}{more})")
        return self._numbers[state]

    @cached_property
    def _rows(self) -> Rows:
        rows: list[dict[int, float]] = [{} for _ in self._numbers]
        for (source, target), rate in self.rates.items():
            if rate > 0:
                rows[self._numbers[source]][self._numbers[target]] = rate
        return rows

    @cached_property
    def _visited(self) -> list[int]:
        return reachable(self._rows, [self._numbers[self.start]])

    @cached_property
    def _transient(self) -> Transient:
        rows, exits = restrict(self._rows, self._visited)
        return Transient(as_matrix(rows), np.array(exits, dtype=float))

    @cached_property
    def _limit(self) -> Floats:
        with np.errstate(all="ignore"):
            return steady_state(restrict(self._rows, self._visited)[0])

    def _by_state(self, visited: Floats) -> dict[Any, Any]:
        """Names the last axis, which runs over the states that can be visited."""
        every = np.repeat(0 * visited[..., :1], len(self._numbers), axis=-1)
        every[..., self._visited] = visited
        return {state: every[..., number][()] for state, number in self._numbers.items()}
