"""Graphviz's DOT, by its published grammar. pydot takes 3 ms an edge, too slow for our limits."""

import html
import re
from collections.abc import Iterator
from itertools import chain, pairwise, product

from indexcoding.readers.graphs.marked_up import (
    Attributes,
    Edge,
    MarkedGraph,
    check_depth,
    check_element_count,
)
from indexcoding.readers.lines import plain
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Format, Source
from shuffle_to_graph.errors import InputError, quoted

_OPENING = re.compile(r'/\*|(strict\s+)?(di)?graph(\s*"[^"]*"|\s+[\w.-]+)?\s*\{', re.IGNORECASE)
_TOKEN = re.compile(
    r"""(?:\s|//.*|^[ \t]*\#.*|/\*(?s:.*?)(?:\*/|\Z))*+"""
    r"""("(?s:[^"\\]|\\.)*+"|->|--|-?(?:\.[0-9]++|[0-9]++\.?[0-9]*+)(?![\w.])|[0-9][\w.]*|\w[\w\x80-\U0010ffff]*|\S|\Z)""",
    re.MULTILINE,
)
_NUMERAL = re.compile(r"[0-9]++\.?[0-9]*+")
_BRACKET = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")


def read_dot(source: Source, reading: Reading) -> None:
    """Each graph is an instance. An edge's ``dir`` says which way it runs."""
    check_element_count(source.text.count("->") + source.text.count("--"))
    check_element_count(source.text.count("=") // 4 + source.text.count("{"))
    parser = _Parser(source.from_opening(_OPENING, reading))
    while parser.token:
        graph = parser.graph()
        if "white node: a block's senders" in graph.attributes.get("label", ""):
            _drop_blocks(graph)
        graph.add_to(reading)


def _drop_blocks(graph: MarkedGraph) -> None:
    """``draw`` marks a code's blocks as nodes of their own."""
    if "instance" not in graph.attributes:
        raise InputError("Release 0.1 drew this without its sizes and senders. Draw it again.")
    blocks = {name for name, node in graph.nodes.items() if node.get("class") == "block"}
    graph.nodes = {name: node for name, node in graph.nodes.items() if name not in blocks}
    graph.edges = [edge for edge in graph.edges if edge.source not in blocks]


class _Parser:
    """Recursive descent with one ``token`` of lookahead, which is empty at the end."""

    def __init__(self, text: str) -> None:
        self._text, self._at, self.token = text, 0, ""
        self._next()

    def graph(self) -> MarkedGraph:
        self._accept("strict")
        self._directed = self.token.lower() == "digraph"
        self._expect("digraph" if self._directed else "graph")
        if self.token != "{":
            self._name()
        self._graph = MarkedGraph()
        self._block({}, self._graph.attributes, 0)
        for node in self._graph.nodes.values():
            if node.get("label") == "\\N":
                del node["label"]
        return self._graph

    def _block(self, inherited: Attributes, own: Attributes, depth: int) -> list[str]:
        """The nodes between two braces. Defaults for edges hold to the closing one."""
        check_depth(depth)
        self._expect("{")
        defaults, members = dict(inherited), dict[str, None]()
        while not self._accept("}"):
            if (kind := self.token.lower()) in ("graph", "node", "edge"):
                self._next()
                {"graph": own, "edge": defaults, "node": {}}[kind].update(self._attributes())
            elif kind not in ("{", "subgraph") and self._following() == "=":
                key = self._name().lower()
                self._next()
                own[key] = self._name()
            else:
                members |= dict.fromkeys(self._statement(defaults, depth))
            self._accept(";")
        return list(members)

    def _statement(self, defaults: Attributes, depth: int) -> Iterator[str]:
        is_node, sides = self.token.lower() not in ("{", "subgraph"), [self._side(defaults, depth)]
        while self.token in ("->", "--"):
            self._expect("->" if self._directed else "--")
            sides.append(self._side(defaults, depth))
        attributes = self._attributes()
        for name in sides[0] if len(sides) == 1 and is_node else ():
            self._graph.nodes[name] |= attributes
        attributes = defaults | attributes
        way = attributes.get("dir", "forward" if self._directed else "none").lower()
        if len(sides) > 1 and (
            way not in ("forward", "back", "both", "none") or "invis" in attributes.get("style", "")
        ):
            raise self._error("an edge before it is invisible or has an unknown dir. Remove that.")
        for tails, heads in pairwise(sides):
            check_element_count(len(self._graph.edges) + len(tails) * len(heads))
            pairs = product(heads, tails) if way == "back" else product(tails, heads)
            self._graph.edges += [Edge(a, b, way in ("forward", "back")) for a, b in pairs]
        return chain.from_iterable(sides)

    def _side(self, defaults: Attributes, depth: int) -> list[str]:
        if self._accept("subgraph") and self.token != "{":
            self._name()
            if self.token != "{":
                raise self._error("a subgraph needs its braces here. List its nodes.")
        if self.token == "{":
            return self._block(defaults, {}, depth + 1)
        names: list[str] = []
        while not names or self._accept(","):
            names.append(plain(self._name()))
            if names[-1] not in self._graph.nodes:
                self._graph.add_node(names[-1], {})
            while self._accept(":"):  # A port, which says only where the line is drawn to.
                self._name()
        return names

    def _attributes(self) -> Attributes:
        found = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._name().lower()
                self._expect("=")
                found[key] = self._name()
                if self.token in (",", ";"):
                    self._next()
        return found

    def _name(self) -> str:
        if (token := self.token) == "<":
            return self._html()
        if len(token) > 1 and token[0] == '"':
            parts = [self._next()[1:-1]]
            while self._accept("+"):
                if len(self.token) < 2 or self.token[0] != '"':
                    raise self._error("only quoted strings can be joined. Repair it.")
                parts.append(self._next()[1:-1])
            return html.unescape(re.sub(r'\\(["\\])|\\\n', r"\1", "".join(parts)))
        if not re.search(r"\w", token) or token.lower() in _KEYWORDS:
            raise self._error("a name belongs here in DOT. Repair it.")
        if token[0] in "0123456789" and not _NUMERAL.fullmatch(token):
            raise self._error("Graphviz parts a name that starts with a digit. Put it in quotes.")
        return self._next()

    def _html(self) -> str:
        start, depth = self._at, 1
        for bracket in _BRACKET.finditer(self._text, start):
            if not (depth := depth + (1 if bracket[0] == "<" else -1)):
                self._at = bracket.end()
                self._next()
                return self._text[start : bracket.start()]
        raise self._error("it is never closed. Is the file cut short?")

    def _following(self) -> str:
        found = _TOKEN.match(self._text, self._at)
        return found[1] if found else ""

    def _next(self) -> str:
        """Step to the next token, and return the one that was passed."""
        passed, found = self.token, _TOKEN.match(self._text, self._at)
        self.token, self._at = (found[1], found.end()) if found else ("", self._at)
        return passed

    def _accept(self, word: str) -> bool:
        return self.token.lower() == word and bool(self._next())

    def _expect(self, word: str) -> None:
        if not self._accept(word):
            raise self._error(f"{word} belongs here in DOT. Repair it.")

    def _error(self, cause: str) -> InputError:
        if not self.token:
            return InputError("The DOT ends inside a graph. Is the file cut short?")
        line = self._text.count("\n", 0, self._at) + 1
        return InputError(f"Line {line}, at {quoted(self.token, 20)}: {cause}")


FORMATS = (Format("dot", "DOT", read_dot, lambda source: source.opens_with(_OPENING)),)
