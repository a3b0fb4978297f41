"""Choose the common informations that raise a line for linear schemes.

A *proposal* adds one to a view: that of a term and a single variable, the smallest first. A small
LP says whether the large one's optimum can have it. If not, the view joins the large LP. One that
raises the load is then tried with a second common information.

Reference, for common informations in the LP of caching: Cao and Xu; see ``docs/references.md``.
The choice of them is our own.
"""

import heapq
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count

from solvers.numerics.clock import TICKS, Clock
from solvers.numerics.work import Work
from solvers.problems.commons import Sides, WithCommons
from solvers.problems.storing import Storing
from solvers.shannon.program import LineProgram
from solvers.shannon.views import Lattice, Symmetries, View

# Each further one doubles the terms of a view.
_MOST_IN_A_VIEW = 2
# The search ends after so much effort without a higher load.
_PATIENCE = 4
# A smaller difference between entropies is noise.
_NOISE = 1e-5


def add_commons(
    program: LineProgram, system: Storing, views: Sequence[View], storage: Fraction, clock: Clock
) -> None:
    """To an LP that has these views."""
    waiting, order = list[tuple[int, int, View, Sides]](), count()

    def propose(view: View) -> None:
        for sides in _proposals(system, view, clock):
            heapq.heappush(waiting, (sum(x.bit_count() for x in sides), next(order), view, sides))

    for view in views:
        propose(view)
    centre, gained, tried = program.centre(storage), clock.ticks, set[int]()
    while (
        centre
        and waiting
        and not clock.checkpoint().is_over
        and clock.ticks < gained + _PATIENCE * TICKS
    ):
        (load, known), (*_, view, (a, b)) = centre, heapq.heappop(waiting)
        both, shared = system.closed(a | b), system.closed(a & b)
        h = program.entropies_of([a, b, both, shared], known)
        # Otherwise what the sides share, or one of them, serves as the common information.
        if not h[shared] + _NOISE < h[a] + h[b] - h[both] < min(h[a], h[b]) - _NOISE:
            continue
        wider = view._replace(commons=(*view.commons, (a, b)))
        if (key := _key_of(system, wider, clock)) in tried:
            continue
        tried.add(key)
        small = LineProgram(system, clock)
        if not (small.add_view(wider) and small.rules_out(known)):
            continue
        if not program.add_view(wider):
            return
        if (centre := program.centre(storage)) and centre[0] > load + _NOISE:
            gained = clock.ticks
            if len(wider.commons) < _MOST_IN_A_VIEW:
                propose(wider)


def _proposals(system: Storing, view: View, clock: Clock) -> Iterator[Sides]:
    if not (lattice := Lattice(system, view._replace(commons=()))).fill(clock):
        return
    terms, pairs = set(lattice.terms), set[Sides]()
    for single in map(system.closed, lattice.generators):
        clock.charge(Work.CLOSED_PAIR * len(terms))
        for term in lattice.terms:
            both, shared = system.closed(term | single), system.closed(term & single)
            if {both, shared} <= terms and both not in (term, single):
                pairs.add((max(term, single), min(term, single)))
    yield from sorted(pairs - set(view.commons))


def _key_of(system: Storing, view: View, clock: Clock) -> int:
    """The same for two views that a renaming relates."""
    wider = WithCommons(system, view.commons)
    signals = sum(1 << v for demand in view.demands for v in system.signals(demand))
    return int(
        Symmetries(wider).keys([signals | (1 << wider.width) - (1 << system.width)], clock)[0]
    )
