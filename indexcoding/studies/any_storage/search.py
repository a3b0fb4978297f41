"""The order of a search for both sides of any system.

1. The layers and the lines that need no search, and the best uncoded placements.
2. The first rounds of the converse's LP, and a short pass over coded placements.
3. While a gap remains: the LP on each demand alone, any open-ended search that the system brings,
and then rounds of the LP and
   passes over placements in turn, with about equal work.

All count their work on one clock, in this order.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from indexcoding.studies.any_storage.lines import Lines
from indexcoding.tasks.counting import Workshop
from solvers.certificates.converses import CodedConverse, ProvedLine
from solvers.contract.solver import Options
from solvers.problems.sizes import Storage
from solvers.problems.symmetry_graph import symmetries_of_system
from solvers.problems.system import System
from solvers.storage.mixing import Prices, mixed, points_to_price, prices_at, undominated
from solvers.storage.scheme import CodedLayer, Layer

if TYPE_CHECKING:
    from indexcoding.studies.any_storage.placements import Placements

# So that the later rounds of the converse get their turn.
_EFFORT_FOR_THE_FIRST_PASS = 60
# So many rounds of the converse come first, to tell the search for codes where to stop.
_FIRST_ROUNDS = 3
# So many more may be needed on a large system, until its LP has tried each demand alone.
_SECOND_ROUNDS = 5
# Up to here, those rounds are so quick that they pay even if the converse is left out.
_VARIABLES_WITH_QUICK_LINES = 8
# Later, both sides get equal work. Each round without a gain divides the converse's share by this.
_DECAY = 1.5


class Case(NamedTuple):
    """What is sought for a ``system``, at one ``ratio`` of its parameters to q, or else at all.

    A side that is not asked for is left out. Coded placements are sought only ``with_placements``.
    If ``linear`` or ``uncoded``, both sides need hold for such schemes alone.
    """

    system: System
    ratio: Storage | None
    units: int = 1
    codes: bool = True
    converse: bool = True
    with_placements: bool = True
    linear: bool = False
    uncoded: bool = False

    @property
    def sizes(self) -> tuple[Any, ...]:
        """Each store's size: a number at one point, and otherwise a number or a parameter."""
        system = self.system
        return tuple(system.stores.values()) if self.ratio is None else system.sizes.at(self.ratio)


