"""A system as a coloured graph, whose automorphisms are its symmetries. BLISS finds them.

There is a vertex for each source, store, user and sender, and for each demand that the system
lists. A demand has one more for each user, with arcs to that user and to the source that it wants.
"""

from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from typing import Any

from solvers.problems.demand_orbits import Moves
from solvers.problems.demands import NOTHING, Demand
from solvers.problems.renamings import Permutation
from solvers.problems.system import System

# The colours of the vertices. Those from ``STORE`` on tell the stores' sizes apart.
SOURCE, USER, SENDER, LISTED, DEMAND, WISH, SIGNAL, COMMON, SIDE, TERM, STORE = range(11)


class SystemGraph:
    """A system's graph, to which more may be added. Stores with different ``sizes`` differ.

    The first vertices are the sources and the stores, as in a term.
    """

    def __init__(self, system: System, sizes: Sequence[Hashable]) -> None:
        self.system, self.arcs = system, list[tuple[int, int]]()
        ranks = {size: rank for rank, size in enumerate(sorted(set(sizes), key=repr))}
        self.colours = [SOURCE] * system.sources + [STORE + ranks[size] for size in sizes]
        self.stores = range(system.sources, len(self.colours))
        self.arcs += [(self.stores[k], f) for k in range(len(sizes)) for f in system.owned_by(k)]
        self.users = [self.add(USER, (self.stores[k] for k in x.stores)) for x in system.users]
        # Senders that read the same stores are never exchanged, so each hangs on the one before.
        self.senders, last = list[int](), dict[tuple[int, ...], list[int]]()
        for _, read in system.senders:
            last[read] = [self.add(SENDER, [*(self.stores[k] for k in read), *last.get(read, [])])]
            self.senders += last[read]
        for demand in system.demands.listed:
            self.add_demand(demand, LISTED)

    def copy(self) -> "SystemGraph":
        """Return a graph that can grow apart from this one."""
        other = object.__new__(SystemGraph)
        vars(other).update(vars(self), colours=self.colours.copy(), arcs=self.arcs.copy())
        return other

    def add(self, colour: int, targets: Iterable[int]) -> int:
        """Add a vertex with an arc to each of the targets, and return it."""
        vertex = len(self.colours)
        self.arcs += [(vertex, target) for target in targets]
        self.colours.append(colour)
        return vertex

    def add_demand(self, demand: Demand, colour: int = DEMAND) -> int:
        """Add a demand with its users' wishes, and return its vertex."""
        pairs = zip(self.users, demand, strict=True)
        return self.add(colour, [self.add(WISH, pair) for pair in pairs if pair[1] != NOTHING])

    def _graph(self) -> Any:
        import igraph

        return igraph.Graph(len(self.colours), self.arcs, directed=True)

    def automorphisms(self) -> list[list[int]]:
        """Return generators of the automorphisms, each as the image of every vertex."""
        return list(self._graph().automorphism_group(color=self.colours))

    def canonical_form(self) -> tuple[Hashable, list[int]]:
        """Return a key that just the isomorphic graphs share, and the vertices in its order."""
        graph = self._graph()
        graph.vs["old"] = range(len(self.colours))
        graph = graph.permute_vertices(graph.canonical_permutation(color=self.colours))
        order = graph.vs["old"]
        return (tuple(self.colours[v] for v in order), frozenset(graph.get_edgelist())), order

    def renaming(self, images: Sequence[int] | dict[int, int]) -> Permutation:
        """Return the renaming of the system's points that takes each vertex to its image."""
        return self.system.renamings.of(
            [images[v] - self.stores[0] for v in self.stores],
            [images[v] for v in range(self.system.sources)],
            [images[v] - self.users[0] for v in self.users],
        )


@lru_cache(maxsize=256)
def symmetries_of_system(system: System, sizes: tuple[Hashable, ...]) -> Moves:
    """Return generators of the symmetries that take each store to one of the same size.

    There may be none. A symmetric system with equal sizes gets its usual generators.

    >>> from solvers.problems.system import caching_system
    >>> symmetries_of_system(caching_system(2, 2), (1, 2))
    frozenset({(0, 1, 3, 2)})
    """
    if system.is_symmetric and len(set(sizes)) == 1:
        return frozenset(system.renamings.generators())
    graph = SystemGraph(system, sizes)
    return frozenset(map(graph.renaming, graph.automorphisms())) - {system.renamings.identity}
