"""Arrays that carry their derivative, so that a density needs no formula of its own."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Dual:
    """Values and slopes of the same shape. The other operand may be a plain array."""

    value: Any
    slope: Any
    # Makes NumPy hand `array * dual` over to this class.
    __array_ufunc__ = None

    def __add__(self, other: Any) -> "Dual":
        if isinstance(other, Dual):
            return Dual(self.value + other.value, self.slope + other.slope)
        return Dual(self.value + other, self.slope)

    def __mul__(self, other: Any) -> "Dual":
        if isinstance(other, Dual):
            slope = self.slope * other.value + self.value * other.slope
            return Dual(self.value * other.value, slope)
        return Dual(self.value * other, self.slope * other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Dual":
        return Dual(-self.value, -self.slope)

    def __sub__(self, other: Any) -> "Dual":
        return self + -other

    def __getitem__(self, index: Any) -> "Dual":
        return Dual(self.value[index], self.slope[index])

    def __len__(self) -> int:
        return len(self.value)

    def sum(self, axis: int) -> "Dual":
        return Dual(self.value.sum(axis), self.slope.sum(axis))


def stacked(top: Any, bottom: Any) -> Any:
    """`np.concatenate` for two arrays or two duals."""
    if isinstance(top, Dual):
        return Dual(stacked(top.value, bottom.value), stacked(top.slope, bottom.slope))
    return np.concatenate([top, bottom])
