"""GML: keys, each with a value or a bracketed list of more keys."""

import html
import re
from dataclasses import dataclass, field
from functools import partial

from indexcoding.readers.lines import label_of
from indexcoding.readers.marked_up import Attributes, MarkedGraph, check_depth, check_element_count
from indexcoding.readers.reading import Reading
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.errors import InputError, quoted

START = re.compile(r"^[ \t]*graph\s{0,200}\[", re.IGNORECASE | re.MULTILINE)

_TOKEN = re.compile(r'"[^"]*"?|#.*|[\[\]]|[^\s\[\]"]+')


@dataclass
class _Group:
    key: str
    values: Attributes = field(default_factory=dict)
    nodes: list[Attributes] = field(default_factory=list)
    edges: list[Attributes] = field(default_factory=list)


def read_gml(text: str, reading: Reading) -> None:
    """Each graph is an instance. It is undirected unless it says ``directed 1``."""
    check_element_count(text.count("["))
    start = START.search(text)
    groups, key = [_Group("")], None
    for match in _TOKEN.finditer(text, start.start() if start else 0):
        token = match[0]
        if token[0] == "#":
            continue
        if key is None and token == "]" and len(groups) > 1:
            _close(groups.pop(), groups[-1], reading)
        elif key is None and token[0] not in '[]"':
            key = token.lower()
        elif key is not None and token == "[":
            groups.append(_Group(key))
            check_depth(len(groups))
            key = None
        elif key is not None and token != "]":
            value = html.unescape(token.strip('"')).strip() if token[0] == '"' else label_of(token)
            groups[-1].values[key], key = value, None
        else:
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(f"Line {line}: {quoted(token, 20)} is out of place in GML. Repair it.")
    if len(groups) > 1:
        raise InputError("A bracket or a quote is never closed. Is the file cut short?")


def _close(group: _Group, parent: _Group, reading: Reading) -> None:
    if group.key == "node":
        parent.nodes.append(group.values)
        check_vertex_count(len(parent.nodes))
    elif group.key == "edge":
        parent.edges.append(group.values)
    elif group.key == "graph" and not parent.key:
        graph, stated = MarkedGraph(group.values), group.values.get("directed", "0").lower()
        if stated not in ("0", "1", "true", "false"):
            raise InputError(f"The key directed is {quoted(stated)}. Make it 0 or 1.")
        for node in group.nodes:
            graph.add_node(node.get("id"), node)
        for edge in group.edges:
            if not {"source", "target"} <= edge.keys():
                raise InputError("An edge lacks its source or its target. Give it both.")
            graph.edges.append((edge["source"], edge["target"], stated in ("1", "true")))
        reading.builders.append(partial(graph.instance, reading))
