"""The worst case over all shuffles."""

from __future__ import annotations

from typing import TYPE_CHECKING

from shuffle_to_graph.placement import storage_ratio
from shuffle_to_graph.rationals import Number
from solvers.framework.clock import Clock, Progress
from solvers.framework.interface import Options

if TYPE_CHECKING:
    from solvers.portfolio.worst_codes import CodeFamily

PLACEMENT_TIME_LIMIT = 120.0


def search_placement(
    workers: int,
    storage: Number,
    units_per_worker: int = 1,
    *,
    time_limit: float = PLACEMENT_TIME_LIMIT,
    seed: int = 0,
    progress: Progress | None = None,
) -> CodeFamily:
    """The shares that minimise the worst case of layers and of the paper's blocks.

    The answer has the ``placement``, a verified code for each cycle type in ``codes``, and their
    worst ``load`` over q.

    >>> search_placement(6, 3)
    <CodeFamily: worst case 10/7, placement 2:1/7,3:5/7,4:1/7>
    """
    ratio = storage_ratio(workers, units_per_worker, storage)
    options = Options(Clock(time_limit, progress), seed)
    from solvers.portfolio.worst_codes import FamilySearch

    with options.clock.catching_interrupt():
        return FamilySearch(workers, ratio, options).family
