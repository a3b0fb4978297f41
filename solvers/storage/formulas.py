"""The storage and the load, over q, of the constructions that serve every shuffle.

These are proved formulas, not verified codes. A load is for one permutation of a shuffle.
"""

from fractions import Fraction
from functools import lru_cache

from shuffle_to_graph.errors import InputError, quoted
from solvers.constructions.formulas import cycle_cover_load, dense_cover_load
from solvers.paper.corners import converse_load, scheme_a_ratio

RULES = (
    "parity",
    "scheme-a",
    "scheme-b",
    "scheme-c",
    "cycle-cover",
    "dense-cover",
    "centralized-optimal",
)


# A curve for K = 200 asks about each of 200 constructions at each of 200 corners.
@lru_cache(maxsize=1024)
def rule_storage(rule: str, parameter: int, workers: int) -> Fraction:
    """M/q. Raises if the construction does not exist for this K and parameter."""
    least = {"parity": 3, "scheme-c": 3, "cycle-cover": 6, "dense-cover": 5}.get(rule, 2)
    allowed = {
        "scheme-a": range(workers + 1),
        "scheme-b": {1, *range(workers - 2, workers + 1)} - {0},
        "centralized-optimal": range(1, workers + 1),
    }
    if rule not in RULES or workers < least or parameter not in allowed.get(rule, [0]):
        raise InputError(
            f"There is no construction {quoted(rule)} with the parameter {parameter} for "
            f"K={workers}."
        )
    own: dict[str, Fraction | int] = {
        "parity": Fraction(workers, workers - 1),
        "scheme-a": scheme_a_ratio(workers, parameter),
        "scheme-b": parameter,
        "centralized-optimal": parameter,
        "dense-cover": workers - 3,
    }
    return Fraction(own.get(rule, 2))


@lru_cache(maxsize=1024)
def rule_load(rule: str, parameter: int, workers: int, resting: int) -> Fraction:
    """With so many workers at rest. It never rises from two of them on."""
    match rule:
        case "parity":
            return Fraction(workers * (workers - 2) + (resting == 1), workers - 1)
        case "scheme-a":
            return Fraction(workers - parameter, parameter or 1)
        case "scheme-b":
            return converse_load(workers, parameter) - resting * (parameter == 1)
        case "scheme-c":
            return converse_load(workers, 2) * Fraction(4, 3)
        case "centralized-optimal":
            return Fraction(workers - parameter, parameter)
        case "dense-cover":
            return dense_cover_load(workers)
    if resting == 1:
        moving = workers - 1
        return (Fraction(moving * (4 * moving - 9), 6) + moving - 1) / (workers - 1)
    return cycle_cover_load(workers)
