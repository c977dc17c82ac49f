"""The paper's formulas and numbers as it prints them.

Vectors run over the states (0, 0), (1, 0), (0, 1) and (1, 1), where 1 marks a failed unit.
"""

import sympy as sp

s, t, beta = sp.symbols("s t beta", positive=True)
l1, l2, l12 = sp.symbols("lambda_1 lambda_2 lambda_12", positive=True)
m1, m2, m12 = sp.symbols("mu_1 mu_2 mu_12", positive=True)
l1_loaded, l2_loaded = sp.symbols("lambdaprime_1 lambdaprime_2", positive=True)
m1_down, m2_down = sp.symbols("muprime_1 muprime_2", positive=True)
#: In the order of the arguments of `LoadSharing`.
FAILURE_RATES = (l1, l2, l12, l1_loaded, l2_loaded)
REPAIR_RATES = (m1, m2, m12, m1_down, m2_down)
p00, p10, p01, p11 = STATES = sp.symbols("P_00 P_10 P_01 P_11")

# Section 2.
l0, alpha, x, x1, x2 = sp.symbols("lambda_0 alpha x x_1 x_2", positive=True)


def weibull(at: sp.Expr, rate: sp.Expr) -> sp.Expr:
    return alpha * rate * at ** (alpha - 1) * sp.exp(-rate * at**alpha)


DENSITY_FIRST_EARLIER = weibull(x1, l1) * weibull(x2, l0 + l2)
DENSITY_SECOND_EARLIER = weibull(x1, l0 + l1) * weibull(x2, l2)
DENSITY_TIED = l0 / (l0 + l1 + l2) * weibull(x, l0 + l1 + l2)

# Section 3.2: the right-hand sides of (1) to (4), over the factor that all rates share.
CLOCK_SPEED = beta * t ** (beta - 1)
EQ_1_TO_4 = (
    -(l1 + l2 + l12) * p00 + m1 * p10 + m2 * p01 + m12 * p11,
    -(l2_loaded + l12 + m1) * p10 + l1 * p00 + (m2_down + m12) * p11,
    -(l1_loaded + l12 + m2) * p01 + l2 * p00 + (m1_down + m12) * p11,
    -((m1_down + m12) + (m2_down + m12) + m12) * p11
    + l12 * p00
    + (l2_loaded + l12) * p10
    + (l1_loaded + l12) * p01,
)
AVAILABILITY = p00 + p10 + p01

# Section 3.3. The left-hand sides of (6) to (9) are also the right-hand sides of (22) to (25).
EQ_6_TO_9 = (
    *EQ_1_TO_4[:3],
    -(m1_down + m2_down + 3 * m12) * p11
    + l12 * p00
    + (l2_loaded + l12) * p10
    + (l1_loaded + l12) * p01,
)
lam, eta, rho, sigma = sp.symbols("lambda eta rho sigma", positive=True)
#: The paper uses α both for this sum of rates and for the shape in Section 2.
SHORTHAND = {
    lam: l1 + l2 + l12,
    eta: l1_loaded + l12,
    rho: l2_loaded + l12,
    alpha: m1_down + m12,
    sigma: m2_down + m12,
}
DENOMINATOR = (sigma * m1 * m2 + m1 * m2 * m12 + m2 * m12 * rho + eta * sigma * m1) + (
    eta * m1 * m12 + eta * rho * m12 + m1 * m2 * alpha + m2 * alpha * rho
)
#: Equations (11) to (13), as multiples of P[0, 0].
RATIOS = {
    p01: (alpha * rho * lam + m1 * alpha * (l12 + l2) + l2 * m12 * (rho + m1) + sigma * l2 * m1)
    / DENOMINATOR,
    p10: (eta * sigma * lam + sigma * m2 * (l1 + l12) + l1 * m12 * (m2 + eta) + m2 * alpha * l1)
    / DENOMINATOR,
    p11: (eta * rho * lam + rho * m2 * (l1 + l12) + eta * m1 * (l2 + l12) + m1 * m2 * l12)
    / DENOMINATOR,
}
EQ_14 = 1 / (1 + sum(RATIOS.values()))

# Sections 3.4 and 3.5.
EQ_16_TO_18 = (
    -(l1 + l2 + l12) * p00,
    -(l2_loaded + l12) * p10 + l1 * p00,
    -(l1_loaded + l12) * p01 + l2 * p00,
)
EQ_16_TO_18_CORRECTED = tuple(side.subs(p11, 0) for side in EQ_1_TO_4[:3])
_BOTH_UP = sp.exp(-(l1 + l2 + l12) * t**beta)
UNREPAIRED = (
    _BOTH_UP,
    l1 * (sp.exp(-(l2_loaded + l12) * t**beta) - _BOTH_UP) / (l1 + l2 - l2_loaded),
    l2 * (sp.exp(-(l1_loaded + l12) * t**beta) - _BOTH_UP) / (l1 + l2 - l1_loaded),
)
EQ_19 = sp.Add(*UNREPAIRED)
_FIRST_FAILURE = (l1 + l2 + l12) ** (-1 / beta)
EQ_21 = sp.gamma(1 / beta + 1) * (
    _FIRST_FAILURE
    + l1 / (l1 + l2 - l2_loaded) * ((l2_loaded + l12) ** (-1 / beta) - _FIRST_FAILURE)
    + l2 / (l1 + l2 - l1_loaded) * ((l1_loaded + l12) ** (-1 / beta) - _FIRST_FAILURE)
)

# Section 3.6: the left-hand sides, which equal 1, 0, 0 and 0.
EQ_26_TO_29 = (
    (s + l1 + l2 + l12) * p00 - m1 * p10 - m2 * p01 - m12 * p11,
    (s + l2_loaded + l12 + m1) * p10 - l1 * p00 - (m2_down + m12) * p11,
    (s + l1_loaded + l12 + m2) * p01 - l2 * p00 - (m1_down + m12) * p11,
    (s + m1_down + m2_down + 3 * m12) * p11
    - l12 * p00
    - (l2_loaded + l12) * p10
    - (l1_loaded + l12) * p01,
)

# Section 4.
EXAMPLE_FAILURE_RATES = (0.01, 0.02, 0.03, 0.04, 0.05)
EXAMPLE_REPAIR_RATES = (0.06, 0.07, 0.08, 0.09, 0.095)
EXAMPLE_SHAPE = 1.1
EXAMPLE_AVAILABILITY = 0.898366606
EXAMPLE_RELIABILITY = (
    sp.exp(-0.06 * t**1.1)
    + (2.0 * sp.exp(0.01 * t**1.1) - 2.0) * sp.exp(-0.07 * t**1.1)
    + (0.5 * sp.exp(0.02 * t**1.1) - 0.5) * sp.exp(-0.08 * t**1.1)
)
#: For β = 1. The paper's imaginary parts, all below 1e-9, are rounding and are left out.
EXAMPLE_CONSTANT_RATES = (
    0.1186239530 * sp.exp(-0.08440837706 * t)
    + 0.05977220731 * sp.exp(-0.3021007550 * t)
    + 0.01864817306 * sp.exp(-0.1034908680 * t)
    + 0.8029556650
)
#: Not in the paper: the repair rates from which that formula does follow.
IMPLIED_REPAIR_RATES = (0.02, 0.03, 0.04, 0.05, 0.06)
