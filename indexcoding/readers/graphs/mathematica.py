"""Mathematica's ``Graph[{1 -> 2, 2 <-> 3}]``, perhaps with its vertices, or the edges alone."""

import re

from indexcoding.readers.lines import label_of
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Format, Source
from indexcoding.readers.vertices import Link, add_links
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.errors import InputError, check_limit, quoted

# Each edge is a few Python strings.
MAX_EDGES = 500_000

_NAME = r'\s*+("[^"]*+"|\w++)\s*+'
_INFIX = re.compile(rf"{_NAME}(<->|->|\\\[(?:Und|D)irectedEdge\]){_NAME}(?:,|\Z)")
_CALL = re.compile(rf"\s*+((?:Und|D)irectedEdge)\[{_NAME},{_NAME}\]\s*+(?:,|\Z)")
_VERTEX = re.compile(rf"{_NAME}(?:,|\Z)")
_ASSIGNED = r"(?:\w++\s*+=\s*+)?"
_OPENING = re.compile(
    rf"{_ASSIGNED}(?:Graph\[\s*+\{{|\{{{_NAME}(?:<->|->|\\\[|(?<=irectedEdge)\[))"
)
_GRAPH = re.compile(
    rf"\s*+{_ASSIGNED}(Graph\[\s*+)?(?:\{{([^{{}}]*+)\}}\s*+,\s*+)?\{{([^{{}}]*+)\}}(?(1)\s*+\])[\s;]*+"
)


def read_mathematica(source: Source, reading: Reading) -> None:
    """Each graph is an instance. Options are refused, since some turn the edges into others."""
    lines = source.part(source.from_opening(_OPENING, reading), source.first_number).all_lines
    text, at = "\n".join(line.text for line in lines), 0
    check_limit(text.count(","), 2 * MAX_EDGES, "commas", "Use an edge list.")
    while at < len(text):
        if not (found := _GRAPH.match(text, at)):
            raise _stray(text[at : at + 200], "plain Graph[{1 -> 2, 2 <-> 3}]")
        _add(found[2] or "", found[3], source, reading)
        at = found.end()


def _add(vertices: str, edges: str, source: Source, reading: Reading) -> None:
    seen: dict[str, None] = {}
    links: list[Link] = []
    at, vertices = 0, vertices.strip()
    while at < len(vertices):
        if not (found := _VERTEX.match(vertices, at)):
            raise _stray(vertices[at : at + 200], "name of a vertex")
        seen[_label(found[1])], at = None, found.end()
        check_vertex_count(len(seen))
    at, edges = 0, edges.strip()
    while at < len(edges):
        if found := _INFIX.match(edges, at):
            tail, kind, head = found.groups()
        elif found := _CALL.match(edges, at):
            kind, tail, head = found.groups()
        else:
            raise _stray(edges[at : at + 200], "edge such as 1 -> 2")
        links.append((_label(tail), _label(head), kind == "<->" or "Und" in kind))
        seen.update(dict.fromkeys(links[-1][:2]))
        check_vertex_count(len(seen))
        at = found.end()
    add_links(list(seen), links, source, reading)


def _label(name: str) -> str:
    return label_of(name.strip('"'))


def _stray(text: str, expected: str) -> InputError:
    return InputError(f"{quoted(text.strip(), 40)} is no {expected}. Remove it, or export GraphML.")


FORMATS = (
    Format(
        "mathematica",
        "Mathematica's graph",
        read_mathematica,
        lambda source: source.opens_with(_OPENING),
    ),
)
