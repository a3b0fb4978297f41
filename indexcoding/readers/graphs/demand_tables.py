"""Tables that say what each receiver has, headed ``receiver,has`` or ``receiver,wants,has``."""

import re
from collections.abc import Iterable

from indexcoding.readers.cells import heading
from indexcoding.readers.graphs.notations import add_problem, listed_labels
from indexcoding.readers.lines import MOST_TITLES
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import Format, Source
from shuffle_to_graph.constructors import check_vertex_count
from shuffle_to_graph.errors import InputError, quoted

_ROLES = dict.fromkeys(("receiver", "user", "client"), "receiver")
_ROLES |= dict.fromkeys(("wants", "demands", "demand"), "wants")
_ROLES |= dict.fromkeys(("has", "knows", "stores", "known", "sideinformation"), "has")


def read_demand_table(source: Source, reading: Reading) -> None:
    """Without ``wants``, a receiver wants its own name. The last column may run on."""
    headers = [(i, _columns(row.cells)) for i, row in enumerate(source.rows[: MOST_TITLES + 1])]
    if not (headers := [(place, columns) for place, columns in headers if columns]):
        raise InputError("There is no header such as receiver,has. Add it.")
    place, columns = headers[-1]
    reading.titles([row.line for row in source.rows[:place]])
    first_had = columns["has"]
    last_had = first_had + 1 if any(source.rows[place].cells[first_had + 1 :]) else None
    wants_column = columns.get("wants", columns.get("receiver", 0))
    demands: dict[str, tuple[dict[str, None], list[str]]] = {}
    for row in source.rows[place + 1 :]:
        name = listed_labels(row.at(columns.get("receiver", wants_column)), row.line)
        wanted = listed_labels(row.at(wants_column), row.line)
        if not name or _columns(row.cells) or ("wants" not in columns and len(name) > 1):
            raise row.error("it must name one receiver. Correct it, or remove it.")
        wants, has = demands.setdefault(",".join(name), ({}, []))
        wants.update(dict.fromkeys(wanted))
        has += listed_labels(" ".join(row.cells[first_had:last_had]), row.line)
        check_vertex_count(len(demands))
    if "wants" not in columns:
        lone = {label for _, has in demands.values() for label in has} - demands.keys()
        _check_spelling(lone, demands.keys(), reading)
        demands |= {label: ({label: None}, []) for label in sorted(lone)}
    if demands:
        add_problem([(list(wants), has) for wants, has in demands.values()], reading)


def _check_spelling(lone: set[str], named: Iterable[str], reading: Reading) -> None:
    """A message with no row gets a receiver, unless it is another's name misspelt."""
    plain = set(map(heading, named))
    for label in () if reading.options.case_sensitive else sorted(lone):
        if heading(label) in plain or not heading(label):
            raise InputError(
                f"{quoted(label)} has no row, and may be a misspelt receiver. Correct it, or pass "
                "--case-sensitive."
            )


def _columns(cells: list[str]) -> dict[str, int]:
    names = map(heading, cells[:100])
    columns = {_ROLES[name]: i for i, name in enumerate(names) if name in _ROLES}
    return columns if "has" in columns and len(columns) > 1 else {}


def _has_such_a_header(source: Source) -> bool:
    """A title may use the same words, but is a sentence and no row of the table."""
    for line in source.first_lines[: MOST_TITLES + 1]:
        cells = re.split(r"[,;\t|]", line.text[:1000])
        if _columns(cells) or (len(words := line.text[:1000].split()) < 5 and _columns(words)):
            return True
    return False


FORMATS = (Format("receivers", "a table of receivers", read_demand_table, _has_such_a_header),)
