"""The lattice without repair, in sums over one index, where a general solver visits every state."""

import numpy as np
from scipy.special import gammainc, gammaln, hyp1f1, xlogy

from relmodels._types import Floats
from relmodels.lifetime import Curves
from relmodels.markov.lattice.grid import Grid
from relmodels.markov.poisson import log_poisson
from relmodels.numerics.logspace import log_sum

_BLOCK = 2**16


def mean_and_variance(grid: Grid) -> tuple[float, float]:
    """T is the life T₁ of the longer-lived unit, plus the D shocks that the other then has left.

    Of the first unit's m shocks a binomial number B are common, and before the last of them a
    negative binomial number N hit the second alone. Then D = max(m₂ - B - N, 0), and given N,
    T₁ is the time of m + N shocks.
    """
    if grid.steps[0] * grid.wear[1] < grid.steps[1] * grid.wear[0]:
        grid = grid.transposed()
    (m, other), (own, alone), (wear, other_wear) = grid.steps, grid.rates, grid.wear
    b, n = np.arange(min(m + 1, other)), np.arange(other)
    log_b = gammaln(m + 1) - gammaln(b + 1) - gammaln(m - b + 1)
    log_b += xlogy(b, grid.common / wear) + xlogy(m - b, own / wear)
    log_n = gammaln(m + n) - gammaln(n + 1) - gammaln(m)
    log_n += xlogy(n, alone / grid.pace) + m * np.log(wear / grid.pace)
    kept_b, kept_n = b[log_b > -100], n[log_n > -100]
    life = m / wear
    if not (kept_b.size and kept_n.size):
        return life, life / wear

    chance_b, chance_n = np.exp(log_b[kept_b]), np.exp(log_n[kept_n])
    chances = np.convolve(chance_b, chance_n)
    left = np.maximum(other - kept_b[0] - kept_n[0] - np.arange(chances.size), 0)
    lateness = (kept_n - alone * life) / grid.pace
    extra = chances @ left / other_wear
    extra_square = chances @ (left * (left + 1.0)) / other_wear / other_wear
    covariance = np.convolve(chance_b, chance_n * lateness) @ left / other_wear
    return life + extra, life / wear + extra_square - extra * extra + 2 * covariance


def curves(grid: Grid, t: Floats) -> Curves:
    """Given the number of common shocks by time t, the units are independent."""
    size = max(_BLOCK // max(grid.steps), 1)
    blocks = [_curves(grid, t[i : i + size, None]) for i in range(0, t.size, size)]
    return Curves(*map(np.concatenate, zip(*blocks, strict=True)))


def _curves(grid: Grid, t: Floats) -> Curves:
    most = max(grid.steps)
    # Far in the tail the factors exp(-rate t) are kept apart, or the hazard would lose its digits.
    cap = 2.0 * most + 100
    ordinary = np.minimum(t, 1e300 / grid.pace)
    excess = [np.maximum(rate * ordinary - cap, 0.0) for rate in (*grid.rates, grid.common)]
    counts = np.arange(most if grid.common else 1)
    common = _log_counts(counts, grid.common, ordinary, cap)

    # For each unit and each count of common shocks: working; one shock from failure; failed.
    working, last, failed = [], [], []
    for steps, rate, lift in zip(grid.steps, grid.rates, excess, strict=False):
        own = _log_counts(np.arange(steps + 1), rate, ordinary, cap)
        beyond = _log_tail(steps, rate * ordinary, own[:, -1:] - lift)
        tails = np.logaddexp.accumulate(np.c_[beyond, own[:, -2::-1] - lift], axis=1)
        none = np.full((len(t), most - steps), -np.inf)
        heads = np.logaddexp.accumulate(own[:, :-1], axis=1)
        working.append(np.c_[heads[:, ::-1], none][:, : counts.size])
        last.append(np.c_[own[:, -2::-1], none][:, : counts.size])
        failed.append(np.c_[tails, np.zeros_like(none)][:, : counts.size + 1])
    now = [part[:, : counts.size] for part in failed]

    least = np.minimum(excess[0], excess[1])
    first, second = common - (excess[0] - least), common - (excess[1] - least)
    sf = np.logaddexp(log_sum(first + working[0], 1), log_sum(second + now[0] + working[1], 1))
    log_rates = np.log([*grid.rates, grid.common])
    # The last shock: to one unit alone, or to both while the first, or else the second, needs it.
    ends_first = np.logaddexp(log_rates[0] + now[1], log_rates[2] + failed[1][:, 1:])
    ends_second = np.log(grid.wear[1]) + now[0]
    pdf = np.logaddexp(
        log_sum(first + last[0] + ends_first, 1), log_sum(second + last[1] + ends_second, 1)
    )
    at_most = _log_counts(np.array([most]), grid.common, ordinary, cap) - excess[2]
    cdf = np.logaddexp(
        log_sum(common - excess[2] + now[0] + now[1], 1),
        _log_tail(most, grid.common * ordinary, at_most)[:, 0],
    )
    decay = (excess[2] + least) + min(grid.wear) * (t - ordinary)
    return Curves(sf - decay[:, 0], cdf, pdf - sf)


def _log_counts(counts: np.ndarray, rate: float, t: Floats, cap: float) -> Floats:
    """Poisson probabilities, also where rate·t underflows."""
    tiny = rate * t < 1e-200
    logs = log_poisson(counts, rate * t, cap)
    if rate and tiny.any():
        logs = np.where(tiny, counts * (np.log(rate) + np.log(t)) - gammaln(counts + 1), logs)
    return logs


def _log_tail(count: int, mean: Floats, log_at_count: Floats) -> Floats:
    """log P(N ≥ count), also where that underflows."""
    logs = np.log(gammainc(count, mean))
    small = logs < -30
    logs[small] = log_at_count[small] + np.log(hyp1f1(1, count + 1, mean[small]))
    return logs


def sample(grid: Grid, count: int, rng: np.random.Generator) -> Floats:
    """Exact draws, from the decomposition in `mean_and_variance`."""
    if grid.wear[0] < grid.wear[1]:
        grid = grid.transposed()
    (m, other), (wear, other_wear) = grid.steps, grid.wear
    life = rng.gamma(m, 1 / wear, count)
    taken = rng.binomial(m, grid.common / wear, count) + rng.poisson(grid.rates[1] * life)
    return life + rng.gamma(np.maximum(other - taken, 0), 1 / other_wear)
