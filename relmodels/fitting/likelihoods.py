"""The log-likelihood of right-censored pairs under each family that can be fitted.

A pair contributes its joint survival function, differentiated once for each part that failed.
The search works on standardised log times, so the unit of time makes no difference to it. Every
function here takes parameters along axis 0 and trial points along axis 1, and accepts complex
numbers, which is how its derivatives are found.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from relmodels._types import Booleans, Floats
from relmodels.joint import FGM, Crowder, Independent, MarshallOlkin, Weibull

_FREE = (-np.inf, np.inf)
# A shape e^8 times, or 1/e^8 of, what the spread of the times suggests is a search that ran away.
_LOG_SHAPE = (-8.0, 8.0)


def log_sum_exp(terms: np.ndarray, axis: int) -> np.ndarray:
    """As in SciPy, but analytic in a small imaginary part."""
    largest = terms.real.max(axis=axis, keepdims=True)
    return np.log(np.exp(terms - largest).sum(axis=axis)) + largest.squeeze(axis)


class Likelihood(ABC):
    """One family's likelihood for one set of data."""

    #: The estimates, in order. One that is named twice has a value for each component.
    names: tuple[str, ...]
    start: list[float]
    bounds: list[tuple[float, float]]
    singular = False

    def __init__(self, times: Floats, observed: Booleans) -> None:
        self.failed = observed.T
        self.log_times = np.log(times.T)
        self.centre = self.log_times.mean(axis=1, keepdims=True)
        self.spread = self.log_times.std(axis=1, keepdims=True)

    @abstractmethod
    def __call__(self, theta: np.ndarray) -> np.ndarray:
        """The log-likelihood."""

    @abstractmethod
    def estimates(self, theta: np.ndarray) -> np.ndarray:
        """The parameters as the user knows them, in the order of `names`."""

    @abstractmethod
    def model(self, **estimates: Any) -> Any:
        """The joint law."""

    @abstractmethod
    def boundary(self, theta: Floats, on_bound: Booleans) -> list[int] | None:
        """Which estimates lie on the edge of the family, or None if the search ran away."""


