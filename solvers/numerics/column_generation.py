"""Column generation: solve a restricted LP, look for columns that beat its prices, and repeat."""

from collections.abc import Callable, Sequence

from solvers.numerics.blas import one_thread
from solvers.numerics.clock import Clock

Pricer = Callable[[Clock], bool]
"""Offers the LP columns for its last prices. False if it has nothing more to try at those."""


def generate_columns(
    solve: Callable[[Clock], bool],
    pricers: Sequence[Pricer],
    clock: Clock,
    enough: Callable[[], bool] = lambda: False,
) -> bool:
    """A pricer is asked only when those before it have nothing. True if in the end none has."""
    with one_thread():
        while solve(clock) and not enough():
            if not any(pricer(clock) for pricer in pricers):
                return not clock.is_over
    return False
