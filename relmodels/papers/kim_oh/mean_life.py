"""Kim and Oh, (3.6), Table 1 and Figure 1: the mean time to failure."""

from collections.abc import Callable
from functools import cache

import mpmath
import sympy as sp

import relmodels as rm
from relmodels.papers import checks
from relmodels.papers.claim import Claim, Evidence
from relmodels.papers.kim_oh import formulas as f
from relmodels.papers.kim_oh.formulas import a1, a2, alpha, l1, l2, l12
from relmodels.papers.kim_oh.model import pair_survival
from relmodels.papers.symbolic import Lines, equation, t

_HALF_A_UNIT = 0.0005 + 1e-12
_DRAWS = 400_000


@cache
def derived_mean() -> sp.Expr:
    """The integral of the package's survival function, by SymPy."""
    return f.integrate_weibull_terms(pair_survival(alpha, alpha))


def _solver_mean(*parameters: float) -> float:
    return rm.parallel(f.law(*parameters)).mean()


def _in_table(formula: sp.Expr) -> Callable[[float, float], float]:
    evaluate = sp.lambdify([l1, l2, l12, alpha], formula, "math")
    return lambda common, shape: evaluate(*f.TABLE_RATES, common, shape)


def _table_follows(
    value: Callable[[float, float], float],
    source: str,
    cells: dict[tuple[float, float], float] | None = None,
) -> Evidence:
    cells = cells or f.TABLE_CELLS
    wrong = [cell for cell, printed in cells.items() if abs(printed - value(*cell)) > _HALF_A_UNIT]
    detail = (
        f"{len(cells) - len(wrong)} of {len(cells)} cells agree with {source} to three decimals."
    )
    if wrong:
        common, shape = wrong[0]
        detail += (
            f" At λ₁₂ = {common:g}, α = {shape:g} the table has {cells[wrong[0]]:.3f} "
            f"for {value(common, shape):.3f}."
        )
    return Evidence(not wrong, "numerical", detail)


def _simulated_mean(value: float, *parameters: float) -> Evidence:
    lives = f.law(*parameters).rvs(_DRAWS, random_state=1).max(axis=1)
    return checks.simulated(value, lives, f"The mean at (λ₁, λ₂, λ₁₂, shapes) = {parameters}")


def _corrected_table() -> Evidence:
    cells = {cell: round(_in_table(f.MEAN)(*cell), 3) for cell in f.TABLE_CELLS}
    return _table_follows(lambda *cell: _solver_mean(*f.TABLE_RATES, *cell), "the solver", cells)


def _exact_transposed_cell() -> Evidence:
    exact = f.EQ_3_6.subs({l1: 1, l2: 1, l12: 2, alpha: 1})
    off = abs(exact - sp.Rational(str(f.TABLE_CELLS[2.0, 1.0]))) > _HALF_A_UNIT
    return Evidence(off, "symbolic", f"In exact arithmetic (3.6) gives {exact} for that cell.")


def _falls_with_common_rate() -> Evidence:
    survival = pair_survival(alpha, alpha)
    slope = checks.identical(survival.diff(l12), -(t**alpha) * survival, f.EQUAL | {t: (0.1, 2.0)})
    detail = f"The derivative of S(t) in λ₁₂ is −t^α S(t), negative at every t. {slope.detail}"
    return Evidence(slope.holds, slope.method, detail)


def unequal_mean_by_series(*parameters: float) -> float:
    """The mean at (λ₁, λ₂, λ₁₂, α₁, α₂) for α₁ > α₂, summed until the terms are negligible."""
    term, marginals = _series_parts()
    with mpmath.workdps(30):
        values, total = [mpmath.mpf(x) for x in parameters], mpmath.mpf(0)
        for k in range(2000):
            total += (last := term(k, *values))
            if abs(last) < 1e-14:
                return float(marginals(*values) - total)
    raise ValueError(f"the series did not converge at {parameters}")


@cache
def _series_parts() -> tuple[Callable[..., mpmath.mpf], Callable[..., mpmath.mpf]]:
    term = f.SERIES_TERM.subs(f.s_k, f.SERIES_ORDER)
    return (
        sp.lambdify([f.k, *f.UNEQUAL], term, "mpmath"),
        sp.lambdify(list(f.UNEQUAL), f.MARGINAL_MEANS, "mpmath"),
    )


def _series_is_the_mean() -> Evidence:
    ranges = f.RATES | {a1: (1.8, 3.0), a2: (0.5, 1.4)}
    errors = [
        abs(unequal_mean_by_series(*point.values()) / _solver_mean(*point.values()) - 1)
        for point in checks.points(ranges, 10)
    ]
    detail = f"Within {max(errors):.0e} of quadrature at 10 seeded points with "
    return Evidence(max(errors) < 1e-9, "numerical", f"{detail}{checks.describe(ranges)}.")


_theta_1, _theta_2 = sp.symbols("theta_1 theta_2", positive=True)
MEAN_AT_FIXED_MARGINALS = f.MEAN.subs({l1: _theta_1 - l12, l2: _theta_2 - l12})


def _falls_at_fixed_marginals() -> Evidence:
    slope = MEAN_AT_FIXED_MARGINALS.diff(l12).subs({_theta_1: l1 + l12, _theta_2: l2 + l12})
    return checks.every(
        checks.identical(f.MEAN, derived_mean(), f.EQUAL),
        checks.signed(slope, -1, "With θᵢ = λᵢ + λ₁₂ held fixed, the derivative in λ₁₂"),
    )


