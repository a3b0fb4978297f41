"""The paper's closed forms for the worst-case load. These are formulas, not verified codes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from shuffle_to_graph.errors import InputError, quoted
from shuffle_to_graph.placement import storage_ratio
from shuffle_to_graph.rationals import Number
from solvers.paper import corners


class Pair(NamedTuple):
    """A storage-load pair (M/q, R/q)."""

    ratio: Fraction
    load: Fraction


@dataclass(frozen=True)
class Curve:
    """The lower convex envelope of ``points(K)``, and where the paper states it."""

    source: str
    points: Callable[[int], Sequence[corners.Point]]


def _at_integers(load: Callable[[int, int], Fraction]) -> Callable[[int], list[Pair]]:
    return lambda workers: [Pair(Fraction(m), load(workers, m)) for m in range(1, workers + 1)]


CURVES = {
    "converse": Curve("Theorem 1", _at_integers(corners.converse_load)),
    "scheme-a": Curve("Theorem 2", corners.scheme_a_corners),
    "scheme-b": Curve("Theorem 3", corners.scheme_b_corners),
    "scheme-c": Curve("Theorem 4", corners.scheme_c_corners),
    "combined": Curve("Corollary 1", corners.combined_corners),
}


def paper_formula(
    name: str, workers: int, storage: Number, units_per_worker: int = 1
) -> Fraction | None:
    """One of the paper's worst-case figures, or None at an M where the paper states none.

    >>> paper_formula("converse", workers=5, storage=2)
    Fraction(15, 8)
    """
    ratio = storage_ratio(workers, units_per_worker, storage)
    if name not in CURVES:
        raise InputError(f"No formula is named {quoted(name)}. Choose from {', '.join(CURVES)}.")
    parts = corners.mixture(CURVES[name].points(workers), ratio)
    if not parts:
        return None
    return units_per_worker * sum((weight * point.load for weight, point in parts), Fraction())
