"""Sections 2 and 3: the model, and the 3×3 lattice with repair."""

from typing import Any

import numpy as np
import sympy as sp
from scipy import integrate, special, stats

from relmodels.markov import Lattice, MarkovChain
from relmodels.papers.checks import every, fails, identical, matches, plain, simulated
from relmodels.papers.claim import Claim, Evidence
from relmodels.papers.dohi import derived, printed
from relmodels.papers.dohi.derived import GAMMA_CASES, RATES, with_gamma_repair
from relmodels.papers.dohi.printed import P, g1, g2, l1, l2, l12, q, s, t, x, y

_TIMES = {**RATES, x: (0.1, 2.0), y: (0.1, 2.0)}
NOT_TRANSCRIBED = "The transcription has only the caption."


def equations(first: int, last: int) -> tuple[str, ...]:
    return tuple(f"eq-{number}" for number in range(first, last + 1))


def written(expression: Any) -> str:
    """A short expression on one line of plain text."""
    expression = sp.sympify(expression)
    names = {symbol: sp.Symbol(plain(symbol)) for symbol in expression.free_symbols}
    text = str(expression.xreplace(names)).replace("g_1", "g₁").replace("g_2", "g₂")
    return text.replace("**", "^").replace("*", " ")


def same(found: Any, expected: Any, what: str) -> Evidence:
    """Whether two tables agree entry by entry, as expressions."""
    for key in sorted({*found, *expected}):
        ours, theirs = expected.get(key, 0), found.get(key, 0)
        if sp.cancel(ours - theirs) != 0:
            detail = f"For {what} {key} the paper has {written(theirs)}, where the lattice gives "
            detail += f"{written(ours)}."
            return Evidence(False, "symbolic", detail)
    return Evidence(True, "symbolic", f"Every {what} agrees with the one derived from the lattice.")


def _shock_laws() -> Evidence:
    def waiting(rate: float, time: float) -> float:
        return MarkovChain({(0, 1): rate}, start=0).time_to([1]).cdf(time)

    return every(
        *(
            matches(cdf, waiting, {rate: RATES[rate], x: _TIMES[x]}, count=8)
            for cdf, rate in zip(printed.SHOCK_CDFS, RATES, strict=True)
        )
    )


def _both_hit(first: float, second: float, common: float, by_x: float, by_y: float) -> float:
    """P(X ≤ x, Y ≤ y), by where the common shock falls."""
    own = -np.expm1([-first * by_x, -second * by_y])
    early, late = np.exp(-common * np.sort([by_x, by_y]))
    return 1 - early + (early - late) * own[int(by_y < by_x)] + late * own.prod()


def _eq_5_by_simulation() -> Evidence:
    shocks = np.random.default_rng(5).exponential([1, 1, 2], (50_000, 3))
    both = (np.minimum(shocks[:, :2], shocks[:, 2:]) <= [0.5, 1]).all(axis=1)
    value = float(printed.EQ_5.subs({l1: 1, l2: 1, l12: 0.5, x: 0.5, y: 1}))
    return simulated(value, both, "P(X ≤ 0.5, Y ≤ 1) at rates 1, 1 and 0.5")


def _lattice_transform(*values: float) -> float:
    first, second, common, shape1, shape2, scale1, scale2, at = values
    repair = stats.gamma(shape1, scale=scale1), stats.gamma(shape2, scale=scale2)
    return Lattice((3, 3), (first, second), common, repair).lifetime().laplace(at)


def _is_the_transform(formula: sp.Expr) -> Evidence:
    return matches(with_gamma_repair(formula), _lattice_transform, GAMMA_CASES)


def _interior_kernels() -> Evidence:
    ours = derived.symbolic_kernel()
    theirs = {step: printed.KERNELS[i][0] for i in (10, 11, 12) for step in printed.KERNELS[i][1]}
    inside = {step: value for step, value in ours.items() if step[0] in (0, 1, 3, 4)}
    image = sp.laplace_transform(printed.EQ_8, t, s, noconds=True)
    return every(
        identical(image, ours[0, 1], {**RATES, s: (0.1, 2.0)}), same(theirs, inside, "step")
    )


