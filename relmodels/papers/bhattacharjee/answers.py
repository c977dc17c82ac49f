"""What the paper leaves open: mean residual life, parallel systems, and k-out-of-n."""

from itertools import combinations

import numpy as np
import sympy as sp
from scipy import integrate

import relmodels as rm
from relmodels.papers import checks
from relmodels.papers.bhattacharjee import judging, models
from relmodels.papers.bhattacharjee.judging import Subject, claim, negative, positive
from relmodels.papers.bhattacharjee.models import OWN_RATES, OWN_TOTAL, a, alpha, gamma, i, lee_rate
from relmodels.papers.bhattacharjee.series_shocks import LEE_OWN
from relmodels.papers.claim import Claim, Evidence
from relmodels.papers.symbolic import equation, t

M = "mean_residual_life"
POSITIVELY_DEPENDENT = (
    models.MOMW,
    models.LEE,
    models.HOUGAARD,
    models.CROWDER,
    models.LU_BHATTACHARYYA_I,
    models.LU_BHATTACHARYYA_II,
)


def _weibull_residual(rate: sp.Expr) -> sp.Expr:
    return sp.exp(rate * t**alpha) * sp.uppergamma(1 / alpha, rate * t**alpha) / rate ** (1 / alpha)


_z = (a[1] + 2 * a[2] * t) / (2 * sp.sqrt(a[2]))
RESIDUAL_ERRORS = {
    "mome": OWN_RATES / models.total_rate - 1,
    "lee": _weibull_residual(lee_rate) / _weibull_residual(LEE_OWN) - 1,
    "gumbel": a[1] * sp.sqrt(sp.pi / a[2]) / 2 * sp.exp(_z**2) * sp.erfc(_z) - 1,
}
_ODDS = models.summed((sp.exp(models.rate[i] * t ** models.shape[i]) - 1) ** (1 / gamma))
_ODDS_SLOPE = models.summed(
    models.rate[i]
    * models.shape[i]
    * t ** (models.shape[i] - 1)
    * sp.exp(models.rate[i] * t ** models.shape[i])
    * (sp.exp(models.rate[i] * t ** models.shape[i]) - 1) ** (1 / gamma - 1)
)
SECOND_ERRORS = {
    "sf": sp.exp(OWN_TOTAL) / (1 + _ODDS**gamma) - 1,
    "hazard": _ODDS ** (gamma - 1) * _ODDS_SLOPE / ((1 + _ODDS**gamma) * models.OWN_HAZARD) - 1,
}


def _by_plain_quadrature(subject: Subject, formula: sp.Expr) -> Evidence:
    """Integrates the joint survival function on its diagonal, without the package's systems."""
    ranges = subject.model.ranges(2) | {t: (0.1, 1.0)}

    def error(*values: float) -> float:
        point = dict(zip(ranges, values, strict=True))
        law, now = subject.model.law(2, point), point[t]
        actual, assumed = (
            integrate.fixed_quad(
                lambda x, of=of: of.sf(now + x**4, now + x**4) * x**3, 0, 4, n=300
            )[0]
            / of.sf(now, now)
            for of in (law, law.independent("same_rates"))
        )
        return actual / assumed - 1

    expression = subject.model.spelt_out(formula, 2)
    return checks.matches(expression, error, ranges, "Gaussian quadrature", count=10)


def _residual(name: str, subject: Subject, place: str, statement: str) -> Claim:
    formula = RESIDUAL_ERRORS[name]
    return claim(
        f"{name}-residual-life-error",
        f"Left open in Section {place}",
        statement,
        computed=subject.errors().shown({M: formula}),
        answer=lambda: subject.errors().computed({M: formula}),
        second_route=lambda: _by_plain_quadrature(subject, formula),
        note="With the same rates, as in the paper.",
    )


def _signs_with_same_marginals() -> Evidence:
    found = checks.every(
        *(
            Subject(model, structure, "same_marginals").behaves(sf=sign)
            for model in POSITIVELY_DEPENDENT
            for structure, sign in (("series", positive), ("parallel", negative))
        )
    )
    return Evidence(found.holds, found.method, f"For each family and structure: {found.detail}")


