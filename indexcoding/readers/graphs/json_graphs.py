"""JSON: our formats, networkx's, a table from pandas, or what each receiver has."""

import json
import re
from typing import Any

from indexcoding.files.documents import (
    BOUND,
    CODE,
    CONVERSE,
    INSTANCE,
    LINEAR_BOUND,
    LINEAR_CODE,
    LINEAR_PROBLEM,
    SCHEME,
    format_of,
)
from indexcoding.files.instances import instance_of_record
from indexcoding.files.linear import linear_problem_in
from indexcoding.readers.graphs import edge_lists, matrices
from indexcoding.readers.graphs.edge_headers import named_columns
from indexcoding.readers.graphs.graph6 import is_graph6
from indexcoding.readers.graphs.marked_up import (
    Attributes,
    MarkedGraph,
    check_element_count,
    direction,
)
from indexcoding.readers.json_text import folded, frame_rows, json_in
from indexcoding.readers.lines import plain
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Format, Source
from indexcoding.readers.vertices import Declared
from shuffle_to_graph.constructors import check_vertex_count, from_arcs
from shuffle_to_graph.errors import InputError, quoted

_OPENING = re.compile(r"""\{\s*(["}]|('[^']*'|\w+)\s*:)|\[\s*(\{|\[\s*\[)""")
_OURS = {"format", "messages", "before", "after", "epochs"}


def read_json(source: Source, reading: Reading) -> None:
    """The keys say which kind it is."""
    if re.match(r"\s*\{\s*('[^']*'|\w+)\s*:", source.head):
        raise InputError("This is a Python dict. Put its keys in double quotes, to make it JSON.")
    if '"format"' not in source.text:
        check_element_count(source.text.count("{"))
    document = json_in(source, _OPENING, reading)
    is_list = isinstance(document, list) and document and isinstance(document[0], dict)
    if is_list and named_columns(list(document[0])) and (rows := frame_rows(document)):
        _read_table(rows, source, reading)
        return
    for item in document if is_list else [document]:
        _read_object(item, source, reading)


def _read_object(document: Any, source: Source, reading: Reading) -> None:
    if not isinstance(document, dict) or not document:
        raise InputError(f"The JSON is {quoted(document, 30)}, which is no graph. Check the file.")
    keys = {key.strip().lower(): value for key, value in document.items()}
    if _OURS & keys.keys():
        _read_ours(folded(document, "The file"), reading)
    elif {"nodes", "elements", "edges", "links"} & keys.keys():
        _read_node_link(keys, reading)
    elif keys.keys() == {"graph"} and isinstance(keys["graph"], dict):
        _read_node_link(folded(keys["graph"], "graph"), reading)
    elif _is_a_frame(keys) and (rows := frame_rows(document)):
        _read_table(rows, source, reading)
    else:
        _read_stores(document, reading)


def _is_a_frame(keys: dict[str, Any]) -> bool:
    """Receivers may be named u and v too, but then their lists name only receivers."""
    if {"columns", "data"} <= keys.keys():
        return True
    return named_columns(list(keys)) is not None and not all(
        isinstance(held, list) and all(_text(x).lower() in keys for x in held)
        for held in keys.values()
    )


def _read_ours(document: dict[str, Any], reading: Reading) -> None:
    if document.get("format") in (LINEAR_PROBLEM, LINEAR_CODE, LINEAR_BOUND):
        problem = linear_problem_in(document)
        reading.add_sums(lambda _: problem)
        reading.is_code = document["format"] == LINEAR_CODE
        return
    if document.get("format") == SCHEME:
        raise InputError(
            "It is a storage scheme, for all shuffles or demands. Use verify, simulate or draw."
        )
    if document.get("format") == CONVERSE:
        raise InputError("It is a converse, for all shuffles or demands. Use verify on it.")
    if (
        kind := format_of(document, INSTANCE, CODE, BOUND)
    ) != INSTANCE and "instance" not in document:
        raise InputError("It holds no single instance; a converse is for all. Use verify on it.")
    reading.add(instance_of_record(document if kind == INSTANCE else document["instance"]))
    reading.is_code = kind == CODE


def _read_stores(document: dict[str, Any], reading: Reading) -> None:
    """Each key is a message and the receiver that wants it, with a list of what that one has."""
    check_vertex_count(len(document))
    names = [plain(key).strip() for key in document]
    declared, arcs = Declared(names), []
    for receiver, (name, held) in enumerate(document.items()):
        if not isinstance(held, list):
            raise InputError(
                f"Receiver {quoted(name)} has {quoted(held, 30)}. Give it a list of messages; "
                'from pandas, use to_json(orient="split").'
            )
        arcs += [(declared.place(_text(x), f"Receiver {quoted(name)}"), receiver) for x in held]
    reading.add(from_arcs(names, arcs))


