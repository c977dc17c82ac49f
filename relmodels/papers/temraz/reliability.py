"""Sections 3.4 to 3.6: the time to failure, and the case of constant rates."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from relmodels.papers.checks import every, fails, identical, matches, points, simulated
from relmodels.papers.claim import Claim, Evidence
from relmodels.papers.temraz import derived, printed
from relmodels.papers.temraz.common import (
    RATES,
    SHAPED,
    TIMED,
    each_identical,
    equations,
    integrated,
    system,
)
from relmodels.papers.temraz.printed import (
    STATES,
    beta,
    l1,
    l2,
    l12,
    s,
    t,
)


def _unrepaired_solution() -> Evidence:
    solution = dict(zip(STATES, printed.UNREPAIRED, strict=False))
    slopes = [printed.CLOCK_SPEED * side.xreplace(solution) for side in printed.EQ_16_TO_18]
    return every(
        each_identical([p.diff(t) for p in printed.UNREPAIRED], slopes),
        matches(printed.EQ_19, lambda *v: derived.model(*v[:-1]).lifetime().sf(v[-1]), TIMED),
    )


def _balanced_limits() -> Evidence:
    gap, cases = sp.Symbol("epsilon"), {k: TIMED[k] for k in (l1, l2, l12, beta, t)}
    near = dict.fromkeys((printed.l1_loaded, printed.l2_loaded), l1 + l2 + gap)
    # A simple pole's factor taken out, the limit is a derivative.
    limits = [
        sp.Add(*(gap * term for term in sp.Add.make_args(sp.expand_mul(f.xreplace(near)))))
        .diff(gap)
        .subs(gap, 0)
        for f in (printed.EQ_19, printed.EQ_21)
    ]
    return every(
        identical(limits[0], derived.BALANCED_RELIABILITY, cases),
        identical(limits[1], derived.BALANCED_MEAN, cases),
    )


def _balanced_by_solver() -> Evidence:
    def mean(first: float, second: float, common: float, shape: float) -> float:
        loaded = [first + second] * 2
        return derived.model(first, second, common, *loaded, *[0] * 5, shape).lifetime().mean()

    return matches(derived.BALANCED_MEAN, mean, {k: TIMED[k] for k in (l1, l2, l12, beta)}, count=8)


def _laplace_inverts() -> Evidence:
    worst = 0.0
    for point in points(RATES, 5):
        formula = derived.constant_rate_availability(list(point.values()), digits=15)
        times = np.array([0.3, 1, 4])
        ours = derived.model(*point.values()).availability(times)
        worst = np.max([worst, *abs(sp.lambdify(t, formula)(times) - ours)])
    outcome = "agrees to 1e-11 with" if worst <= 1e-11 else f"differs by {worst:.2g} from"
    detail = f"At 5 seeded sets of rates, inversion by residues {outcome} the package's solver."
    return Evidence(worst <= 1e-11, "numerical", detail)


def _repaired_by_simulation() -> Evidence:
    rates = (*printed.EXAMPLE_FAILURE_RATES, *printed.EXAMPLE_REPAIR_RATES)
    (first, second, common, *loaded), mending = rates[:5], np.array(rates[5:7])
    rng, clock = np.random.default_rng(6), np.zeros(100_000)
    running = np.arange(clock.size)
    while running.size:
        shocks = rng.exponential(1 / np.array([first, second, common]), (running.size, 3))
        clock[running] += shocks.min(axis=1)
        down = shocks.argmin(axis=1)
        running, down = running[down < 2], down[down < 2]
        failure = rng.exponential(1 / (np.array(loaded)[1 - down] + common))
        repair = rng.exponential(1 / mending[down])
        clock[running] += np.minimum(failure, repair)
        running = running[repair < failure]
    mean = derived.model(*rates, printed.EXAMPLE_SHAPE).lifetime(repair=True).mean()
    return simulated(mean, clock ** (1 / printed.EXAMPLE_SHAPE), "The example's mean with repair")


def _means_in_the_example() -> str:
    rates = (*printed.EXAMPLE_FAILURE_RATES, *printed.EXAMPLE_REPAIR_RATES)
    model = derived.model(*rates, printed.EXAMPLE_SHAPE)
    kept, dropped = (model.lifetime(repair).mean() for repair in (True, False))
    return f"In the example the mean is {kept:.5f} with repair and {dropped:.5f} without."


def claims() -> list[Claim]:
    def absorbing(sides: Sequence[sp.Expr]) -> Evidence:
        return each_identical(sides, derived.forward_equations(working_only=True))

    return [
        Claim(
            id="temraz/eq-16",
            place="Section 3.4, (16) to (18)",
            covers=equations(17, 18),
            statement="Making the failed state absorbing reduces the model to three equations "
            "with no repair rates.",
            printed=system(printed.EQ_16_TO_18, printed.CLOCK_SPEED),
            computed=system(printed.EQ_16_TO_18_CORRECTED, printed.CLOCK_SPEED),
            as_printed=lambda: absorbing(printed.EQ_16_TO_18),
            second_route=lambda: fails(integrated(printed.EQ_16_TO_18, "reliability")),
            correction=lambda: absorbing(printed.EQ_16_TO_18_CORRECTED),
            impact="result",
            note="The equations also drop μ₁ and μ₂, which lead out of working states. They are "
            "right for a system that is never repaired, which Section 3.5 may intend. With "
            "repair, use (1) to (3) without their terms in P[1, 1], which in the paper's example "
            "gives a longer life.",
        ),
        Claim(
            id="temraz/eq-19",
            place="Section 3.4, (19) and the three probabilities before it",
            statement="The reliability that solves (16) to (18) is a sum of three Weibull terms.",
            printed=printed.EQ_19,
            as_printed=_unrepaired_solution,
            note="It is the reliability without repair. It reads 0/0 where λ₁ + λ₂ equals λ'₁ or "
            "λ'₂: see temraz/balanced-load.",
        ),
        Claim(
            id="temraz/eq-21",
            place="Section 3.5, (20) and (21)",
            covers=("eq-20",),
            statement="The mean time to failure without repair is the integral of (19).",
            printed=printed.EQ_21,
            as_printed=lambda: matches(
                printed.EQ_21, lambda *values: derived.model(*values).lifetime().mean(), SHAPED
            ),
            note="It reads 0/0 where (19) does.",
        ),
        Claim(
            id="temraz/balanced-load",
            place="Beyond (19) and (21)",
            statement="Where the survivor takes on exactly the total rate, λ'₁ = λ'₂ = λ₁ + λ₂, "
            "(19) and (21) are 0/0, and the reliability and the mean are their limits.",
            computed=sp.Tuple(derived.BALANCED_RELIABILITY, derived.BALANCED_MEAN),
            answer=_balanced_limits,
            second_route=_balanced_by_solver,
        ),
        Claim(
            id="temraz/lifetime-with-repair",
            place="Beyond Sections 3.4 and 3.5",
            statement="With the repair of a single failed unit kept, the reliability is the first "
            "row sum of exp(Q t^β) over the working states.",
            computed=_means_in_the_example,
            answer=lambda: integrated(printed.EQ_16_TO_18_CORRECTED, "reliability"),
            second_route=_repaired_by_simulation,
            code="relmodels.LoadSharing.lifetime",
        ),
        Claim(
            id="temraz/eq-22",
            place="Section 3.6, (22) to (25)",
            covers=equations(23, 25),
            statement="At β = 1 the model has constant rates.",
            printed=sp.ImmutableMatrix(printed.EQ_6_TO_9),
            as_printed=lambda: each_identical(
                printed.EQ_6_TO_9,
                [printed.CLOCK_SPEED.subs(beta, 1) * side for side in derived.forward_equations()],
            ),
        ),
        Claim(
            id="temraz/eq-26",
            place="Section 3.6, (26) to (30)",
            covers=equations(27, 30),
            statement="At β = 1 the Laplace transforms solve four linear equations, and inverting "
            "their sum over the working states gives the availability.",
            printed=sp.Eq(
                sp.ImmutableMatrix(printed.EQ_26_TO_29), sp.ImmutableMatrix([1, 0, 0, 0])
            ),
            as_printed=lambda: every(
                each_identical(
                    printed.EQ_26_TO_29,
                    [
                        s * p - side
                        for p, side in zip(STATES, derived.forward_equations(), strict=True)
                    ],
                ),
                _laplace_inverts(),
            ),
        ),
    ]