def _edge_kernel(number: int, formula: sp.Expr) -> Evidence:
    """Against the integral over time of the density of that step."""
    unit, repaired = int(number > 14), number in (13, 15)

    def by_quadrature(*values: float) -> float:
        wear = values[1 - unit] + values[2]
        shape, scale, at = values[3 + unit], values[5 + unit], values[7]

        def density(u: float) -> float:
            if repaired:
                return (
                    (u / scale) ** (shape - 1) * np.exp(-u / scale) / special.gamma(shape) / scale
                )
            return wear * special.gammaincc(shape, u / scale)

        return integrate.quad(
            lambda u: np.exp(-(at + wear) * u) * density(u), 0, np.inf, epsabs=1e-12, epsrel=1e-11
        )[0]

    ours = derived.symbolic_kernel()
    steps = printed.KERNELS[number][1]
    return every(
        same(dict.fromkeys(steps, formula), {step: ours.get(step, 0) for step in steps}, "step"),
        matches(with_gamma_repair(formula), by_quadrature, GAMMA_CASES, "quadrature"),
    )


def _leaves_with_certainty(number: int) -> Evidence:
    total = with_gamma_repair(printed.KERNELS[number][0] + printed.KERNELS[number + 1][0])
    found = identical(total.subs(s, 0), 1, {k: v for k, v in GAMMA_CASES.items() if k != s})
    detail = f"The chances of the two ways out of the state must sum to 1. {found.detail}"
    return Evidence(found.holds, found.method, detail)


def _total_probability() -> Evidence:
    formula = derived.theorem_3_1(corrected=False)
    for g in (g1, g2):
        formula = formula.replace(g, lambda z: 1 / (1 + z))
    total = formula.subs({l1: 1, l2: 1, l12: sp.Rational(1, 2), s: 0})
    detail = (
        "With λ₁ = λ₂ = 1, λ₁₂ = 0.5 and exponential repair at rate 1, the total probability "
        f"P₀(0) is {total} = {float(total):.5f}."
    )
    return Evidence(total == 1, "symbolic", detail)


def _one_unit() -> Evidence:
    def chain(first: float, second: float, at: float) -> float:
        return MarkovChain({(0, 1): first, (1, 2): second}, start=0).time_to([2]).laplace(at)

    cases = {l1: RATES[l1], l2: RATES[l2], s: (0.1, 2.0)}
    return matches(l1 / (s + l1) * l2 / (s + l2), chain, cases)


def _edge_claims(number: int) -> list[Claim]:
    unit, other, rate = ("first", "second", "λ₂") if number == 13 else ("second", "first", "λ₁")
    (ends, ending_steps), (cut, cut_steps) = printed.KERNELS[number], printed.KERNELS[number + 1]
    right = printed.KERNELS_CORRECTED[number]
    return [
        Claim(
            id=f"dohi/eq-{number}",
            place=f"Section 3, ({number})",
            statement=f"The transform of the step in which the {unit} unit's repair ends before "
            f"the {other} unit deteriorates.",
            printed=sp.Eq(q(*ending_steps[0]), ends),
            computed=sp.Eq(q(*ending_steps[0]), right),
            as_printed=lambda: _edge_kernel(number, ends),
            second_route=lambda: fails(_leaves_with_certainty(number)),
            correction=lambda: _edge_kernel(number, right),
            impact="result",
            note=f"A common shock also moves the working unit, so {rate} should be {rate} + λ₁₂, "
            f"as it is in ({number + 1}). The printed form is right when λ₁₂ = 0.",
        ),
        Claim(
            id=f"dohi/eq-{number + 1}",
            place=f"Section 3, ({number + 1})" + " and (17)" * (number == 15),
            covers=("eq-17",) * (number == 15),
            statement=f"The transform of the step in which the {other} unit deteriorates before "
            f"the {unit} unit's repair ends.",
            printed=sp.Eq(q(*cut_steps[0]), cut),
            as_printed=lambda: _edge_kernel(number + 1, cut),
            note="g₁ and g₂ are the Laplace transforms of the repair times, defined in (17).",
        ),
    ]


