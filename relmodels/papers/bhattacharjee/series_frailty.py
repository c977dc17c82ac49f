"""Sections 3.2.3 and 3.2.5 to 3.2.7: series systems under the smooth Weibull families."""

from typing import Any

import numpy as np
import sympy as sp

import relmodels as rm
from relmodels.papers import checks, symbolic
from relmodels.papers.bhattacharjee import judging, models, validity
from relmodels.papers.bhattacharjee.judging import Subject, claim, own_hazards, positive
from relmodels.papers.bhattacharjee.models import (
    OWN_HAZARD,
    OWN_SLOPE,
    OWN_TOTAL,
    SHARED_CAUSE,
    A,
    B,
    C,
    delta,
    gamma,
    m,
    offset,
    phi,
    power,
    prime,
    theta,
)
from relmodels.papers.claim import Claim, Evidence
from relmodels.papers.symbolic import t

CROWDER, FIRST, FGM, SECOND = map(
    Subject, (models.CROWDER, models.LU_BHATTACHARYYA_I, models.FGM, models.LU_BHATTACHARYYA_II)
)
L, REVERSED = "ageing_intensity", "reversed_hazard"

_LOG_SF = offset**power - (offset + OWN_TOTAL) ** power
_FACTOR = power * (offset + OWN_TOTAL) ** (power - 1)
CROWDER_MEASURES = {
    "sf": sp.exp(_LOG_SF),
    "hazard": _FACTOR * OWN_HAZARD,
    REVERSED: _FACTOR * OWN_HAZARD / (sp.exp(-_LOG_SF) - 1),
}
CROWDER_INTENSITY = _FACTOR * OWN_SLOPE / -_LOG_SF
CROWDER_ERRORS = {"sf": sp.exp(_LOG_SF + OWN_TOTAL) - 1, "hazard": _FACTOR - 1}
_CROWDER_REVERSED_RATIO = _FACTOR * (sp.exp(OWN_TOTAL) - 1) / (sp.exp(-_LOG_SF) - 1)
CROWDER_CORRECTED_ERRORS = {
    REVERSED: _CROWDER_REVERSED_RATIO - 1,
    L: _FACTOR * OWN_TOTAL / -_LOG_SF - 1,
}

_index = models.i
_SHARED_SLOPE = models.summed(
    models.rate[_index] ** (1 / m) * models.shape[_index] * t ** (models.shape[_index] / m)
)
FIRST_MEASURES = {
    "sf": sp.exp(A - delta * B),
    "hazard": -prime(C),
    REVERSED: prime(C) / (1 - sp.exp(-C)),
    L: (OWN_SLOPE + delta * _SHARED_SLOPE * SHARED_CAUSE ** (m - 1))
    / (OWN_TOTAL + delta * SHARED_CAUSE**m),
}
FIRST_INTENSITY = t * prime(C) / C
FIRST_ERRORS = {
    "sf": sp.exp(-delta * B) - 1,
    "hazard": -delta * prime(B) / prime(A),
    L: delta * (B / A - prime(B) / prime(A)) / (1 - delta * B / A),
}

FGM_PRINTED_REVERSED = (-prime(A) * phi - prime(phi)) / (1 - phi * sp.exp(A))
FGM_REVERSED = sp.exp(A) * FGM_PRINTED_REVERSED
FGM_MEASURES = {
    "sf": sp.exp(A) * phi,
    "hazard": -prime(A) - prime(phi) / phi,
    L: t * (prime(A) * phi + prime(phi)) / (phi * (A + sp.log(phi))),
}
FGM_ERRORS = {"sf": gamma * (1 - theta), "hazard": prime(phi) / (phi * prime(A))}


def _fgm_joint(times: list[Any]) -> sp.Expr:
    alone = [sp.exp(-hazard) for hazard in own_hazards(times)]
    return sp.Mul(*alone) * (1 + gamma * sp.Mul(*(1 - one for one in alone)))


def _second_joint(hazards: list[sp.Expr]) -> sp.Expr:
    return 1 / (1 + sum((sp.exp(hazard) - 1) ** (1 / gamma) for hazard in hazards) ** gamma)


def _second_as_printed(size: int) -> sp.Expr:
    powers = ((sp.exp(hazard) - 1) ** (1 / gamma) for hazard in own_hazards([t] * size))
    return 1 / (1 + sum(one**gamma for one in powers))


def _crowder_special_cases() -> Evidence:
    rate, shape = sp.symbols("lambda alpha", positive=True)
    ranges = {rate: (0.5, 2.0), shape: (0.5, 3.0), power: (0.2, 1.0), t: (0.1, 2.0)}

    def survival(times: list[Any], exponent: Any) -> sp.Expr:
        parameters = {"rates": [rate, 1], "shapes": [shape, shape], "power": exponent, "offset": 0}
        return symbolic.joint_survival(rm.Crowder, times, **parameters)

    return checks.every(
        checks.identical(survival([t, t], 1), sp.exp(-(rate + 1) * t**shape), ranges),
        checks.identical(
            survival([t, 0], power), sp.exp(-(rate**power) * t ** (shape * power)), ranges
        ),
    )