def _simulated_signs() -> Evidence:
    margins = []
    for model in POSITIVELY_DEPENDENT:
        [law] = model.laws(1, sizes=(3,))
        lives, assumed = law.rvs(100_000, random_state=3), law.independent("same_marginals")
        for build, pick, sign in ((rm.series, np.min, 1), (rm.parallel, np.max, -1)):
            survived = pick(lives, axis=1) > build(assumed).ppf(0.5)
            margins.append(sign * (survived.mean() - 0.5) / (0.5 / np.sqrt(survived.size)))
    detail = (
        "At the independent system's median, 100,000 seeded draws of one law of each family show "
        f"these signs by at least {min(margins):.0f} standard errors."
    )
    return Evidence(min(margins) > 5, "simulation", detail)


_j = sp.Symbol("j", integer=True, positive=True)
_COEFFICIENT = (-1) ** (_j - models.k) * sp.binomial(_j - 1, models.k - 1)
K_OUT_OF_N = sp.Sum(_COEFFICIENT * sp.IndexedBase(r"\sigma")[_j], (_j, models.k, models.n))


def _k_out_of_n_identity() -> Evidence:
    cases = [
        (size, k, up) for size in range(1, 11) for k in range(1, size + 1) for up in range(size + 1)
    ]
    holds = all(
        sum(_coefficient(j, k) * sp.binomial(up, j) for j in range(k, size + 1)) == int(up >= k)
        for size, k, up in cases
    )
    return Evidence(
        holds, "symbolic", "Exact for every state of every system of up to 10 components."
    )


def _coefficient(j: int, k: int) -> sp.Expr:
    return _COEFFICIENT.xreplace({_j: sp.Integer(j), models.k: sp.Integer(k)})


def _k_out_of_n_simulated() -> Evidence:
    found = []
    for model in (models.MOMW, models.CROWDER, models.FGM):
        [law] = model.laws(1, sizes=(4,))
        now = float(judging.TIMES[24])
        value = sum(
            int(_coefficient(j, 2)) * law.sf(now * np.isin(range(4), group))
            for j in (2, 3, 4)
            for group in combinations(range(4), j)
        )
        works = (law.rvs(100_000, random_state=4) > now).sum(axis=1) >= 2
        found.append(checks.simulated(value, works, f"2-out-of-4, {type(law).__name__}"))
    return checks.every(*found)


def claims() -> list[Claim]:
    return [
        _residual(
            "mome",
            Subject(models.MOME),
            "3.1.2",
            "The Marshall-Olkin series system's error in mean residual life is a negative "
            "constant.",
        ),
        _residual(
            "gumbel",
            Subject(models.GUMBEL, sizes=(2,)),
            "3.1.3",
            "For two Gumbel components in series, the error in mean residual life has a closed "
            "form in the complementary error function.",
        ),
        _residual(
            "lee",
            Subject(models.LEE),
            "3.2.4",
            "For Lee's series system the error in mean residual life is a ratio of incomplete "
            "gamma functions.",
        ),
        Subject(models.LU_BHATTACHARYYA_II, kind="same_marginals").answer(
            "lu-bhattacharyya-2-errors",
            "Left open in Section 3.2.7",
            "Lu and Bhattacharyya's second law has closed forms for its series errors in survival "
            "and hazard, the same under both meanings of independence.",
            SECOND_ERRORS,
        ),
        claim(
            "signs-with-same-marginals",
            "Left open in Sections 3 and 4",
            "With the same marginals, in the Marshall-Olkin, Crowder and both Lu-Bhattacharyya "
            "families, independence under-assesses survival in series and over-assesses it in "
            "parallel.",
            answer=_signs_with_same_marginals,
            second_route=_simulated_signs,
        ),
        claim(
            "k-out-of-n",
            "Left open in Section 1",
            "The alternating sum of Section 4.1 extends to k-out-of-n systems of any family, with "
            "σⱼ the sum over all groups of j components of the probability that the group works.",
            computed=equation("S(t)", K_OUT_OF_N),
            answer=_k_out_of_n_identity,
            second_route=_k_out_of_n_simulated,
            note="The identity is classical. The package evaluates it, or an equivalent, without "
            "losing digits to the alternating signs.",
            code="relmodels.k_out_of_n",
        ),
    ]
