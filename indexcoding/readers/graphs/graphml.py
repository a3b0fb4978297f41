"""GraphML and GEXF, streamed through expat.

networkx refuses directed and undirected edges in one graph, and igraph passes over an edge's own
direction. Both read only one graph of a file.
"""

import re
from xml.parsers import expat

from indexcoding.readers.graphs.marked_up import (
    Attributes,
    MarkedGraph,
    check_depth,
    check_element_count,
    direction,
)
from indexcoding.readers.lines import COMMENT
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Format, Source
from shuffle_to_graph.errors import InputError, LimitError

_OPENING = re.compile(r"<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf)\b)", re.IGNORECASE)
# What these hold describes or draws the graph, and is no part of it.
_OPAQUE = ("", "data", "desc", "default", "meta", "attributes", "attvalues", "spells", "parents")
_STRUCTURE = ("graphml", "gexf", "key", "nodes", "edges", "port")


def read_xml(source: Source, reading: Reading) -> None:
    """Each top-level graph is an instance. Nested graphs are flattened."""
    check_element_count(source.text.count("<") - source.text.count("</"))
    text = source.from_opening(_OPENING, reading)
    closing = text.rfind(">") + 1
    if all(COMMENT.match(line) or not line.strip() for line in text[closing:].split("\n", 100)):
        text = text[:closing]
    handler, parser = _Handler(), expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = handler.start, handler.end
    parser.CharacterDataHandler = handler.text.append
    parser.EntityDeclHandler = parser.AttlistDeclHandler = _refuse_declarations
    above = text[: len(text) - len(text.lstrip())].count("\n")
    try:
        parser.Parse(text.lstrip().encode(errors="replace"), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(f"Line {above + error.lineno} is not valid XML: {cause}.") from None
    except InputError as error:
        raise type(error)(f"Line {above + parser.CurrentLineNumber}: {error}") from None
    reading.format = "GEXF" if handler.is_gexf else "GraphML"
    for graph in handler.graphs:
        graph.add_to(reading)


def _refuse_declarations(*_: object) -> None:
    raise LimitError(
        "The XML declares entities or defaults, and the limit is 0, since they can expand without "
        "bound. Remove its DOCTYPE."
    )


class _Handler:
    def __init__(self) -> None:
        self.graphs: list[MarkedGraph] = []
        self.text: list[str] = []
        self.is_gexf = False
        self._keys: Attributes = {}
        self._open: list[tuple[str, Attributes]] = []
        self._defaults: list[bool] = []

    def start(self, name: str, attributes: Attributes) -> None:
        tag = name.rpartition(":")[2].lower()
        given = {key.lower(): value.strip() for key, value in attributes.items()}
        check_depth(len(self._open))
        self.text.clear()
        self.is_gexf |= tag == "gexf"
        parent = self._open[-1][0] if self._open else None
        drawing = self.is_gexf and parent in ("node", "edge") and tag not in ("nodes", "edges")
        if parent in _OPAQUE or drawing:
            tag = ""
        elif tag == "key":
            self._keys[given.get("id", "")] = given.get("attr.name", given.get("id", "")).lower()
        elif tag == "graph":
            if not self._defaults:
                self.graphs.append(MarkedGraph(given))
            usual = given.get("defaultedgetype", "undirected") if self.is_gexf else "directed"
            self._defaults.append(direction(given.get("edgedefault", usual)))
        elif tag == "node" and self._defaults:
            self.graphs[-1].add_node(given.get("id"), given)
        elif not (tag == "edge" and self._defaults) and tag not in _OPAQUE + _STRUCTURE:
            raise InputError(f"A <{tag[:40]}> is not read. Put plain nodes and edges in a <graph>.")
        self._open.append((tag, given))

    def end(self, name: str) -> None:
        tag, given = self._open.pop()
        if tag == "graph":
            self._defaults.pop()
        elif tag == "edge":
            own = {"directed": given["type"]} if self.is_gexf and "type" in given else {}
            self.graphs[-1].add_edge(given | own, directed=self._defaults[-1])
        elif tag == "data" and self._open:
            key = self._keys.get(given.get("key", ""), given.get("key", ""))
            self._open[-1][1].setdefault(key, "".join(self.text).strip())


FORMATS = (
    Format("graphml", "GraphML", read_xml, lambda source: source.opens_with(_OPENING)),
    Format("gexf", "GEXF", read_xml, lambda _: False),
)
