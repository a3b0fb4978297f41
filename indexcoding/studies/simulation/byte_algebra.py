"""Linear combinations of byte strings over GF(2^k), by XOR alone.

A symbol is cut into k planes, and the bits at one position of the planes are one field element.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solvers.numerics.field import Field

Bytes = NDArray[np.uint8]
Operand = Sequence[tuple[int, Bytes]]
"""A symbol as runs of bytes with their positions, in order. The rest of it is zero."""


def combine_into(out: Bytes, field: Field, terms: Sequence[tuple[Operand, int]]) -> None:
    """Write the sum of the operands times their coefficients, by Horner's rule on the bits."""
    top = max((coefficient.bit_length() for _, coefficient in terms), default=0) or 1
    for bit in reversed(range(top)):
        runs = [run for operand, coefficient in terms if coefficient >> bit & 1 for run in operand]
        if bit == top - 1:
            runs = _begin(out, runs)
        else:
            _multiply_by_x(out.reshape(field.degree, -1), field.modulus or 0)
        for position, run in runs:
            target = out[position : position + len(run)]
            np.bitwise_xor(target, run, out=target)


def _begin(out: Bytes, runs: list[tuple[int, Bytes]]) -> list[tuple[int, Bytes]]:
    """Fill ``out`` from up to two runs in a single pass, and return the runs still to add."""
    leading = [i for i, (position, _) in enumerate(runs) if position == 0][:2]
    length = min((len(runs[i][1]) for i in leading), default=0)
    if len(leading) == 2:
        np.bitwise_xor(runs[leading[0]][1][:length], runs[leading[1]][1][:length], out=out[:length])
    elif leading:
        out[:length] = runs[leading[0]][1]
    out[length:] = 0
    rest = [
        (length, run[length:]) if i in leading else (at, run) for i, (at, run) in enumerate(runs)
    ]
    return [(position, run) for position, run in rest if len(run)]


def _multiply_by_x(planes: Bytes, modulus: int) -> None:
    overflow = planes[-1].copy()
    for plane in range(len(planes) - 1, 0, -1):
        planes[plane] = planes[plane - 1]
        if modulus >> plane & 1:
            planes[plane] ^= overflow
    planes[0] = overflow
