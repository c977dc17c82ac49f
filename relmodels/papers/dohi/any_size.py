"""Section 4, from Theorem 4.1: any number of levels, with no repair and no common shock."""

from collections.abc import Callable

import numpy as np
import sympy as sp

from relmodels.markov import Lattice
from relmodels.papers.checks import every, fails, matches
from relmodels.papers.claim import Claim, Evidence
from relmodels.papers.dohi import derived, printed
from relmodels.papers.dohi.printed import MEAN, a, at_size, c, l1, n, s
from relmodels.papers.dohi.with_repair import NOT_TRANSCRIBED, written

_CASES = {l1: (0.2, 3.0), s: (0.1, 2.0)}
_LARGEST_EXACT = 12


def exact_for_each_size(
    formula: sp.Expr, derive: Callable[[tuple[int, int]], sp.Expr], fewer: int = 0
) -> Evidence:
    """A formula in n against the lattice with n and n - `fewer` levels."""
    for levels in range(2 + fewer, _LARGEST_EXACT + 1):
        theirs, ours = sp.expand(at_size(formula, levels)), derive((levels, levels - fewer))
        if sp.expand(theirs - ours) != 0:
            detail = f"For n = {levels} it gives {written(theirs)}, not {written(ours)}."
            return Evidence(False, "symbolic", detail)
    detail = f"Exact for each n from {2 + fewer} to {_LARGEST_EXACT}; not a proof for all n."
    return Evidence(True, "symbolic", detail)


def against_solver(formula: sp.Expr, measure: str, fewer: int = 0) -> Evidence:
    def solved(levels: int, rate: float, *at: float) -> float:
        life = Lattice((levels, levels - fewer), (rate, rate)).lifetime()
        return getattr(life, measure)(*at)

    cases = {n: (2 + fewer, 60), l1: _CASES[l1]} | ({s: _CASES[s]} if measure == "laplace" else {})
    return matches(formula.xreplace({a: printed.A, c: printed.C}), solved, cases, count=10)


def _moment(formula: sp.Expr, which: int, fewer: int = 0) -> Evidence:
    """`which` is 0 for the mean and 1 for the variance."""
    exact = exact_for_each_size(formula, lambda size: derived.simple_moments(size)[which], fewer)
    return every(exact, against_solver(formula, ("mean", "var")[which], fewer))


def _transform(formula: sp.Expr, fewer: int = 0) -> Evidence:
    exact = exact_for_each_size(formula, derived.simple_transform, fewer)
    return every(exact, against_solver(formula, "laplace", fewer))


def _growth(largest: int = 200) -> tuple[np.ndarray, np.ndarray]:
    """The solver's means and variances at λ₁ = 1, for n from 2."""
    lives = [Lattice((size, size), (1, 1)).lifetime() for size in range(2, largest + 1)]
    return np.array([life.mean() for life in lives]), np.array([life.var() for life in lives])


def _mean_increments() -> Evidence:
    steps = np.diff(_growth()[0])
    last = np.diff([Lattice((size, size), (1, 1)).lifetime().mean() for size in (9999, 10_000)])[0]
    holds = (np.diff(steps) < 0).all() and 1 < last < 1.003 < steps[-1]
    detail = (
        f"In units of 1/λ₁ the increments fall steadily from {steps[0]:.4f} at n = 3 to "
        f"{steps[-1]:.4f} at n = 200, and to {last:.4f} at n = 10,000."
    )
    return Evidence(bool(holds), "numerical", detail)


def _variance_outgrows_mean() -> Evidence:
    means, variances = _growth()
    steeper = np.diff(variances) > np.diff(means)
    faster = np.diff(np.log(variances)) > np.diff(np.log(means))
    detail = (
        f"At λ₁ = 1, of {steeper.size} steps up to n = 200, the variance gains more than the mean "
        f"in {steeper.sum()}, and grows by a larger proportion in {faster.sum()}."
    )
    return Evidence(bool(steeper.all() or faster.all()), "numerical", detail)


def _first_increments() -> Evidence:
    small, large = (
        [moment.subs(l1, 1) for moment in derived.simple_moments((size, size))] for size in (2, 3)
    )
    gains = [after - before for before, after in zip(small, large, strict=True)]
    detail = (
        f"From n = 2 to 3 at λ₁ = 1 the mean goes from {small[0]} to {large[0]}, and the variance "
        f"from {small[1]} to {large[1]}."
    )
    return Evidence(
        gains[1] > gains[0] or gains[1] / small[1] > gains[0] / small[0], "symbolic", detail
    )


