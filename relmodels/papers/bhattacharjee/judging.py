"""Turns a printed formula, or a statement about a curve, into a claim with its checks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp

import relmodels as rm
from relmodels._types import Floats
from relmodels.joint.family import Family
from relmodels.papers import checks, symbolic
from relmodels.papers.bhattacharjee import models
from relmodels.papers.bhattacharjee.models import Model
from relmodels.papers.claim import Claim, Evidence
from relmodels.papers.symbolic import Lines, equation, t

SYMBOLS = {
    "sf": "S",
    "pdf": "f",
    "hazard": "h",
    "reversed_hazard": r"\tilde h",
    "ageing_intensity": "L",
    "mean_residual_life": "m",
}
WORDS = {name: name.replace("_", " ") for name in SYMBOLS} | {"sf": "survival", "pdf": "density"}
TIMES = np.geomspace(0.01, 4, 40)
_ROUNDING = 1e-9

#: Formulas by measure. A function stands for one that must be built for each number of components.
Formulas = Mapping[str, Any]


def claim(name: str, place: str, statement: str, **rest: Any) -> Claim:
    return Claim(id=f"bhattacharjee/{name}", place=place, statement=statement, **rest)


@dataclass(frozen=True)
class Subject:
    """A family under a structure. With a `kind` of independence, its measures' relative errors."""

    model: Model
    structure: str = "series"
    kind: str | None = None
    sizes: tuple[int, ...] = (2, 3)

    def errors(self, kind: str = "same_rates") -> "Subject":
        return replace(self, kind=kind)

    def systems(self, law: Family) -> tuple[rm.Lifetime, rm.Lifetime]:
        build = getattr(rm, self.structure)
        return build(law), build(law.independent(self.kind or "same_rates"))

    def solved(self, law: Family, name: str, times: Any) -> Any:
        actual, assumed = self.systems(law)
        if self.kind:
            return rm.relative_error(actual, assumed, name, times)
        return getattr(actual, name)(times)

    def _for_each(self, formulas: Formulas, check: Callable[..., Evidence]) -> Evidence:
        """Stops at the first failure. The detail of a success is that of the largest size."""
        found: dict[int, list[Evidence]] = {size: [] for size in self.sizes}
        for size in self.sizes:
            ranges = self.model.ranges(size) | {t: (0.1, 2.0)}
            for name, formula in formulas.items():
                expression = self.model.spelt_out(_for_size(formula, size), size)
                found[size].append(last := check(expression, name, size, ranges))
                if not last.holds:
                    return replace(last, detail=f"With {size} components, a{last.detail[1:]}")
        method = checks.every(*(one for row in found.values() for one in row)).method
        sizes = " and ".join(map(str, self.sizes))
        detail = checks.every(*found[self.sizes[-1]]).detail
        return Evidence(True, method, f"Checked for {sizes} components. {detail}")

    def derived(self, formulas: Formulas) -> Evidence:
        """Against what SymPy derives from the joint survival function."""

        def check(expression: sp.Expr, name: str, size: int, ranges: checks.Ranges) -> Evidence:
            true = models.true_form(self.model, size, self.structure, name, self.kind)
            return checks.identical(expression, true, ranges)

        return self._for_each(formulas, check)

    def computed(self, formulas: Formulas) -> Evidence:
        """Against the package's numerical solver."""

        def check(expression: sp.Expr, name: str, size: int, ranges: checks.Ranges) -> Evidence:
            def solver(*values: float) -> float:
                point = dict(zip(ranges, values, strict=True))
                return self.solved(self.model.law(size, point), name, point[t])

            return checks.matches(expression, solver, ranges, count=10)

        return self._for_each(formulas, check)

    def shown(self, formulas: Formulas) -> sp.Basic:
        left = "E_{{{}}}(t)" if self.kind else "{}(t)"
        return Lines(
            *(equation(left.format(SYMBOLS[name]), _for_size(x, 2)) for name, x in formulas.items())
        )

    def formula(
        self,
        name: str,
        place: str,
        statement: str,
        printed: Formulas,
        correct: Formulas | None = None,
        **rest: Any,
    ) -> Claim:
        return claim(
            name,
            place,
            statement,
            printed=lambda: self.shown(printed),
            computed=(lambda: self.shown(correct)) if correct else None,
            as_printed=lambda: self.derived(printed),
            second_route=lambda: checks.fails(self.computed(printed)),
            correction=(lambda: checks.every(self.derived(correct), self.computed(correct)))
            if correct
            else None,
            **rest,
        )

    def answer(self, name: str, place: str, statement: str, ours: Formulas, **rest: Any) -> Claim:
        return claim(
            name,
            place,
            statement,
            computed=lambda: self.shown(ours),
            answer=lambda: self.derived(ours),
            second_route=lambda: self.computed(ours),
            **rest,
        )

    def behaves(self, **tests: Callable[[Floats, Any], Any]) -> Evidence:
        """Whether `test(values over TIMES, law)` holds for each measure, in seeded laws."""
        laws = list(self.model.laws(sizes=self.sizes))
        for law in laws:
            for name, test in tests.items():
                if not np.all(test(values := self.solved(law, name, TIMES), law)):
                    what = f"{'error in ' if self.kind else ''}{WORDS[name]}"
                    extremes = sorted({values.argmin(), values.argmax()})
                    some = " and ".join(f"{values[j]:.3g} at t = {TIMES[j]:.2g}" for j in extremes)
                    return Evidence(False, "numerical", f"For {law!r} the {what} is {some}.")
        detail = (
            f"Holds in {len(laws)} seeded laws of {' or '.join(map(str, self.sizes))} components, "
            f"at {TIMES.size} times from {TIMES[0]:g} to {TIMES[-1]:g}."
        )
        return Evidence(True, "numerical", detail)

    def ordered(self, **relations: str) -> Evidence:
        """Whether `compare` finds these relations between the dependent and independent systems."""
        laws = list(self.model.laws(2))
        for law in laws:
            for order, relation in relations.items():
                if (found := rm.compare(*self.systems(law), order).relation) != relation:
                    return Evidence(False, "numerical", f"For {law!r}, {order} gives {found}.")
        detail = f"compare finds these orders in {len(laws)} seeded laws, far into both tails."
        return Evidence(True, "numerical", detail)

    def exactly(self, name: str, size: int, values: Mapping[str, Any], time: Any) -> sp.Expr:
        """A measure at one point, from SymPy to 30 digits. Parameters go by their names."""
        form = models.true_form(self.model, size, self.structure, name, self.kind)
        point = {x: sp.nsimplify(values.get(x.name, time)) for x in form.free_symbols}
        return form.xreplace(point).evalf(30)

    def defines(self, name: str, place: str, statement: str, joint: Any, **rest: Any) -> Claim:
        """A joint survival function, given as a function of the components' times."""

        def check() -> Evidence:
            times = list(sp.symbols("t_1:4", positive=True))
            ours = symbolic.joint_survival(self.model.family, times, **self.model.parameters(3))
            ranges = self.model.ranges(3) | dict.fromkeys(times, (0.1, 2.0))
            return checks.identical(self.model.spelt_out(joint(times), 3), ours, ranges)

        two = list(sp.symbols("t_1:3", positive=True))
        return claim(
            name,
            place,
            statement,
            printed=lambda: equation("S(t_1, t_2)", self.model.spelt_out(joint(two), 2)),
            as_printed=check,
            code=f"relmodels.{self.model.family.__name__}",
            **rest,
        )


def _for_size(formula: Any, size: int) -> sp.Expr:
    is_function = callable(formula) and not isinstance(formula, sp.Basic)
    return sp.sympify(formula(size) if is_function else formula)


def positive(values: Floats, law: Any = None) -> Any:
    return values >= -_ROUNDING


def negative(values: Floats, law: Any = None) -> Any:
    return values <= _ROUNDING


def rising(values: Floats, law: Any = None) -> Any:
    return np.diff(values) >= -_ROUNDING * (1 + abs(values[1:]))


def falling(values: Floats, law: Any = None) -> Any:
    return rising(-values)


def constant(values: Floats, law: Any = None) -> Any:
    return rising(values) & falling(values)


def changes_sign(values: Floats, law: Any = None) -> Any:
    return values.min() < -_ROUNDING and values.max() > _ROUNDING


def own_hazards(times: list[sp.Symbol]) -> list[sp.Expr]:
    """λ_i t_i^α_i for each component."""
    size = len(times)
    own = zip(models.each(models.rate, size), models.each(models.shape, size), times, strict=True)
    return [r * x**exponent for r, exponent, x in own]
