"""yEd's Trivial Graph Format: a line for each node, a lone ``#``, and a line for each edge."""

from itertools import takewhile

from indexcoding.readers.cells import is_distinct
from indexcoding.readers.lines import is_count
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Format, Source


def read_tgf(source: Source, reading: Reading) -> None:
    """A node has a number and an edge has two. What follows those is a label."""
    marks = [line.number for line in source.comments if line.text.strip() == "#"]
    if len(marks) != 1:
        return
    above = [line for line in source.lines if line.number < marks[0]]
    titles = list(takewhile(lambda line: line.text.lstrip()[:1].isalpha(), above))
    nodes = [line.text.split(None, 1) for line in above[len(titles) :]]
    edges = [line.text.split()[:2] for line in source.lines if line.number > marks[0]]
    ids = ["".join(node[:1]) for node in nodes]
    place = {name: i for i, name in enumerate(ids)}
    is_closed = all(len(ends) == 2 and set(ends) <= place.keys() for ends in edges)
    if ids and is_distinct(ids) and all(map(is_count, ids)) and is_closed:
        reading.titles(titles)
        labels = [node[-1].strip() for node in nodes]
        arcs = [(place[tail], place[head]) for tail, head in edges]
        reading.add_graph(labels if is_distinct(labels) else ids, arcs)


FORMATS = (Format("tgf", "the Trivial Graph Format", read_tgf, suffixes=(".tgf",)),)