def _crowder() -> list[Claim]:
    place = "Section 3.2.3"
    wrong_divisor = sp.exp(_LOG_SF) * _LOG_SF
    return [
        CROWDER.defines(
            "eq-3.9",
            f"{place}, (3.9)",
            "Crowder's law adds an offset γ to Hougaard's, which is also Lee's second law.",
            lambda times: sp.exp(offset**power - (offset + sum(own_hazards(times))) ** power),
            note="In Lee's second law we read the range 0 < γ ≤ 1 as that of the exponent l.",
        ),
        validity.parameter_range(
            "crowder-range",
            f"{place}, after (3.9)",
            "Crowder's and Hougaard's laws allow any power l above 0.",
            sp.exp(offset**power - (offset + validity.x + validity.y) ** power),
            {power: (0.1, 3.0), offset: (0.0, 1.0)},
            {power: (0.1, 1.0), offset: (0.0, 3.0)},
            {power: 2, offset: 0},
            printed="l > 0",
            computed="0 < l ≤ 1 suffices",
            note="A power above 1 makes the density negative near the origin unless the offset is "
            "large. A power of at most 1 is valid for every offset and number of components.",
        ),
        claim(
            "crowder-special-cases",
            f"{place}, after (3.9)",
            "Without the offset the components are Weibull, and independent at l = 1.",
            as_printed=_crowder_special_cases,
            note="We read the remark on Weibull marginals as continuing the case γ = 0. With an "
            "offset and l < 1 they are not Weibull.",
        ),
        CROWDER.formula(
            "crowder-series",
            place,
            "Three formulas give the Crowder series system's survival, hazard and reversed hazard.",
            CROWDER_MEASURES,
        ),
        CROWDER.formula(
            "crowder-intensity",
            place,
            "The Crowder series system's ageing intensity is t h(t) divided by S log S.",
            {L: _FACTOR * OWN_SLOPE / wrong_divisor},
            {L: CROWDER_INTENSITY},
            impact="result",
            note="The denominator is S log S where it should be −log S. The factor S is wrong "
            "whether or not our transcription has lost the minus sign.",
        ),
        CROWDER.errors().formula(
            "crowder-errors",
            place,
            "Two formulas give Crowder's errors in survival and in hazard.",
            CROWDER_ERRORS,
        ),
        CROWDER.errors().formula(
            "crowder-reversed-hazard-error",
            place,
            "Crowder's error in reversed hazard is the ratio of the dependent and independent "
            "reversed hazards.",
            {REVERSED: _CROWDER_REVERSED_RATIO},
            {REVERSED: CROWDER_CORRECTED_ERRORS[REVERSED]},
            impact="slip",
            note="The final −1 is missing in our transcription, which loses some signs.",
        ),
        CROWDER.errors().formula(
            "crowder-intensity-error",
            place,
            "Crowder's error in ageing intensity follows from the printed ageing intensity.",
            {L: _FACTOR * OWN_TOTAL / wrong_divisor - 1},
            {L: CROWDER_CORRECTED_ERRORS[L]},
            impact="result",
            note="It inherits the wrong denominator of the ageing intensity.",
        ),
    ]


