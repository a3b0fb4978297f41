"""Pajek's ``.net``. networkx's reader fails on igraph's files, and on arcs mixed with edges."""

import re

from indexcoding.readers.lines import Line, is_count, number_in, plain
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Format, Source
from shuffle_to_graph.constructors import check_vertex_count

_OPENING = re.compile(r"\*(network\b|vertices\s)", re.IGNORECASE)
_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|\S+')
_SECTIONS = ("*vertices", "*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")


def read_pajek(source: Source, reading: Reading) -> None:
    """Each ``*Vertices`` starts a graph. Vertices are numbered from 1, and may have a label."""
    lines = source.lines
    start = next(
        (i for i, line in enumerate(lines) if _OPENING.match(line.text.strip())), len(lines)
    )
    reading.titles(lines[:start])
    network = None
    for line in lines[start:]:
        keyword, *rest = line.text.split() or [""]
        if (keyword := keyword.lower()) == "*vertices" and rest and is_count(rest[0]):
            if network:
                network.close(line)
            network = _Network(int(rest[0]), reading)
        elif network and keyword in _SECTIONS[1:]:
            network.enter(keyword, line)
        elif network and not keyword.startswith("*"):
            network.take(line)
        elif keyword != "*network":
            raise line.error(f"only {', '.join(_SECTIONS)} are read. Remove it with its lines.")
    if network:
        network.close(lines[-1])


class _Network:
    def __init__(self, count: int, reading: Reading) -> None:
        check_vertex_count(count)
        self._labels, self._reading = [str(i + 1) for i in range(count)], reading
        self._arcs: list[tuple[int, int]] = []
        self._section, self._row = "*vertices", 0

    def enter(self, section: str, line: Line) -> None:
        if self._section == "*matrix" and self._row != len(self._labels):
            raise line.error("the matrix above is not square. Is it cut short?")
        self._section, self._row = section, 0

    def take(self, line: Line) -> None:
        words = _WORD.findall(line.text)
        if self._section == "*matrix":
            entries = list(map(number_in, words))
            if len(entries) != len(self._labels) or None in entries or self._row == len(entries):
                raise line.error(f"the matrix needs {len(self._labels)} rows of as many numbers.")
            self._arcs += [(self._row, head) for head, entry in enumerate(entries) if entry]
            self._row += 1
        elif self._section == "*vertices":
            place = self._vertex("".join(words[:1]), line)
            self._labels[place] = plain("".join(words[1:2]).strip('"')) or self._labels[place]
        else:
            listed = self._section.endswith("list")
            tail, *heads = (
                self._vertex(w, line) for w in (words if listed else [*words, "", ""][:2])
            )
            if listed or self._reading.is_arc("".join(words[2:3]) or None, line):
                self._arcs += [(tail, head) for head in heads]
                self._arcs += [(head, tail) for head in heads if "edges" in self._section]

    def close(self, line: Line) -> None:
        self.enter("", line)
        labels = self._labels
        if len(set(labels)) < len(labels):
            self._reading.note("some labels are the same, so the vertices keep their numbers")
            labels = [str(i + 1) for i in range(len(labels))]
        self._reading.add_graph(labels, self._arcs)

    def _vertex(self, word: str, line: Line) -> int:
        if not is_count(word) or not 1 <= int(word) <= len(self._labels):
            raise line.error(f"the vertices are 1..{len(self._labels)}. Correct the line.")
        return int(word) - 1


FORMATS = (Format("pajek", "Pajek", read_pajek, lambda source: source.opens_with(_OPENING)),)
