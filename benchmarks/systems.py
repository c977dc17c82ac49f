"""Times the solvers for dependent systems, beside RePyability where it has the same model.

    python benchmarks/systems.py          # the comparison; needs the `benchmarks` extra
    python benchmarks/systems.py sizes    # the largest systems that the limits promise

Each time is the least CPU time of several runs on one thread. Every run builds its model afresh,
so nothing is cached; the comparison leaves that building out of the clock for both packages.
"""

import os
import sys
import time
from collections.abc import Callable
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np

import relmodels as rm

N, K, SHAPE, COMMON = 100, 50, 1.5, 0.1
TIMES = np.linspace(0.01, 2, 200)


def timed(build: Callable[[], Any], ask: Callable[[Any], Any], runs: int) -> tuple[float, Any]:
    best = np.inf
    for _ in range(runs):
        model = build()
        start = time.process_time()
        answer = ask(model)
        best = min(best, time.process_time() - start)
    return best, answer


def ours() -> rm.Lifetime:
    return rm.k_out_of_n(rm.MarshallOlkin([1] * N, {tuple(range(N)): COMMON}, SHAPE), K)


def theirs() -> Any:
    """The shock is a block in series with the voter."""
    from repyability import NonRepairableRBD
    from surpyval import Weibull

    edges = [("in", "shock"), *(("shock", i) for i in range(N)), *((i, "out") for i in range(N))]
    blocks = dict.fromkeys(range(N), Weibull.from_params([1, SHAPE]))
    shock = Weibull.from_params([COMMON ** (-1 / SHAPE), SHAPE])
    return NonRepairableRBD(edges, {**blocks, "shock": shock}, k={"out": K})


def comparison() -> None:
    print("| Work | relmodels | RePyability | Ratio | Largest difference |\n|---|--:|--:|--:|--:|")
    questions: dict[str, Callable[[Any], Any]] = {
        "`sf` at 200 times": lambda model: model.sf(TIMES),
        "Mean": lambda model: model.mean(),
    }
    for name, ask in questions.items():
        (fast, answer), (slow, other) = timed(ours, ask, 15), timed(theirs, ask, 5)
        gap = np.max(abs(answer / other - 1))
        print(
            f"| {name} | {1e3 * fast:.2g} ms | {1e3 * slow:.0f} ms | {slow / fast:.0f} | {gap:.0e} "
            "|"
        )


def sizes() -> None:
    rates, shapes = np.random.default_rng(1).uniform(0.5, 2, (2, 10_000))
    systems: dict[str, Callable[[], rm.Lifetime]] = {
        "Series of 10,000 unlike, Crowder": lambda: rm.series(rm.Crowder(rates, shapes, 0.7, 1)),
        "50-out-of-100 like, Crowder": lambda: rm.k_out_of_n(rm.Crowder([1] * N, SHAPE, 0.7, 1), K),
        "50-out-of-100 unlike, one shock": lambda: rm.k_out_of_n(
            rm.MarshallOlkin(rates[:N], {tuple(range(N)): COMMON}, shapes[:N]), K
        ),
        "8-out-of-16 unlike, Crowder": lambda: rm.k_out_of_n(
            rm.Crowder(rates[:16], shapes[:16], 0.7, 1), 8
        ),
    }
    questions = (lambda x: x().cdf(1.0), lambda x: x().cdf(1e-4), lambda x: x().mean())
    print("| System | `cdf(1)` | `cdf(1e-4)` | `mean()` |\n|---|--:|--:|--:|")
    for name, build in systems.items():
        seconds = (timed(lambda build=build: build, ask, 2)[0] for ask in questions)
        print(f"| {name} | " + " | ".join(f"{x:.1g} s" for x in seconds) + " |")


if __name__ == "__main__":
    sizes() if sys.argv[1:] == ["sizes"] else comparison()