class BothSides:
    """The search for a case's ``layers`` and its ``converse``, which start from those given."""

    def __init__(
        self,
        case: Case,
        layers: Iterable[Layer],
        lines: Iterable[ProvedLine],
        shop: Workshop,
        seed: int,
    ) -> None:
        self.case, self.shop, self.seed, self.layers = case, shop, seed, list(layers)
        self.moves = symmetries_of_system(case.system, case.sizes)
        self._loads: tuple[list[Layer], dict[Storage, Fraction | None]] = [], {}
        converse = CodedConverse(case.system, tuple(lines))
        self._lines = Lines(converse, case.ratio, self.load_at, shop, seed)

    @property
    def converse(self) -> CodedConverse:
        """The lines so far."""
        return self._lines.converse

    def find_codes(self) -> None:
        """Add the best uncoded placements, unless the system's known layers have them."""
        from solvers.storage import uncoded

        system, clock = self.case.system, self.shop.clock
        if not uncoded.has_an_uncoded_program(system, self.moves):
            return
        program = uncoded.UncodedProgram(system, self.moves, Options(clock, self.seed))
        tried = set[tuple[float, ...]]()
        while prices := next((x for x in self._prices() if x.stores not in tried), None):
            clock.report(f"uncoded placements: {len(self.layers)} layers")
            layer = program.layer_below(prices)
            if clock.checkpoint().is_over:
                return
            tried.add(prices.stores)
            if layer:
                self.layers = undominated(system, [*self.layers, layer])
                clock.gained()

    def search_on(self) -> None:
        """A system may add layers by a search that does not end by itself."""

    def run(self) -> None:
        """Search until the two sides meet, nothing is left to try, or the clock ends."""
        case, clock = self.case, self.shop.clock
        if case.codes and not self.is_closed:
            self.find_codes()
            self._make_room()
        variables = case.system.sources + len(case.system.stores)
        if case.converse or variables <= _VARIABLES_WITH_QUICK_LINES:
            for _ in range(_FIRST_ROUNDS):
                self._raise_lines()
        if case.codes and not self.is_closed:
            self._polish()
        if (placements := self._placements()) and not self.is_closed:
            self.layers = placements.search(self.layers, _EFFORT_FOR_THE_FIRST_PASS)
            clock.gained()
        for _ in range(_SECOND_ROUNDS if case.converse else 0):
            self._raise_lines(only_to_begin=True)
        if case.codes and not self.is_closed:
            self.search_on()
        self._take_turns(placements)

    def _take_turns(self, placements: "Placements | None") -> None:
        clock, lead, cost = self.shop.clock, 0.0, 1.0
        while not (self.is_closed or clock.checkpoint().is_over):
            began, before = clock.ticks, self.converse
            can_place = placements is not None and not placements.is_hopeless
            if self.case.converse and (lead <= 0 or not can_place) and self._raise_lines():
                cost = cost * _DECAY if self.converse is before else 1
                lead += cost * (clock.ticks - began)
            elif placements and can_place:
                self.layers = placements.search(self.layers)
                lead -= clock.ticks - began
            else:
                return

    def _placements(self) -> "Placements | None":
        case = self.case
        if not (case.codes and case.with_placements) or self.is_closed:
            return None
        from indexcoding.studies.any_storage.placements import Placements

        return Placements(case.system, case.ratio, self.moves, self._prices, self.shop, self.seed)

    def _raise_lines(self, *, only_to_begin: bool = False) -> bool:
        """Run a round of the converse's LPs, and say whether there was any to run."""
        case = self.case
        scopes = ["uncoded"] if case.uncoded else ["any", "linear"] if case.linear else ["any"]
        has_the_counted_lines = any(line.proof is None for line in self.converse.lines)
        if self.is_closed or has_the_counted_lines:
            return False
        return self._lines.search(scopes, only_to_begin=only_to_begin)

    def _make_room(self) -> None:
        """Where no mixture fits the sizes, add layers whose stores hold Reed-Solomon symbols."""
        from solvers.storage.mds import cheapest_mds_layer

        system = self.case.system
        while not self.case.uncoded and (
            short := [point for point, load in self._points(self.layers) if load is None]
        ):
            layer = cheapest_mds_layer(system, prices_at(system, short[0], self.layers, self.moves))
            if layer is None or layer in self.layers:
                return
            self.layers.append(layer)

    def _polish(self) -> None:
        """Search a little longer for the deliveries of the uncoded placements that are in use."""
        from solvers.storage.uncoded import polished

        system, clock = self.case.system, self.shop.clock
        points = [point for point, load in self._points(self.layers) if load is not None]
        schemes = filter(None, (mixed(system, point, 1, self.layers) for point in points))
        used = {x.placement for s in schemes for x in s.layers if isinstance(x, CodedLayer)}
        for layer in list(self.layers) if not system.is_plain else ():
            if isinstance(layer, CodedLayer) and layer.placement in used and not self.is_closed:
                better = polished(layer, Options(clock, self.seed))
                if not clock.checkpoint().is_over:
                    self.layers = undominated(system, [*self.layers, better])

    def _points(self, layers: list[Layer]) -> list[tuple[Storage, Fraction | None]]:
        system, ratio = self.case.system, self.case.ratio
        if ratio is None:
            return points_to_price(system, layers)
        scheme = mixed(system, ratio, 1, layers)
        return [(ratio, scheme.load if scheme else None)]

    def _prices(self, layers: list[Layer] | None = None) -> list[Prices]:
        """Return the prices of these layers' mixtures, wherever the converse leaves a gap."""
        layers = self.layers if layers is None else layers
        points = (x for x, load in self._points(layers) if load != self.converse.at(x))
        return [prices_at(self.case.system, point, layers, self.moves) for point in points]

    def load_at(self, ratio: Storage) -> Fraction | None:
        """Return the load over q of the best mixture so far, or None if none fits."""
        if self._loads[0] != self.layers:
            self._loads = list(self.layers), {}
        if ratio not in (loads := self._loads[1]):
            scheme = mixed(self.case.system, ratio, 1, self.layers)
            loads[ratio] = scheme.load if scheme else None
        return loads[ratio]

    @property
    def is_closed(self) -> bool:
        """Whether the converse has met the mixture."""
        converse, ratio = self.converse, self.case.ratio
        points = [point for point, _ in converse.corners] if ratio is None else [ratio]
        return all(converse.at(point) == self.load_at(point) for point in points)
