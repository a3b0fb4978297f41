"""Give terms that a symmetry relates one key, without ever listing the group.

A term has a *skeleton*, which is its signals and common informations, and some sources and stores.
BLISS puts the skeleton into canonical form, as a coloured graph beside the system's own. That moves
the term's sources and stores too. The skeleton's automorphisms may move them further, and the least
set that they reach completes the key. So BLISS runs once for a skeleton, and not for each term.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from shuffle_to_graph.orbits import Indices, orbit_minima
from solvers.numerics.clock import Clock
from solvers.numerics.work import Work
from solvers.problems import symmetry_graph as colours
from solvers.problems.renamings import Permutation
from solvers.problems.symmetry_graph import SystemGraph
from solvers.problems.system import System

# A skeleton with automorphisms gets a table over all sets of sources and stores.
MAX_SOURCES_AND_STORES = 18

Label = Any
"""A variable, whatever demands are listed with it.

A source or a store is its number. A signal is the pair of its demand and its sender. A common
information is the frozenset of its two sides, each a frozenset of labels.
"""


class _Form(NamedTuple):
    """A skeleton's canonical form: its number, and the vertex order of its first example."""

    number: int
    order: list[int]
    least_images: Indices | None


class TermKeys:
    """The keys of one system's terms. Symmetries keep the stores' ``sizes``."""

    def __init__(self, system: System, sizes: Sequence[Hashable], clock: Clock) -> None:
        self.system, self._graph, self._clock = system, SystemGraph(system, sizes), clock
        self.width = system.sources + len(system.stores)
        self._forms: dict[Hashable, _Form] = {}
        self._skeletons: dict[frozenset[Label], tuple[_Form, list[int]]] = {}
        self._examples: list[frozenset[Label]] = []
        self._ranks: dict[int, tuple[int, int, bool, int]] = {}
        self._tables: dict[frozenset[Permutation], Indices] = {}
        # The empty skeleton gets the number 1, so the keys of terms without signals come first.
        self._placed(frozenset())

    def of(self, skeleton: frozenset[Label], rests: Indices) -> Indices:
        """Return the keys of the terms with this skeleton and these sets of sources and stores."""
        form, images = self._placed(skeleton)
        moved = _moved(rests, images)
        self._clock.charge(Work.TERM_BATCH + Work.TERM_KEY * len(rests))
        least = moved if form.least_images is None else form.least_images[moved]
        return form.number << self.width | least.astype(np.int64)

    def has_no_signal(self, keys: Indices) -> Any:
        """Say for each key whether its terms have only sources and stores."""
        return keys >> self.width == 1

    def groups(self, keys: Indices) -> Indices:
        """Return a group for each key, in a good order to eliminate the unknowns of an LP.

        A row joins terms with some signals to terms with fewer. So keys with the same demands form
        a group, and those with the most demands go first.
        """
        numbers, places = np.unique(keys >> self.width, return_inverse=True)
        ranks = list(map(self._rank, numbers.tolist()))
        order = {rank: place for place, rank in enumerate(sorted(set(ranks)))}
        return np.array([order[rank] for rank in ranks], dtype=np.int64)[places]

    def _rank(self, number: int) -> tuple[int, int, bool, int]:
        if number not in self._ranks:
            skeleton, senders = (
                self._examples[max(number - 1, 0)],
                range(len(self.system.sender_names)),
            )
            demands = {label[0] for label in skeleton if isinstance(label, tuple)}
            commons = [label for label in skeleton if isinstance(label, frozenset)]
            whole = skeleton.union((demand, sender) for demand in demands for sender in senders)
            alike = self._placed(frozenset(commons) or whole)[0].number
            self._ranks[number] = (
                -len(commons),
                0 if commons else -len(demands),
                whole == skeleton,
                alike,
            )
        return self._ranks[number]

    def canonical(self, variables: Iterable[Label]) -> Hashable:
        """Return a key for any set of variables, by one call of BLISS."""
        return self._with(variables).canonical_form()[0]

    def between(self, term: Iterable[Label], other: Iterable[Label]) -> Permutation:
        """Return a symmetry that takes a term to another with the same key."""
        orders = (self._with(variables).canonical_form()[1] for variables in (term, other))
        return self._graph.renaming(dict(zip(*orders, strict=True)))

    def _placed(self, skeleton: frozenset[Label]) -> tuple[_Form, list[int]]:
        """Return a skeleton's form, and where the way to that form takes each source and store."""
        if skeleton not in self._skeletons:
            key, order = (graph := self._with(skeleton)).canonical_form()
            if key not in self._forms:
                moves = frozenset(tuple(x[: self.width]) for x in graph.automorphisms())
                self._examples.append(skeleton)
                self._forms[key] = _Form(len(self._forms) + 1, order, self._least_images(moves))
            images = dict(zip(order, self._forms[key].order, strict=True))
            self._skeletons[skeleton] = self._forms[key], [images[v] for v in range(self.width)]
        return self._skeletons[skeleton]

    def _least_images(self, moves: frozenset[Permutation]) -> Indices | None:
        if moves and moves not in self._tables:
            sets = np.arange(1 << self.width)
            least = orbit_minima([_moved(sets, images) for images in moves], len(sets))
            self._tables[moves] = least.astype(np.int32)
            self._clock.charge(Work.TERM_IMAGE * len(sets) * len(moves))
        return self._tables.get(moves)

    def _with(self, variables: Iterable[Label]) -> SystemGraph:
        """Return the system's graph with a vertex that points to each of these variables."""
        graph, vertices = self._graph.copy(), dict[Label, int]()

        def vertex(label: Label) -> int:
            if isinstance(label, int):
                return label
            if label not in vertices:
                if isinstance(label, frozenset):
                    sides = [graph.add(colours.SIDE, list(map(vertex, side))) for side in label]
                    vertices[label] = graph.add(colours.COMMON, sides)
                else:
                    demand, sender = label
                    if (demand,) not in vertices:
                        vertices[demand,] = graph.add_demand(demand)
                    ends = [vertices[demand,], *graph.senders[sender : sender + 1]]
                    vertices[label] = graph.add(colours.SIGNAL, ends)
            return vertices[label]

        graph.add(colours.TERM, list(map(vertex, variables)))
        self._clock.charge(Work.CANONICAL_FORM + Work.CANONICAL_ARC * len(graph.arcs))
        return graph


def _moved(sets: Indices, images: Sequence[int]) -> Indices:
    """Return the sets, each held as the bits of an integer, with every member renamed."""
    moved = np.zeros_like(sets)
    for first in range(0, len(images), 8):
        table = np.zeros(1, dtype=np.int64)
        for image in images[first : first + 8]:
            table = np.append(table, table | 1 << image)
        moved |= table[sets >> first & 255]
    return moved