def claims() -> list[Claim]:
    return [
        Claim(
            id="kim-oh/eq-3.6",
            place="Section 3, (3.6)",
            statement="For equal shapes, (3.6) is the parallel pair's mean time to failure.",
            printed=equation("E[T]", f.EQ_3_6),
            computed=equation("E[T]", f.MEAN),
            as_printed=lambda: checks.identical(f.EQ_3_6, derived_mean(), f.EQUAL),
            second_route=lambda: checks.fails(
                _simulated_mean(_in_table(f.EQ_3_6)(0.5, 2.0), 1, 1, 0.5, 2)
            ),
            correction=lambda: checks.every(
                checks.identical(f.MEAN, derived_mean(), f.EQUAL),
                checks.matches(f.MEAN, _solver_mean, f.EQUAL),
            ),
            impact="result",
            note="(3.6) is not the integral of (3.5). It has 2/α for 1/α, as if t S(t) had been "
            "integrated, and it adds the third term, which should be subtracted.",
        ),
        Claim(
            id="kim-oh/table-1",
            place="Section 4, Table 1",
            statement="Table 1 gives the mean time to failure for λ₁ = λ₂ = 1, fifteen common "
            "rates and three shapes.",
            printed=f"First row: {', '.join(f'{x:.3f}' for x in f.TABLE_1[0.0])}",
            computed=lambda: (
                "First row: "
                + ", ".join(f"{_solver_mean(*f.TABLE_RATES, 0, a):.3f}" for a in f.TABLE_SHAPES)
            ),
            as_printed=lambda: _table_follows(
                lambda *cell: _solver_mean(*f.TABLE_RATES, *cell), "the true mean"
            ),
            second_route=lambda: checks.fails(_simulated_mean(f.TABLE_CELLS[0.0, 1.0], 1, 1, 0, 1)),
            correction=_corrected_table,
            impact="result",
            note="The table was computed from (3.6) and inherits its error. The chapter gives the "
            "table from the corrected mean.",
        ),
        Claim(
            id="kim-oh/table-1-arithmetic",
            place="Section 4, Table 1 at λ₁₂ = 2, α = 1",
            statement="Table 1 has 0.258 at λ₁₂ = 2, α = 1.",
            printed=f"{f.TABLE_CELLS[2.0, 1.0]:.3f}",
            computed=lambda: f"{_in_table(f.EQ_3_6)(2.0, 1.0):.3f}",
            as_printed=lambda: _table_follows(_in_table(f.EQ_3_6), "(3.6)"),
            second_route=_exact_transposed_cell,
            correction=lambda: _table_follows(
                _in_table(f.EQ_3_6), "(3.6)", f.TABLE_CELLS | {(2.0, 1.0): 0.285}
            ),
            impact="slip",
            note="The other cells follow (3.6). In this one, two of its digits have changed "
            "places.",
        ),
        Claim(
            id="kim-oh/figure-1",
            place="Section 4, Figure 1",
            statement="Figure 1 plots the mean time to failure against the common rate.",
            unchecked="The transcription does not hold the figure. The chapter redraws it from "
            "(3.6) and from the corrected mean.",
        ),
        Claim(
            id="kim-oh/conclusion",
            place="Sections 4 and 5",
            statement="The mean falls as the common rate rises, whatever the shape.",
            as_printed=_falls_with_common_rate,
            note="Raising λ₁₂ also weakens each component; kim-oh/fixed-marginals separates the "
            "two.",
        ),
        Claim(
            id="kim-oh/mean-unequal-shapes",
            place="Left open after (3.4)",
            statement="For unequal shapes the mean is a convergent series of incomplete gamma "
            "functions.",
            computed=Lines(
                equation("E[T]", f.MARGINAL_MEANS - sp.Sum(sp.Symbol("c_k"), (f.k, 0, sp.oo))),
                equation("c_k", f.SERIES_TERM),
                sp.Eq(f.s_k, f.SERIES_ORDER),
            ),
            answer=_series_is_the_mean,
            second_route=lambda: _simulated_mean(
                unequal_mean_by_series(1, 1.5, 0.5, 2, 0.8), 1, 1.5, 0.5, 2, 0.8
            ),
            note="Number the components so that α₁ > α₂. The series alternates, and is slow when "
            "the shapes are close; the package integrates numerically instead.",
            code="relmodels.parallel",
        ),
        Claim(
            id="kim-oh/fixed-marginals",
            place="Beyond Section 4",
            statement="Dependence alone shortens the pair's life: the mean falls with λ₁₂ even "
            "when each component's total rate θᵢ is held fixed.",
            computed=equation("E[T]", MEAN_AT_FIXED_MARGINALS),
            answer=_falls_at_fixed_marginals,
            second_route=lambda: checks.matches(
                MEAN_AT_FIXED_MARGINALS,
                lambda one, two, common, shape: _solver_mean(
                    one - common, two - common, common, shape
                ),
                {_theta_1: (1.0, 3.0), _theta_2: (1.0, 3.0), l12: (0.0, 1.0), alpha: (0.5, 3.0)},
            ),
        ),
    ]
