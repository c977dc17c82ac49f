"""The lattice's distribution under any repair law, with an error estimate and no inversion.

Each octave of time, from H/2 to H, is solved on its own from time 0, and the panels are halved
until two solutions agree. Their difference is the error estimate. Once the hazard is constant over
an octave, the rest of the distribution is exponential, which carries rare failures to any horizon.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.special import gammaincc

from relmodels._types import Floats
from relmodels.lifetime import Curves
from relmodels.markov.lattice.galerkin import TERMS, march
from relmodels.markov.lattice.grid import Grid
from relmodels.numerics.logspace import log_failure

MOST_LEVELS = 60
#: The relative error allowed in the density and the hazards.
DENSITY_TOLERANCE = 1e-4
# Smaller values of sf and of cdf are given as 0.
_SMALLEST_SF, _SMALLEST_CDF = 1e-100, 1e-280
_FEWEST_PANELS, _MANY_PANELS, _MOST_PANELS = 16, 256, 2048
_MOST_WORK = 4e10
_PROBES = (1 - np.cos(np.linspace(0, np.pi, TERMS + 1))) / 2


class _Solution:
    """sf, cdf and pdf as polynomials on equal panels from 0 to `horizon`."""

    def __init__(self, horizon: float, sf: Floats, pdf: Floats) -> None:
        self.horizon, self.panels = horizon, len(sf)
        half = horizon / self.panels / 2

        def integral(series: Floats, sign: int) -> Floats:
            """From time 0 for the sign 1, and up to the horizon for -1."""
            within = sign * legendre.legint(series, lbnd=-sign, scl=half, axis=1).astype(float)
            areas = 2 * half * series[::sign, 0]
            within[:, 0] += np.r_[0, np.cumsum(areas[:-1])][::sign]
            return within

        padded_sf, padded_pdf = np.pad([sf, pdf], [(0, 0), (0, 0), (0, 1)])
        self._series = np.array(
            [padded_sf, integral(pdf, 1), padded_pdf, integral(sf, 1), integral(sf, -1)]
        )

    def at(self, t: Floats) -> Floats:
        """sf, cdf, pdf, and the integrals of sf before t and from t to the horizon."""
        position = t / self.horizon * self.panels
        panel = np.clip(np.ceil(position) - 1, 0, self.panels - 1).astype(int)
        basis = legendre.legvander(2 * (position - panel) - 1, TERMS)
        return np.sum(self._series[:, panel] * basis, axis=-1)


class _Tail(NamedTuple):
    """From `start` on, the hazard is constant, up to the relative error `doubt`."""

    start: float
    curves: Curves
    error: float
    doubt: float


class _Octave(NamedTuple):
    solution: _Solution
    #: On equal parts of the octave: the error of sf and cdf, and the relative error of the rest.
    errors: Floats
    tail: _Tail | None

    def errors_at(self, t: Floats) -> Floats:
        parts = self.errors.shape[1]
        position = (2 * t / self.solution.horizon - 1) * parts
        return self.errors[:, np.clip(position.astype(int), 0, parts - 1)]


class Renewal:
    """`tolerance` bounds the absolute error of sf and cdf. `life` is the mean without repair."""

    def __init__(
        self, grid: Grid, laws: tuple[Any, ...], restart: bool, life: float, tolerance: float
    ) -> None:
        self._grid, self._laws, self._restart = grid, laws, restart
        self._tolerance = tolerance
        # Until each unit has had time to fail, a level hazard says nothing about the future.
        self._first_tail = math.ceil(math.log2(4 * life))
        self._octaves: dict[int, _Octave] = {}

    def solve(self, t: Floats) -> tuple[Curves, Floats]:
        """The curves, and the estimated error of sf and cdf."""
        curves, errors = np.empty((3, t.size)), np.empty(t.size)
        for octave, here in self._by_octave(t):
            times, tail = t[here], octave.tail
            if tail and times[0] > tail.start:
                log_sf, log_cdf, log_hazard = tail.curves
                exposure = log_hazard + np.log(times - tail.start)
                exposure[np.isnan(exposure)] = np.inf
                failed = np.logaddexp(log_cdf, log_sf + log_failure(exposure))
                curves[:, here] = np.broadcast_arrays(log_sf - np.exp(exposure), failed, log_hazard)
                growth = np.exp(log_sf + np.minimum(exposure, 700) - np.exp(exposure))
                errors[here] = tail.error * np.exp(-np.exp(exposure)) + tail.doubt * growth
            else:
                errors[here], relative = octave.errors_at(times)
                curves[:, here] = _as_curves(octave.solution.at(times), relative)
        if not (errors <= self._tolerance).all():
            worst = np.argmax(np.nan_to_num(errors, nan=np.inf))
            raise ValueError(
                f"at t = {t[worst]:g} the distribution has an estimated error of "
                f"{errors[worst]:.1g}, above the promised {self._tolerance:g}: the levels or the "
                "rates are too far apart. The moments and the Laplace transform are still available"
            )
        return Curves(*curves), errors

    def residual_life(self, t: Floats, mean: float) -> Floats:
        curves = self.solve(t)[0].reconciled()
        lives = np.exp(-curves.log_hazard)
        for octave, here in self._by_octave(t):
            if octave.tail and t[here][0] > octave.tail.start:
                continue
            sf, _, _, lived, ahead = octave.solution.at(t[here])
            if sf.min() < 0.1:
                ahead += self._area_beyond(octave, 1e-9 * ahead.min() / mean)
            found = np.where(sf < 0.1, ahead, mean - lived) / sf
            unknown = np.isnan(lives[here]) & (sf < 0.1) | (sf < 1e10 * _SMALLEST_SF)
            lives[here] = np.where(unknown, np.nan, found)
        return lives

    def _area_beyond(self, octave: _Octave, negligible_sf: float) -> float:
        horizon = octave.solution.horizon
        if octave.tail:
            log_sf, _, log_hazard = octave.tail.curves
            return float(np.nan_to_num(np.exp(log_sf - log_hazard))[0])
        if octave.solution.at(np.array([horizon]))[0, 0] <= negligible_sf:
            return 0.0
        later = self._octave(round(math.log2(horizon)) + 1)
        return later.solution.at(np.array([horizon]))[4, 0] + self._area_beyond(
            later, negligible_sf
        )

    def _by_octave(self, t: Floats) -> list[tuple[_Octave, np.ndarray]]:
        """The octaves that cover these times, each with the positions of its own."""
        lowest = math.ceil(-950 - min(math.log2(self._grid.pace), 0))
        powers = np.clip(np.frexp(np.nextafter(t, 0))[1], lowest, 1023)
        found = []
        for power in np.unique(powers).tolist():
            earlier = (self._octave(p) for p in range(self._first_tail, power))
            ending = next((octave for octave in earlier if octave.tail), None)
            found.append((ending or self._octave(power), np.flatnonzero(powers == power)))
        return found

    def _octave(self, power: int) -> _Octave:
        if power not in self._octaves:
            self._octaves[power] = self._refined(math.ldexp(1.0, power), power >= self._first_tail)
        return self._octaves[power]

    def _refined(self, horizon: float, late: bool) -> _Octave:
        def solution(panels: int) -> _Solution:
            return _Solution(
                horizon, *march(self._grid, self._laws, self._restart, horizon, panels)
            )

        # Each shock can lose a rounding error's worth of probability.
        rounding = 1e-12 + 1e-15 * self._grid.pace * horizon
        if rounding > self._tolerance:
            raise ValueError(
                f"rates {self._grid.rates} are too far apart for the distribution past "
                f"t = {horizon / 2:.3g}. The moments and the Laplace transform are still available"
            )
        fine = solution(_FEWEST_PANELS)
        while True:
            coarse, fine = fine, solution(2 * fine.panels)
            parts = np.arange(fine.panels // 2, fine.panels)[:, None] + _PROBES.clip(1e-9)
            t = horizon * parts.reshape(coarse.panels // 2, -1) / fine.panels
            values = fine.at(t)[:3]
            change = abs(values - coarse.at(t)[:3]) + rounding * abs(values)
            sf, cdf, pdf = values
            absolute = np.where(cdf < sf, change[1], change[0])
            relative = (change / abs(values)).max(axis=0)
            relative[(abs(sf) < _SMALLEST_SF) | (abs(cdf) < _SMALLEST_CDF)] = 0.0
            # A fixed repair time puts corners in the density, which converge slowly.
            wanted = self._tolerance if fine.panels < _MANY_PANELS else DENSITY_TOLERANCE / 3
            close = absolute.max() <= self._tolerance / 30 + rounding and relative.max() <= wanted
            if close or not self._affordable(2 * fine.panels):
                break

        errors = np.array([absolute.max(axis=1), relative.max(axis=1)])
        end = _as_curves(values[:, -1, -1:], errors[1, -1:]).reconciled()
        doubt = np.ptp(pdf / sf) / abs(pdf / sf).max() + errors[1, -1]
        tail = None
        if end.log_sf[0] == -np.inf:
            tail = _Tail(horizon, end, errors[0, -1], 0.0)
        elif late and doubt <= self._tolerance and self._forgotten(horizon / 2, sf[-1, -1]):
            tail = _Tail(horizon, end, errors[0, -1], doubt)
        return _Octave(fine, errors, tail)

    def _forgotten(self, age: float, sf: float) -> bool:
        """Whether repairs this old are rare. If not, their ends can yet disturb a level hazard."""
        return all(
            law.sf(age) * gammaincc(steps, wear * age) <= self._tolerance * sf
            for law, (steps, wear) in zip(self._laws, self._grid.edges, strict=True)
        )

    def _affordable(self, panels: int) -> bool:
        rows, columns = self._grid.steps
        pairs = rows + columns if self._restart else rows**2 + columns**2
        work = panels * (2 * panels * pairs * TERMS**2 + 10**4 * rows * columns)
        return panels <= _MOST_PANELS and work <= _MOST_WORK


def _as_curves(values: Floats, relative_error: Floats) -> Curves:
    sf, cdf, pdf = values[:3]
    log_sf = np.where(sf < _SMALLEST_SF, -np.inf, np.log(sf))
    log_cdf = np.where(cdf < _SMALLEST_CDF, -np.inf, np.log(cdf))
    known = (relative_error <= DENSITY_TOLERANCE) & (sf >= _SMALLEST_SF)
    known &= (cdf >= _SMALLEST_CDF) | (pdf < 1e20 * _SMALLEST_CDF)
    log_hazard = np.where(cdf < _SMALLEST_CDF, -np.inf, np.log(pdf) - log_sf)
    return Curves(log_sf, log_cdf, np.where(known, log_hazard, np.nan))
