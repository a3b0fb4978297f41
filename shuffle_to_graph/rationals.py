"""Exact numbers: reading them, and their common divisors."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Rational, Real
from typing import Any

from shuffle_to_graph.errors import InputError, LimitError, quoted
from shuffle_to_graph.limits import MAX_NUMBER_LENGTH, MAX_STORAGE_DIGITS

Number = Fraction | int | float | str

# Two such fractions differ by 10^-6 or more, which is above the tolerance of an LP in floats.
SIMPLE_DENOMINATOR = 1_000
# Up to here, a float holds every whole number exactly.
LARGEST_WHOLE_FLOAT = 2**53
# Every number up to 16 divides it, so simple proportions survive the rounding.
_ROUNDED_MULTIPLE = 720_720

# Fraction("1e999999999") would compute the power, so the exponent is kept short.
_NUMBER = re.compile(r"[+-]?(\d+\s*/\s*\d+|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?)")


def exact(value: object, what: str) -> Fraction:
    """Read ``2``, ``"7/3"`` or ``2.5`` as a fraction. An error calls the value ``what``.

    A text means exactly what it says. A float stands for the simplest fraction that rounds to it.

    >>> [str(exact(value, "M")) for value in ("0.333", 1 / 3, 0.1)]
    ['333/1000', '1/3', '1/10']
    """
    if isinstance(value, Fraction):
        return value
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return _simplest_that_rounds_to(value)
    text = str(value).strip() if isinstance(value, str | Decimal) else ""
    if len(text) > MAX_NUMBER_LENGTH:
        raise LimitError(
            f"{what} has {len(text):,} characters, and the limit for a number is "
            f"{MAX_NUMBER_LENGTH:,}. Round it, or write it as a short fraction such as 4/3."
        )
    if (number := _parsed(text)) is None:
        raise InputError(f"{what} must be a number such as 2, 7/3 or 2.5; got {quoted(value)}.")
    return number


def as_written(value: object, what: str) -> Fraction:
    """Read a number from a file. There, a float was typed as a decimal, and means that decimal."""
    return exact(str(value) if isinstance(value, float) else value, what)


def parts_of_one(values: Sequence[object], what: Sequence[str]) -> list[Fraction]:
    """Read numbers that should add up to 1. ``what`` has the name of each, for an error.

    Long floats such as 0.123456789 and 0.876543211 add up to 1 as decimals, though the simplest
    fractions that round to them do not. Such floats are taken for their decimals.
    """
    parts = list(map(exact, values, what))
    if sum(parts) == 1:
        return parts
    decimals = list(map(as_written, values, what))
    return decimals if sum(decimals) == 1 else parts


def storage_size(value: object) -> Fraction:
    """Read the storage M. One that Python could not even print is refused."""
    size = exact(value, "The storage M")
    # A typed M stays below this, even with an exponent.
    _check_digits(size, 2 * MAX_NUMBER_LENGTH, "")
    return size


def check_savable(storage: Fraction) -> None:
    """Refuse an M so long that the shares and loads that come of it might not fit a file."""
    _check_digits(storage, MAX_STORAGE_DIGITS, " in a search that saves its steps")


def _check_digits(storage: Fraction, most: int, where: str) -> None:
    if max(abs(storage.numerator), storage.denominator) >= 10**most:
        raise LimitError(
            f"The storage M is too long: the limit{where} is {most:,} digits. Round M, or write "
            "it as a short fraction such as 4/3."
        )


def _simplest_that_rounds_to(value: Any) -> Fraction:
    """Return the fraction of least denominator that rounds to a float of any precision."""
    if value == int(value):
        # Many whole numbers round to 1e23, and the one with the fewest digits was meant.
        return Fraction(str(value))
    neighbours = [math.nextafter(value, end) for end in (-math.inf, math.inf)]
    if not isinstance(value, float):
        import numpy as np

        if not isinstance(value, np.floating):
            return _simplest_that_rounds_to(float(value))
        neighbours = list(np.nextafter(value, np.array([-np.inf, np.inf], dtype=value.dtype)))
    own, below, above = (Fraction(*x.as_integer_ratio()) for x in (value, *neighbours))
    return _simplest_between((below + own) / 2, (own + above) / 2)


def _simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """Return the fraction of least denominator from ``low`` to ``high``, by continued fractions."""
    if math.ceil(low) <= high:
        return Fraction(math.ceil(low))
    whole = math.floor(low)
    return whole + 1 / _simplest_between(1 / (high - whole), 1 / (low - whole))


@lru_cache(maxsize=1024)
def _parsed(text: str) -> Fraction | None:
    """A file repeats a few sizes very many times."""
    try:
        return Fraction("".join(text.split())) if _NUMBER.fullmatch(text) else None
    except ZeroDivisionError:
        return None


def is_simple(value: Fraction) -> bool:
    """Whether a fraction is so short that floats can tell it from any other short one."""
    return value.denominator <= SIMPLE_DENOMINATOR


def clear_of_corners(value: Fraction) -> Fraction:
    """Return a point on the same side of the nearest simple fraction, but well away from it.

    A curve's corners are at simple fractions. So the point is likely to lie on the same stretch as
    ``value``, and there an LP in floats can tell that stretch from the next.

    >>> [str(clear_of_corners(Fraction(x))) for x in ("1.99999999", "2", "2.00000001")]
    ['1999/1000', '2', '2001/1000']
    """
    if is_simple(value):
        return value
    corner, step = value.limit_denominator(SIMPLE_DENOMINATOR), Fraction(1, SIMPLE_DENOMINATOR)
    return corner + step if value > corner else corner - step


def common_divisor(values: Iterable[Fraction]) -> Fraction:
    """The largest fraction of which every value is a whole multiple; 0 if there are none."""
    distinct = set(values)
    return Fraction(
        math.gcd(*(value.numerator for value in distinct)),
        math.lcm(*(value.denominator for value in distinct)),
    )


def whole_multiples(values: Sequence[Fraction], *, down: bool) -> tuple[list[int], Fraction]:
    """Return whole numbers for an LP, and the unit of which the values are those multiples.

    If the exact multiples are too long for floats, they are rounded, ``down`` or up.

    >>> whole_multiples([Fraction(1, 2), Fraction(1, 3)], down=True)
    ([3, 2], Fraction(1, 6))
    """
    unit = common_divisor(values) or Fraction(1)
    if max(values) / unit > LARGEST_WHOLE_FLOAT:
        unit = max(values) / _ROUNDED_MULTIPLE
    return [(math.floor if down else math.ceil)(value / unit) for value in values], unit


def decimal(value: Fraction | float, *, down: bool) -> str:
    """Four places, rounded so that the statement stays true: bounds ``down``, and loads up.

    >>> decimal(Fraction(147, 160), down=True), decimal(Fraction(4, 3), down=False)
    ('0.9187', '1.3334')
    """
    if value == math.inf:
        return "inf"
    # A float is an LP's estimate, whose last digits are noise that must not tip the rounding.
    scaled = round(value * 10_000, 4) if isinstance(value, float) else value * 10_000
    rounded = math.floor(scaled) if down else math.ceil(scaled)
    whole, rest = divmod(abs(rounded), 10_000)
    return f"{'-' if rounded < 0 else ''}{whole}.{rest:04}"


def with_decimal(value: Fraction, *, down: bool) -> str:
    """A fraction beside its ``decimal``, with the sign that holds between the two.

    >>> [with_decimal(Fraction(x), down=False) for x in ("3", "35/16", "5/6")]
    ['3', '35/16 = 2.1875', '5/6 < 0.8334']
    """
    if value.denominator == 1:
        return str(value)
    rounded = decimal(value, down=down)
    sign = "=" if Fraction(rounded) == value else ">" if down else "<"
    return f"{value} {sign} {rounded}"


def gap_between(upper: Fraction, lower: Fraction) -> Fraction | float:
    """``upper`` over ``lower``. It is 1 only if they meet, and infinite if only ``lower`` is 0."""
    if upper == lower:
        return Fraction(1)
    return upper / lower if lower else math.inf


def between_integers(value: Fraction) -> dict[int, Fraction]:
    """The weights of the one or two nearest integers whose average is ``value``."""
    below, rest = divmod(value, 1)
    return {below: 1 - rest, below + 1: rest} if rest else {below: Fraction(1)}


def dot(factors: Iterable[Fraction | int], values: Iterable[Fraction]) -> Fraction:
    """Return the sum of each factor times its value."""
    return sum((a * x for a, x in zip(factors, values, strict=True) if a), Fraction())
