"""Joint laws from the flat parameters that a chapter takes."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations

from scipy.optimize import brentq

import relmodels as rm
from relmodels import _validation as check

#: Each family's dependence parameters, and the values used unless others are given.
DEPENDENCE: dict[str, dict[str, float]] = {
    "beta_factor": {"beta": 0.05},
    "marshall_olkin": {},
    "gumbel": {"strength": 0.5},
    "crowder": {"power": 0.8, "offset": 0.0},
    "lu_bhattacharyya_1": {"delta": 0.1, "m": 0.5},
    "lu_bhattacharyya_2": {"gamma": 0.8},
    "fgm": {"gamma": 0.5},
}
_MOST_GUMBEL = 10


def gumbel(rates: Sequence[float], strength: float, name: str = "strength") -> rm.GumbelI:
    """Gumbel's law with the strength shared among all pairs, which keeps it valid up to 1."""
    check.number(name, strength, "from 0 to 1", lambda x: 0 <= x <= 1)
    if len(rates) > _MOST_GUMBEL:
        check.refuse("rates", rates, f"a list of at most {_MOST_GUMBEL} for Gumbel's family")
    pairs = list(combinations(range(len(rates)), 2))
    return rm.GumbelI(
        rates, {(i, j): strength / len(pairs) * rates[i] * rates[j] for i, j in pairs}
    )


def beta_factor(rates: Sequence[float], shapes: object, beta: float) -> rm.MarshallOlkin:
    """`rates` are totals; the share `beta` of the smallest is a shock to all the components."""
    check.number("beta", beta, "from 0 to 1", lambda x: 0 <= x <= 1)
    common = beta * min(check.each("rates", rates, check.positive))
    shock = {tuple(range(len(rates))): common}
    return rm.MarshallOlkin([rate - common for rate in rates], shock, shapes)


def named(
    family: str, rates: Sequence[float], shapes: Sequence[float], dependence: Mapping[str, float]
) -> rm.JointLaw:
    """A law of the chapter `your_system`."""
    known = DEPENDENCE[check.one_of("family", family, DEPENDENCE)]
    shape = shapes[0] if len(shapes) == 1 else shapes
    if family == "marshall_olkin":
        if not dependence or not all(re.fullmatch(r"\d+([-+, ]+\d+)+", key) for key in dependence):
            check.refuse("dependence", dependence, "a rate for each shock, such as {0+1: 1e-7}")
        shocks = {tuple(map(int, re.findall(r"\d+", key))): r for key, r in dependence.items()}
        return rm.MarshallOlkin(rates, shocks, shape)
    if not set(dependence) <= set(known):
        check.refuse("dependence", dependence, f"values for {' and '.join(known)} in this family")
    values = known | dict(dependence)
    if family == "gumbel":
        if set(shapes) != {1}:
            check.refuse("shapes", shapes, "1 in Gumbel's family, which is exponential")
        return gumbel(rates, **values)  # type: ignore[arg-type]
    builders: dict[str, Callable[..., rm.JointLaw]] = {
        "beta_factor": beta_factor,
        "crowder": rm.Crowder,
        "lu_bhattacharyya_1": rm.LuBhattacharyyaI,
        "lu_bhattacharyya_2": rm.LuBhattacharyyaII,
        "fgm": rm.FGM,
    }
    return builders[family](rates, shape, **values)


def of_the_paper(
    rates: Sequence[float],
    shapes: Sequence[float],
    common_rate: float,
    gumbel_strength: float,
    lee_shape: float,
    time_factors: Sequence[float],
    power: float,
    offset: float,
    delta: float,
    m: float,
    fgm_gamma: float,
    lu_gamma: float,
) -> dict[str, rm.JointLaw]:
    """One law of each family that Bhattacharjee, Nanda and Patra treat, in their order."""
    if not 2 <= len(rates) <= 5:
        check.refuse("rates", rates, "a list for 2 to 5 components")
    shock = {tuple(range(len(rates))): check.non_negative("common_rate", common_rate)}
    shape, factor = (x[0] if len(x) == 1 else x for x in (shapes, time_factors))
    check.positive("lee_shape", lee_shape)
    check.number("fgm_gamma", fgm_gamma, "from -1 to 1", lambda x: abs(x) <= 1)
    check.fraction("lu_gamma", lu_gamma)
    return {
        "Marshall-Olkin exponential": rm.MarshallOlkin(
            check.each("rates", rates, check.positive), shock
        ),
        "Gumbel": gumbel(rates, gumbel_strength, "gumbel_strength"),
        "Marshall-Olkin Weibull": rm.MarshallOlkin(rates, shock, shape),
        "Hougaard": rm.Crowder(rates, shape, power),
        "Crowder": rm.Crowder(rates, shape, power, offset),
        "Lee": rm.MarshallOlkin(rates, shock, lee_shape, factor),
        "Lu-Bhattacharyya I": rm.LuBhattacharyyaI(rates, shape, delta, m),
        "FGM": rm.FGM(rates, shape, fgm_gamma),
        "Lu-Bhattacharyya II": rm.LuBhattacharyyaII(rates, shape, lu_gamma),
    }


def at_equal_tau(tau: float, n: int) -> dict[str, rm.JointLaw]:
    """A law of n like components from each family in which a pair can have this Kendall's tau."""
    check.number("tau", tau, "from 0.01 to 0.9", lambda x: 0.01 <= x <= 0.9)

    def matched(build: Callable[[list[float], float], rm.JointLaw], *ends: float) -> rm.JointLaw:
        def excess(log_value: float) -> float:
            return build([1, 1], math.exp(log_value)).kendall_tau()[0, 1] - tau

        return build([1] * n, math.exp(brentq(excess, *map(math.log, ends), xtol=1e-9)))

    laws: dict[str, rm.JointLaw] = {
        "Marshall-Olkin": beta_factor([1] * n, 1, 2 * tau / (1 + tau)),
        "Hougaard": rm.Crowder([1] * n, 1 / (1 - tau), 1 - tau),
        "Crowder, offset 1": matched(lambda rates, x: rm.Crowder(rates, 1 / x, x, 1), 0.02, 1),
        "Lu-Bhattacharyya I": matched(
            lambda rates, x: rm.LuBhattacharyyaI(rates, 1, x, (1 - tau) / 2), 1e-3, 1e3
        ),
    }
    if tau >= 1 / 3:
        laws["Lu-Bhattacharyya II"] = rm.LuBhattacharyyaII([1] * n, 1, min(1.5 * (1 - tau), 1))
    if n == 2 and tau <= 2 / 9:
        laws["FGM"] = rm.FGM([1, 1], 1, min(4.5 * tau, 1))
    return laws
