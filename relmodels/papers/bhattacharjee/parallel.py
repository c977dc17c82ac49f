"""Section 4: parallel systems."""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp

from relmodels.papers.bhattacharjee import models
from relmodels.papers.bhattacharjee.judging import Subject, claim, own_hazards, positive
from relmodels.papers.bhattacharjee.models import A, each, gamma, n, prime, rate, theta
from relmodels.papers.bhattacharjee.series_frailty import FGM_MEASURES, FGM_PRINTED_REVERSED
from relmodels.papers.claim import Claim, Evidence
from relmodels.papers.symbolic import equation, t

Exponent = Callable[[tuple[int, ...], int], sp.Expr]
EXPONENTIAL, MOME, GUMBEL, WEIBULL, FGM = (
    Subject(model, "parallel")
    for model in (models.EXPONENTIAL, models.MOME, models.GUMBEL, models.WEIBULL, models.FGM)
)
L, REVERSED = "ageing_intensity", "reversed_hazard"


def alternating(exponent: Exponent, density: bool = False) -> Callable[[int], sp.Expr]:
    """Σ (-1)^(|G|-1) exp(-exponent(G)) over the groups of components, or its density."""
    return lambda size: sp.Add(
        *(
            (-1) ** (len(g) - 1)
            * sp.exp(-exponent(g, size))
            * (exponent(g, size).diff(t) if density else 1)
            for g in models.subsets(size)
        )
    )


def _own(group: tuple[int, ...], size: int) -> sp.Expr:
    return t * sum(each(rate, size)[j] for j in group)


def _shocks(most_outsiders: Callable[[int, int], int]) -> Exponent:
    """The shocks that reach a group, counting those with up to so many members outside it."""

    def exponent(group: tuple[int, ...], size: int) -> sp.Expr:
        reaching = (
            r
            for shock, r in models.group_rates(size).items()
            if set(shock) & set(group)
            and len(set(shock) - set(group)) <= most_outsiders(size, len(group))
        )
        return _own(group, size) + t * sum(reaching)

    return exponent


_AS_PRINTED = _shocks(lambda size, k: k)
ALL_SHOCKS = _shocks(lambda size, k: size - k)


def interactions(group: tuple[int, ...], size: int) -> sp.Expr:
    inside = (r * t ** len(g) for g, r in models.group_rates(size).items() if set(g) <= set(group))
    return _own(group, size) + sum(inside)


def _weibull(group: tuple[int, ...], size: int) -> sp.Expr:
    return sum(own_hazards([t] * size)[j] for j in group)


def _product_form(size: int) -> sp.Expr:
    return 1 - sp.Mul(*(1 - sp.exp(-r * t) for r in each(rate, size)))


def _error(exponent: Exponent) -> dict[str, Any]:
    return {
        "sf": lambda size: (
            (alternating(exponent)(size) - alternating(_own)(size)) / _product_form(size)
        )
    }


def _both(exponent: Exponent) -> dict[str, Any]:
    return {"sf": alternating(exponent), "pdf": alternating(exponent, density=True)}


def _inclusion_exclusion() -> Evidence:
    for size in range(2, 7):
        alive = sp.symbols(f"x_1:{size + 1}")
        terms = (
            (-1) ** (len(g) - 1) * sp.Mul(*(alive[j] for j in g)) for g in models.subsets(size)
        )
        if sp.expand(1 - sp.Mul(*(1 - x for x in alive)) - sum(terms)) != 0:
            return Evidence(False, "symbolic", f"The identity fails for {size} components.")
    return Evidence(
        True, "symbolic", "An identity in the components' indicators, for 2 to 6 of them."
    )


def _counts_shocks(formula: sp.Expr) -> Evidence:
    for size in range(2, 9):
        groups = sum(1 for count in range(1, size + 1) for _ in combinations(range(size), count))
        if formula.subs(models.k, size) != groups:
            detail = f"{size} components have {groups} groups, not {formula.subs(models.k, size)}."
            return Evidence(False, "numerical", detail)
    return Evidence(True, "numerical", "Agrees with a count of the groups of 2 to 8 components.")


_PRINTED_COUNT, _COUNT = 2 ** (models.k - 1) - 1, 2**models.k - 1


def _binomial_count() -> Evidence:
    total = sp.simplify(sp.summation(sp.binomial(models.k, models.i), (models.i, 1, models.k)))
    differs = sp.simplify(total - _PRINTED_COUNT).is_positive
    return Evidence(differs, "symbolic", f"The binomial coefficients sum to {total}.")


