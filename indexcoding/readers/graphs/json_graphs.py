"""JSON: our formats, networkx's, a table from pandas, or what each receiver has."""

import json
import re
from itertools import chain
from typing import Any

from indexcoding.files.documents import BOUND, CODE, INSTANCE, format_of
from indexcoding.files.instances import instance_of_record
from indexcoding.readers.graphs import edge_lists, matrices
from indexcoding.readers.graphs.edge_headers import named_columns
from indexcoding.readers.graphs.graph6 import is_graph6
from indexcoding.readers.graphs.marked_up import (
    Attributes,
    MarkedGraph,
    check_element_count,
    direction,
)
from indexcoding.readers.json_text import folded, json_in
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
    if isinstance(document, list) and document and isinstance(document[0], dict):
        if named_columns(header := list(document[0])):
            records = (
                [folded(r, "A row").get(key.strip().lower()) for key in header] for r in document
            )
            return _read_table([header, *records], source, reading)
        for item in document:
            _read_object(item, source, reading)
        return None
    return _read_object(document, source, reading)


def _read_object(document: Any, source: Source, reading: Reading) -> None:
    if not isinstance(document, dict) or not document:
        raise InputError(f"The JSON is {quoted(document, 30)}, which is no graph. Check the file.")
    keys = {key.strip().lower(): value for key, value in document.items()}
    if _OURS & keys.keys():
        _read_ours(folded(document, "The file"), reading)
    elif {"nodes", "elements", "edges", "links"} & keys.keys():
        _read_node_link(keys, reading)
    elif {"columns", "data"} <= keys.keys() and all(isinstance(v, list) for v in keys.values()):
        labels = zip(keys.get("index", [None] * len(keys["data"])), keys["data"], strict=False)
        rows = [[label, *row] if isinstance(row, list) else [label, row] for label, row in labels]
        _read_table([[None, *keys["columns"]], *rows], source, reading)
    elif named_columns(list(document)) and all(isinstance(v, dict) for v in document.values()):
        columns = list(document.values())
        rows = [[column.get(row) for column in columns] for row in dict.fromkeys(chain(*columns))]
        _read_table([list(document), *rows], source, reading)
    else:
        _read_stores(document, reading)


def _read_ours(document: dict[str, Any], reading: Reading) -> None:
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
    lists = [key for key in ("links", "edges", "adjacency") if key in parts]
    if (
        "nodes" not in parts
        or len(lists) != 1
        or not all(isinstance(parts[k], list) for k in ("nodes", *lists))
    ):
        raise InputError('Node-link JSON needs a list of "nodes", and one of "links" or "edges".')
    nodes, edges = parts["nodes"], parts[lists[0]]
    check_vertex_count(len(nodes))
    check_element_count(len(edges))
    graph = MarkedGraph()
    for place, node in enumerate(_attributes(node, ("id",)) for node in nodes):
        graph.add_node(node.get("id", str(place)), node)
    if lists == ["adjacency"]:
        if len(edges) != len(nodes) or not all(isinstance(ends, list) for ends in edges):
            raise InputError('"adjacency" needs a list for each node. Is the file cut short?')
        pairs = (
            (name, _attributes(end, ("id",)))
            for name, ends in zip(graph.nodes, edges, strict=True)
            for end in ends
        )
        records = [end | {"source": name, "target": end.get("id", "")} for name, end in pairs]
    else:
        records = [_attributes(edge, ("source", "target")) for edge in edges]
    if "directed" not in keys and not reading.options.undirected:
        reading.note('there is no key "directed", so links are arcs; see --undirected')
    for record in records:
        graph.add_edge(record, directed=direction(_text(keys.get("directed", True))))
    graph.add_to(reading)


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
    (grammar,) = edge_lists.FORMATS if named_columns(header) and not square else matrices.FORMATS
    reading.format = f"JSON with {grammar.title}"
    grammar.read(table, reading)


def _text(value: Any) -> str:
    return plain(value).strip() if isinstance(value, str) else json.dumps(value)


def _is_marked(source: Source) -> int:
    rank = source.opens_with(_OPENING)
    return rank and rank * (not is_graph6(source.first_lines[0].text))


FORMATS = (Format("json", "JSON", read_json, _is_marked),)