def claims() -> list[Claim]:
    def named_steps() -> dict[int, sp.Expr]:
        return derived.first_steps({step: q(*step) for step in derived.symbolic_kernel()})

    return [
        Claim(
            id="dohi/eq-1",
            place="Section 2, (1) to (4)",
            covers=equations(2, 4),
            statement="Each unit deteriorates at the earlier of its own exponential shock and a "
            "common one.",
            printed=sp.Tuple(*printed.SHOCK_CDFS),
            as_printed=_shock_laws,
            code="relmodels.Lattice",
            note="A definition. That the three shocks are independent is part of it.",
        ),
        Claim(
            id="dohi/eq-5",
            place="Section 2, (5)",
            statement="The joint distribution function of the two times to deterioration is one "
            "minus the Marshall-Olkin exponential.",
            printed=printed.EQ_5,
            computed=printed.EQ_5_CORRECTED,
            as_printed=lambda: matches(printed.EQ_5, _both_hit, _TIMES, "the shock model"),
            second_route=lambda: fails(_eq_5_by_simulation()),
            correction=lambda: matches(
                printed.EQ_5_CORRECTED, _both_hit, _TIMES, "the shock model"
            ),
            impact="slip",
            note="The printed right-hand side is P(X ≤ x or Y ≤ y). The exponential alone is the "
            "joint survival function. Nothing later uses (5).",
        ),
        Claim(
            id="dohi/figure-1",
            place="Section 2, Figure 1",
            statement="The states and transitions of the n×n lattice.",
            unchecked=f"{NOT_TRANSCRIBED} The book draws the diagram from the model.",
        ),
        Claim(
            id="dohi/eq-7",
            place="Section 2, (6) and (7)",
            covers=("eq-6",),
            statement="The transform of the time to failure from a state is the sum, over its "
            "first steps, of the step's transform times that from the state reached.",
            printed="Pᵢ(s) = Σⱼ qᵢⱼ(s) Pⱼ(s)",
            as_printed=lambda: _is_the_transform(
                derived.solve_steps(named_steps(), derived.symbolic_kernel())
            ),
            note="Pᵢ(t) and qᵢⱼ(t) are read as densities, with P = 1 for the failed state's "
            "transform. Treating every state as a fresh start means that a repair begins again "
            "whenever the working unit deteriorates. Compare dohi/continued-repair.",
        ),
        Claim(
            id="dohi/one-unit",
            place="Section 3, first paragraph",
            statement="One unit with three levels has a hypo-exponential lifetime.",
            as_printed=_one_unit,
        ),
        Claim(
            id="dohi/figure-2",
            place="Section 3, Figure 2",
            statement="The states and transitions of the 3×3 lattice.",
            unchecked=f"{NOT_TRANSCRIBED} The book draws the diagram from the model.",
        ),
        Claim(
            id="dohi/eq-8",
            place="Section 3, (8) to (12)",
            covers=equations(9, 12),
            statement="While both units work, each step has the transform of its own rate over s "
            "plus the sum of the three rates.",
            printed=sp.Tuple(*(printed.KERNELS[number][0] for number in (10, 11, 12))),
            as_printed=_interior_kernels,
        ),
        *_edge_claims(13),
        *_edge_claims(15),
        Claim(
            id="dohi/eq-18",
            place="Section 3, (18) to (25)",
            covers=equations(19, 25),
            statement="Eight linear equations link the transforms from the working states of the "
            "3×3 lattice.",
            printed=sp.Eq(P(0), printed.THEOREM_3_1[0]),
            as_printed=lambda: same(printed.THEOREM_3_1, named_steps(), "state"),
        ),
        Claim(
            id="dohi/theorem-3.1",
            place="Section 3, Theorem 3.1",
            statement="Equations (18) to (25), with the kernels (9) to (16), give the transform of "
            "the time to failure of the 3×3 lattice with repair.",
            printed="(18) to (25) with g₁(s + λ₂) and g₂(s + λ₁)",
            computed="(18) to (25) with g₁(s + λ₂ + λ₁₂) and g₂(s + λ₁ + λ₁₂)",
            as_printed=lambda: _is_the_transform(derived.theorem_3_1(corrected=False)),
            second_route=lambda: fails(_total_probability()),
            correction=lambda: _is_the_transform(derived.theorem_3_1(corrected=True)),
            impact="result",
            note="The theorem's own equations are right. It inherits the λ₁₂ that (13) and (15) "
            "omit, so its probabilities sum to more than 1 whenever there are common shocks.",
        ),
    ]
