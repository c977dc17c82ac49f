"""Sections 3.2.1, 3.2.2 and 3.2.4: series systems of Weibull components under shocks."""

from typing import Any

import numpy as np
import sympy as sp

from relmodels.papers import checks
from relmodels.papers.bhattacharjee import judging, models
from relmodels.papers.bhattacharjee.judging import Subject, claim, negative, own_hazards, positive
from relmodels.papers.bhattacharjee.models import (
    OWN_HAZARD,
    OWN_SLOPE,
    OWN_TOTAL,
    A,
    B,
    alpha,
    each,
    lee_rate,
    prime,
)
from relmodels.papers.claim import Claim
from relmodels.papers.symbolic import t

INDEPENDENT, MOMW, LEE = (Subject(m) for m in (models.WEIBULL, models.MOMW, models.LEE))

INDEPENDENT_MEASURES = {
    "sf": sp.exp(-OWN_TOTAL),
    "hazard": OWN_HAZARD,
    "reversed_hazard": OWN_HAZARD / (sp.exp(OWN_TOTAL) - 1),
    "ageing_intensity": OWN_SLOPE / OWN_TOTAL,
}
MOMW_MEASURES = {
    "sf": sp.exp(A),
    "hazard": -prime(A),
    "reversed_hazard": prime(A) / (1 - sp.exp(-A)),
    "ageing_intensity": t * prime(A) / A,
}
MOMW_ERRORS = {
    "sf": sp.exp(-B) - 1,
    "hazard": (-prime(A) - OWN_HAZARD) / OWN_HAZARD,
    "reversed_hazard": (1 + prime(B) / OWN_HAZARD)
    * (1 - sp.exp(OWN_TOTAL))
    / (1 - sp.exp(OWN_TOTAL) * sp.exp(B))
    - 1,
    "ageing_intensity": (1 + t * prime(B) / OWN_SLOPE) * OWN_TOTAL / (OWN_TOTAL + B) - 1,
}

LEE_OWN = models.summed(models.rate[models.i] * models.factor[models.i] ** alpha)


def weibull_measures(rate: sp.Expr) -> dict[str, sp.Expr]:
    hazard = alpha * t ** (alpha - 1) * rate
    return {
        "sf": sp.exp(-rate * t**alpha),
        "hazard": hazard,
        "reversed_hazard": hazard / (sp.exp(rate * t**alpha) - 1),
        "ageing_intensity": alpha,
    }


LEE_ERRORS = {
    "sf": sp.exp(-(t**alpha) * (lee_rate - LEE_OWN)) - 1,
    "hazard": lee_rate / LEE_OWN - 1,
    "reversed_hazard": lee_rate
    / LEE_OWN
    * (sp.exp(t**alpha * LEE_OWN) - 1)
    / (sp.exp(lee_rate * t**alpha) - 1)
    - 1,
    "ageing_intensity": sp.S.Zero,
}


def _shocked(clocks: list[sp.Expr]) -> sp.Expr:
    own = sum(r * u for r, u in zip(each(models.rate, len(clocks)), clocks, strict=True))
    shocks = models.over_groups(len(clocks), lambda g: sp.Max(*(clocks[j - 1] for j in g)))
    return sp.exp(-own - shocks)


def _momw_joint(times: list[Any]) -> sp.Expr:
    return _shocked([x**a for x, a in zip(times, each(models.shape, len(times)), strict=True)])


def _lee_joint(times: list[Any]) -> sp.Expr:
    factors = each(models.factor, len(times))
    return _shocked([c**alpha * x**alpha for x, c in zip(times, factors, strict=True)])


def _momw_as_printed(size: int) -> sp.Expr:
    shapes = each(models.shape, size)
    shocks = models.over_groups(size, lambda g: t ** sp.Max(*(shapes[j - 1] for j in g)))
    return sp.exp(-sum(own_hazards([t] * size)) - shocks)


def _between_shapes(values: np.ndarray, law: Any) -> Any:
    return positive(values - min(law.shapes)) & negative(values - max(law.shapes))


