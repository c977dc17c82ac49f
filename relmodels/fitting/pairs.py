"""Maximum likelihood for pairs of lifetimes with right censoring."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _validation as check
from relmodels._types import Booleans, Floats
from relmodels.fitting.likelihoods import LIKELIHOODS
from relmodels.fitting.maximum import maximise

_MOST_PAIRS = 1_000_000
# Beyond these a rate, or a rate times a derivative's imaginary step, leaves double precision.
_RATE_RANGE = (1e-270, 1e270)


@dataclass(frozen=True)
class Fit:
    """The result of `fit`.

    Attributes
    ----------
    model
        The fitted joint law.
    log_likelihood : float
        Its log-likelihood, in the data's unit of time.
    estimates : mapping
        By name: ``rates`` and ``shapes``, each a pair, with ``power`` or ``gamma``. For
        Marshall-Olkin they are ``rates``, ``common_rate`` and ``shape``.
    standard_errors : mapping
        By the same names, from the observed information. That of an estimate on the boundary is
        NaN, and the others then treat it as known.
    on_boundary : tuple of str
        The estimates at the edge of what the family allows, such as ``"power"`` or ``"rates[0]"``.
    converged : bool
        Whether a single maximum was found. If not, the estimates are only where the search
        stopped, and every standard error is NaN.
    aic : float or None
        Akaike's criterion. It is None without convergence, and for Marshall-Olkin, whose
        likelihood counts a tie in one dimension and so is not on the scale of the others.
    """

    model: Any
    log_likelihood: float
    estimates: Mapping[str, Any]
    standard_errors: Mapping[str, Any]
    on_boundary: tuple[str, ...]
    converged: bool
    aic: float | None


def fit(family: type, times: ArrayLike, observed: ArrayLike | None = None) -> Fit:
    """Fit a joint law to pairs of lifetimes by maximum likelihood.

    Parameters
    ----------
    family : class
        `Independent` for two Weibull laws, `MarshallOlkin` with one shape, `Crowder` with offset
        0 (Hougaard's law), or `FGM`.
    times : array_like, shape (n, 2)
        One row a system: when each component failed, or was last seen working. The limit is a
        million rows, which take about a minute.
        Under Marshall-Olkin, failures at exactly the same time are due to the common shock.
    observed : array_like, shape (n, 2), optional
        True or 1 for a failure, False or 0 for a time that is censored on the right. By default
        every component failed. Censoring must be independent of the lifetimes.

    Returns
    -------
    Fit
        If the search does not converge, `converged` is False and a warning is given.

    Raises
    ------
    ValueError
        If the data are invalid, or lead to rates outside double precision.

    Examples
    --------
    >>> import relmodels as rm
    >>> times = rm.Crowder([1, 2], shapes=2, power=0.5).rvs(2000, random_state=1)
    >>> round(rm.fit(rm.Crowder, times).estimates["power"], 1)
    0.5
    """
    if not isinstance(family, type) or family not in LIKELIHOODS:
        classes = ", ".join(f"rm.{known.__name__}" for known in LIKELIHOODS)
        check.refuse("family", getattr(family, "__name__", family), f"one of the classes {classes}")
    likelihood = LIKELIHOODS[family](*_checked(times, observed))
    maximum = maximise(likelihood, likelihood.start, likelihood.bounds)
    held = likelihood.boundary(maximum.point, maximum.on_bound)
    converged = maximum.converged and held is not None
    failure = (
        f"the fit of {family.__name__} did not converge: these times give its likelihood no "
        "single maximum, as when failures are very few, the two times of a pair always agree, or "
        "the same component always fails first"
    )
    with np.errstate(all="ignore"):
        values, errors = maximum.propagate(likelihood.estimates)
    held = held or []
    errors[held if converged else slice(None)] = np.nan
    names = likelihood.names
    rates = [value for i, value in enumerate(values) if "rate" in names[i] and i not in held]
    if not all(_RATE_RANGE[0] < rate < _RATE_RANGE[1] for rate in rates):
        rescale = "times must be in a unit that brings them nearer 1: the fitted rates overflow"
        raise ValueError(rescale if converged else failure)
    if not converged:
        warnings.warn(failure, stacklevel=2)
    estimates = _by_name(names, values)
    return Fit(
        model=likelihood.model(**estimates),
        log_likelihood=maximum.value,
        estimates=estimates,
        standard_errors=_by_name(names, errors),
        on_boundary=tuple(f"rates[{i}]" if names[i] == "rates" else names[i] for i in held),
        converged=converged,
        aic=2 * (len(names) - maximum.value) if converged and not likelihood.singular else None,
    )


def _by_name(names: tuple[str, ...], values: Floats) -> Mapping[str, Any]:
    groups = {name: values[[name == other for other in names]].tolist() for name in names}
    return MappingProxyType({n: tuple(g) if len(g) > 1 else g[0] for n, g in groups.items()})


def _checked(times: ArrayLike, observed: ArrayLike | None) -> tuple[Floats, Booleans]:
    pairs = check.real_array("times", times)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not 2 <= len(pairs) <= _MOST_PAIRS:
        allowed = f"of shape (n, 2), one row a system, with n from 2 to {_MOST_PAIRS:,}"
        check.refuse("times", pairs.shape, allowed)
    flags = np.ones_like(pairs) if observed is None else check.real_array("observed", observed)
    if flags.shape != pairs.shape:
        check.refuse("observed", flags.shape, f"of the shape of times, {pairs.shape}")
    for row, column in np.argwhere(~(np.isfinite(pairs) & (pairs > 0)))[:1]:
        check.positive(f"times[{row}, {column}]", float(pairs[row, column]))
    for row, column in np.argwhere((flags != 0) & (flags != 1))[:1]:
        allowed = "1 for a failure or 0 for a censored time"
        check.refuse(f"observed[{row}, {column}]", float(flags[row, column]), allowed)
    for column in (0, 1):
        if not flags[:, column].any():
            raise ValueError(f"observed must hold a failure of each component; {column} has none")
        if np.ptp(np.log(pairs[:, column])) == 0:
            raise ValueError(f"times must vary, but those of component {column} are all equal")
    return pairs, flags == 1
