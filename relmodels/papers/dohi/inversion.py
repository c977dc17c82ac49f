"""Numerical Laplace inversion: the route that the paper finds unstable, and our check on it."""

import cmath
import math
from collections.abc import Callable
from typing import Any

import mpmath

from relmodels.markov import Lattice
from relmodels.papers.dohi.derived import transform

Transform = Callable[[complex], complex]


def talbot(image: Transform, t: float, terms: int = 24) -> float:
    """The trapezoidal rule on Talbot's contour, which bends round the negative real axis."""
    radius = 2 * terms / (5 * t)
    total = image(complex(radius)).real * math.exp(radius * t) / 2
    for step in range(1, terms):
        angle = step * math.pi / terms
        cot = 1 / math.tan(angle)
        s = radius * angle * complex(cot, 1)
        total += (cmath.exp(s * t) * image(s) * complex(1, angle + (angle * cot - 1) * cot)).real
    return total * radius / terms


def euler(image: Transform, t: float, terms: int = 15) -> float:
    """The Fourier series on a vertical line, with binomial averaging of its partial sums."""
    shift, total = 2 * terms * math.log(10) / 6, 0.0
    for step in range(2 * terms + 1):
        kept = sum(math.comb(terms, i) for i in range(max(step - terms, 0), terms + 1)) / 2**terms
        value = image(complex(shift, math.pi * step) / t).real
        total += (-1) ** step * kept * value / (1 if step else 2)
    return total * math.exp(shift) / t


def stehfest(image: Transform, t: float, terms: int = 8) -> float:
    """The Gaver-Stehfest rule, which needs the transform on the real axis only."""
    total = 0.0
    for step in range(1, 2 * terms + 1):
        weight = sum(
            i ** (terms + 1) * math.comb(terms, i) * math.comb(2 * i, i) * math.comb(i, step - i)
            for i in range((step + 1) // 2, min(step, terms) + 1)
        )
        total += (-1) ** (terms + step) * weight * image(complex(step * math.log(2) / t)).real
    return total * math.log(2) / t / math.factorial(terms)


METHODS = {"Euler": euler, "Talbot": talbot, "Gaver-Stehfest": stehfest}


def _image(model: Lattice, upper_tail: bool, arithmetic: Any) -> Transform:
    def image(s: complex) -> complex:
        value = transform(model, s, arithmetic)
        return (1 - value if upper_tail else value) / s

    return image


def in_doubles(model: Lattice, t: float, method: str, upper_tail: bool = False) -> float:
    """The cdf, or the sf, by inversion in double precision. NaN if the arithmetic overflows."""
    try:
        return METHODS[method](_image(model, upper_tail, mpmath.fp), float(t))
    except (OverflowError, ZeroDivisionError):
        return math.nan


def precise(model: Lattice, t: float, upper_tail: bool = False, terms: int = 20) -> float:
    """The cdf, or the sf, by de Hoog's method, with as many digits as its terms need."""
    image = _image(model, upper_tail, mpmath.mp)
    return float(mpmath.invertlaplace(image, float(t), method="dehoog", degree=terms))
