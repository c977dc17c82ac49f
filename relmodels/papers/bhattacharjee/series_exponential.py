"""Section 3.1: series systems of exponential components."""

from dataclasses import replace

import numpy as np
import sympy as sp

from relmodels.papers import checks
from relmodels.papers.bhattacharjee import judging, models, validity
from relmodels.papers.bhattacharjee.judging import Subject, claim, falling, rising
from relmodels.papers.bhattacharjee.models import OWN_RATES, a, i, prime, summed, theta, total_rate
from relmodels.papers.claim import Claim, Evidence
from relmodels.papers.symbolic import t

INDEPENDENT, MOME, GUMBEL = (Subject(m) for m in (models.EXPONENTIAL, models.MOME, models.GUMBEL))


def exponential_measures(rate: sp.Expr) -> dict[str, sp.Expr]:
    return {
        "sf": sp.exp(-t * rate),
        "hazard": rate,
        "reversed_hazard": rate / (sp.exp(t * rate) - 1),
        "ageing_intensity": sp.S.One,
    }


MOME_ERRORS = {
    "sf": sp.exp(-t * (total_rate - OWN_RATES)) - 1,
    "hazard": (total_rate - OWN_RATES) / OWN_RATES,
    "reversed_hazard": total_rate
    / OWN_RATES
    * (sp.exp(t * OWN_RATES) - 1)
    / (sp.exp(total_rate * t) - 1)
    - 1,
    "ageing_intensity": sp.S.Zero,
}

_POLYNOMIAL = summed(a[i] * t**i)
_HIGHER = sp.Sum(a[i] * t**i, (i, 2, models.n))
GUMBEL_MEASURES = {
    "sf": sp.exp(-_POLYNOMIAL),
    "hazard": summed(i * a[i] * t ** (i - 1)),
    "reversed_hazard": prime(theta) / (sp.exp(theta) - 1),
}
EQ_3_7 = {"ageing_intensity": summed(i * a[i] * t**i) / _POLYNOMIAL}
GUMBEL_ERRORS = {
    "sf": sp.exp(-_HIGHER) - 1,
    "hazard": sp.Sum(i * a[i] * t ** (i - 1), (i, 2, models.n)) / a[1],
    "reversed_hazard": prime(theta) / a[1] * (sp.exp(a[1] * t) - 1) / (sp.exp(theta) - 1) - 1,
    "ageing_intensity": summed((i - 1) * a[i] * t**i) / _POLYNOMIAL,
}


def _linear(times: list[sp.Symbol]) -> sp.Expr:
    return sum(r * x for r, x in zip(models.each(models.rate, len(times)), times, strict=True))


def _joint(combine: type[sp.Expr] | None) -> object:
    def survival(times: list[sp.Symbol]) -> sp.Expr:
        if combine is None:
            return sp.exp(-_linear(times))
        groups = models.over_groups(len(times), lambda g: combine(*(times[j - 1] for j in g)))
        return sp.exp(-_linear(times) - groups)

    return survival


def _with_second_theta() -> dict[str, sp.Expr]:
    slope = sp.Sum(i * a[i] * t ** (i - 1), (i, 2, models.n))
    redefined = {theta: _HIGHER, prime(theta): slope}
    return {"reversed_hazard": GUMBEL_ERRORS["reversed_hazard"].xreplace(redefined)}


def _intensity_error_rises() -> Evidence:
    error = models.true_form(models.GUMBEL, 3, "series", "ageing_intensity", "same_rates")
    slope = sp.cancel(sp.together(error.diff(t)))
    return checks.signed(slope, 1, "For three components, its derivative in t")


def _reversed_hazard_changes_sign() -> Evidence:
    values = {"lambda_1": 1, "lambda_2": 1, "lambda_12": 0.5}
    early, late = (GUMBEL.errors().exactly("reversed_hazard", 2, values, x) for x in (0.3, 2))
    detail = f"With rates 1, 1 and λ₁₂ = 0.5 it is {early:.4f} at t = 0.3 and {late:.4f} at t = 2."
    return Evidence(early > 0 > late, "high precision", detail)