class IndependentWeibull(Likelihood):
    """Two Weibull margins. `theta` holds their log cumulative hazards at a typical time, the logs
    of their standardised shapes, and in subclasses the dependence."""

    names: tuple[str, ...] = ("rates", "rates", "shapes", "shapes")
    #: The start and bounds of the dependence, and the values of it at which the family ends.
    dependence: tuple[tuple[float, tuple[float, float]], ...] = ()
    edges: tuple[float, ...] = ()

    def __init__(self, times: Floats, observed: Booleans) -> None:
        super().__init__(times, observed)
        self.standard = (self.log_times - self.centre) / self.spread
        levels = np.log(self.failed.sum(axis=1)) - log_sum_exp(self.standard, axis=1)
        self.start = [*levels, 0.0, 0.0, *(start for start, _ in self.dependence)]
        self.bounds = [_FREE, _FREE, _LOG_SHAPE, _LOG_SHAPE, *(b for _, b in self.dependence)]

    def __call__(self, theta: np.ndarray) -> np.ndarray:
        theta = theta[..., None]
        log_cumulative = theta[:2] + np.exp(theta[2:4]) * self.standard[:, None]
        log_hazard = log_cumulative + theta[2:4] - (np.log(self.spread) + self.log_times)[:, None]
        failures = (self.failed[:, None] * log_hazard).sum(axis=0)
        return (failures + self._joint(log_cumulative, *theta[4:])).sum(axis=-1)

    def _joint(self, log_cumulative: np.ndarray, *dependence: np.ndarray) -> np.ndarray:
        """Each pair's log-likelihood, less the marginal log hazards of the parts that failed."""
        return -np.exp(log_cumulative).sum(axis=0)

    def _margins(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        shapes = np.exp(theta[2:4]) / self.spread
        return theta[:2] - shapes * self.centre, shapes

    def estimates(self, theta: np.ndarray) -> np.ndarray:
        log_rates, shapes = self._margins(theta)
        return np.concatenate([np.exp(log_rates), shapes, theta[4:]])

    def model(self, **estimates: Any) -> Any:
        pairs = zip(estimates["rates"], estimates["shapes"], strict=True)
        return Independent([Weibull(rate, shape) for rate, shape in pairs])

    def boundary(self, theta: Floats, on_bound: Booleans) -> list[int] | None:
        held = np.flatnonzero(on_bound).tolist()
        return held if all(i == 4 and theta[i] in self.edges for i in held) else None


class Hougaard(IndependentWeibull):
    """exp(-(H1 + H2)^power). Its margins are Weibull, with `power` times the shapes of the H."""

    names = (*IndependentWeibull.names, "power")
    dependence = ((0.8, (0.005, 1.0)),)
    edges = (1.0,)

    def _joint(self, log_cumulative: np.ndarray, *dependence: np.ndarray) -> np.ndarray:
        [power] = dependence
        log_total = log_sum_exp(log_cumulative / power, axis=0)
        exponent = np.exp(power * log_total)
        shares = (1 / power - 1) * (log_cumulative - power * log_total)
        both = np.where(self.failed.all(axis=0), (1 / power - 1) / exponent, 0)
        return (self.failed[:, None] * shares).sum(axis=0) - exponent + np.log(1 + both)

    def estimates(self, theta: np.ndarray) -> np.ndarray:
        log_rates, shapes = self._margins(theta)
        return np.concatenate([np.exp(log_rates / theta[4]), shapes / theta[4], theta[4:]])

    def model(self, **estimates: Any) -> Any:
        return Crowder(**estimates)


class FarlieGumbelMorgenstern(IndependentWeibull):
    """S1 S2 (1 + gamma F1 F2)."""

    names = (*IndependentWeibull.names, "gamma")
    dependence = ((0.0, (-1.0, 1.0)),)
    edges = (-1.0, 1.0)

    def _joint(self, log_cumulative: np.ndarray, *dependence: np.ndarray) -> np.ndarray:
        [gamma] = dependence
        cumulative = np.exp(log_cumulative)
        # Differentiating turns a part's factor F into F - S.
        factors = 1 - (1 + self.failed[:, None]) * np.exp(-cumulative)
        return np.log(1 + gamma * factors.prod(axis=0)) - cumulative.sum(axis=0)

    def model(self, **estimates: Any) -> Any:
        return FGM(**estimates)


class CommonShock(Likelihood):
    """Marshall and Olkin's law with one Weibull shape.

    A part that fails while the other goes on was struck by its own shock. One that fails later may
    have been struck by either, and a tie is the common shock. `theta` holds the expected number of
    each kind of shock for a pair, which lets a rate reach 0, and the log standardised shape.
    """

    names = ("rates", "rates", "common_rate", "shape")
    singular = True

    def __init__(self, times: Floats, observed: Booleans) -> None:
        super().__init__(times, observed)
        self.centre, self.spread = self.log_times.mean(), self.log_times.std()
        exposed = np.vstack([self.log_times, self.log_times.max(axis=0)])
        self.standard = (exposed - self.centre) / self.spread
        tie = self.failed.all(axis=0) & (times[:, 0] == times[:, 1])
        later = self.failed & (times > times[:, ::-1]).T
        own = self.failed & ~later & ~tie
        self.certain = np.array([*own.sum(axis=1), tie.sum()])
        self.either = later.sum(axis=1)
        self.event_log_times = np.concatenate([self.log_times[own | later], self.log_times[0, tie]])
        self.pairs = len(times)
        shared = np.array([*self.either, self.either.sum()]) / 2
        self.start = [*((self.certain + shared) / self.pairs), 0.0]
        # At the maximum a shock's expected number is at least the number known to be of its kind.
        self.bounds = [*((known / self.pairs / 2, np.inf) for known in self.certain), _LOG_SHAPE]

    def _rates(self, theta: np.ndarray) -> np.ndarray:
        """The rates, with time measured in units of the geometric mean."""
        exposure = log_sum_exp(np.exp(theta[3])[:, None] * self.standard[:, None], axis=-1)
        return self.pairs * theta[:3] * np.exp(-exposure)

    def __call__(self, theta: np.ndarray) -> np.ndarray:
        rates, shape = self._rates(theta), np.exp(theta[3]) / self.spread
        hazards, counts = [*rates, *(rates[:2] + rates[2])], [*self.certain, *self.either]
        events = self.event_log_times
        return (
            sum(n * np.log(hazard) for n, hazard in zip(counts, hazards, strict=True) if n)
            + events.size * np.log(shape)
            + shape * (events - self.centre).sum()
            - events.sum()
            - self.pairs * theta[:3].sum(axis=0)
        )

    def estimates(self, theta: np.ndarray) -> np.ndarray:
        shape = np.exp(theta[3:]) / self.spread
        return np.concatenate([self._rates(theta) * np.exp(-shape * self.centre), shape])

    def model(self, **estimates: Any) -> Any:
        shocks = {(0, 1): estimates["common_rate"]}
        return MarshallOlkin(estimates["rates"], shocks=shocks, shapes=estimates["shape"])

    def boundary(self, theta: Floats, on_bound: Booleans) -> list[int] | None:
        held = np.flatnonzero(on_bound).tolist()
        return held if all(theta[i] == 0 for i in held) else None


LIKELIHOODS: dict[type, type[Likelihood]] = {
    Independent: IndependentWeibull,
    MarshallOlkin: CommonShock,
    Crowder: Hougaard,
    FGM: FarlieGumbelMorgenstern,
}
