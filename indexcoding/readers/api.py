"""Choose the reader by a file's content, and load its instances."""

import re
from dataclasses import replace
from typing import Any

from indexcoding.files.disk import PathLike, naming, read_text, without_collection
from indexcoding.files.documents import BOUND, CODE, INSTANCE, format_of, parse_json
from indexcoding.files.instances import FALSE_ORIGIN, has_false_origin, instance_from
from indexcoding.readers import arrows, dimacs, gml, graph6, notations
from indexcoding.readers.graphml import read_graphml
from indexcoding.readers.lines import Line, check_text_size, content_lines
from indexcoding.readers.reading import Reading, ReadOptions
from indexcoding.readers.tables import read_table
from shuffle_to_graph.constructors import from_dict, with_senders
from shuffle_to_graph.errors import InputError, LimitError, check_limit, whole_number
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.limits import MAX_STORED_COPIES

MAX_INSTANCES = 200_000

_HEAD = 200_000
_EARLY_LINES = 15_000
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*(\{|\[\s*\[))')
_FOREIGN = {
    "Matrix Market": re.compile(r"%%MatrixMarket", re.IGNORECASE),
    "Pajek": re.compile(r"^\*vertices", re.IGNORECASE | re.MULTILINE),
    "DOT": re.compile(r"^(strict )?(di)?graph\b[^\n\[]{0,80}\{", re.MULTILINE),
    "sparse6": re.compile(r"\A(>>sparse6<<|:[?-~]+$)", re.MULTILINE),
}
_NAMES = {"literature": "the notation (1|2,3)", "lists": "the list form {[2,3],[],[1]}"}
_NAMES |= {"json": "JSON", "graphml": "GraphML", "gml": "GML", "dimacs": "DIMACS"}
_WITHOUT_ARCS = (_NAMES["literature"], _NAMES["lists"], "JSON", "a table of receivers")


def load_instance(path: PathLike, index: int | None = None, **options: Any) -> Instance:
    """The instance in a file of any known format; in a collection, number ``index`` from 1.

    The options are ``format``, ``reverse``, ``undirected``, ``senders``, ``numbering``,
    ``vertices``, ``skip_rows`` and ``case_sensitive``; see ``docs/instances.md``.

    >>> import indexcoding as ic
    >>> with open("problem.txt", "w") as file:
    ...     print("(1|2,3),(2|1),(3|-)", file=file)
    >>> ic.load_instance("problem.txt")
    <Instance: 3 messages, 3 receivers, 1 sender>
    """
    return instance_at(path, read_file(path, _options(options)), index)


def load_instances(path: PathLike, **options: Any) -> list[Instance]:
    """Every instance in a file, in order. The options are those of ``load_instance``.

    >>> import indexcoding as ic
    >>> with open("graphs.g6", "w") as file:
    ...     print("Bw", file=file)
    ...     print("Dhc", file=file)
    >>> [len(graph.messages) for graph in ic.load_instances("graphs.g6")]
    [3, 5]
    """
    return every_instance(path, read_file(path, _options(options)))


@without_collection()
def every_instance(path: PathLike, reading: Reading) -> list[Instance]:
    """Build all the instances of a reading, within the limit on one instance's size."""
    instances, entries = [], 0
    for number in range(1, len(reading.builders) + 1):
        instances.append(instance_at(path, reading, number))
        entries += sum(len(receiver.has) + 1 for receiver in instances[-1].receivers)
        check_limit(entries, MAX_STORED_COPIES, "list entries in a collection", "Split the file.")
    return instances


@without_collection()
def instance_at(path: PathLike, reading: Reading, index: int | None) -> Instance:
    """Build one instance of a reading, with the senders that the user chose."""
    count = len(reading.builders)
    with naming(path):
        if index is None and count > 1:
            raise InputError(f"It holds {count:,} instances. Pick one with --index, or use census.")
        if index is not None and whole_number(index, "The index", 1) > count:
            raise InputError(f"It holds {count:,} instance(s). Choose an index from 1 to {count}.")
        return with_senders(reading.builders[(index or 1) - 1](), reading.options.senders)


def read_file(path: PathLike, options: ReadOptions) -> Reading:
    """Parse a file. Its instances are built on request."""
    with naming(path):
        return read_instances(read_text(path), options)


@without_collection()
def read_instances(text: str, options: ReadOptions) -> Reading:
    """Parse a text."""
    reading, head = Reading(options), text[:_HEAD]
    kind = options.format or _marked_format(head)
    if kind != "json":
        check_text_size(text)
    reading.format = _NAMES.get(kind or "", "")
    if kind == "json":
        document = parse_json(text)
        reading.add(instance_in(document))
        reading.is_code = document.get("format") == CODE
    elif kind == "graphml":
        read_graphml(text, reading)
    elif kind == "gml":
        gml.read_gml(text, reading)
    else:
        _refuse_early(text, kind, options)
        _read_lines(text, kind, reading)
    if not reading.builders:
        raise InputError(f"There is no graph in this {reading.format}. Check the file.")
    check_limit(len(reading.builders), MAX_INSTANCES, "instances", "Split the file.")
    if options.undirected and reading.format in _WITHOUT_ARCS:
        raise InputError("It says what each receiver has, so --undirected does not apply. Drop it.")
    if options.vertices is not None and not reading.format.endswith(("list", "arrows")):
        reading.note("--vertices is for edge lists, and is not used")
    return reading


def instance_in(document: Any) -> Instance:
    """The instance in one of our documents, or in an object that lists what each receiver has."""
    from indexcoding.files import schemas

    ours = {"format", "messages", "before", "after", "epochs", "nodes"}
    if isinstance(document, dict) and document and not ours & document.keys():
        return from_dict(document)
    if format_of(document, INSTANCE, CODE, BOUND) != INSTANCE:
        if "instance" not in document:
            raise InputError(
                "It holds no single instance; a converse is for all. Use verify on it."
            )
        document = document["instance"]
    record = schemas.validated(schemas.InstanceRecord, document)
    instance = instance_from(record)
    if has_false_origin(record, instance):
        raise InputError(f"{FALSE_ORIGIN} If you edited it, remove that key.")
    return instance


def _options(keywords: dict[str, Any]) -> ReadOptions:
    if unknown := keywords.keys() - (known := ReadOptions.__dataclass_fields__).keys():
        raise InputError(f"There is no option {min(unknown)}. Choose from {', '.join(known)}.")
    return ReadOptions(**keywords)


def _marked_format(head: str) -> str | None:
    if _JSON.match(head) and not graph6.is_graph6(head.partition("\n")[0]):
        return "json"
    if re.match(r"\s*<[?!\w]", head) and re.search(r"<\?xml|<!|graphml", head, re.IGNORECASE):
        return "graphml"
    if gml.START.search(head):
        return "gml"
    if re.match(r"\s*\{\s*('[^']*'|\w+)\s*:", head):
        raise InputError("This is a Python dict. Put its keys in double quotes, to make it JSON.")
    for name, pattern in _FOREIGN.items():
        if pattern.search(head):
            raise InputError(f"This is {name}, which is not read. Save the graph as GraphML.")
    return "dimacs" if dimacs.PROBLEM.search(head) else None


def _refuse_early(text: str, kind: str | None, options: ReadOptions) -> None:
    """The start of a very long file may already be past a limit."""
    if text.count("\n") > 5 * _EARLY_LINES:
        try:
            _read_lines("\n".join(text.split("\n", _EARLY_LINES)[:-1]), kind, Reading(options))
        except LimitError:
            raise
        except InputError:
            return


def _read_lines(text: str, kind: str | None, reading: Reading) -> None:
    lines = content_lines(text)[reading.options.skip_rows or 0 :]
    if not lines:
        raise InputError("There is nothing but comments and skipped rows. Check the file.")
    kind = kind or _line_format(lines)
    if kind in ("nested", "table", "matrix", "edges") and (rows := arrows.array_rows(lines)):
        kind = arrows.format_of_nested_lists(rows) if kind == "nested" else kind
        lines = lines if kind == "lists" else rows
        reading.options = replace(reading.options, format=None if kind == "table" else kind)
    kind = "lists" if kind == "nested" else kind
    reading.format = _NAMES.get(kind, "")
    readers = {
        "literature": notations.read_literature,
        "lists": notations.read_lists,
        "dimacs": dimacs.read_dimacs,
        "arrows": arrows.read_arrows,
    } | dict.fromkeys(("graph6", "digraph6"), graph6.read_graph6)
    if kind in readers:
        readers[kind](lines, reading)
    else:
        above = text.split("\n", lines[0].number)[: lines[0].number - 1]
        read_table(lines, reading, next(filter(str.strip, reversed(above)), "")[:200])


def _line_format(lines: list[Line]) -> str:
    sample = [line.text for line in lines[:20]]
    head = "\n".join(text[:_HEAD] for text in sample)
    whole_graphs = sum(map(graph6.is_graph6, sample))
    if graph6.HEADER.search(head) or (
        whole_graphs and 2 * whole_graphs >= len(sample) and not _has_pairs(sample[1:])
    ):
        return "graph6"
    if notations.LITERATURE.search(head):
        return "literature"
    if start := notations.LISTS.search(head):
        return "nested" if start[0][0] == "[" else "lists"
    return "arrows" if arrows.has_arrows(lines) else "table"


def _has_pairs(sample: list[str]) -> bool:
    return any(re.search(r"\S[ \t,;]+\S", text[:1000]) for text in sample)