def _read_node_link(keys: dict[str, Any], reading: Reading) -> None:
    """networkx's node-link, adjacency and Cytoscape forms."""
    reading.format = "node-link JSON"
    parts = folded(keys["elements"], "elements") if "elements" in keys else keys
    nodes = parts.get("nodes", parts.get("vertices"))
    lists = [key for key in ("links", "edges", "adjacency") if key in parts]
    edges = parts[lists[0]] if len(lists) == 1 else None
    if not isinstance(nodes, list) or not isinstance(edges, list):
        raise InputError('Node-link JSON needs a list of "nodes", and one of "links" or "edges".')
    check_vertex_count(len(nodes))
    check_element_count(len(edges))
    described = [_attributes(node, ("id",)) for node in nodes]
    if lists == ["adjacency"]:
        ids = _ids(described, [])
        records = _adjacent(ids, edges)
    else:
        records = [_link(edge) for edge in edges]
        ids = _ids(described, records)
    graph = MarkedGraph()
    for name, node in zip(ids, described, strict=True):
        graph.add_node(name, node)
    directed = _is_directed(keys, reading)
    for record in records:
        graph.add_edge(record, directed=directed)
    graph.add_to(reading)


def _ids(nodes: list[Attributes], links: list[Attributes]) -> list[str]:
    """Without ids, links name a node by its key or name, or else by its place."""
    ends = {link.get(end) for link in links for end in ("source", "target")}
    if not any("id" in node for node in nodes):
        for key in ("key", "name"):
            names = [node[key] for node in nodes if key in node]
            is_used = key == "key" or not ends <= set(map(str, range(len(nodes))))
            if len(names) == len(nodes) and is_used:
                return names
    return [node.get("id", str(place)) for place, node in enumerate(nodes)]


def _adjacent(ids: list[str], lists: list[Any]) -> list[Attributes]:
    if len(lists) != len(ids) or not all(isinstance(ends, list) for ends in lists):
        raise InputError('"adjacency" needs a list for each node. Is the file cut short?')
    pairs = (
        (name, _attributes(end, ("id",)))
        for name, ends in zip(ids, lists, strict=True)
        for end in ends
    )
    return [end | {"source": name, "target": end.get("id", "")} for name, end in pairs]


def _link(item: Any) -> Attributes:
    """vis.js says ``from`` and ``to``, and graphology says ``undirected``."""
    link = _attributes(item, ("source", "target"))
    if "source" not in link and "from" in link and "to" in link:
        link |= {"source": link["from"], "target": link["to"]}
    return link | {"directed": "false"} if link.get("undirected", "").lower() == "true" else link


def _is_directed(keys: dict[str, Any], reading: Reading) -> bool:
    if "directed" in keys:
        return direction(_text(keys["directed"]))
    options = folded(keys["options"], "options") if isinstance(keys.get("options"), dict) else {}
    if _text(options.get("type")).lower() == "undirected":
        return False
    if not reading.options.undirected:
        reading.note('there is no key "directed", so links are arcs; see --undirected')
    return True


def _attributes(item: Any, bare: tuple[str, ...]) -> Attributes:
    """A node or an edge. A bare id, or a bare pair of ends, has these keys."""
    if not isinstance(item, dict):
        values = item if len(bare) > 1 and isinstance(item, list) else [item]
        if len(values) != len(bare):
            raise InputError(f"The edge {quoted(item, 30)} is no pair. Give it two ends.")
        item = dict(zip(bare, values, strict=True))
    record = folded(item, "A node or an edge")
    record = (
        folded(record["data"], "data")
        if isinstance(record.get("data"), dict) and not set(bare) <= record.keys()
        else record
    )
    return {key: _text(value) for key, value in record.items() if value is not None}


def _read_table(rows: list[list[Any]], source: Source, reading: Reading) -> None:
    """The rows of a data frame, by the grammars of tables."""
    cells = [
        ["" if cell is None else '"' + _text(cell).replace('"', '""') + '"' for cell in row]
        for row in rows
    ]
    table = source.part("\n".join(map("\t".join, cells)), 1)
    table.delimiter = "\t"
    header = ["" if cell is None else _text(cell) for cell in rows[0]]
    square = [row[0] for row in rows[1:]] == rows[0][1:]
    grammar = edge_lists.EDGE_LIST if named_columns(header) and not square else matrices.FORMATS[0]
    reading.format = f"JSON with {grammar.title}"
    grammar.read(table, reading)


def _text(value: Any) -> str:
    return plain(value).strip() if isinstance(value, str) else json.dumps(value)


def _is_marked(source: Source) -> int:
    rank = source.opens_with(_OPENING)
    return rank and rank * (not is_graph6(source.first_lines[0].text))


FORMATS = (Format("json", "JSON", read_json, _is_marked),)
