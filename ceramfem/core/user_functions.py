"""Calling a function that a user wrote, and naming its faults."""

from collections.abc import Callable
from pathlib import Path
from types import MethodType
from typing import Any, TypeVar

import numpy as np

from ceramfem.core.arrays import Floats
from ceramfem.core.errors import InputError

F = TypeVar("F", bound=Callable[..., Any])
_LINEAR = "_linear_in_section"


def evaluate(name: str, function: Callable[..., Any], points: Floats) -> Floats:
    """One finite number for each of the (..., k) `points`, from a function of k arrays."""
    shape, count = points.shape[:-1], points.shape[-1]
    try:
        with np.errstate(all="ignore"):
            # A copy, since the function may write to its arguments.
            found = function(*points.transpose(-1, *range(len(shape))).copy())
        found = np.asarray(found, dtype=float)
    except (TypeError, ValueError) as error:
        # An error from inside the function carries its own line.
        entered = error.__traceback__ is not None and error.__traceback__.tb_next is not None
        raise InputError(
            f"{name}{'' if entered else origin(function)} must take {count} NumPy arrays "
            f"and return one of the same shape: {error}"
        ) from error
    if found.shape not in ((), (1,) * len(shape), shape):
        raise InputError(f"{name}{origin(function)} must return one number for each point")
    found = np.broadcast_to(found, shape)
    if not np.isfinite(found).all():
        place = ", ".join(f"{x + 0.0:.6g}" for x in points[~np.isfinite(found)][0])
        raise InputError(f"{name}{origin(function)} is not a finite number at ({place})")
    return found


def linear_in_section(when: Callable[[Any], bool]) -> Callable[[F], F]:
    """Mark a part's method as linear in x and y, `when` that is true of the part.

    It then has no features that a mesh could miss, and is spared the search for them.
    """

    def marked(method: F) -> F:
        vars(method)[_LINEAR] = when
        return method

    return marked


def is_linear_in_section(function: object) -> bool:
    if not isinstance(function, MethodType):
        return False
    return hasattr(function, _LINEAR) and getattr(function, _LINEAR)(function.__self__)


def origin(function: object) -> str:
    """Where a function is written, in brackets, to follow its name in a message."""
    code = getattr(function, "__code__", None)
    return f" ({Path(code.co_filename).name}, line {code.co_firstlineno})" if code else ""
