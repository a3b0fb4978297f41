"""The side-information digraph of an instance, built only on request."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.limits import MAX_ARCS

if TYPE_CHECKING:
    import igraph
    import networkx

CONVENTION = "a -> b means that the receiver who wants b stores a"
REVERSE_CONVENTION = "a -> b means that the receiver who wants a stores b"


def arc_count(instance: Instance) -> int:
    """The number of arcs, without listing them."""
    groups = Counter(instance.wanted_by)
    return sum(count * len(_known_to_all(instance, group)) for group, count in groups.items())


def arcs(instance: Instance, *, reverse: bool = False) -> list[tuple[int, int]]:
    """The pairs (a, b) such that every receiver who wants b stores a; (b, a) if ``reverse``."""
    check_limit(arc_count(instance), MAX_ARCS, "arcs", "Use a smaller instance.")
    known = {group: sorted(_known_to_all(instance, group)) for group in set(instance.wanted_by)}
    return [
        (b, a) if reverse else (a, b)
        for b, group in enumerate(instance.wanted_by)
        for a in known[group]
    ]


def to_networkx(instance: Instance, *, reverse: bool = False) -> networkx.DiGraph:
    """The digraph on the message indices, where a -> b if the receiver who wants b stores a.

    ``reverse=True`` turns every arc round, as much of the literature does. Nodes carry ``name``,
    ``size``, and the names of the parties in ``wanted_by``, ``stored_by`` and ``held_by``.

    >>> import indexcoding as ic
    >>> list(ic.to_networkx(ic.from_dict({"a": [], "b": ["a"]})).edges)
    [(0, 1)]
    """
    import networkx

    pairs = arcs(instance, reverse=reverse)
    graph = networkx.DiGraph(convention=REVERSE_CONVENTION if reverse else CONVENTION)
    columns = _node_attributes(instance)
    graph.add_nodes_from(
        (node, {key: values[node] for key, values in columns.items()})
        for node in range(len(instance.messages))
    )
    graph.add_edges_from(pairs)
    return graph


def to_igraph(instance: Instance, *, reverse: bool = False) -> igraph.Graph:
    """The same digraph and attributes as ``to_networkx``, as an igraph object.

    >>> import indexcoding as ic
    >>> ic.to_igraph(ic.catalogue("petersen")).ecount()
    30
    """
    import igraph

    return igraph.Graph(
        n=len(instance.messages),
        edges=arcs(instance, reverse=reverse),
        directed=True,
        graph_attrs={"convention": REVERSE_CONVENTION if reverse else CONVENTION},
        vertex_attrs=_node_attributes(instance),
    )


def _known_to_all(instance: Instance, receivers: tuple[int, ...]) -> frozenset[int]:
    stores = [instance.receivers[receiver].has for receiver in receivers]
    return frozenset.intersection(*stores) if stores else frozenset()


def _node_attributes(instance: Instance) -> dict[str, list[object]]:
    receivers = [receiver.name for receiver in instance.receivers]
    senders = [sender.name for sender in instance.senders]
    return {
        "name": [message.name for message in instance.messages],
        "size": [message.size for message in instance.messages],
        "wanted_by": [tuple(receivers[k] for k in group) for group in instance.wanted_by],
        "stored_by": [tuple(receivers[k] for k in group) for group in instance.stored_by],
        "held_by": [tuple(senders[j] for j in group) for group in instance.held_by],
    }
