"""From paired lifetimes, some of them censored, to a joint law."""

from relmodels.fitting.pairs import Fit, fit

__all__ = ["Fit", "fit"]
