"""Finds the maximum of a log-likelihood within bounds, and says whether it really is one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from relmodels._types import Booleans, Floats

#: Takes parameters along axis 0 and trial points along axis 1. It must accept complex numbers.
Function = Callable[[np.ndarray], np.ndarray]

_COMPLEX_STEP = 1e-30
_HESSIAN_STEP = 1e-5
_NEWTON_STEPS = 8
# The estimate is within 1e-6 standard errors of the maximum once the Newton decrement is below it.
_DECREMENT = 1e-12
_FLATTEST = 1e-9


@dataclass(frozen=True)
class Maximum:
    """Where the search ended. The covariance is NaN unless it converged."""

    point: Floats
    value: float
    covariance: Floats
    on_bound: Booleans
    converged: bool

    def propagate(self, function: Function) -> tuple[Floats, Floats]:
        """A function of the parameters, with its standard errors by the delta method."""
        values, slopes = derivatives(function, self.point)
        # Relative slopes, since the square of a rate such as 1e-200 would underflow.
        sizes = np.where(values == 0, 1.0, np.abs(values))
        slopes = slopes / sizes[:, None]
        return values, sizes * np.sqrt(np.einsum("ij,jk,ik->i", slopes, self.covariance, slopes))


def derivatives(function: Function, point: Floats) -> tuple[Floats, Floats]:
    """The value and first derivatives, exact to rounding, by a step along the imaginary axis."""
    values = function(point[:, None] + 1j * _COMPLEX_STEP * np.eye(point.size))
    return values[..., 0].real, values.imag / _COMPLEX_STEP


def maximise(
    log_likelihood: Function, start: Sequence[float], bounds: Sequence[tuple[float, float]]
) -> Maximum:
    """Climb by L-BFGS-B, then polish and verify by Newton's method.

    The parameters should be scaled so that a change of 1 in any of them is large. The covariance
    is the inverse of the observed information, with any parameter on a bound held fixed.
    """
    low, high = np.transpose(bounds)
    with np.errstate(all="ignore"):
        size = 1 + abs(float(derivatives(log_likelihood, np.array(start))[0]))

        def loss(point: Floats) -> tuple[float, Floats]:
            value, slope = derivatives(log_likelihood, point)
            if not (np.isfinite(value) and np.isfinite(slope).all()):
                return 1e6, np.zeros_like(point)  # an infinite loss would end the line search
            return -float(value) / size, -slope / size

        options = {"ftol": 1e-13, "gtol": 1e-8, "maxiter": 300}
        point = optimize.minimize(
            loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        ).x
        covariance = np.full((point.size, point.size), np.nan)
        for _ in range(_NEWTON_STEPS):
            value, slope = derivatives(log_likelihood, point)
            held = ((point <= low) & (slope <= 0)) | ((point >= high) & (slope >= 0))
            found = Maximum(point, float(value), covariance, held, converged=False)
            inverse = _inverse_information(log_likelihood, point, ~held)
            if inverse is None:
                break
            step = inverse @ slope
            if slope @ step < _DECREMENT:
                return Maximum(point, float(value), inverse, held, converged=True)
            point = np.clip(point + step, low, high)
            if not derivatives(log_likelihood, point)[0] >= value - 1e-12 * size:
                break
    return found


def _inverse_information(log_likelihood: Function, point: Floats, free: Booleans) -> Floats | None:
    """None unless the likelihood curves down in every free direction."""
    steps = _HESSIAN_STEP * np.eye(point.size)[free]
    columns = [
        derivatives(log_likelihood, point - step)[1] - derivatives(log_likelihood, point + step)[1]
        for step in steps
    ]
    information = np.array(columns)[:, free] / (2 * _HESSIAN_STEP)
    information = (information + information.T) / 2
    if not np.isfinite(information).all():
        return None
    curvatures = np.linalg.eigvalsh(information)
    if curvatures[0] <= _FLATTEST * max(curvatures[-1], 1.0):
        return None
    inverse = np.zeros((point.size, point.size))
    inverse[np.ix_(free, free)] = np.linalg.inv(information)
    return inverse