def claims() -> list[Claim]:
    l12 = sp.Symbol("lambda_12", positive=True)
    independent = INDEPENDENT.formula(
        "independent-exponential-series",
        "Section 3.1.1",
        "Independent exponential components in series make an exponential system, whose reversed "
        "hazard decreases.",
        exponential_measures(OWN_RATES),
    )
    return [
        INDEPENDENT.defines(
            "eq-3.4", "Section 3.1.1, (3.4)", "Independent exponential components.", _joint(None)
        ),
        replace(
            independent,
            as_printed=lambda: checks.every(
                INDEPENDENT.derived(exponential_measures(OWN_RATES)),
                INDEPENDENT.behaves(reversed_hazard=falling),
            ),
        ),
        MOME.defines(
            "eq-3.5",
            "Section 3.1.2, (3.5)",
            "The Marshall-Olkin exponential law has a shock for every group of components.",
            _joint(sp.Max),
        ),
        MOME.formula(
            "mome-series",
            "Section 3.1.2",
            "In series the Marshall-Olkin system is exponential, at the sum λ of all the rates.",
            exponential_measures(total_rate),
        ),
        claim(
            "mome-orders",
            "Section 3.1.2",
            "The Marshall-Olkin series system is smaller than the independent one in likelihood "
            "ratio, hence in four more orders, and equal to it in ageing intensity.",
            as_printed=lambda: MOME.ordered(lr="<=", fr="<=", st="<=", mrl="<=", rfr="<=", ai="=="),
            note="With the same rates. With the same marginals each inequality is reversed.",
        ),
        MOME.errors().formula(
            "mome-errors",
            "Section 3.1.2",
            "Four formulas give the Marshall-Olkin series system's errors.",
            MOME_ERRORS,
        ),
        claim(
            "mome-error-shapes",
            "Section 3.1.2",
            "The Marshall-Olkin errors in hazard and ageing intensity are constant, and those in "
            "survival and reversed hazard fall from 0 towards −1.",
            as_printed=lambda: MOME.errors().behaves(
                hazard=judging.constant,
                ageing_intensity=judging.constant,
                sf=_falls_within_one,
                reversed_hazard=_falls_within_one,
            ),
        ),
        GUMBEL.defines(
            "eq-3.6",
            "Section 3.1.3, (3.6)",
            "Gumbel's first law has a product term for every group of components.",
            _joint(sp.Mul),
        ),
        validity.parameter_range(
            "gumbel-range",
            "Section 3.1.3, after (3.6)",
            "The constants of Gumbel's law are non-negative, and no upper limit is stated.",
            sp.exp(-validity.x - validity.y - l12 * validity.x * validity.y),
            {l12: (0.0, 3.0)},
            {l12: (0.0, 1.0)},
            {l12: 2},
            printed="λ₁₂ ≥ 0",
            computed="0 ≤ λ₁₂ ≤ λ₁λ₂ for two components",
            note="They need one. The density of a pair at the origin is λ₁λ₂ − λ₁₂, so "
            "a stronger interaction gives no distribution.",
        ),
        GUMBEL.formula(
            "gumbel-series",
            "Section 3.1.3",
            "In series Gumbel's law has a polynomial cumulative hazard θ, in which aᵢ sums the "
            "rates of the groups of i components.",
            GUMBEL_MEASURES,
        ),
        GUMBEL.formula(
            "eq-3.7",
            "Section 3.1.3, (3.7)",
            "The Gumbel series system's ageing intensity is a ratio of polynomials.",
            EQ_3_7,
        ),
        claim(
            "gumbel-orders",
            "Section 3.1.3",
            "The Gumbel series system has ageing intensity from 1 to n, hence a rising average "
            "hazard, and is smaller than the independent one in the hazard, usual, mean residual "
            "life and both ageing orders.",
            as_printed=lambda: checks.every(
                GUMBEL.behaves(ageing_intensity=lambda x, law: (x >= 1) & (x <= law.n_components)),
                GUMBEL.ordered(fr="<=", st="<=", mrl="<=", af="<=", ai="<="),
            ),
        ),
        GUMBEL.errors().formula(
            "gumbel-errors",
            "Section 3.1.3",
            "Four formulas give the Gumbel series system's errors.",
            GUMBEL_ERRORS,
            note="With θ as first defined; see bhattacharjee/gumbel-theta.",
        ),
        GUMBEL.errors().formula(
            "gumbel-theta",
            "Section 3.1.3, after the errors",
            "In the error in reversed hazard, θ is the sum of the interaction terms alone.",
            _with_second_theta(),
            {"reversed_hazard": GUMBEL_ERRORS["reversed_hazard"]},
            impact="slip",
            note="θ is defined a second time without its term a₁t, and the line after shifts the "
            "indices. The formula needs the first definition, θ = a₁t + … + aₙtⁿ.",
        ),
        claim(
            "gumbel-error-shapes",
            "Section 3.1.3",
            "Gumbel's error in survival falls with time, its error in hazard rises, and its error "
            "in ageing intensity is at most n − 1.",
            as_printed=lambda: GUMBEL.errors().behaves(
                sf=falling, hazard=rising, ageing_intensity=lambda x, law: x <= law.n_components - 1
            ),
        ),
        claim(
            "gumbel-intensity-trend",
            "Section 3.1.3, last paragraph",
            "Gumbel's error in ageing intensity falls with time.",
            printed="Decreasing in t.",
            computed="Increasing in t, from 0.",
            as_printed=lambda: GUMBEL.errors().behaves(ageing_intensity=falling),
            second_route=_intensity_error_rises,
            correction=lambda: GUMBEL.errors().behaves(ageing_intensity=rising),
            impact="result",
            note="It rises. For two components the paper's own formula is a₂t / (a₁ + a₂t).",
        ),
        claim(
            "gumbel-reversed-hazard",
            "Beyond Section 3.1.3",
            "Gumbel's error in reversed hazard is positive at first and negative later, so the two "
            "systems are not ordered in reversed hazard.",
            answer=_reversed_hazard_changes_sign,
            second_route=lambda: GUMBEL.ordered(rfr="neither"),
        ),
    ]


def _falls_within_one(values: np.ndarray, law: object) -> bool:
    return bool(falling(values).all() and judging.negative(values).all() and values.min() >= -1)
