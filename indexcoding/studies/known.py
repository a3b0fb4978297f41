"""What is known of shuffling and caching: the layers and the lines from which a search starts.

They serve every symmetric system, whatever its sizes, its types of demands and its load. Any other
system starts from storing nothing and from storing everything.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from indexcoding.results.worst_case import MAX_WORKERS_WITH_CODES
from indexcoding.studies.any_storage.search import BothSides, Case
from indexcoding.studies.worst_case.findings import Findings
from indexcoding.studies.worst_case.search import Search
from indexcoding.tasks.counting import Workshop
from shuffle_to_graph.constructors import shuffle_instance
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.shuffle import Shuffle, cycle_types
from solvers.bounds.converse import converse_by_counting
from solvers.certificates.converses import ProvedLine
from solvers.codes.assembly import uncoded
from solvers.codes.family import family_of
from solvers.contract.solver import Options
from solvers.numerics.clock import Clock
from solvers.numerics.work import Work
from solvers.problems.symmetry_graph import symmetries_of_system
from solvers.problems.system import System
from solvers.shannon.counting import known_lines, uncoded_lines
from solvers.storage.caches import check_caching_size, published_layers
from solvers.storage.formula_layers import formula_layers
from solvers.storage.master import by_a_master, centralized_layer
from solvers.storage.parity import parity_layer
from solvers.storage.scheme import MAX_LISTED_WORKERS, FormulaLayer, Layer, UncodedLayer

# From here on, listing and verifying the paper's codes for a whole curve takes seconds.
_WORKERS_WITH_SLOW_CODES = 7


def has_listed_deliveries(system: System) -> bool:
    """Return whether a search for coded placements could list a delivery for each type."""
    return not system.shuffle or system.workers <= MAX_WORKERS_WITH_CODES


def search_for(
    case: Case,
    layers: list[Layer],
    lines: list[ProvedLine],
    scheme: str | None,
    shop: Workshop,
    seed: int,
    *,
    has_counting: bool,
) -> BothSides:
    """Return the search for a case, which starts from these layers and lines and the known ones.

    ``scheme`` names the one published caching scheme to use. If ``has_counting``, the witness may
    hold the lines by counting for uncoded caches, which are for plain caching alone.
    """
    system, lines = case.system, [*known_lines(case.system), *lines]
    if scheme and (system.shuffle or not system.is_symmetric):
        raise InputError(
            "The published schemes are for users with a cache each. Leave --scheme out."
        )
    if system.shuffle:
        known = list(_for_shuffling(case)) if case.codes else _formulas(case)
        return _ShufflingSearch(case, [*layers, *known], lines, shop, seed)
    if system.is_symmetric:
        check_caching_size(system)
        lines += uncoded_lines(system) if case.uncoded and has_counting else []
        layers = [*published_layers(system, scheme, uncoded=case.uncoded), *layers]
        kind = _PublishedSearch if scheme or system.is_plain else BothSides
        return kind(case, layers, lines, shop, seed)
    from solvers.storage.uncoded import whole_sources

    moves = symmetries_of_system(system, case.sizes)
    layers = [*whole_sources(system, moves, Options(Clock(), seed)), *layers]
    return BothSides(case, layers, lines, shop, seed)


class _PublishedSearch(BothSides):
    """Caching whose published layers already have the best uncoded placements that we can find."""

    def find_codes(self) -> None:
        """Add nothing."""


class _ShufflingSearch(BothSides):
    """A shuffle. With one size, its uncoded codes come from the search for the worst case.

    They are sought at M and at the next whole M/q, though not below 2q; for a curve, at a list of
    M.
    """

    def __init__(
        self, case: Case, layers: list[Layer], lines: list[ProvedLine], shop: Workshop, seed: int
    ) -> None:
        super().__init__(case, layers, lines, shop, seed)
        self._searches: list[Search] = []

    def find_codes(self) -> None:
        """Add the best uncoded layers. With a master, the uncoded optimum is a construction."""
        from solvers.storage.uncoded import has_an_uncoded_program

        system, count = self.case.system, self.case.system.workers
        if count > MAX_WORKERS_WITH_CODES:
            return
        if not system.is_plain and has_an_uncoded_program(system, self.moves):
            super().find_codes()
            return
        ratio = None if self.case.ratio is None else min(self.case.sizes)
        if system.centralized:
            sizes = range(2, count + 1) if ratio is None else {math.floor(ratio), math.ceil(ratio)}
            self.layers += map(self._by_a_master, sorted(sizes))
            return
        for size in _samples(count) if ratio is None else _near(ratio, count):
            self._find_uncoded(size)
        # Below the converse for uncoded storage, no uncoded code at M could be shorter.
        if ratio and ratio < 2:
            load = self.load_at(self.case.ratio)
            if load is None or load > converse_by_counting(count, ratio, 1).value:
                self._find_uncoded(ratio)

    def _by_a_master(self, copies: int) -> Layer:
        if self._has_no_time_for_codes:
            return FormulaLayer(Fraction(1), "centralized-optimal", copies)
        layer = centralized_layer(self.case.system.workers, copies)
        listed = sum(len(code.instance.messages) for code in layer.family.codes.values())
        self.shop.clock.checkpoint(Work.SUB_BLOCK_CODED * listed)
        return layer

    def _find_uncoded(self, ratio: Fraction) -> None:
        search = Search(Findings(self.case.system.workers, ratio), self.shop, self.seed)
        if not self._has_no_time_for_codes:
            search.find_codes()
            search.improve_placement(converse=False)
        self._take_codes(search)
        if ratio == self.case.ratio and self.case.system.is_plain:
            self._searches.append(search)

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
        self.layers += [x for x in _formulas(self.case) if x not in self.layers]

    def search_on(self) -> None:
        """Go on with the uncoded codes at M, until they meet the converse for uncoded storage."""
        if self._has_no_time_for_codes:
            return
        for search in self._searches:
            search.narrow(codes=True, converse=True)
            self.layers.append(UncodedLayer.of(search.family()))


def _formulas(case: Case) -> list[Layer]:
    layers = formula_layers(case.system)
    return [x for x in layers if not (case.uncoded and x == FormulaLayer(Fraction(1), "parity"))]


def _for_shuffling(case: Case) -> Iterator[Layer]:
    system, count = case.system, case.system.workers
    ratio = None if case.ratio is None else min(case.sizes)
    listed = count <= MAX_LISTED_WORKERS
    if count > 2 and (ratio or 1) < 2 and not case.uncoded:
        if listed and case.units == 1:
            parity = by_a_master(parity_layer(count)) if system.centralized else parity_layer(count)
            yield from filter(None, [parity.serving(system)])
        else:
            yield FormulaLayer(Fraction(1), "parity")
    if system.centralized and listed:
        yield centralized_layer(count, 1)
    elif listed:
        shuffles = map(Shuffle.from_cycles, cycle_types(count))
        yield UncodedLayer.of(family_of(uncoded(shuffle_instance(s, 1)) for s in shuffles))
    if not listed or (count > MAX_WORKERS_WITH_CODES and (ratio or 2) > 1 + Fraction(1, count)):
        yield from _formulas(case)


def _near(ratio: Fraction, workers: int) -> list[Fraction]:
    """Return where to seek uncoded codes, which may mix with a coded layer below M."""
    return sorted({max(ratio, Fraction(2)), Fraction(min(max(math.floor(ratio) + 1, 3), workers))})


def _samples(workers: int) -> list[Fraction]:
    """Return each whole M/q, and where the paper leaves a gap, thirds between two of them."""
    between = (m + Fraction(i, 3) for m in range(2, workers - 2) for i in (1, 2))
    return [*map(Fraction, range(2, workers + 1)), *between]