def _first_lu_bhattacharyya() -> list[Claim]:
    place = "Section 3.2.5"
    return [
        FIRST.defines(
            "lu-bhattacharyya-1",
            place,
            "Lu and Bhattacharyya's first law adds a shared term to the cumulative hazards.",
            lambda times: sp.exp(
                -sum(own_hazards(times))
                - delta * sum(h ** (1 / m) for h in own_hazards(times)) ** m
            ),
            note="The paper gives no ranges; the package asks for δ ≥ 0 and 0 < m ≤ 1.",
        ),
        FIRST.formula(
            "lu-bhattacharyya-1-series",
            place,
            "In series its measures follow from C = A − δB, where −A is the components' own "
            "cumulative hazard and B the shared term.",
            FIRST_MEASURES,
            note="The paper gives each of the last three in two forms. These are the ones that "
            "hold.",
        ),
        FIRST.formula(
            "lu-bhattacharyya-1-hazard",
            place,
            "In Lu and Bhattacharyya's first law, the hazard written out as two sums equals −C′.",
            {"hazard": OWN_SLOPE + delta / t * _SHARED_SLOPE * SHARED_CAUSE**m},
            {"hazard": OWN_HAZARD + delta / t * _SHARED_SLOPE * SHARED_CAUSE ** (m - 1)},
            impact="slip",
            note="Two exponents lack their −1 in our transcription, which loses some signs. The "
            "second form, −C′, is right.",
        ),
        Subject(
            models.Model(
                rm.LuBhattacharyyaI,
                FIRST.model.parameters,
                FIRST.model.special,
                lambda size: {**FIRST.model.shorthand(size), gamma: m},
            )
        ).formula(
            "lu-bhattacharyya-1-reversed-hazard",
            place,
            "In Lu and Bhattacharyya's first law, the reversed hazard written out in sums equals "
            "C′ / (1 − exp(−C)).",
            {REVERSED: gamma * OWN_TOTAL ** (gamma - 1) * OWN_HAZARD / (sp.exp(OWN_TOTAL) - 1)},
            {REVERSED: FIRST_MEASURES[REVERSED]},
            impact="slip",
            note="It does not contain δ, and has a γ that this law lacks, which we read as m. The "
            "second form is right.",
        ),
        FIRST.formula(
            "lu-bhattacharyya-1-intensity",
            place,
            "In Lu and Bhattacharyya's first law the ageing intensity is −tC′/C.",
            {L: -FIRST_INTENSITY},
            {L: FIRST_INTENSITY},
            impact="slip",
            note="The minus sign should go, since C and C′ are both negative.",
        ),
        FIRST.errors().formula(
            "lu-bhattacharyya-1-survival-error",
            place,
            "In Lu and Bhattacharyya's first law the error in survival is δ exp(B) − 1.",
            {"sf": delta * sp.exp(B) - 1},
            {"sf": FIRST_ERRORS["sf"]},
            impact="result",
            note="δ belongs in the exponent, with a minus sign. No sign that our transcription may "
            "have lost would mend it.",
        ),
        FIRST.errors().formula(
            "lu-bhattacharyya-1-hazard-error",
            place,
            "In Lu and Bhattacharyya's first law the error in hazard is −δB′/A′.",
            {"hazard": FIRST_ERRORS["hazard"]},
        ),
        FIRST.errors().formula(
            "lu-bhattacharyya-1-intensity-error",
            place,
            "In Lu and Bhattacharyya's first law the error in ageing intensity is δ(B′/A′ + B/A − "
            "2) / (1 − δB/A).",
            {L: delta * (prime(B) / prime(A) + B / A - 2) / (1 - delta * B / A)},
            {L: FIRST_ERRORS[L]},
            impact="result",
            note="The bracket should be B/A − B′/A′, which vanishes for equal shapes.",
        ),
    ]


def _within_gamma(values: np.ndarray, law: Any) -> Any:
    share = values / law.gamma
    return positive(share) & positive(1 - share) & np.all(judging.rising(share))


def _fgm() -> list[Claim]:
    place = "Section 3.2.6"
    return [
        FGM.defines(
            "fgm",
            f"{place}, and again in Section 4.3.2",
            "The FGM law perturbs independent Weibull components by one product term.",
            _fgm_joint,
        ),
        FGM.formula(
            "fgm-series",
            place,
            "In series the FGM survival function is exp(A) φ, where exp(A) is the independent "
            "series system's, θ the independent parallel system's, and φ = 1 + γ(1 − θ).",
            FGM_MEASURES,
        ),
        FGM.formula(
            "fgm-series-reversed-hazard",
            place,
            "The FGM series system's reversed hazard is −(A′φ + φ′) / (1 − φ exp(A)).",
            {REVERSED: FGM_PRINTED_REVERSED},
            {REVERSED: FGM_REVERSED},
            impact="result",
            note="The numerator lacks the factor exp(A).",
        ),
        FGM.errors().formula(
            "fgm-series-errors",
            place,
            "Two formulas give the FGM series system's errors in survival and hazard.",
            FGM_ERRORS,
        ),
        claim(
            "fgm-series-signs",
            place,
            "In series the FGM error in survival moves steadily from 0 towards γ, and the error in "
            "hazard has the opposite sign to γ.",
            as_printed=lambda: FGM.errors().behaves(
                sf=_within_gamma, hazard=lambda values, law: positive(-law.gamma * values)
            ),
        ),
    ]


def _second_lu_bhattacharyya() -> list[Claim]:
    place = "Section 3.2.7"
    pair = _second_joint([validity.x, validity.y])
    return [
        validity.parameter_range(
            "eq-3.10",
            f"{place}, (3.10)",
            "Lu and Bhattacharyya's second law is a distribution for γ between −1 and 1.",
            pair,
            {gamma: (-0.9, -0.1)},
            {gamma: (0.1, 1.0)},
            {gamma: -sp.S.Half},
            printed="−1 < γ < 1",
            computed="0 < γ ≤ 1",
            note="A negative γ gives negative probabilities, and γ = 0 is undefined.",
            code="relmodels.LuBhattacharyyaII",
        ),
        SECOND.formula(
            "eq-3.11",
            f"{place}, (3.11)",
            "(3.11) extends (3.10) to n components.",
            {"sf": _second_as_printed},
            {"sf": lambda size: _second_joint(own_hazards([t] * size))},
            impact="slip",
            note="The sum belongs inside the bracket that is raised to γ; as printed, γ cancels. "
            "Shown for two components at equal times.",
            code="relmodels.LuBhattacharyyaII",
        ),
    ]


def claims() -> list[Claim]:
    return [*_crowder(), *_first_lu_bhattacharyya(), *_fgm(), *_second_lu_bhattacharyya()]
