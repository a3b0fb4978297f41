"""What GraphML, GML, DOT and node-link JSON share: nodes and edges with attributes."""

import json
from dataclasses import dataclass, field
from typing import NamedTuple

from indexcoding.files.documents import parse_json
from indexcoding.files.instances import instance_of_record
from indexcoding.readers.lines import in_natural_order, plain
from indexcoding.readers.reading import Reading
from indexcoding.readers.vertices import Declared
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.digraph import CONVENTION, REVERSE_CONVENTION
from shuffle_to_graph.digraph import arcs as instance_arcs
from shuffle_to_graph.errors import InputError, check_limit, quoted
from shuffle_to_graph.instance import Instance, Message, Receiver, Sender

# Drawings nest a few levels deep. The elements hold 10,000 vertices with a few dozen arcs each.
MAX_DEPTH = 50
MAX_ELEMENTS = 600_000

Attributes = dict[str, str]

_CONVENTIONS = (CONVENTION, REVERSE_CONVENTION)
_DIRECTED = dict.fromkeys(("true", "1", "directed"), True)
_DIRECTED |= dict.fromkeys(("false", "0", "undirected", "mutual"), False)
_ROLES = ("wanted_by", "stored_by", "held_by")


def direction(word: str) -> bool:
    """Whether a word says "directed"."""
    if word.strip().lower() not in _DIRECTED:
        raise InputError(f"A direction is {quoted(word)}. Write directed or undirected; 1 or 0.")
    return _DIRECTED[word.strip().lower()]


def check_depth(depth: int) -> None:
    """Refuse nesting that no graph needs."""
    check_limit(depth, MAX_DEPTH, "levels of nesting", "Check that this is the right file.")


def check_element_count(count: int) -> None:
    """Refuse, before parsing, more elements than the largest graph has."""
    check_limit(count, MAX_ELEMENTS, "elements", "Use a smaller graph, or an edge list.")


class Edge(NamedTuple):
    """An edge by the ids of its ends."""

    source: str
    target: str
    directed: bool
    weight: str | None = None


@dataclass
class MarkedGraph:
    """A graph's own attributes, its nodes by their ids, and its edges."""

    attributes: Attributes = field(default_factory=dict)
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)

    def add_node(self, name: str | None, attributes: Attributes) -> None:
        """Keep a node, which must have an id of its own."""
        if name is None or plain(name) in self.nodes:
            cause = "has no id" if name is None else f"repeats the id {quoted(name)}"
            raise InputError(f"Node {len(self.nodes) + 1} {cause}. Give each node its own.")
        self.nodes[plain(name)] = attributes
        check_vertex_count(len(self.nodes))

    def add_edge(self, attributes: Attributes, *, directed: bool) -> None:
        """Keep an edge, whose own ``directed`` overrules the graph's."""
        if "source" not in attributes or "target" not in attributes:
            raise InputError(
                f"Edge {len(self.edges) + 1} lacks its source or target. Give it both."
            )
        directed = direction(attributes["directed"]) if "directed" in attributes else directed
        weight = attributes.get("weight", attributes.get("value"))
        self.edges.append(Edge(attributes["source"], attributes["target"], directed, weight))

    def add_to(self, reading: Reading) -> None:
        """Labels are the nodes' ``label`` or ``name`` if these tell them apart, else their ids."""
        self._drop_groups(reading)
        labels, declared, arcs = list(self.nodes), Declared(self.nodes), []
        for key in ("name", "label"):
            stated = [plain(node.get(key) or name) for name, node in self.nodes.items()]
            if stated != list(self.nodes) and len(set(stated)) == len(stated):
                labels = stated
        for number, edge in enumerate(self.edges, 1):
            a, b = declared.place(edge.source, "An edge"), declared.place(edge.target, "An edge")
            if edge.weight is None or reading.is_arc(edge.weight, f"Edge {number}"):
                arcs += [(a, b)] if edge.directed else [(a, b), (b, a)]
        convention = self.attributes.get("convention")
        reverse = convention == REVERSE_CONVENTION if convention in _CONVENTIONS else None
        if reverse is not None and (whole := self._whole(labels)):
            return self._add_whole(whole, arcs, reverse, reading)
        if any("size" in node for node in self.nodes.values()):
            reading.note(
                "the nodes' size may be a drawing's, so it is not read; from_networkx reads it"
            )
        if undirected := sum(not edge.directed for edge in self.edges):
            reading.note(
                f"{undirected:,} of {len(self.edges):,} edges are undirected: two arcs each"
            )
        return reading.add_graph(labels, arcs, reverse=reverse)

    def _drop_groups(self, reading: Reading) -> None:
        """yEd saves a box drawn round some nodes as a node too, in GraphML and in GML."""
        boxes = {
            name
            for name, node in self.nodes.items()
            if "yfiles.foldertype" in node or node.get("isgroup") == "1"
        }
        for name in boxes and boxes - {end for edge in self.edges for end in edge[:2]}:
            del self.nodes[name]
            reading.note("yEd's groups that have no edge are no messages")

    def _whole(self, labels: list[str]) -> Instance | None:
        """The instance that ``draw`` wrote into the attributes."""
        if "instance" in self.attributes:
            return instance_of_record(parse_json(self.attributes["instance"]))
        by_roles = self.nodes and all(r in node for node in self.nodes.values() for r in _ROLES)
        return self._exported(labels) if by_roles else None

    def _add_whole(
        self, instance: Instance, arcs: list[tuple[int, int]], reverse: bool, reading: Reading
    ) -> None:
        """The arcs are all of the instance's, or the mutual ones, unless someone edited them."""
        true = set(instance_arcs(instance, reverse=reverse))
        drawn = true, {(a, b) for a, b in true if (b, a) in true}
        if len(self.nodes) != len(instance.messages) or set(arcs) not in drawn:
            raise InputError(
                "Its nodes and edges are no longer those of the problem in its attributes. "
                "To read the graph alone, delete the attribute convention."
            )
        reading.note("sizes, receivers and senders come from the attributes that draw wrote")
        reading.add(instance)

    def _exported(self, labels: list[str]) -> Instance:
        """Release 0.1 wrote each message's parties on its node, and nothing else."""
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
