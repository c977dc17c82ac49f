"""Section 4, up to (60): the 2×2, 3×3 and 4×4 lattices with no repair and no common shock."""

import sympy as sp

from relmodels.markov import Lattice
from relmodels.papers.checks import every, fails, identical, matches
from relmodels.papers.claim import Claim, Evidence
from relmodels.papers.dohi import derived, printed
from relmodels.papers.dohi.printed import P, a, c, l1, q, s
from relmodels.papers.dohi.with_repair import equations, same

_CASES = {l1: (0.2, 3.0), s: (0.1, 2.0)}


def _small_transform(formula: sp.Expr, levels: int) -> Evidence:
    return identical(
        formula, derived.simple_transform((levels, levels)), dict.fromkeys((a, c), (0.1, 0.5))
    )


def _small_against_solver(formula: sp.Expr, levels: int) -> Evidence:
    def solved(rate: float, at: float) -> float:
        return Lattice((levels, levels), (rate, rate)).lifetime().laplace(at)

    return matches(formula.xreplace({a: printed.A, c: printed.C}), solved, _CASES, count=8)


def _steps(listed: list[tuple[int, int]], name: sp.Symbol, levels: int) -> Evidence:
    ours = derived.simple_kernel((levels, levels))
    return same(dict.fromkeys(listed, name), {k: v for k, v in ours.items() if v == name}, "step")


def _recursion(sides: dict[int, sp.Expr], levels: int) -> Evidence:
    ours = derived.first_steps(derived.simple_kernel((levels, levels)))
    return same(sides, {state: ours[state] for state in sides}, "state")


def _general_steps() -> Evidence:
    def for_size(levels: int) -> Evidence:
        theirs = {(i, i + 1): a for i in range(levels - 1)}
        theirs |= {(i * levels - 1, (i + 1) * levels - 1): c for i in range(1, levels)}
        ours = derived.simple_kernel((levels, levels))
        return same(theirs, {step: ours.get(step, 0) for step in theirs}, "step, for n to 8,")

    return every(*map(for_size, range(2, 9)))


def _eq_33_against_eq_35() -> Evidence:
    named = {P(target) for source, target in printed.A_STEPS[3] if source == 0}
    used = printed.RECURSIONS[3][0].free_symbols - {a}
    lists = [" and ".join(sorted(str(p)[2:] for p in group)) for group in (named, used)]
    detail = f"(33) has state 0 lead to {lists[0]}; the paper's own (35) to {lists[1]}."
    return Evidence(named == used, "symbolic", detail)


def claims() -> list[Claim]:
    three, transforms = printed.RECURSIONS[3], printed.TRANSFORMS
    return [
        Claim(
            id="dohi/identical-replicas",
            place="Section 4, first paragraph",
            statement="For two replicas, equal rates and no common shock lose no generality.",
            unchecked="A judgement about the application. Like units can still share a cause "
            "of wear, and dohi/general-moments covers that case.",
        ),
        Claim(
            id="dohi/eq-26",
            place="Section 4, opening definitions, (26) and (27)",
            covers=("eq-27",),
            statement="With like units and no repair, a step has the transform a(s) while both "
            "units work and c(s) once one has failed.",
            printed=sp.Tuple(sp.Eq(a, printed.EQ_26), sp.Eq(c, printed.EQ_27)),
            computed=sp.Tuple(sp.Eq(a, printed.A), sp.Eq(c, printed.C)),
            as_printed=lambda: every(
                identical(printed.EQ_26.doit(), printed.A, _CASES),
                identical(printed.EQ_27.doit(), printed.C, _CASES),
                _steps(printed.A_STEPS[2], a, 2),
                _steps(printed.C_STEPS[2], c, 2),
                _general_steps(),
            ),
            note="The transcription has no dt in either integral.",
        ),
        Claim(
            id="dohi/eq-28",
            place="Section 4, (28) to (31)",
            covers=equations(29, 31),
            statement="The transform of the time to failure of the 2×2 lattice.",
            printed=transforms[2],
            as_printed=lambda: every(
                _small_transform(transforms[2], 2), _recursion(printed.RECURSIONS[2], 2)
            ),
        ),
        Claim(
            id="dohi/eq-32",
            place="Section 4, (32)",
            statement="The transform of the time to failure of the 3×3 lattice without repair.",
            printed=transforms[3],
            as_printed=lambda: _small_transform(transforms[3], 3),
        ),
        Claim(
            id="dohi/eq-33",
            place="Section 4, (33)",
            statement="The list of the steps of the 3×3 lattice that have the transform a(s).",
            printed=sp.Tuple(*(q(*step) for step in printed.A_STEPS[3])),
            computed=sp.Tuple(*(q(*step) for step in printed.EQ_33_CORRECTED)),
            as_printed=lambda: _steps(printed.A_STEPS[3], a, 3),
            second_route=lambda: fails(_eq_33_against_eq_35()),
            correction=lambda: _steps(printed.EQ_33_CORRECTED, a, 3),
            impact="slip",
            note="q₀₂ should be q₀₃. The result (32) is not affected.",
        ),
        Claim(
            id="dohi/eq-34",
            place="Section 4, (34) to (37) and (39) to (42)",
            covers=(*equations(35, 37), *equations(39, 42)),
            statement="The steps with the transform c(s), and the first-step equations of the 3×3 "
            "lattice from every state but state 3.",
            printed=sp.Eq(P(0), three[0]),
            as_printed=lambda: every(
                _steps(printed.C_STEPS[3], c, 3),
                _recursion({state: side for state, side in three.items() if state != 3}, 3),
            ),
        ),
        Claim(
            id="dohi/eq-38",
            place="Section 4, (38)",
            statement="The first-step equation of the 3×3 lattice from state 3.",
            printed=sp.Eq(P(3), three[3]),
            computed=sp.Eq(P(3), printed.EQ_38_CORRECTED),
            as_printed=lambda: _recursion({3: three[3]}, 3),
            second_route=lambda: fails(_small_against_solver(derived.solve(three), 3)),
            correction=lambda: _recursion({3: printed.EQ_38_CORRECTED}, 3),
            impact="slip",
            note="State 3 leads to states 4 and 6. The middle form has P₃ for P₆, and the last "
            "repeats (35). The result (32) is not affected.",
        ),
        Claim(
            id="dohi/eq-43",
            place="Section 4, (43)",
            statement="The transform of the time to failure of the 4×4 lattice.",
            printed=transforms[4],
            computed=printed.EQ_43_CORRECTED,
            as_printed=lambda: _small_transform(transforms[4], 4),
            second_route=lambda: fails(_small_against_solver(transforms[4], 4)),
            correction=lambda: _small_transform(printed.EQ_43_CORRECTED, 4),
            impact="slip",
            note="The middle term should have c², not c³: every path has six steps. The paper's "
            "own (46) to (60) and Theorem 4.1 give the right form.",
        ),
        Claim(
            id="dohi/eq-44",
            place="Section 4, (44) to (60)",
            covers=equations(45, 60),
            statement="The steps and the fifteen first-step equations of the 4×4 lattice.",
            printed=sp.Eq(P(0), printed.RECURSIONS[4][0]),
            as_printed=lambda: every(
                _steps(printed.A_STEPS[4], a, 4),
                _steps(printed.C_STEPS[4], c, 4),
                _recursion(printed.RECURSIONS[4], 4),
            ),
        ),
    ]
