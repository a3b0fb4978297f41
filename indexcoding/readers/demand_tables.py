"""Tables that say what each receiver has, headed ``receiver,has`` or ``receiver,wants,has``."""

from indexcoding.readers.cells import Row, heading
from indexcoding.readers.notations import add_problem, listed_labels
from indexcoding.readers.reading import Reading
from shuffle_to_graph.constructors import check_vertex_count

_ROLES = dict.fromkeys(("receiver", "user", "client"), "receiver")
_ROLES |= dict.fromkeys(("wants", "demands", "demand"), "wants")
_ROLES |= dict.fromkeys(("has", "knows", "stores", "known", "sideinformation"), "has")
_TITLE_ROWS = 10


def read_demand_table(rows: list[Row], reading: Reading) -> bool:
    """False if no header is of this kind. Without ``wants``, a receiver wants its own name."""
    for place, header in enumerate(rows[:_TITLE_ROWS]):
        names = map(heading, header.cells[:100])
        columns = {_ROLES[name]: i for i, name in enumerate(names) if name in _ROLES}
        if "has" in columns and len(columns) > 1 and len(header.filled) <= len(rows[-1].cells) + 2:
            _read(rows[place + 1 :], columns, not any(header.cells[columns["has"] + 1 :]), reading)
            return True
    return False


def _read(rows: list[Row], columns: dict[str, int], has_runs_on: bool, reading: Reading) -> None:
    reading.format = "a table of receivers"
    wants_column = columns.get("wants", columns.get("receiver", 0))
    demands: dict[str, tuple[list[str], list[str]]] = {}
    for row in rows:
        name, wanted = (
            "".join(row.cells[i : i + 1])
            for i in (columns.get("receiver", wants_column), wants_column)
        )
        if not listed_labels(name):
            raise row.error("it names no receiver. Fill that cell.")
        wants, has = demands.setdefault(",".join(listed_labels(name)), ([], []))
        wants += [label for label in listed_labels(wanted) if label not in wants[-100:]]
        has += listed_labels(
            " ".join(row.cells[columns["has"] : None if has_runs_on else columns["has"] + 1])
        )
        check_vertex_count(len(demands))
    if "wants" not in columns:
        lone = {label for _, has in demands.values() for label in has} - demands.keys()
        demands |= {label: ([label], []) for label in sorted(lone)}
    if demands:
        add_problem(list(demands.values()), reading)
