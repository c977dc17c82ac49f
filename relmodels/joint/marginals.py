"""Lifetimes of single components: the Weibull law, and any SciPy distribution."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from relmodels import _validation as check
from relmodels._types import Floats, Integers
from relmodels.lifetime import Curves, Lifetime, Onset
from relmodels.numerics.logspace import log_failure
from relmodels.numerics.quadrature import log_integrals

# SciPy takes many a logsf and logcdf as the logarithm of a double, which underflows near here.
_LOG_UNDERFLOW = -690.0
# Past this, the rounding of SciPy's log density alone exceeds the accuracy promised for a hazard.
_LOG_UNRESOLVED = -2e6


def weibull_curves(log_rate: Any, shape: Any, log_t: Floats) -> Curves:
    log_total = log_rate + shape * log_t
    log_hazard = log_rate + np.log(shape) + (shape - 1) * log_t
    return Curves(-np.exp(log_total), log_failure(log_total), log_hazard)


@dataclass(frozen=True)
class Weibull(Lifetime):
    """The lifetime with S(t) = exp(-rate (time_factor t)^shape). At rate 0 it never ends."""

    rate: float
    shape: float = 1.0
    time_factor: float = 1.0

    def __post_init__(self) -> None:
        vars(self).update(
            rate=check.non_negative("rate", self.rate),
            shape=check.positive("shape", self.shape),
            time_factor=check.positive("time_factor", self.time_factor),
        )

    @property
    def _onset(self) -> Onset:
        log_rate = math.log(self.rate) if self.rate else -math.inf
        return Onset(self.shape, log_rate + self.shape * math.log(self.time_factor))

    def _density_at_zero(self) -> float:
        return self._onset.density if self.rate else 0.0

    @property
    def _never_fails(self) -> float:
        return 0.0 if self.rate else 1.0

    @property
    def _scale(self) -> float:
        return math.exp(min(max(-self._onset.log_coefficient / self.shape, -700), 700))

    def _curves(self, t: Floats) -> Curves:
        return weibull_curves(self._onset.log_coefficient, self.shape, np.log(t))

    def _time_at(self, log_cumulative_hazard: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp((log_cumulative_hazard - self._onset.log_coefficient) / self.shape)

    def _moment(self, k: float) -> float:
        power = k / self.shape
        return float(np.exp(math.lgamma(1 + power) - power * self._onset.log_coefficient))


@dataclass(frozen=True, repr=False)
class SciPyLifetime(Lifetime):
    """A frozen SciPy distribution, with the tails that it cannot give taken from its density."""

    distribution: Any = field(compare=False)
    #: Equal for the same distribution frozen twice, so that like components are recognised.
    identity: str | int

    def __repr__(self) -> str:
        return describe_distribution(self.distribution)

    @property
    def _scale(self) -> float:
        return float(self.distribution.median())

    @property
    def _support(self) -> tuple[float, float]:
        start, end = self.distribution.support()
        return float(start), float(end)

    @property
    def _kinks(self) -> tuple[float, ...]:
        return tuple(end for end in self._support if 0 < end < np.inf)

    def _curves(self, t: Floats) -> Curves:
        law = self.distribution
        start, end = self._support
        log_sf, log_cdf, log_pdf = (np.array(f(t)) for f in (law.logsf, law.logcdf, law.logpdf))
        log_pdf[np.isnan(log_pdf)] = -np.inf
        resolved = (log_pdf > _LOG_UNRESOLVED) & (t > start) & (t < end)
        for logs, sign, limit in ((log_sf, 1, min(end, 1.7e308) - start), (log_cdf, -1, 1e-307)):
            lost = resolved & ~(logs > _LOG_UNDERFLOW)
            if lost.any():
                logs[lost] = self._log_tail(t[lost] - start, sign, limit)
        unresolved = (log_sf < _LOG_UNDERFLOW) & ~resolved
        return Curves(log_sf, log_cdf, np.where(unresolved, np.nan, log_pdf - log_sf))

    def _log_tail(self, age: Floats, sign: int, limit: float) -> Floats:
        """The probability between each age and `limit`, both counted from the support's start."""
        start, log_age = self._support[0], np.log(age)

        def log_integrand(z: Floats, i: Integers) -> Floats:
            x = log_age[i] + sign * z
            logs = self.distribution.logpdf(start + np.exp(x)) + x
            return np.where(np.isnan(logs), -np.inf, logs)

        ends = abs(np.log(limit) - log_age)
        return log_integrals(log_integrand, np.zeros_like(ends), ends, np.arange(ends.size))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return np.asarray(self.distribution.rvs(count, random_state=rng), dtype=float)


def describe_distribution(distribution: Any) -> str:
    """The call that builds a frozen SciPy distribution."""
    arguments = [repr(float(value)) for value in distribution.args]
    arguments += [f"{name}={float(value)!r}" for name, value in distribution.kwds.items()]
    return f"stats.{distribution.dist.name}({', '.join(arguments)})"


def as_lifetime(name: str, value: Any) -> Lifetime:
    """`value` itself, or a `Lifetime` for a frozen SciPy distribution."""
    if isinstance(value, Lifetime):
        return value
    from scipy import stats

    family = getattr(value, "dist", None)
    if not isinstance(family, stats.rv_continuous):
        check.refuse(name, value, "a Lifetime or a frozen continuous SciPy distribution")
    start = value.support()[0]
    if np.ndim(start):
        check.refuse(name, value.args, "a distribution with one value for each parameter")
    if not start >= 0:
        allowed = "a distribution of times from 0 on, with valid parameters"
        check.refuse(name, describe_distribution(value), allowed)
    is_standard = type(getattr(stats, family.name, None)) is type(family)
    if is_standard and start == 0 and family.name in ("expon", "weibull_min"):
        shape = 1.0 if family.name == "expon" else value.kwds.get("c") or value.args[0]
        place = family.numargs + 1
        scale = value.args[place] if len(value.args) > place else value.kwds.get("scale", 1.0)
        return Weibull(1.0, shape, 1 / scale)
    return SciPyLifetime(value, describe_distribution(value) if is_standard else id(value))