def claims() -> list[Claim]:
    return [
        INDEPENDENT.defines(
            "eq-3.8",
            "Section 3.2.1, (3.8)",
            "Independent Weibull components.",
            lambda times: sp.exp(-sum(own_hazards(times))),
        ),
        INDEPENDENT.formula(
            "independent-weibull-series",
            "Section 3.2.1",
            "Four formulas describe independent Weibull components in series.",
            INDEPENDENT_MEASURES,
        ),
        claim(
            "independent-weibull-ageing",
            "Section 3.2.1",
            "The ageing intensity of independent Weibull components in series lies between their "
            "least and greatest shapes, so the average hazard rises if all exceed 1 and falls if "
            "all are below it.",
            as_printed=lambda: INDEPENDENT.behaves(ageing_intensity=_between_shapes),
        ),
        MOMW.defines(
            "momw",
            "Section 3.2.2",
            "The Marshall-Olkin Weibull law lets each shock run on the fastest clock in its group.",
            _momw_joint,
        ),
        MOMW.formula(
            "momw-series-survival",
            "Section 3.2.2, A(t) and B(t)",
            "In series, each shock's term is t raised to the largest shape in its group.",
            {"sf": _momw_as_printed},
            {"sf": lambda size: _momw_joint([t] * size)},
            impact="result",
            note="That holds only for t ≥ 1. Before then the smallest shape gives the largest "
            "power, so each term must be the maximum of the powers of t.",
        ),
        MOMW.formula(
            "momw-series",
            "Section 3.2.2",
            "The Marshall-Olkin Weibull series system's measures follow from A = log S.",
            MOMW_MEASURES,
            note="With A corrected as in bhattacharjee/momw-series-survival.",
        ),
        claim(
            "momw-signs",
            "Section 3.2.2",
            "For Marshall-Olkin Weibull components in series, independence over-assesses survival "
            "and mean residual life, and under-assesses the hazard.",
            as_printed=lambda: MOMW.errors().behaves(
                sf=negative, mean_residual_life=negative, hazard=positive
            ),
        ),
        MOMW.errors().formula(
            "momw-errors",
            "Section 3.2.2",
            "Four formulas give the Marshall-Olkin Weibull series system's errors, with B the sum "
            "of the shocks' terms.",
            MOMW_ERRORS,
            note="With B corrected as in bhattacharjee/momw-series-survival.",
        ),
        MOMW.errors().formula(
            "momw-intensity-error-repeat",
            "Section 3.2.2, last display",
            "The last display gives the error in ageing intensity again.",
            {"ageing_intensity": MOMW_ERRORS["hazard"]},
            {"ageing_intensity": MOMW_ERRORS["ageing_intensity"]},
            impact="slip",
            note="It repeats the error in hazard. The display before it is right.",
        ),
        claim(
            "momw-intensity-sign",
            "Section 3.2.2, last line",
            "The Marshall-Olkin Weibull error in ageing intensity changes sign.",
            as_printed=lambda: (
                Subject(models.MOMW, sizes=(2,))
                .errors()
                .behaves(ageing_intensity=judging.changes_sign)
            ),
            note="For two unequal shapes it does so at t = 1, given the corrected B. For equal "
            "shapes it is 0.",
        ),
        LEE.defines(
            "lee",
            "Section 3.2.4",
            "Lee's law is Marshall-Olkin's with one shape and a time factor for each component.",
            _lee_joint,
        ),
        LEE.formula(
            "lee-series",
            "Section 3.2.4",
            "In series Lee's law is Weibull, at a rate that sums each component's and each "
            "shock's rate times its largest time factor to the power α.",
            weibull_measures(lee_rate),
            note="The independent system's formulas are these with no shocks.",
        ),
        LEE.errors().formula(
            "lee-errors",
            "Section 3.2.4",
            "Four formulas give the errors of Lee's series system.",
            LEE_ERRORS,
        ),
        claim(
            "lee-orders",
            "Section 3.2.4",
            "Lee's series system is smaller than the independent one in likelihood ratio; its "
            "errors in hazard and ageing intensity are constant, and those in survival and "
            "reversed hazard fall.",
            as_printed=lambda: checks.every(
                LEE.ordered(lr="<=", fr="<=", st="<=", rfr="<=", mrl="<=", ai="=="),
                LEE.errors().behaves(
                    hazard=judging.constant, sf=judging.falling, reversed_hazard=judging.falling
                ),
            ),
        ),
    ]
