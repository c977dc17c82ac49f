"""Section 2, and what Section 3 says of the times to failure and to repair."""

import numpy as np
import sympy as sp

from relmodels.markov import MarkovChain
from relmodels.papers.checks import Ranges, every, fails, identical
from relmodels.papers.claim import Claim, Evidence
from relmodels.papers.temraz import printed
from relmodels.papers.temraz.common import TIMED
from relmodels.papers.temraz.printed import (
    alpha,
    beta,
    l0,
    l1,
    l2,
    t,
    x,
    x1,
    x2,
)

_PAIR: Ranges = dict.fromkeys((l0, l1, l2, alpha, x, x1, x2), (0.3, 2.5))


def _joint_survival(later: sp.Expr) -> sp.Expr:
    return sp.exp(-l1 * x1**alpha - l2 * x2**alpha - l0 * later**alpha)


def _density() -> Evidence:
    common_first = printed.weibull(x, l0) * sp.exp(-(l1 + l2) * x**alpha)
    return every(
        identical(printed.DENSITY_FIRST_EARLIER, _joint_survival(x2).diff(x1, x2), _PAIR),
        identical(printed.DENSITY_SECOND_EARLIER, _joint_survival(x1).diff(x1, x2), _PAIR),
        identical(printed.DENSITY_TIED, common_first, _PAIR),
    )


def _properties() -> Evidence:
    marginal = _joint_survival(x1).subs(x2, 0)
    density = -marginal.diff(x1)
    # The diagonal beyond x has this probability, which is above 0: the law is singular.
    tied_later = l0 / (l0 + l1 + l2) * sp.exp(-(l0 + l1 + l2) * x**alpha)
    return every(
        identical(printed.DENSITY_TIED, -tied_later.diff(x), _PAIR),
        identical(density, printed.weibull(x1, l0 + l1), _PAIR),
        # These two slopes give the shapes of the hazard and of the density.
        identical(sp.log(density / marginal).diff(x1) * x1, alpha - 1, _PAIR),
        identical(sp.log(density).diff(x1) * x1, alpha - 1 - alpha * (l0 + l1) * x1**alpha, _PAIR),
        identical(printed.weibull(x, l0).subs(alpha, 1), l0 * sp.exp(-l0 * x), _PAIR),
    )


def _repair_outlasts(duration: float, age: float) -> float:
    """In the example, the chance that the first unit's repair, left alone, takes longer."""
    rate, shape = printed.EXAMPLE_REPAIR_RATES[0], printed.EXAMPLE_SHAPE
    repair = MarkovChain({("down", "up"): rate}, start="down", shape=shape).time_to(["up"])
    return repair.sf(age + duration) / repair.sf(age)


def _repair_has_one_law() -> Evidence:
    new, old = _repair_outlasts(10, 0), _repair_outlasts(10, 100)
    detail = (
        f"In the paper's example a repair takes over 10 units of time with probability {new:.3f} "
        f"if it begins at age 0, and {old:.3f} if it begins at age 100."
    )
    return Evidence(bool(np.isclose(new, old)), "numerical", detail)


def _repair_rate_by_duration() -> Evidence:
    age = sp.Symbol("a", positive=True)
    found = identical(
        printed.CLOCK_SPEED.subs(t, age + t),
        printed.CLOCK_SPEED,
        {beta: TIMED[beta], t: TIMED[t], age: (1.0, 9.0)},
    )
    detail = f"The rate at time t into a repair should not depend on the age a. {found.detail}"
    return Evidence(found.holds, found.method, detail)


def claims() -> list[Claim]:
    return [
        Claim(
            id="temraz/bivariate-density",
            place="Section 2",
            statement="The Marshall-Olkin bivariate Weibull law has one density on each side of "
            "the diagonal and a singular part on it.",
            printed=sp.Piecewise(
                (printed.DENSITY_FIRST_EARLIER, x1 < x2),
                (printed.DENSITY_SECOND_EARLIER, x2 < x1),
                (printed.DENSITY_TIED, True),
            ),
            as_printed=_density,
            code="relmodels.MarshallOlkin",
        ),
        Claim(
            id="temraz/bivariate-properties",
            place="Section 2, the list of properties, and Section 5",
            statement="The law is singular, its marginals are Weibull, their densities fall or "
            "have one mode, their hazards rise or fall, and shape 1 gives the exponential case.",
            as_printed=_properties,
            note="The remarks on densities and hazards are read as being about the marginals.",
        ),
        Claim(
            id="temraz/weibull-repair",
            place="Abstract and Section 3",
            statement="In the model, the times that repairs take follow a Weibull law.",
            as_printed=_repair_has_one_law,
            second_route=lambda: fails(_repair_rate_by_duration()),
            impact="interpretation",
            note="The t in the rates is the system's age, not the time spent in repair. Unless "
            "β = 1, a repair's duration is what remains of a Weibull time at the age when it "
            "begins. This changes what the model describes, and none of the paper's numbers.",
            counterexample="chain = rm.MarkovChain({(1, 0): 0.06}, start=1, shape=1.1)\n"
            "repair = chain.time_to([0])\n"
            "print(repair.sf(10), repair.sf(110) / repair.sf(100))",
        ),
    ]