def claims() -> list[Claim]:
    variance = printed.EQ_63.xreplace({MEAN: printed.EQ_62})
    return [
        Claim(
            id="dohi/theorem-4.1",
            place="Section 4, Theorem 4.1, (61)",
            covers=("eq-61",),
            statement="The transform of the time to failure of the n×n lattice is a sum over the "
            "number of steps that the surviving unit takes alone.",
            printed=printed.EQ_61,
            as_printed=lambda: _transform(printed.EQ_61),
        ),
        Claim(
            id="dohi/cor-4.2",
            place="Section 4, Corollary 4.2",
            statement="The transform for the n×(n - 1) lattice is that for n×n divided by 2a(s).",
            printed=printed.COR_4_2,
            as_printed=lambda: _transform(printed.COR_4_2, fewer=1),
        ),
        Claim(
            id="dohi/eq-62",
            place="Section 4, Corollary 4.3, (62)",
            statement="The mean time to failure of the n×n lattice.",
            printed=printed.EQ_62,
            as_printed=lambda: _moment(printed.EQ_62, 0),
        ),
        Claim(
            id="dohi/eq-63",
            place="Section 4, Corollary 4.3, (63)",
            covers=("cor-4.3",),
            statement="The variance of the time to failure of the n×n lattice.",
            printed=printed.EQ_63,
            computed=printed.EQ_63_CORRECTED,
            as_printed=lambda: _moment(variance, 1),
            second_route=lambda: fails(against_solver(variance, "var")),
            correction=lambda: _moment(printed.EQ_63_CORRECTED.xreplace({MEAN: printed.EQ_62}), 1),
            impact="result",
            note="The sum is half the second moment, which makes the variance negative. Double "
            "it: our form is the doubled sum, simplified.",
        ),
        Claim(
            id="dohi/eq-64",
            place="Section 4, Corollary 4.4, (64)",
            covers=("cor-4.4",),
            statement="The mean time to failure of the n×(n - 1) lattice.",
            printed=printed.EQ_64,
            computed=printed.EQ_64_CORRECTED,
            as_printed=lambda: _moment(printed.EQ_64, 0, fewer=1),
            second_route=lambda: fails(against_solver(printed.EQ_64, "mean", fewer=1)),
            correction=lambda: _moment(printed.EQ_64_CORRECTED, 0, fewer=1),
            impact="result",
            note="The printed sum is half the mean. Double it, also where (65) subtracts its "
            "square.",
        ),
        Claim(
            id="dohi/eq-65",
            place="Section 4, Corollary 4.4, (65)",
            statement="The variance of the time to failure of the n×(n - 1) lattice.",
            printed=printed.EQ_65,
            as_printed=lambda: _moment(
                printed.EQ_65.xreplace({MEAN: printed.EQ_64_CORRECTED}), 1, fewer=1
            ),
            note="Holds with the true mean for E[T]. With (64) as printed it is too large.",
        ),
        Claim(
            id="dohi/mean-increments",
            place="Section 4, last paragraph",
            statement="Each further level adds more than 1/λ₁ to the mean, and the gain tends to "
            "1/λ₁.",
            as_printed=_mean_increments,
        ),
        Claim(
            id="dohi/variance-growth",
            place="Section 4, last paragraph",
            statement="The variance increases with n at a higher rate than the mean.",
            as_printed=_variance_outgrows_mean,
            second_route=lambda: fails(_first_increments()),
            impact="interpretation",
            note="The remark describes figures that we have not seen, and may well be true of "
            "them. It is not true in general, because the two have different units: the variance "
            "gains more with each level only when λ₁ is small, and in proportion it always grows "
            "more slowly. The sentence goes on to call its increment milder, which holds at λ₁ = "
            "1.",
            counterexample="for n in (2, 3, 4):\n"
            "    life = rm.Lattice(levels=(n, n), rates=(1, 1)).lifetime()\n"
            "    print(n, life.mean(), life.var())",
        ),
        Claim(
            id="dohi/figure-3",
            place="Section 4, Figure 3",
            statement="The mean time to failure against the number of levels.",
            unchecked=f"{NOT_TRANSCRIBED} The book redraws it from (62), which holds.",
        ),
        Claim(
            id="dohi/figure-4",
            place="Section 4, Figure 4",
            statement="The variance of the time to failure against the number of levels.",
            unchecked=f"{NOT_TRANSCRIBED} The text describes a rising curve, which (63) as printed "
            "does not give, so the figure may well be right. The book draws both.",
        ),
    ]
