"""The finite fields that a code may use: GF(p) and GF(2^k)."""

import math
from dataclasses import dataclass
from functools import cache

from shuffle_to_graph.errors import InputError, quoted, whole_number

# A product of two elements then fits numpy's 64-bit integers.
MAX_PRIME = 2**31 - 1
# GF(2^k) is computed from tables of 2^k logarithms.
MAX_BINARY_DEGREE = 16
# x^8 + x^4 + x^3 + x^2 + 1, which Reed-Solomon libraries use.
_USUAL_GF256_MODULUS = 285


@dataclass(frozen=True, slots=True, init=False)
class Field:
    """A prime field, or GF(2^k) as polynomials over GF(2) modulo ``modulus``.

    Elements are the integers below ``order``; in GF(2^k), bit i is the coefficient of x^i.
    The default modulus is 285 for GF(256), and otherwise the smallest irreducible one.

    >>> Field(256)
    Field(order=256, modulus=285)
    """

    order: int
    modulus: int | None

    def __init__(self, order: int = 2, modulus: int | None = None) -> None:
        order = whole_number(order, "A field's order", 2)
        if modulus is not None:
            modulus = whole_number(modulus, "A field's modulus", 2)
        object.__setattr__(self, "order", order)
        object.__setattr__(self, "modulus", _checked_modulus(order, modulus))

    @property
    def is_binary(self) -> bool:
        """Whether the characteristic is 2, so that adding is XOR."""
        return self.order % 2 == 0

    @property
    def degree(self) -> int:
        """k for GF(2^k), and 1 for a prime field."""
        return self.order.bit_length() - 1 if self.is_binary else 1

    def __str__(self) -> str:
        return f"GF({self.order})"


@cache
def _checked_modulus(order: int, modulus: int | None) -> int | None:
    if 2 < order <= 2**MAX_BINARY_DEGREE and order.bit_count() == 1:
        if modulus is None:
            if order == 256:
                return _USUAL_GF256_MODULUS
            return next(filter(_is_irreducible, range(order, 2 * order)))
        if not (order <= modulus < 2 * order and _is_irreducible(modulus)):
            raise InputError(
                f"The modulus {quoted(modulus)} is not an irreducible polynomial of degree "
                f"{order.bit_length() - 1}. For GF({order}), {Field(order).modulus} is one."
            )
        return modulus
    if order > MAX_PRIME or any(order % d == 0 for d in range(2, math.isqrt(order) + 1)):
        raise InputError(
            f"GF({quoted(order)}) is not supported. Use a prime below 2^31, or a power of 2 up to "
            f"2^{MAX_BINARY_DEGREE}."
        )
    # x and x + 1 both describe GF(2) as a field of degree 1.
    if modulus is not None and not (order == 2 and modulus in (2, 3)):
        raise InputError(f"The prime field GF({order}) takes no modulus. Leave it out.")
    return None


def _is_irreducible(polynomial: int) -> bool:
    for divisor in range(2, 1 << ((polynomial.bit_length() + 1) // 2)):
        remainder = polynomial
        while (shift := remainder.bit_length() - divisor.bit_length()) >= 0:
            remainder ^= divisor << shift
        if remainder == 0:
            return False
    return True


GF2 = Field(2)
