"""Checks of arguments. Each error names the argument, its value and what is allowed."""

import math
import numbers
import reprlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NoReturn

import numpy as np

from relmodels._types import Floats, Seed, Size


def refuse(name: str, value: object, allowed: str) -> NoReturn:
    raise ValueError(f"{name} must be {allowed}; got {reprlib.repr(value)}")


def number(name: str, value: Any, allowed: str, accepts: Callable[[float], bool]) -> float:
    """`value` as a finite float for which `accepts` holds."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_real and math.isfinite(value) and accepts(float(value))):
        refuse(name, value, allowed)
    return float(value)


def positive(name: str, value: Any) -> float:
    return number(name, value, "a finite number above 0", lambda x: x > 0)


def non_negative(name: str, value: Any) -> float:
    return number(name, value, "a finite number, 0 or more", lambda x: x >= 0)


def fraction(name: str, value: Any) -> float:
    return number(name, value, "above 0 and at most 1", lambda x: 0 < x <= 1)


def integer(name: str, value: Any, low: int, high: float = math.inf) -> int:
    span = f"{low} or more" if high == math.inf else f"from {low} to {high}"
    checked = number(
        name, value, f"a whole number, {span}", lambda x: x == int(x) and low <= x <= high
    )
    return int(checked)


def is_sequence(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def each(
    name: str, values: Any, check: Callable[[str, Any], float], count: int | None = None
) -> tuple[float, ...]:
    """A checked tuple. Given `count`, it has that length, and one number stands for all."""
    if not is_sequence(values):
        if count is None:
            refuse(name, values, "a list with a number for each component")
        return (check(name, values),) * count
    values = list(values)
    if count is not None and len(values) != count:
        refuse(name, values, f"one number, or a list of {count} with one for each component")
    if not values:
        refuse(name, values, "a list with at least one number")
    return tuple(check(f"{name}[{i}]", value) for i, value in enumerate(values))


def one_of(name: str, value: Any, choices: Iterable[str]) -> str:
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        refuse(name, value, "one of " + ", ".join(map(repr, choices)))
    return value


def real_array(name: str, values: Any) -> Floats:
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "cSU" and values is not None:
            return array.astype(float)
    except (TypeError, ValueError):
        pass
    refuse(name, values, "a real number or an array of real numbers")


def sample_shape(size: Size) -> tuple[int, ...]:
    if size is None:
        return ()
    lengths: Any = size if is_sequence(size) else [size]
    return tuple(integer("size", length, 0) for length in lengths)


def generator(random_state: Seed) -> np.random.Generator:
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**31, size=4))
    try:
        return np.random.default_rng(random_state)
    except (TypeError, ValueError):
        refuse("random_state", random_state, "None, a whole number from 0, or a NumPy Generator")
