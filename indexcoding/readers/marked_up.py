"""What GraphML and GML have in common: nodes and edges with attributes."""

import json
from dataclasses import dataclass, field

from indexcoding.readers.lines import in_natural_order
from indexcoding.readers.reading import Reading
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.digraph import CONVENTION, REVERSE_CONVENTION
from shuffle_to_graph.errors import InputError, check_limit, quoted
from shuffle_to_graph.instance import Instance, Message, Receiver, Sender

MAX_DEPTH = 50
MAX_ELEMENTS = 600_000

Attributes = dict[str, str]

_ROLES = ("wanted_by", "stored_by", "held_by")


def check_depth(depth: int) -> None:
    """Refuse nesting that no graph needs."""
    check_limit(depth, MAX_DEPTH, "levels of nesting", "Check that this is the right file.")


def check_element_count(count: int) -> None:
    """Refuse, before parsing, more elements than the largest graph has."""
    check_limit(count, MAX_ELEMENTS, "elements", "Use a smaller graph, or an edge list.")


@dataclass
class MarkedGraph:
    """Nodes by their ids, and edges as a source, a target and whether they are directed."""

    attributes: Attributes = field(default_factory=dict)
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[tuple[str, str, bool]] = field(default_factory=list)

    def add_node(self, name: str | None, attributes: Attributes) -> None:
        """Keep a node, which must have an id of its own."""
        if name is None or name in self.nodes:
            cause = "has no id" if name is None else f"repeats the id {quoted(name)}"
            raise InputError(f"Node {len(self.nodes) + 1} {cause}. Give each node its own.")
        self.nodes[name] = attributes
        check_vertex_count(len(self.nodes))

    def instance(self, reading: Reading) -> Instance:
        """Labels are the nodes' ``label`` or ``name`` if these tell them apart, else their ids."""
        labels = list(self.nodes)
        for key in ("name", "label"):
            stated = [node.get(key) or name for name, node in self.nodes.items()]
            labels = (
                stated if stated != list(self.nodes) and len(set(stated)) == len(stated) else labels
            )
        convention = self.attributes.get("convention")
        ours = convention in (CONVENTION, REVERSE_CONVENTION)
        if ours and self.nodes and all(r in node for node in self.nodes.values() for r in _ROLES):
            reading.note("sizes, receivers and senders come from the nodes' attributes")
            return self._exported(labels)
        if any("size" in node for node in self.nodes.values()):
            reading.note(
                "the nodes' size may be a drawing's, so it is not read; from_networkx reads it"
            )
        index, arcs = {name: i for i, name in enumerate(self.nodes)}, []
        for source, target, directed in self.edges:
            if source not in index or target not in index:
                stray = target if source in index else source
                raise InputError(f"An edge ends at {quoted(stray)}, which is no node. Add it.")
            arcs += [
                (index[source], index[target]),
                *[(index[target], index[source])] * (not directed),
            ]
        if undirected := sum(not directed for *_, directed in self.edges):
            reading.note(
                f"{undirected:,} of {len(self.edges):,} edges are undirected: two arcs each"
            )
        return reading.graph(
            labels, arcs, reverse=convention == REVERSE_CONVENTION if ours else None
        )

    def _exported(self, labels: list[str]) -> Instance:
        """The instance that ``draw`` wrote."""
        parties: dict[str, dict[str, list[int]]] = {role: {} for role in _ROLES}
        for message, node in enumerate(self.nodes.values()):
            for role in _ROLES:
                for name in _names(node[role], role):
                    parties[role].setdefault(name, []).append(message)
        wants, has, held = parties.values()
        sizes = [node.get("size", "1") for node in self.nodes.values()]
        return Instance(
            map(Message, labels, sizes),
            [Receiver(k, has.get(k, ()), wants.get(k, ())) for k in in_natural_order(wants | has)],
            [Sender(j, held[j]) for j in in_natural_order(held)],
        )


def _names(text: str, role: str) -> list[str]:
    try:
        names = json.loads(text) if text.count("[") < MAX_DEPTH * 100 else None
    except (ValueError, RecursionError):
        names = None
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise InputError(f"A node's {role} is {quoted(text)}. Make it a JSON list of names.")
    return names