_TWIST = (-1) ** (n - 1) * sp.exp(A) * gamma
_SURVIVAL = theta + _TWIST * (1 - theta)
_DENSITY = -prime(theta) + _TWIST * prime(theta) - _TWIST * prime(A) * (1 - theta)
FGM_MEASURES_IN_PARALLEL = {"sf": _SURVIVAL, "hazard": _DENSITY / _SURVIVAL}
_HAZARD_DIVISOR = prime(theta) * (theta - 1 + (-1) ** n * theta / (gamma * sp.exp(A)))
_REVERSED_DIVISOR = prime(theta) * (1 + (-1) ** n / (gamma * sp.exp(A)))
FGM_ERRORS = {
    "sf": _TWIST * (1 - theta) / theta,
    "hazard": (prime(theta) - prime(A) * theta * (1 - theta)) / _HAZARD_DIVISOR,
    REVERSED: prime(A) * (theta - 1) / _REVERSED_DIVISOR,
}


def _with_twist(values: np.ndarray, law: Any) -> Any:
    return positive(values * law.gamma * (-1) ** (law.n_components - 1))


def _hazard_error_changes_sign() -> Evidence:
    values = dict.fromkeys(("lambda_1", "lambda_2", "alpha_1", "alpha_2"), 1.0) | {"gamma": -0.5}
    early, late = (FGM.errors().exactly("hazard", 2, values, x) for x in (0.2, 3))
    detail = (
        f"For two unit exponentials with γ = −0.5 it is {early:.4f} at t = 0.2 and {late:.4f} at t "
        "= 3."
    )
    return Evidence(early < 0 < late, "high precision", detail)


def _fgm() -> list[Claim]:
    place = "Section 4.3.2"
    return [
        FGM.formula(
            "fgm-parallel",
            place,
            "Two formulas give the FGM parallel system's survival and hazard.",
            FGM_MEASURES_IN_PARALLEL,
        ),
        FGM.formula(
            "fgm-parallel-reversed-hazard",
            place,
            "The FGM parallel system's reversed hazard is −(A′φ + φ′) / (1 − φ exp(A)).",
            {REVERSED: FGM_PRINTED_REVERSED},
            {REVERSED: _DENSITY / (1 - _SURVIVAL)},
            impact="result",
            note="It repeats the series formula of Section 3.2.6.",
        ),
        FGM.formula(
            "fgm-parallel-intensity",
            place,
            "The FGM parallel system's ageing intensity is t(A′φ + φ′) / (φ(A + log φ)).",
            {L: FGM_MEASURES[L]},
            {L: -t * _DENSITY / (_SURVIVAL * sp.log(_SURVIVAL))},
            impact="result",
            note="It repeats the series formula of Section 3.2.6.",
        ),
        FGM.errors().formula(
            "fgm-parallel-survival-error",
            place,
            "The FGM parallel system's error in survival is proportional to γ, with a sign that "
            "alternates with the number of components.",
            {"sf": FGM_ERRORS["sf"]},
        ),
        FGM.errors().formula(
            "fgm-parallel-hazard-error",
            place,
            "The FGM parallel system's error in hazard is a fraction with numerator θ′ + A′θ(1 − "
            "θ).",
            {"hazard": (prime(theta) + prime(A) * theta * (1 - theta)) / _HAZARD_DIVISOR},
            {"hazard": FGM_ERRORS["hazard"]},
            impact="result",
            note="The numerator's plus should be a minus. With the plus the error keeps one sign, "
            "as the paper goes on to conclude.",
        ),
        FGM.errors().formula(
            "fgm-parallel-reversed-hazard-error",
            place,
            "The FGM parallel system's error in reversed hazard is a fraction with numerator θ − "
            "A′.",
            {REVERSED: (theta - prime(A)) / _REVERSED_DIVISOR},
            {REVERSED: FGM_ERRORS[REVERSED]},
            impact="result",
            note="The numerator should be A′θ − A′: a factor A′ is missing from its first term.",
        ),
        claim(
            "fgm-parallel-signs",
            f"{place}, last paragraph",
            "In parallel, the FGM errors in survival and reversed hazard have the sign of γ for an "
            "odd number of components, and the opposite sign for an even number.",
            as_printed=lambda: FGM.errors().behaves(sf=_with_twist, reversed_hazard=_with_twist),
        ),
        claim(
            "fgm-parallel-hazard-sign",
            f"{place}, last paragraph",
            "In parallel, the FGM error in hazard is never positive if γ > 0 with n odd, or γ < 0 "
            "with n even.",
            as_printed=lambda: FGM.errors().behaves(
                hazard=lambda values, law: (
                    positive(-values) | (law.gamma * (-1) ** law.n_components > 0)
                )
            ),
            second_route=_hazard_error_changes_sign,
            impact="result",
            note="It is negative at first and then turns positive.",
            counterexample="law = rm.FGM([1, 1], shapes=1, gamma=-0.5)\n"
            'assumed = rm.parallel(law.independent("same_marginals"))\n'
            'print(rm.relative_error(rm.parallel(law), assumed, "hazard", [0.2, 3]))',
        ),
    ]


