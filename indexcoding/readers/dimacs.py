"""DIMACS: a ``p`` line, then ``e`` lines for edges or ``a`` lines for arcs."""

import re

from indexcoding.readers.lines import Line, is_count
from indexcoding.readers.reading import Reading
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.errors import InputError, quoted

PROBLEM = re.compile(
    r"^[ \t]*p[ \t]+[a-z]+[ \t]+([0-9]{1,18})[ \t]+([0-9]{1,18})[ \t]*$", re.I | re.M
)


def read_dimacs(lines: list[Line], reading: Reading) -> None:
    """The stated numbers of vertices and edges are both checked."""
    sizes, links = None, []
    for line in lines:
        kind, *rest = line.text.lower().split() or ["c"]
        if sizes is None and (stated := PROBLEM.match(line.text)):
            sizes = int(stated[1]), int(stated[2])
            check_vertex_count(sizes[0])
        elif kind in ("e", "a"):
            if len(rest) < 2 or not (is_count(rest[0]) and is_count(rest[1])):
                raise line.error("an edge needs two vertex numbers, as in e 1 2.")
            links.append((int(rest[0]), int(rest[1]), kind == "e", line))
        elif kind == "n":
            reading.note("the vertex weights on n lines are ignored")
        elif kind != "c" and sizes is None:
            reading.note(f"{quoted(lines[0].text.strip(), 40)} is taken as a title")
        elif kind != "c":
            raise line.error("after the p line, each line must start with e, a, n or c.")
    if sizes is None:
        raise InputError("There is no line such as p edge 5 7. Add it above the edges.")
    count, promised = sizes
    # Some writers count each edge twice, and list it once.
    if len(links) < promised and 2 * len(links) != promised:
        raise InputError(
            f"The p line promises {promised} edges, and there are {len(links)}. Is it cut short?"
        )
    first = reading.options.numbering
    first = int(all(a and b for a, b, *_ in links)) if first is None else first
    arcs = []
    for a, b, both_ways, line in links:
        if not (first <= a < count + first and first <= b < count + first):
            raise line.error(f"the vertices are {first}..{count + first - 1}. Correct the line.")
        arcs += [(a - first, b - first), *[(b - first, a - first)] * both_ways]
    reading.add(reading.graph([str(first + i) for i in range(count)], arcs))
