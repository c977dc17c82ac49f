"""Kim and Oh, (3.7) to (3.9): the covariance and the correlation."""

import numpy as np
import sympy as sp

from relmodels.papers import checks
from relmodels.papers.claim import Claim, Evidence
from relmodels.papers.kim_oh import formulas as f
from relmodels.papers.kim_oh.formulas import a1, a2, alpha, l1, l2, l12, x1, x2
from relmodels.papers.symbolic import Lines, equation, t

_EXAMPLE = {l1: 1.0, l2: 1.5, l12: 0.8, alpha: 2.0}
# Nested quadrature of the printed integrals needs gentle shapes.
_GENTLE = f.RATES | {alpha: (1.0, 2.0)}


def _solver_covariance(*parameters: float) -> float:
    return float(f.law(*parameters).cov()[0, 1])


def _solver_correlation(*parameters: float) -> float:
    return float(f.law(*parameters).corr()[0, 1])


def _simulated(formula: sp.Expr, what: str) -> Evidence:
    """Holds a variance, covariance or correlation against draws of the shocks."""
    law = f.law(*_EXAMPLE.values())
    means = [law.marginal(i).mean() for i in (0, 1)]
    first, second = (law.rvs(400_000, random_state=2) - means).T
    products = first * (first if what == "variance" else second)
    if what == "correlation":
        products /= law.marginal(0).std() * law.marginal(1).std()
    modules = ["scipy", "numpy"] if formula.has(sp.Integral) else "mpmath"
    value = float(np.real(sp.lambdify(list(_EXAMPLE), formula, modules)(*_EXAMPLE.values())))
    return checks.simulated(value, products, f"The {what} at λ = (1, 1.5), λ₁₂ = 0.8, α = 2")


def _hoeffding() -> Evidence:
    joint = f.EQ_2_2.subs({a1: alpha, a2: alpha})
    excess = joint - joint.subs(x1, 0) * joint.subs(x2, 0)
    larger = sp.Max(x1**alpha, x2**alpha)
    # On each side of the diagonal, the earlier time is written as a share of the later.
    halves = (
        (t * excess.subs(larger, late**alpha)).subs({late: t, early: f.s * t}, simultaneous=True)
        for early, late in ((x1, x2), (x2, x1))
    )
    return _by_nested_quadrature(sp.Integral(sp.Add(*halves), (t, 0, sp.oo), (f.s, 0, 1)))


def _by_nested_quadrature(formula: sp.Expr) -> Evidence:
    return checks.matches(formula, _solver_covariance, _GENTLE, count=6, tolerance=1e-5)


def _derived_variance() -> sp.Expr:
    marginal = sp.exp(-(l1 + l12) * t**alpha)
    mean = f.integrate_weibull_terms(marginal)
    # The square of a Weibull lifetime is Weibull, with half the shape.
    return mean.subs(alpha, alpha / 2) - mean**2


def claims() -> list[Claim]:
    inner = [sp.Eq(name, integral) for name, integral in f.INNER_INTEGRALS.items()]
    printed, corrected = (
        integral.xreplace(f.INNER_INTEGRALS) for integral in (f.EQ_3_9, f.COVARIANCE_INTEGRAL)
    )
    g_defined = sp.Eq(f.g(f.u, f.v), f.G)
    second_variance = f.VARIANCE.subs(l1, l2)
    return [
        Claim(
            id="kim-oh/eq-3.7",
            place="Section 3, (3.7)",
            statement="The correlation is the covariance over the two standard deviations.",
            as_printed=lambda: checks.matches(
                f.COVARIANCE / sp.sqrt(f.VARIANCE * second_variance), _solver_correlation, f.EQUAL
            ),
            code="relmodels.JointLaw.corr",
        ),
        Claim(
            id="kim-oh/eq-3.8",
            place="Section 3, (3.8)",
            statement="Hoeffding's formula gives the covariance as the integral of the joint "
            "distribution less the product of the marginals.",
            as_printed=_hoeffding,
            code="relmodels.JointLaw.cov",
        ),
        Claim(
            id="kim-oh/eq-3.9",
            place="Section 3, (3.9)",
            statement="For equal shapes, (3.9) gives the covariance as a nested integral.",
            printed=Lines(equation(r"\operatorname{Cov}", f.EQ_3_9), *inner),
            computed=equation(r"\operatorname{Cov}", f.COVARIANCE_INTEGRAL),
            as_printed=lambda: _by_nested_quadrature(printed),
            second_route=lambda: checks.fails(_simulated(printed, "covariance")),
            correction=lambda: _by_nested_quadrature(corrected),
            impact="slip",
            note="The factor of B is garbled in our transcription, with a brace out of place and "
            "an s missing. Read in the nearest sensible way, as the ledger's printed form is, it "
            "has the wrong sign. The paper computes nothing from (3.9). A and B are the paper's.",
        ),
        Claim(
            id="kim-oh/marginal-variances",
            place="Section 3, after (3.9)",
            statement="A component's variance is the square of a difference of two gamma "
            "functions, times a power of its total rate.",
            printed=equation(r"\sigma_1^2", f.PRINTED_VARIANCE),
            computed=equation(r"\sigma_1^2", f.VARIANCE),
            as_printed=lambda: checks.identical(f.PRINTED_VARIANCE, _derived_variance(), f.EQUAL),
            second_route=lambda: checks.fails(_simulated(f.PRINTED_VARIANCE, "variance")),
            correction=lambda: checks.every(
                checks.identical(f.VARIANCE, _derived_variance(), f.EQUAL),
                checks.matches(f.VARIANCE, lambda *x: f.law(*x).marginal(0).var(), f.EQUAL),
            ),
            impact="slip",
            note="The square belongs on the second gamma function, not on the whole bracket. The "
            "same goes for the second component.",
        ),
        Claim(
            id="kim-oh/covariance",
            place="Left open after (3.9)",
            statement="For equal shapes the covariance has a closed form in the regularised "
            "incomplete beta function.",
            computed=Lines(equation(r"\operatorname{Cov}", f.COVARIANCE_IN_G), g_defined),
            answer=lambda: checks.matches(f.COVARIANCE, _solver_covariance, f.EQUAL),
            second_route=lambda: _simulated(f.COVARIANCE, "covariance"),
            code="relmodels.JointLaw.cov",
        ),
        Claim(
            id="kim-oh/correlation",
            place="Left open after (3.9)",
            statement="For equal shapes the correlation has a closed form, which is "
            "λ₁₂ / (λ₁ + λ₂ + λ₁₂) at shape 1.",
            computed=Lines(equation(r"\rho", f.CORRELATION_IN_G), g_defined),
            answer=lambda: checks.every(
                checks.matches(f.CORRELATION, _solver_correlation, f.EQUAL),
                checks.identical(f.CORRELATION.subs(alpha, 1), l12 / (l1 + l2 + l12), f.RATES),
            ),
            second_route=lambda: _simulated(f.CORRELATION, "correlation"),
            code="relmodels.JointLaw.corr",
        ),
    ]