def claims() -> list[Claim]:
    two = "Shown for two components."
    return [
        claim(
            "parallel-survival",
            "Section 4.1",
            "By inclusion and exclusion, a parallel system's survival function is an alternating "
            "sum of values of the joint survival function.",
            as_printed=_inclusion_exclusion,
            code="relmodels.parallel",
        ),
        EXPONENTIAL.formula(
            "independent-exponential-parallel",
            "Section 4.2.1",
            "Alternating sums give the survival function and density of independent exponential "
            "components in parallel.",
            _both(_own),
            note=two,
        ),
        EXPONENTIAL.formula(
            "independent-exponential-product",
            "Section 4.2.1",
            "That survival function is also one less the product of the failure probabilities.",
            {"sf": _product_form},
            note=two,
        ),
        claim(
            "mome-shock-count",
            "Section 4.2.2, first paragraph",
            "The number of groups that a shock can strike among k components is 2^(k−1) − 1.",
            printed=equation("N", _PRINTED_COUNT),
            computed=equation("N", _COUNT),
            as_printed=lambda: _counts_shocks(_PRINTED_COUNT),
            second_route=_binomial_count,
            correction=lambda: _counts_shocks(_COUNT),
            impact="slip",
            note="There are 2^k − 1. The count stands in a passage that the paper quotes from Kotz "
            "and others, which we have not seen.",
        ),
        replace(
            MOME.formula(
                "mome-parallel-rates",
                "Section 4.2.2, the rates A",
                "In the Marshall-Olkin parallel system, the rate for a group of k components sums "
                "the shocks that reach it and up to k others.",
                {"sf": alternating(_AS_PRINTED)},
                {"sf": alternating(ALL_SHOCKS)},
                impact="slip",
                note="The sum over p should run to n − k. As printed it misses shocks that the "
                "lines before include, once there are three components: shown here for the group "
                "of component 1 alone.",
            ),
            printed=equation("A_1", sp.expand(_AS_PRINTED((0,), 3) / t)),
            computed=equation("A_1", sp.expand(ALL_SHOCKS((0,), 3) / t)),
        ),
        Subject(models.MOME, "parallel", sizes=(3, 4)).formula(
            "mome-parallel",
            "Section 4.2.2",
            "Alternating sums of exponentials give the Marshall-Olkin parallel system's survival "
            "function and density.",
            _both(ALL_SHOCKS),
            note=f"With the rates corrected as in bhattacharjee/mome-parallel-rates. {two}",
        ),
        MOME.errors().formula(
            "mome-parallel-error",
            "Section 4.2.2",
            "The last formula gives the Marshall-Olkin parallel system's error in survival.",
            _error(ALL_SHOCKS),
            note=f"With the rates corrected as in bhattacharjee/mome-parallel-rates. {two}",
        ),
        GUMBEL.formula(
            "gumbel-parallel",
            "Section 4.2.3",
            "An alternating sum gives the Gumbel parallel system's survival function.",
            {"sf": alternating(interactions)},
            note=two,
        ),
        GUMBEL.errors().formula(
            "gumbel-parallel-error",
            "Section 4.2.3",
            "The last formula gives the Gumbel parallel system's error in survival.",
            _error(interactions),
            note=f"We read B as depending on p, as its definition does. {two}",
        ),
        WEIBULL.formula(
            "independent-weibull-parallel",
            "Section 4.3.1",
            "Alternating sums give the survival function and density of independent Weibull "
            "components in parallel.",
            _both(_weibull),
            note=two,
        ),
        *_fgm(),
    ]
