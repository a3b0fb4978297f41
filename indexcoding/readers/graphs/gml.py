"""GML: keys, each with a value or a bracketed list of more keys.

Both networkx and igraph pass over ``directed`` on an edge, and neither reads a second graph.
"""

import html
import re
from dataclasses import dataclass, field

from indexcoding.readers.graphs.marked_up import (
    Attributes,
    MarkedGraph,
    check_depth,
    check_element_count,
    direction,
)
from indexcoding.readers.lines import label_of, plain
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Format, Source
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.errors import InputError, quoted

_OPENING = re.compile(r'(\w+\s+("[^"]*"|[0-9.]+)\s+){0,3}graph\s*\[(?!\s*[{\d])', re.IGNORECASE)
_TOKEN = re.compile(r'"[^"]*"?|#.*|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_MEANINGFUL = ("id", "source", "target", "directed")


@dataclass
class _Group:
    key: str
    values: Attributes = field(default_factory=dict)
    nodes: list[Attributes] = field(default_factory=list)
    edges: list[Attributes] = field(default_factory=list)


def read_gml(source: Source, reading: Reading) -> None:
    """Each graph is an instance. It is undirected unless it, or an edge, says ``directed 1``."""
    check_element_count(source.text.count("["))
    text = source.from_opening(_OPENING, reading)
    groups, key = [_Group("")], None
    for match in _TOKEN.finditer(text):
        token, values = match[0], groups[-1].values
        if token[0] == "#":
            continue
        if key is None and token == "]" and len(groups) > 1:
            _close(groups.pop(), groups[-1], reading)
        elif key is None and _KEY.fullmatch(plain(token)):
            key = token.lower()
        elif key is not None and token == "[":
            groups.append(_Group(key))
            check_depth(len(groups))
            key = None
        elif key is not None and token != "]" and not (key in _MEANINGFUL and key in values):
            value = html.unescape(token.strip('"')).strip() if token[0] == '"' else label_of(token)
            values[key], key = value, None
        else:
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(f"Line {line}: {quoted(token, 20)} is out of place in GML. Repair it.")
    if len(groups) > 1 or key is not None:
        raise InputError("A bracket, a quote or a key is never closed. Is the file cut short?")


def _close(group: _Group, parent: _Group, reading: Reading) -> None:
    if group.key in ("node", "edge") and parent.key != "graph":
        raise InputError(f"A {group.key} stands outside a graph. Check the brackets.")
    if group.key == "node":
        parent.nodes.append(group.values)
        check_vertex_count(len(parent.nodes))
    elif group.key == "edge":
        parent.edges.append(group.values)
    elif group.key == "graph" and not parent.key:
        graph, directed = MarkedGraph(group.values), direction(group.values.get("directed", "0"))
        for node in group.nodes:
            graph.add_node(node.get("id"), node)
        for edge in group.edges:
            graph.add_edge(edge, directed=directed)
        graph.add_to(reading)
    elif group.nodes or group.edges or {"source", "target"} <= group.values.keys():
        raise InputError(f"{quoted(group.key)} holds part of a graph, and is no node or edge.")


FORMATS = (Format("gml", "GML", read_gml, lambda source: source.opens_with(_OPENING)),)
