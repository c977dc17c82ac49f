"""Section 3's lemmas."""

import sympy as sp

from relmodels.papers import checks
from relmodels.papers.bhattacharjee.judging import claim
from relmodels.papers.claim import Claim, Evidence
from relmodels.papers.symbolic import equation, t

alpha, beta, gamma, x = sp.symbols("alpha beta gamma x", positive=True)
_RANGES = {beta: (0.2, 3.0), gamma: (0.2, 3.0), alpha: (0.3, 3.0), t: (0.1, 2.0), x: (0.1, 3.0)}

LEMMA_3_1 = gamma / beta * (sp.exp(beta * t) - 1) / (sp.exp(gamma * t) - 1) - 1
LEMMA_3_4 = gamma / beta * (sp.exp(beta * t**alpha) - 1) / (sp.exp(gamma * t**alpha) - 1) - 1


def _monotone(function: sp.Expr, clock: sp.Expr) -> Evidence:
    psi = x / (1 - sp.exp(-x))
    slope = (psi.subs(x, beta * clock) - psi.subs(x, gamma * clock)) * clock.diff(t) / clock
    numerator = sp.exp(x) - 1 - x
    found = checks.every(
        checks.identical(sp.log(function + 1).diff(t), slope, _RANGES),
        checks.identical(psi.diff(x), sp.exp(x) * numerator / (sp.exp(x) - 1) ** 2, _RANGES),
    )
    detail = (
        "With ψ(x) = x / (1 − exp(−x)) and u the power of t, the slope has the sign of "
        "ψ(βu) − ψ(γu), and ψ increases because exp(x) > 1 + x."
    )
    return Evidence(found.holds, found.method, f"{detail} {found.detail}")


def _negative_from_zero(function: sp.Expr, clock: sp.Expr) -> Evidence:
    limit = sp.limit(function.subs(clock, x), x, 0)
    start = Evidence(limit == 0, "symbolic", f"The limit at 0 is {limit}.")
    return checks.every(start, _monotone(function, clock))


def _mediant() -> Evidence:
    """The ratio of sums exceeds the least ratio by a sum of terms that are not negative."""
    least, q = sp.Symbol("r", positive=True), sp.symbols("q_1:5", positive=True)
    gaps = sp.symbols("d_1:5", positive=True)
    return checks.every(
        *(
            checks.signed(
                sp.cancel(
                    sum(w * (least + sign * d) for w, d in zip(q, gaps, strict=True)) / sum(q)
                    - least
                ),
                sign,
                f"For four terms, the ratio of the sums less {bound} bound on the ratios",
            )
            for sign, bound in ((1, "a lower"), (-1, "an upper"))
        )
    )


def _average_hazard_slope() -> Evidence:
    total = sp.Function("H")(t)
    intensity = t * total.diff(t) / total
    holds = sp.simplify((total / t).diff(t) - total / t**2 * (intensity - 1)) == 0
    return Evidence(holds, "symbolic", "For any H, the slope of H(t)/t is (L(t) − 1) H(t)/t².")


def claims() -> list[Claim]:
    return [
        claim(
            "lemma-3.1",
            "Lemma 3.1",
            "The function g increases if β > γ and decreases if β < γ.",
            printed=equation("g(t)", LEMMA_3_1),
            as_printed=lambda: _monotone(LEMMA_3_1, t),
        ),
        claim(
            "remark-3.1",
            "Remark 3.1",
            "The function g of Lemma 3.1 starts from 0, and so is negative if γ > β.",
            as_printed=lambda: _negative_from_zero(LEMMA_3_1, t),
        ),
        claim(
            "lemma-3.2",
            "Lemma 3.2",
            "A ratio of two sums of positive terms lies between the least and the greatest ratio "
            "of corresponding terms.",
            as_printed=_mediant,
            note="We read the k under the minimum as n.",
        ),
        claim(
            "lemma-3.3",
            "Lemma 3.3, and the ageing classes of Section 1",
            "The average hazard increases (decreases) exactly when the ageing intensity is at "
            "least (at most) 1.",
            as_printed=_average_hazard_slope,
            note="The transcription garbles the two inequality signs; we read them as ≥ and ≤.",
        ),
        claim(
            "lemma-3.4",
            "Lemma 3.4",
            "Lemma 3.1 still holds with a power of t in place of t.",
            printed=equation("g(t)", LEMMA_3_4),
            as_printed=lambda: _monotone(LEMMA_3_4, t**alpha),
        ),
        claim(
            "lemma-3.5",
            "Lemma 3.5",
            "The function of Lemma 3.4 starts from 0, and so is negative if γ > β.",
            as_printed=lambda: _negative_from_zero(LEMMA_3_4, t**alpha),
        ),
    ]
