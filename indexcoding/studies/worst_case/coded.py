"""What shuffling adds to the search for any storage: the parity scheme, and uncoded codes.

Those are sought at M and at the next whole M/q, though not below 2q; for a curve, at a list of M.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from indexcoding.results.worst_case import MAX_WORKERS_WITH_CODES, WorstCase
from indexcoding.studies.any_storage.search import BothSides, Case, Start, given_by
from indexcoding.studies.worst_case.findings import Findings
from indexcoding.studies.worst_case.search import Search
from indexcoding.tasks.counting import Workshop
from shuffle_to_graph.constructors import shuffle_instance
from shuffle_to_graph.shuffle import Shuffle, cycle_types
from solvers.bounds.converse import converse_by_counting
from solvers.codes.assembly import uncoded
from solvers.codes.family import family_of
from solvers.numerics.work import Work
from solvers.storage.formula_layers import formula_layers
from solvers.storage.master import by_a_master, centralized_layer
from solvers.storage.parity import parity_layer
from solvers.storage.scheme import (
    MAX_LISTED_WORKERS,
    FormulaLayer,
    Layer,
    StorageScheme,
    UncodedLayer,
)

# From here on, listing and verifying the paper's codes for a whole curve takes seconds.
_WORKERS_WITH_SLOW_CODES = 7


class CodedSearch(BothSides):
    """The ``start`` may also be a worst case for uncoded storage."""

    def __init__(
        self, case: Case, start: Start | WorstCase | None, shop: Workshop, seed: int
    ) -> None:
        if isinstance(start, WorstCase):
            count, known = start.size[0], tuple(map(UncodedLayer.of, filter(None, [start.family])))
            start = StorageScheme(count, Fraction(count), known) if known else None
        layers, lines = given_by(start, case)
        layers += _at_hand(case) if case.codes else formula_layers(case.system)
        super().__init__(case, layers, lines, shop, seed)
        self._searches: list[Search] = []

    def find_codes(self) -> None:
        """With a master, the uncoded optimum is a construction."""
        count, ratio = self.case.system.workers, self.case.ratio
        if count > MAX_WORKERS_WITH_CODES:
            return
        if self.case.system.centralized:
            sizes = range(2, count + 1) if ratio is None else {math.floor(ratio), math.ceil(ratio)}
            for copies in sorted(sizes):
                if self._has_no_time_for_codes:
                    self.layers.append(FormulaLayer(Fraction(1), "centralized-optimal", copies))
                    continue
                self.layers.append(layer := centralized_layer(count, copies))
                listed = sum(len(code.instance.messages) for code in layer.family.codes.values())
                self.shop.clock.checkpoint(Work.SUB_BLOCK_CODED * listed)
            return
        for size in _samples(count) if ratio is None else _near(ratio, count):
            self._find_uncoded(size)
        # Below the converse for uncoded storage, no uncoded code at M could be shorter.
        if (
            ratio
            and ratio < 2
            and self.load_at(ratio) > converse_by_counting(count, ratio, 1).value
        ):
            self._find_uncoded(ratio)

    def _find_uncoded(self, ratio: Fraction) -> None:
        search = Search(Findings(self.case.system.workers, ratio), self.shop, self.seed)
        if not self._has_no_time_for_codes:
            search.find_codes()
            search.improve_placement(converse=False)
        self._take_codes(search)
        self._searches += [search] * (ratio == self.case.ratio)

    @property
    def _has_no_time_for_codes(self) -> bool:
        """Whether the search has ended, and the paper's codes would take long to list."""
        return self.case.system.workers >= _WORKERS_WITH_SLOW_CODES and self.shop.clock.is_over

    def _take_codes(self, search: Search) -> None:
        """Add a search's codes. A large one that was cut short falls back on proved formulas."""
        if not self._has_no_time_for_codes:
            self.layers.append(UncodedLayer.of(search.family()))
            return
        if family := search.findings.family:
            self.layers.append(UncodedLayer.of(family))
        self.layers += [x for x in formula_layers(self.case.system) if x not in self.layers]

    def search_on(self) -> None:
        """It ends when the converse for uncoded storage is met."""
        if self._has_no_time_for_codes:
            return
        for search in self._searches:
            search.narrow(codes=True, converse=True)
            self.layers.append(UncodedLayer.of(search.family()))


def _at_hand(case: Case) -> Iterator[Layer]:
    count, ratio, centralized = case.system.workers, case.ratio, case.system.centralized
    listed = count <= MAX_LISTED_WORKERS
    if count > 2 and (ratio or 1) < 2:
        if listed and case.units == 1:
            yield by_a_master(parity_layer(count)) if centralized else parity_layer(count)
        else:
            yield FormulaLayer(Fraction(1), "parity")
    if centralized and listed:
        yield centralized_layer(count, 1)
    elif listed:
        shuffles = map(Shuffle.from_cycles, cycle_types(count))
        yield UncodedLayer.of(family_of(uncoded(shuffle_instance(s, 1)) for s in shuffles))
    if not listed or (count > MAX_WORKERS_WITH_CODES and (ratio or 2) > 1 + Fraction(1, count)):
        yield from formula_layers(case.system)


def _near(ratio: Fraction, workers: int) -> list[Fraction]:
    """A coded layer below M may be worth mixing with an uncoded one above it."""
    return sorted({max(ratio, Fraction(2)), Fraction(min(max(math.floor(ratio) + 1, 3), workers))})


def _samples(workers: int) -> list[Fraction]:
    """Each whole M/q. Where the paper leaves a gap, a code may also join two placements."""
    between = (m + Fraction(i, 3) for m in range(2, workers - 2) for i in (1, 2))
    return [*map(Fraction, range(2, workers + 1)), *between]
