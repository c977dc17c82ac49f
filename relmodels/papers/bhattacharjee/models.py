"""The paper's families for any number of components, and the shorthand that it writes them in."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from typing import Any

import sympy as sp

import relmodels as rm
from relmodels.joint.family import Family
from relmodels.papers import checks, symbolic
from relmodels.papers.symbolic import t

n, i, k = sp.symbols("n i k", integer=True, positive=True)
rate, shape, factor, a = (sp.IndexedBase(name) for name in ("lambda", "alpha", "c", "a"))
alpha, power, offset, delta, m = sp.symbols("alpha l gamma delta m", positive=True)
gamma = sp.Symbol("gamma", real=True)
#: Shorthand, defined family by family. `prime` gives the symbol for a derivative in t.
A, B, C, theta, phi, total_rate, lee_rate = sp.symbols("A B C theta phi lambda lambda_L")
_SHORTHAND = (A, B, C, theta, phi)


def prime(symbol: sp.Symbol) -> sp.Symbol:
    return sp.Symbol(f"{sp.latex(symbol)}'")


def summed(term: sp.Expr) -> sp.Expr:
    return sp.Sum(term, (i, 1, n))


OWN_RATES = summed(rate[i])
OWN_TOTAL = summed(rate[i] * t ** shape[i])
OWN_HAZARD = summed(rate[i] * shape[i] * t ** (shape[i] - 1))
OWN_SLOPE = summed(rate[i] * shape[i] * t ** shape[i])


def each(base: sp.IndexedBase, size: int) -> list[sp.Symbol]:
    return [_element(base[j]) for j in range(1, size + 1)]


def group_rates(size: int) -> dict[tuple[int, ...], sp.Symbol]:
    """λ₁₂ and the like, for every group of two or more components."""
    groups = (g for count in range(2, size + 1) for g in combinations(range(size), count))
    return {g: _element(rate[int("".join(str(j + 1) for j in g))]) for g in groups}


def _element(indexed: sp.Indexed) -> sp.Symbol:
    return sp.Symbol(f"{indexed.base}_{indexed.indices[0]}", positive=True)


@dataclass(frozen=True, eq=False)
class Model:
    """A family with symbols for its parameters."""

    family: type[Family]
    parameters: Callable[[int], dict[str, Any]]
    #: The ranges of parameters that are not rates, shapes or time factors.
    special: Mapping[sp.Symbol, tuple[float, float]] = field(default_factory=dict)
    shorthand: Callable[[int], dict[sp.Symbol, sp.Expr]] = lambda size: {}

    def ranges(self, size: int) -> dict[sp.Symbol, tuple[float, float]]:
        usual = {"lambda": (0.8, 2.0), "alpha": (0.6, 2.5), "c": (0.6, 1.5)}
        found = {}
        for name, value in self.parameters(size).items():
            if isinstance(value, dict):
                # Gumbel's law is valid only for weak interactions, the larger groups' weakest.
                weak = name == "interactions"
                for group, symbol in value.items():
                    found[symbol] = (
                        (0.1, 0.8)
                        if not weak
                        else (0.05, 0.2)
                        if len(group) == 2
                        else (0.001, 0.02)
                    )
                continue
            for symbol in sp.Tuple(*(value if isinstance(value, list) else [value])).atoms(
                sp.Symbol
            ):
                found[symbol] = self.special.get(symbol) or usual[symbol.name.partition("_")[0]]
        return dict(sorted(found.items(), key=lambda item: (item[1], item[0].name)))

    def law(self, size: int, point: Mapping[sp.Symbol, float]) -> Family:
        def number(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: number(one) for key, one in value.items()}
            return list(map(number, value)) if isinstance(value, list) else point.get(value, value)

        return self.family(**{name: number(x) for name, x in self.parameters(size).items()})

    def laws(self, count: int = 6, sizes: tuple[int, ...] = (2, 3)) -> Iterator[Family]:
        for size in sizes:
            for point in checks.points(self.ranges(size), count, seed=size):
                yield self.law(size, point)

    def spelt_out(self, expression: Any, size: int) -> sp.Expr:
        """An expression for `size` components, with the sums and the shorthand written out."""
        meanings = {name: _written_out(x, size) for name, x in self.shorthand(size).items()}
        slopes = {prime(name): meanings[name].diff(t) for name in _SHORTHAND if name in meanings}
        return _written_out(expression, size).xreplace(meanings | slopes)


def _written_out(expression: Any, size: int) -> sp.Expr:
    expression = sp.sympify(expression).subs(n, size)
    expression = expression.replace(
        lambda x: isinstance(x, sp.Sum | sp.Product), lambda x: x.doit(deep=False)
    )
    return expression.xreplace({one: _element(one) for one in expression.atoms(sp.Indexed)})


@cache
def true_form(model: Model, size: int, structure: str, name: str, kind: str | None) -> sp.Expr:
    """A measure from the package's formula or, given a `kind` of independence, its error."""
    needed = size if structure == "series" else 1
    parameters = model.parameters(size)
    actual = symbolic.measure(symbolic.system_survival(model.family, needed, **parameters), name)
    if kind is None:
        return actual
    if kind == "same_rates":
        clocks = parameters.get("time_factors", [1] * size), parameters.get("shapes", [1] * size)
        own = zip(parameters["rates"], *clocks, strict=True)
        alone = [sp.exp(-r * (c * t) ** exponent) for r, c, exponent in own]
    else:
        times = (t * row for row in map(sp.eye(size).row, range(size)))
        alone = [symbolic.joint_survival(model.family, list(x), **parameters) for x in times]
    assumed = sp.Mul(*alone) if needed == size else 1 - sp.Mul(*(1 - one for one in alone))
    return actual / symbolic.measure(assumed, name) - 1


