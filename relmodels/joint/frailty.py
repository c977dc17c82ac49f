"""An exact sampler for components that share a stable or tempered stable frailty."""

import numpy as np

from relmodels._types import Floats
from relmodels.numerics.logspace import log_complement


def log_stable_sample(
    count: int, n: int, power: float, offset: float, rng: np.random.Generator
) -> Floats:
    """log X, where P(X_i > x_i for all i) = exp(offset^power - (offset + sum x_i)^power).

    The frailty is a sum of infinitely many jumps, and each failure is due to one of them. Failures
    are drawn in order, and a jump is drawn, from its gamma law, only when it first causes one.
    Unlike rejection sampling of the frailty itself, this takes the same time at any offset.
    """
    log_exposure = np.full(count, np.log(offset))
    log_known_jumps, log_age = np.full(count, -np.inf), np.full(count, -np.inf)
    log_ages = np.empty((count, n))
    for failed in range(n):
        fresh, repeat = np.log(rng.standard_exponential((2, count)))
        growth = np.logaddexp(0, fresh - power * log_exposure) / power
        to_new_jump = np.logaddexp(power * log_exposure, fresh) / power + log_complement(-growth)
        to_known_jump = repeat - log_known_jumps
        log_wait = np.minimum(to_new_jump, to_known_jump)

        log_exposure = np.logaddexp(log_exposure, log_wait)
        log_jump = np.log(rng.gamma(1 - power, size=count)) - log_exposure
        is_new = to_new_jump < to_known_jump
        log_known_jumps = np.logaddexp(log_known_jumps, np.where(is_new, log_jump, -np.inf))
        log_ages[:, failed] = log_age = np.logaddexp(log_age, log_wait - np.log(n - failed))
    return rng.permuted(log_ages, axis=1)
