"""`Lifetime`: every measure of a time to failure, derived from three curves."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _integrals
from relmodels import _validation as check
from relmodels._types import Floats, Seed, Size
from relmodels.numerics.logspace import LOG_HALF, LOG_NEGLIGIBLE, log_complement
from relmodels.numerics.roots import invert_increasing

# Exponents such as 0.3 + 0.7 count as 1.
_EXPONENT_TOLERANCE = 1e-10


class Curves(NamedTuple):
    """A lifetime at some times. Each of the two probabilities must be right where it is smaller.

    The hazard stands in for the density because log pdf - log sf has no digits left in a far tail.
    """

    log_sf: Floats
    log_cdf: Floats
    log_hazard: Floats

    def reconciled(self) -> "Curves":
        """The same curves, with the larger probability derived from the smaller."""
        early = self.log_cdf < LOG_HALF
        other = log_complement(np.where(early, self.log_cdf, self.log_sf))
        return Curves(
            np.where(early, other, self.log_sf),
            np.where(early, self.log_cdf, other),
            self.log_hazard,
        )

    @property
    def log_pdf(self) -> Floats:
        return np.where(self.log_sf < -1e5, -np.inf, self.log_hazard + self.log_sf)

    @property
    def log_reversed_hazard(self) -> Floats:
        return self.log_pdf - self.log_cdf

    @property
    def log_cumulative_hazard(self) -> Floats:
        return np.where(self.log_cdf < LOG_NEGLIGIBLE, self.log_cdf, np.log(-self.log_sf))

    def log_ageing_intensity(self, t: Floats) -> Floats:
        logs = np.log(t) + self.log_hazard - self.log_cumulative_hazard
        return np.where(self.log_sf == -np.inf, np.nan, logs)


class Onset(NamedTuple):
    """How failure begins: cdf(t) approaches exp(log_coefficient) * t**exponent as t falls to 0."""

    exponent: float
    log_coefficient: float

    @classmethod
    def seen_in(cls, curves: Curves, log_t: float) -> "Onset":
        """The power law through the curves at one very small time."""
        log_cdf, log_hazard = float(curves.log_cdf[0]), float(curves.log_hazard[0])
        if log_cdf == -math.inf:
            return cls(math.inf, -math.inf)
        exponent = math.exp(log_t + log_hazard - log_cdf)
        if abs(exponent - 1) <= _EXPONENT_TOLERANCE:
            return cls(1.0, log_hazard)
        return cls(exponent, log_cdf - exponent * log_t)

    @property
    def density(self) -> float:
        if abs(self.exponent - 1) <= _EXPONENT_TOLERANCE:
            return float(np.exp(self.log_coefficient))
        return 0.0 if self.exponent > 1 else math.inf


class Lifetime(ABC):
    """The distribution of a time to failure T. Every model in the package yields one.

    Times may be numbers or arrays of any shape, as in SciPy. At t = 0 a measure takes its limit
    from above. A measure that conditions on an impossible event, such as the hazard at infinity,
    is NaN.
    """

    # A model gives `_curves` and `_scale`, and overrides any other underscored member for which
    # it has a better route. They are called with NumPy's floating-point warnings off.

    @abstractmethod
    def _curves(self, t: Floats) -> Curves:
        """The curves at a 1-D array of finite times above 0."""

    @property
    @abstractmethod
    def _scale(self) -> float:
        """A typical time, where searches begin."""

    @property
    def _kinks(self) -> tuple[float, ...]:
        """Times at which the density is not smooth."""
        return ()

    @property
    def _support(self) -> tuple[float, float]:
        """The earliest and latest possible times."""
        return 0.0, math.inf

    @property
    def _never_fails(self) -> float:
        """P(T = infinity)."""
        return 0.0

    @property
    def _onset(self) -> Onset:
        times = max(self._scale * 1e-200, 1e-300) * np.array([[1.0], [1e50]])
        deeper, deep = (Onset.seen_in(self._evaluate(t), math.log(t[0])) for t in times)
        # An exponent that keeps growing, like a lognormal's, outruns every power of t.
        return Onset(math.inf, -math.inf) if deeper.exponent > 1.01 * deep.exponent else deeper

    def _density_at_zero(self) -> float:
        return self._onset.density

    def _log_sf(self, t: Floats) -> Floats:
        """log sf alone, for quadrature: it need not resolve a small cdf."""
        return self._evaluate(t).log_sf

    def _moment(self, k: float) -> float:
        return _integrals.moment(self, k)

    def _variance(self) -> float:
        return _integrals.variance(self)

    def _mean_residual_life(self, t: Floats) -> Floats:
        return _integrals.mean_residual_life(self, t)

    def _laplace(self, s: Floats) -> Floats:
        """The transform at a 1-D array of finite s above 0."""
        return np.array([_integrals.laplace(self, one) for one in s])

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return self._time_at(np.log(rng.standard_exponential(count)))

    def sf(self, t: ArrayLike) -> Any:
        """The survival function, or reliability: S(t) = P(T > t)."""
        return self._measure(t, lambda c, _: np.exp(c.log_sf), 1.0, lambda: 1.0, self._never_fails)

    def cdf(self, t: ArrayLike) -> Any:
        """The probability of failure by time t: F(t) = P(T ≤ t)."""
        limit = 1 - self._never_fails
        return self._measure(t, lambda c, _: np.exp(c.log_cdf), 0.0, lambda: 0.0, limit)

    def pdf(self, t: ArrayLike) -> Any:
        """The density f(t)."""
        return self._measure(t, lambda c, _: np.exp(c.log_pdf), 0.0, self._density_at_zero, 0.0)

    def hazard(self, t: ArrayLike) -> Any:
        """The failure rate h(t) = f(t) / S(t)."""
        limit = 0.0 if self._never_fails else np.nan
        return self._measure(
            t, lambda c, _: np.exp(c.log_hazard), 0.0, self._density_at_zero, limit
        )

    def cumulative_hazard(self, t: ArrayLike) -> Any:
        """H(t) = -log S(t)."""
        limit = 0.0 - math.log(self._never_fails) if self._never_fails else np.inf
        return self._measure(t, lambda c, _: 0.0 - c.log_sf, 0.0, lambda: 0.0, limit)

    def reversed_hazard(self, t: ArrayLike) -> Any:
        """The reversed failure rate f(t) / F(t)."""
        return self._measure(
            t, lambda c, _: np.exp(c.log_reversed_hazard), np.nan, lambda: np.inf, 0.0
        )

    def ageing_intensity(self, t: ArrayLike) -> Any:
        """L(t) = t h(t) / H(t): the hazard over its average so far. For a Weibull, its shape."""
        return self._measure(
            t,
            lambda c, times: np.exp(c.log_ageing_intensity(times)),
            np.nan,
            lambda: self._onset.exponent,
            np.nan,
        )

    def mean_residual_life(self, t: ArrayLike) -> Any:
        """m(t) = E[T - t | T > t]."""
        t = check.real_array("t", t)
        if self._never_fails:
            return np.where(np.isnan(t), np.nan, np.inf)[()]
        values = np.full(t.shape, np.nan)
        inside = (t > 0) & (t < np.inf)
        if inside.any():
            with np.errstate(all="ignore"):
                values[inside] = self._mean_residual_life(t[inside])
        if (t <= 0).any():
            values[t <= 0] = self.mean() - t[t <= 0]
        return values[()]

    def ppf(self, q: ArrayLike) -> Any:
        """The quantile: the time by which the fraction q has failed. NaN outside 0 ≤ q ≤ 1."""
        q = check.real_array("q", q)
        first, last = self._support
        values = np.where((q >= 0) & (q <= 1), np.where(q > 0, last, first), np.nan)
        inside = (q > 0) & (q < 1 - self._never_fails)
        if inside.any():
            values[inside] = self._time_at(np.log(-np.log1p(-q[inside])))
        return values[()]

    def moment(self, k: float) -> float:
        """E[T^k], for any real k ≥ 0."""
        k = check.non_negative("k", k)
        if k == 0:
            return 1.0
        with np.errstate(all="ignore"):
            return math.inf if self._never_fails else float(self._moment(k))

    def mean(self) -> float:
        """The mean time to failure."""
        return self._mean

    def var(self) -> float:
        """The variance."""
        with np.errstate(all="ignore"):
            return math.inf if self._never_fails else float(self._variance())

    def std(self) -> float:
        """The standard deviation."""
        return math.sqrt(self.var())

    def laplace(self, s: ArrayLike) -> Any:
        """The Laplace transform of the density, E[exp(-sT)], for real s ≥ 0."""
        s = check.real_array("s", s)
        if (s < 0).any():
            check.refuse("s", float(s[s < 0][0]), "0 or more")
        values = np.where(np.isnan(s), np.nan, np.where(s == 0, 1 - self._never_fails, 0.0))
        inside = (s > 0) & (s < np.inf)
        if inside.any():
            with np.errstate(all="ignore"):
                values[inside] = self._laplace(s[inside])
        return values[()]

    def rvs(self, size: Size = None, random_state: Seed = None) -> Any:
        """Random lifetimes, in an array of shape `size`."""
        shape, rng = check.sample_shape(size), check.generator(random_state)
        count = math.prod(shape)
        with np.errstate(all="ignore"):
            return (self._sample(count, rng) if count else np.empty(0)).reshape(shape)[()]

    @cached_property
    def _mean(self) -> float:
        return self.moment(1)

    @cached_property
    def _median(self) -> float:
        """The median of the lifetimes that end."""
        return float(self.ppf((1 - self._never_fails) / 2))

    def _evaluate(self, t: Floats) -> Curves:
        """`_curves`, with both probabilities right at every time."""
        with np.errstate(all="ignore"):
            return self._curves(t).reconciled()

    def _time_at(self, log_cumulative_hazard: Floats) -> Floats:
        return self._search(log_cumulative_hazard)

    def _weibull_plot(self, log_t: Floats) -> tuple[Floats, Floats]:
        """log H and its slope against log t. On these axes a Weibull is a straight line."""
        t = np.exp(log_t)
        curves = self._evaluate(t)
        return curves.log_cumulative_hazard, np.exp(curves.log_ageing_intensity(t))

    def _search(self, log_cumulative_hazard: Floats, slack: float = 0.0) -> Floats:
        """Solves log H(t) = target in log t."""
        with np.errstate(all="ignore"):
            start = float(np.log(self._scale))
            bounds = (-_integrals.LOG_RANGE, _integrals.LOG_RANGE)
            found = invert_increasing(
                self._weibull_plot, log_cumulative_hazard, start, bounds, slack
            )
            return np.exp(found)

    def _measure(
        self,
        t: ArrayLike,
        from_curves: Callable[[Curves, Floats], Floats],
        before_zero: float,
        at_zero: Callable[[], float],
        at_infinity: float,
    ) -> Any:
        t = check.real_array("t", t)
        values = np.where(t < 0, before_zero, np.where(t == np.inf, at_infinity, np.nan))
        inside = (t > 0) & (t < np.inf)
        with np.errstate(all="ignore"):
            if inside.any():
                values[inside] = from_curves(self._evaluate(t[inside]), t[inside])
            if (t == 0).any():
                values[t == 0] = at_zero()
        return values[()]
