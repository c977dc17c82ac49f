"""Reliability of systems whose components do not fail independently."""

from relmodels.lifetime import Lifetime

__all__ = ["Lifetime"]
