"""LEDA's native format, as igraph writes it."""

import re

from indexcoding.readers.lines import Line, is_count
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Format, Source
from shuffle_to_graph.constructors import check_vertex_count

_OPENING = re.compile(r"LEDA\.GRAPH", re.IGNORECASE)
_VERTEX = re.compile(r"\s*\|\{(.*)\}\|\s*")
_EDGE = re.compile(r"\s*([0-9]{1,18})\s+([0-9]{1,18})\s+[0-9]+\s+\|\{(.*)\}\|\s*")


def read_leda(source: Source, reading: Reading) -> None:
    """Two types, -1 for directed or -2 for undirected, then the counted vertices and edges."""
    lines = source.lines
    start = next(
        (i for i, line in enumerate(lines) if _OPENING.match(line.text.strip())), len(lines)
    )
    reading.titles(lines[:start])
    if len(body := lines[start + 3 :]) < 3 or body[0].text.strip() not in ("-1", "-2"):
        raise lines[-1].error("LEDA needs two types, then -1 or -2, and two counts. Add them.")
    vertices, rest = _counted(body[1:], _VERTEX)
    check_vertex_count(len(vertices))
    edges, rest = _counted(rest or body[-1:], _EDGE)
    if rest:
        raise rest[0].error("it follows the last edge. Remove it, or correct the count.")
    arcs = []
    for line, edge in edges:
        if not (1 <= int(edge[1]) <= len(vertices) and 1 <= int(edge[2]) <= len(vertices)):
            raise line.error(f"the vertices are 1..{len(vertices)}. Correct the line.")
        arcs += [(int(edge[1]) - 1, int(edge[2]) - 1)] * reading.is_arc(edge[3], line)
    labels = [vertex[1] for _, vertex in vertices]
    if len(set(labels) - {""}) < len(labels):
        labels = [str(i + 1) for i in range(len(labels))]
    reading.add_graph(labels, arcs + [(b, a) for a, b in arcs if body[0].text.strip() == "-2"])


def _counted(
    lines: list[Line], pattern: re.Pattern[str]
) -> tuple[list[tuple[Line, re.Match[str]]], list[Line]]:
    """The items that a count announces, and the lines after them."""
    count = int(text) if is_count(text := lines[0].text.strip()) else -1
    found = [(line, m) for line in lines[1 : count + 1] if (m := pattern.fullmatch(line.text))]
    if len(found) != count:
        raise lines[0].error("it must count the well-formed lines that follow. Is it cut short?")
    return found, lines[count + 1 :]


FORMATS = (Format("leda", "LEDA", read_leda, lambda source: source.opens_with(_OPENING)),)
