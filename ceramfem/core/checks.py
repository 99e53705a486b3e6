"""Checks of single inputs, whose errors name the input, its value and the way out."""

import difflib
import math
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral, Real

from ceramfem.core.errors import InputError


def number(
    name: str,
    value: object,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> float:
    """Return `value` as a finite float inside the given limits."""
    if isinstance(value, bool) or not isinstance(value, (float, Real)):
        raise InputError(f"{name} must be a number, not {value!r}")
    try:
        x = float(value)
    except OverflowError:
        x = math.inf
    if not math.isfinite(x):
        raise InputError(f"{name} must be a finite number, not {x}")
    if above is not None and x <= above:
        raise InputError(f"{name} must be above {above:g}, not {x:g}")
    if at_least is not None and x < at_least:
        raise InputError(f"{name} must be at least {at_least:g}, not {x:g}")
    if below is not None and x >= below:
        raise InputError(f"{name} must be below {below:g}, not {x:g}")
    if at_most is not None and x > at_most:
        raise InputError(f"{name} must be at most {at_most:g}, not {x:g}")
    return x


def count(name: str, value: object, *, at_least: int = 1, at_most: int | None = None) -> int:
    """Return `value` as a whole number inside the given limits."""
    x = number(name, value, at_least=at_least, at_most=at_most)
    if not x.is_integer():
        raise InputError(f"{name} must be a whole number, not {x:g}")
    return int(value) if isinstance(value, Integral) else int(x)


def file_format(value: object, newest: int) -> None:
    """Refuse a file that a later release wrote."""
    if (version := count("format", value)) > newest:
        raise InputError(f"format {version} is newer than this ceramfem reads ({newest}); upgrade")


def is_sequence(value: object) -> bool:
    import numpy as np  # here, since every command imports this module before it needs numpy

    return isinstance(value, list | tuple | range) or (
        isinstance(value, np.ndarray) and value.ndim > 0
    )


def choice(name: str, value: object, options: Iterable[str]) -> str:
    """Return `value` if it is one of `options`."""
    known = list(options)
    if not isinstance(value, str) or value not in known:
        raise InputError(f"{name} {value!r} is unknown; {suggestion(str(value), known)}")
    return value


def suggestion(word: str, options: Iterable[str]) -> str:
    """The way out of a misspelling: the nearest known word, and the full list."""
    known = list(options)
    if not known:
        return "there are none to choose from"
    listing = f"choose from {', '.join(known)}"
    close = difflib.get_close_matches(word, known, n=1)
    return f"did you mean {close[0]!r}? Otherwise {listing}" if close else listing


def key(name: str) -> str:
    """A name without its case, spaces and punctuation, so that "S.S11" matches "s s11"."""
    return "".join(c for c in unicodedata.normalize("NFKC", name).casefold() if c.isalnum())


@contextmanager
def within(place: object) -> Iterator[None]:
    """Put the file, or the place in it, in front of an error's message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def store(instance: object, **values: object) -> None:
    """Keep checked values on a frozen dataclass, from its `__post_init__`."""
    for name, value in values.items():
        object.__setattr__(instance, name, value)
