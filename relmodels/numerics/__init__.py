"""Numerical tools that know nothing of reliability."""