def _shock_model(shapes: Callable[[int], Any], shocks: bool, factors: bool = False) -> Any:
    return lambda size: {
        "rates": each(rate, size),
        "shocks": group_rates(size) if shocks else {},
        "shapes": shapes(size),
        "time_factors": each(factor, size) if factors else [1] * size,
    }


def _weibull_model(**dependence: Any) -> Callable[[int], dict[str, Any]]:
    return lambda size: {"rates": each(rate, size), "shapes": each(shape, size), **dependence}


def over_groups(size: int, term: Callable[[tuple[int, ...]], sp.Expr]) -> sp.Expr:
    """Σ λ_G term(G) over the groups G of two or more, whose members count from 1."""
    return sp.Add(*(r * term(tuple(j + 1 for j in g)) for g, r in group_rates(size).items()))


def _shock_shorthand(size: int) -> dict[sp.Symbol, sp.Expr]:
    shocks = over_groups(size, lambda g: sp.Max(*(t ** each(shape, size)[j - 1] for j in g)))
    return {A: -OWN_TOTAL - shocks, B: shocks}


def _gumbel_shorthand(size: int) -> dict[sp.Symbol, sp.Expr]:
    sums = [over_groups(size, lambda g, j=j: int(len(g) == j)) for j in range(2, size + 1)]  # type: ignore[misc]
    coefficients = [OWN_RATES, *sums]
    polynomial = sp.Add(*(c * t ** (j + 1) for j, c in enumerate(coefficients)))
    return dict(zip(each(a, size), coefficients, strict=True)) | {theta: polynomial}


def _lee_shorthand(size: int) -> dict[sp.Symbol, sp.Expr]:
    shocks = over_groups(size, lambda g: sp.Max(*(each(factor, size)[j - 1] ** alpha for j in g)))
    return {lee_rate: summed(rate[i] * factor[i] ** alpha) + shocks}


def _fgm_shorthand(size: int) -> dict[sp.Symbol, sp.Expr]:
    own = [each(rate, size)[j] * t ** each(shape, size)[j] for j in range(size)]
    union = sp.Add(*((-1) ** (len(g) - 1) * sp.exp(-sum(own[j] for j in g)) for g in subsets(size)))
    return {A: -OWN_TOTAL, theta: union, phi: 1 + gamma * (1 - union)}


def subsets(size: int) -> list[tuple[int, ...]]:
    return [g for count in range(1, size + 1) for g in combinations(range(size), count)]


SHARED_CAUSE = summed(rate[i] ** (1 / m) * t ** (shape[i] / m))

EXPONENTIAL = Model(rm.MarshallOlkin, _shock_model(lambda size: [1] * size, shocks=False))
WEIBULL = Model(rm.MarshallOlkin, _shock_model(lambda size: each(shape, size), shocks=False))
MOME = Model(
    rm.MarshallOlkin,
    _shock_model(lambda size: [1] * size, shocks=True),
    shorthand=lambda size: {total_rate: OWN_RATES + over_groups(size, lambda g: 1)},
)
MOMW = Model(
    rm.MarshallOlkin,
    _shock_model(lambda size: each(shape, size), shocks=True),
    shorthand=_shock_shorthand,
)
LEE = Model(
    rm.MarshallOlkin,
    _shock_model(lambda size: [alpha] * size, shocks=True, factors=True),
    shorthand=_lee_shorthand,
)
GUMBEL = Model(
    rm.GumbelI,
    lambda size: {"rates": each(rate, size), "interactions": group_rates(size)},
    shorthand=_gumbel_shorthand,
)
CROWDER = Model(
    rm.Crowder, _weibull_model(power=power, offset=offset), {power: (0.3, 0.95), offset: (0.1, 2.0)}
)
HOUGAARD = Model(rm.Crowder, _weibull_model(power=power, offset=0), {power: (0.3, 0.95)})
LU_BHATTACHARYYA_I = Model(
    rm.LuBhattacharyyaI,
    _weibull_model(delta=delta, m=m),
    {delta: (0.1, 1.5), m: (0.3, 0.95)},
    lambda size: {A: -OWN_TOTAL, B: SHARED_CAUSE**m, C: -OWN_TOTAL - delta * SHARED_CAUSE**m},
)
LU_BHATTACHARYYA_II = Model(rm.LuBhattacharyyaII, _weibull_model(gamma=gamma), {gamma: (0.3, 1.0)})
FGM = Model(rm.FGM, _weibull_model(gamma=gamma), {gamma: (-1.0, 1.0)}, _fgm_shorthand)
