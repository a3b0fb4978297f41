"""The search over coded placements, as column generation.

The LP that mixes the layers puts a price on each store and on each class of demands. A candidate is
tried only if its bounds leave room for a gain at those prices, only for a kind that has a price,
and only with few enough rows to bring that gain. Tries go out in waves, as tasks, and then the LP
is solved again. Each *pass* allows more candidates, pieces and starts than the last.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from indexcoding.files.documents import Document
from indexcoding.files.linear import checked_linear, linear_document
from indexcoding.tasks.counting import Workshop, counted, outcome_of
from indexcoding.tasks.task import digest_of
from shuffle_to_graph.rationals import decimal
from solvers.alignment.planning import MAX_ALIGNMENT_SYMBOLS
from solvers.codes.linear import LinearCode
from solvers.numerics.clock import TICKS, Clock
from solvers.numerics.work import Work
from solvers.problems.demand_orbits import Moves
from solvers.problems.sizes import Storage
from solvers.problems.system import System
from solvers.storage.attempts import Attempt
from solvers.storage.candidates import candidates
from solvers.storage.families import Family, families
from solvers.storage.mixing import Prices, corners, mixed, simplest, undominated
from solvers.storage.prospects import Prospect
from solvers.storage.scheme import CodedLayer, Layer

# In the first pass: parts times pieces; candidates of a family; starts that bring nothing.
_SIZE = 64
_CANDIDATES = 60
_STARTS = 6
# Each more makes a start several times as slow.
_MOST_PIECES = 4
# A task then takes about a second. More tasks in a wave would know less of each other's gains.
_SIZE_OF_A_TASK = 100
_TASKS_IN_A_WAVE = 6
# So many of the simplest candidates that tie with the mixture get codes for every kind.
_TIES = 4


@dataclass(frozen=True)
class DeliveryTask:
    """Some tries. It is cut short after ``effort``, or at the ``deadline``."""

    attempts: tuple[Attempt, ...]
    effort: float
    deadline: float
    is_foreign = False

    @property
    def description(self) -> Document:
        """What decides its result."""
        system = self.attempts[0].candidate.family.system.description()
        return {"kind": "deliveries", "attempts": digest_of([system, *map(repr, self.attempts)])}

    @cached_property
    def key(self) -> str:
        """The name of its files."""
        return digest_of(self.description)

    def perform(self) -> tuple[Document, Document]:
        """The codes, and how many each try has."""
        clock = Clock(self.deadline - time.time(), effort=self.effort)
        found = [attempt.run(clock) for attempt in self.attempts]
        documents = [
            linear_document(code) for codes in found for code in codes if not clock.is_over
        ]
        return outcome_of(clock) | {"counts": list(map(len, found))}, {"witnesses": documents}


class Placements:
    """The search at one ``ratio`` of the sizes to q, or at all, for layers that keep the ``moves``.

    ``prices_of`` gives the prices of some layers' mixtures, wherever a gap is left.
    """

    def __init__(
        self,
        system: System,
        ratio: Storage | None,
        moves: Moves,
        prices_of: Callable[[list[Layer]], list[Prices]],
        shop: Workshop,
        seed: int,
    ) -> None:
        self._system, self._ratio, self._prices_of, self._seed = system, ratio, prices_of, seed
        self._clock, self._queue, self._passes = shop.clock, shop.queue("placements"), 0
        self._deadline = time.time() + shop.clock.seconds_left
        self._sources = {
            family: candidates(family, shop.clock) for family in families(system, moves)
        }
        self._prospects: dict[Family, list[Prospect]] = {family: [] for family in self._sources}
        self._given, self._prices, self._figures = list[Layer](), list[Prices](), list[Any]()
        self._is_spent = False
        self._priced: list[Layer] | None = None

    @property
    def is_hopeless(self) -> bool:
        """Whether no further pass could gain."""
        return not (self._sources and self._prices) or self._is_spent

    def search(self, given: list[Layer], effort: float = math.inf) -> list[Layer]:
        """One more pass, which starts no wave after so much effort. Gives the layers of use."""
        number, self._passes, self._given = self._passes, self._passes + 1, given
        starts, seed = _STARTS * (number + 1), self._seed + number
        self._priced = None  # The converse may have risen since the last pass.
        self._reprice()
        for prospect in self._all():
            prospect.failed.clear()
        sizes = [(f, pieces) for f in self._sources for pieces in range(1, _MOST_PIECES + 1)]
        most = min(_SIZE * (2 + number) // 2, MAX_ALIGNMENT_SYMBOLS)
        sizes = [(f, pieces) for f, pieces in sizes if f.symbols * pieces <= most]
        sizes.sort(key=lambda pair: (not pair[0].private, pair[0].symbols * pair[1]))
        place, last, tried = 0, self._clock.ticks + effort * TICKS, len(self._all())
        has_run = False
        while place < len(sizes) and self._prices and not self._clock.checkpoint().is_over:
            if self._clock.ticks > last:
                break
            family, pieces = sizes[place]
            tries = (
                (prospect, attempt)
                for prospect in self._listed(family, _CANDIDATES * 3**number)
                if (attempt := prospect.attempt(self._prices, pieces, starts, seed))
            )
            each = max(1, _SIZE_OF_A_TASK // (family.symbols * pieces))
            self._run(wave := list(islice(tries, each * _TASKS_IN_A_WAVE)), each)
            has_run |= bool(wave)
            # New prices may make simpler candidates worth a try again.
            place = 0 if self._reprice() else place + (not wave)
        self._is_spent = most == MAX_ALIGNMENT_SYMBOLS and not has_run and tried == len(self._all())
        self._polish(starts, seed)
        return self._layers()

    def _all(self) -> list[Prospect]:
        return [prospect for listed in self._prospects.values() for prospect in listed]

    def _listed(self, family: Family, count: int) -> Iterator[Prospect]:
        known = self._prospects[family]
        for place in range(count):
            if place == len(known) and (candidate := next(self._sources[family], None)):
                known.append(Prospect(candidate, self._clock))
            work = Work.PLACEMENT_PRICED * len(self._prices)
            if place == len(known) or self._clock.checkpoint(work).is_over:
                return
            yield known[place]

    def _layers(self) -> list[Layer]:
        found = [layer for prospect in self._all() for layer in prospect.layers]
        return undominated(self._system, [*self._given, *sorted(found, key=_complexity)])

    def _mixtures(self, layers: list[Layer]) -> list[Any]:
        system, ratio = self._system, self._ratio
        if ratio is None:
            return corners(system, 1, layers)
        return list(filter(None, [mixed(system, ratio, 1, layers)]))

    def _reprice(self) -> bool:
        """True if the prices have changed."""
        layers, before = self._layers(), self._prices
        if layers == self._priced:
            return False
        self._priced = layers
        figures = [(scheme.storage, scheme.load) for scheme in self._mixtures(layers)]
        self._clock.charge(len(figures) * (Work.MIXTURE + Work.MIXTURE_LAYER * len(layers)))
        if figures != self._figures:
            self._figures = figures
            self._clock.gained()
        self._prices = self._prices_of(layers)
        return self._prices != before

    def _polish(self, starts: int, seed: int) -> None:
        """Kinds of demand with no price have had no try, and their codes may be long."""
        layers, prospects = self._layers(), self._all()
        mixed_in = [
            x for s in self._mixtures(layers) for x in simplest(self._system, s, layers).layers
        ]
        used = {layer.placement for layer in mixed_in if isinstance(layer, CodedLayer)}
        tying = sorted(
            (p for p in prospects if p.ties(self._prices)), key=lambda p: _complexity(p.layers[0])
        )
        chosen = [
            p for p in prospects if p in tying[:_TIES] or any(x.placement in used for x in p.layers)
        ]
        self._run([(p, attempt) for p in chosen for attempt in p.polishing(starts, seed)], 1)
        self._reprice()

    def _run(self, wave: list[tuple[Prospect, Attempt]], each: int) -> None:
        batches = [wave[start : start + each] for start in range(0, len(wave), each)]
        limits = self._clock.effort_left, self._deadline
        tasks = [DeliveryTask(tuple(attempt for _, attempt in b), *limits) for b in batches]
        self._queue.add(tasks)
        label = f"placements: pass {self._passes}, {len(self._all())} candidates"
        if self._ratio is not None and self._figures:
            label += f", load {decimal(self._figures[0][1], down=False)}"
        for task, batch in zip(tasks, batches, strict=True):
            if not (record := counted(self._queue, task, label)):
                return
            codes = iter(self._queue.store.witnesses(task.key, checked_linear))
            counts = record.get("counts", [0] * len(batch))
            for (prospect, attempt), count in zip(batch, counts, strict=True):
                found = (code for code in islice(codes, count) if isinstance(code, LinearCode))
                prospect.take(attempt, (code for code in found if attempt.fits(code)))


def _complexity(layer: CodedLayer) -> tuple[int, ...]:
    placement, pieces = layer.placement, max(delivery.pieces for delivery in layer.deliveries)
    terms = max((len(row) for rows in placement.stores for row in rows), default=0)
    return placement.field.order, placement.pieces * pieces, terms
