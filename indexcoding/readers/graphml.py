"""GraphML. Unlike networkx's reader, this one takes directed and undirected edges together."""

from functools import partial
from xml.parsers import expat

from indexcoding.readers.marked_up import Attributes, MarkedGraph, check_depth, check_element_count
from indexcoding.readers.reading import Reading
from shuffle_to_graph.errors import InputError, LimitError, quoted

_DIRECTED = {"true": True, "1": True, "directed": True}
_DIRECTED |= {"false": False, "0": False, "undirected": False}


def read_graphml(text: str, reading: Reading) -> None:
    """Each top-level graph is an instance. Nested graphs are flattened."""
    check_element_count(text.count("<") - text.count("</"))
    handler, parser = _Handler(), expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = handler.start, handler.end
    parser.CharacterDataHandler = handler.text.append
    parser.EntityDeclHandler = parser.AttlistDeclHandler = _refuse_declarations
    try:
        parser.Parse(text.lstrip().encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise InputError(f"This is not valid XML: {error}. Repair it there.") from None
    reading.builders += [partial(graph.instance, reading) for graph in handler.graphs]


def _refuse_declarations(*_: object) -> None:
    raise LimitError(
        "The XML declares entities or defaults, and the limit is 0, since they can expand without "
        "bound. Remove its DOCTYPE."
    )


class _Handler:
    def __init__(self) -> None:
        self.graphs: list[MarkedGraph] = []
        self.text: list[str] = []
        self._keys: Attributes = {}
        self._open: list[tuple[str, Attributes]] = []
        self._defaults: list[bool] = []

    def start(self, name: str, attributes: Attributes) -> None:
        tag = name.rpartition(":")[2].lower()
        given = {key.lower(): value.strip() for key, value in attributes.items()}
        inside_data = bool(self._open) and self._open[-1][0] in ("data", "")
        check_depth(len(self._open))
        self.text.clear()
        if inside_data:
            tag = ""
        elif tag == "key":
            self._keys[given.get("id", "")] = given.get("attr.name", given.get("id", "")).lower()
        elif tag == "graph":
            if not self._defaults:
                self.graphs.append(MarkedGraph(given))
            self._defaults.append(_direction(given.get("edgedefault", "directed")))
        elif tag in ("node", "edge", "hyperedge"):
            self._add(tag, given)
        self._open.append((tag, given))

    def end(self, name: str) -> None:
        tag, given = self._open.pop()
        if tag == "graph":
            self._defaults.pop()
        elif tag == "data" and self._open:
            key = self._keys.get(given.get("key", ""), given.get("key", ""))
            self._open[-1][1][key] = "".join(self.text).strip()

    def _add(self, tag: str, given: Attributes) -> None:
        if not self._defaults or tag == "hyperedge":
            raise InputError(f"A <{tag}> is not read here. Put plain nodes and edges in a <graph>.")
        if tag == "node":
            self.graphs[-1].add_node(given.get("id"), given)
        elif "source" in given and "target" in given:
            directed = _direction(given["directed"]) if "directed" in given else self._defaults[-1]
            self.graphs[-1].edges.append((given["source"], given["target"], directed))
        else:
            raise InputError("An <edge> lacks its source or its target. Give it both.")


def _direction(word: str) -> bool:
    if word.lower() not in _DIRECTED:
        raise InputError(f"A direction is {quoted(word)}. Write directed or undirected.")
    return _DIRECTED[word.lower()]
