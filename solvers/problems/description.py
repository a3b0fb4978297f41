"""Read the keys that describe a system. Each error names the key, and says how to mend it."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from fractions import Fraction
from string import ascii_uppercase
from typing import NamedTuple

from shuffle_to_graph.errors import InputError, check_limit, quoted, whole_number
from shuffle_to_graph.rationals import exact
from solvers.problems.demands import (
    NOTHING,
    Demand,
    Demands,
    DemandsByType,
    Kind,
    ListedDemands,
    Requests,
    Shuffles,
)

KEYS = ("files", "stores", "users", "senders", "demands", "load", "shuffle", "q", "centralized")

# The letters from W on have other meanings in this field.
MAX_FILES = ascii_uppercase.index("W")
# Each demand of a list is a part of the graph whose symmetries are sought.
MAX_DEMANDS_IN_A_LIST = 2_000
# A longer name would not fit a table or a picture.
MAX_NAME_LENGTH = 40

_PARAMETER = re.compile(r"[A-Za-z][A-Za-z0-9_]*")

Size = Fraction | str
"""A store's size: a number, or the name of a parameter."""


class Party(NamedTuple):
    """A user or a sender, with the positions of the stores that it reads."""

    name: str
    stores: tuple[int, ...]


def refuse_unknown_keys(keys: Sequence[object]) -> None:
    """Raise for the first of these keys, none of which a system has."""
    for key in keys:
        near = get_close_matches(str(key), KEYS, 1)
        fix = f"Did you mean {near[0]}?" if near else f"The keys are {', '.join(KEYS)}."
        raise InputError(f"A system has no key {quoted(key)}. {fix}")


def read_flag(value: object, key: str) -> bool:
    """Return the value of a key that is true or false."""
    if not isinstance(value, bool):
        raise InputError(f"The key {key} is {quoted(value)}. Write true or false, without quotes.")
    return value


def read_files(value: object) -> int:
    """Return the number of files."""
    if value is None:
        raise InputError("The key files is missing. Add files = 2, say, or shuffle = true.")
    count = whole_number(value, "The key files", 1)
    check_limit(count, MAX_FILES, "files", "Lower the key files.")
    return count


def read_stores(value: object) -> dict[str, Size]:
    """Return each store's size, by its name."""
    table = _read_table(value, "stores", 'Z1 = "M"')
    return {name: _read_size(size, f"stores.{name}") for name, size in table.items()}


def _read_size(value: object, key: str) -> Size:
    if isinstance(value, str) and _PARAMETER.fullmatch(name := value.strip()):
        if name == "R" or len(name) > MAX_NAME_LENGTH:
            why = "R is the load" if name == "R" else "that name is too long"
            raise InputError(f"The key {quoted(key)} is {quoted(name)}, but {why}. Call it M1.")
        return name
    try:
        size = exact(value, "A size")
    except InputError:
        size = None
    if size is None or size < 0:
        raise InputError(
            f"The key {quoted(key)} is {quoted(value)}. A size is a number of 0 or more, a "
            'fraction in quotes such as "1/2", or the name of a parameter such as "M1".'
        )
    return size


def read_parties(value: object, key: str, stores: Sequence[str]) -> tuple[Party, ...]:
    """Return the users or the senders. A user may read no store, and a sender must read one."""
    example, parties = f'1 = ["{stores[0]}"]', []
    for name, read in _read_table(value, key, example).items():
        where = f"The key {quoted(f'{key}.{name}')}"
        names = [read] if isinstance(read, str) else read
        if not isinstance(names, list | tuple | set | frozenset) or (key != "users" and not names):
            raise InputError(f"{where} is {quoted(read)}. List the stores read, as in {example}.")
        for unknown in (store for store in names if str(store) not in stores):
            known = quoted(", ".join(stores), 120)
            raise InputError(f"{where} names {quoted(unknown)}, which is no store. Use {known}.")
        places = sorted({stores.index(str(store)) for store in names})
        if len(places) < len(names):
            raise InputError(f"{where} names a store twice. Remove one.")
        parties.append(Party(name, tuple(places)))
    return tuple(parties)


def _read_table(value: object, key: str, example: str) -> dict[str, object]:
    if not isinstance(value, Mapping) or not value:
        state = "is missing" if value is None else f"is {quoted(value)}"
        raise InputError(f"The key {key} {state}. Make it a table [{key}] with lines as {example}.")
    table = {str(name): item for name, item in value.items()}
    if len(table) < len(value):
        raise InputError(f"The key {key} has one name twice. Rename one.")
    for name, item in table.items():
        if not name.strip() or len(name) > MAX_NAME_LENGTH or not name.isprintable():
            raise InputError(
                f"The key {key} has the name {quoted(name)}. Use 1 to {MAX_NAME_LENGTH} printable "
                "characters."
            )
        # In TOML, every line below a heading belongs to that table.
        if name in KEYS and (name != "q" or isinstance(item, int)):
            raise InputError(f"The key {name} stands inside [{key}]. Move it above all the tables.")
    return table


def read_average(value: object) -> bool:
    """Return whether the load is the average over the demands."""
    if value not in ("worst", "average"):
        raise InputError(f'The key load is {quoted(value)}. Write "worst" or "average".')
    return value == "average"


def read_requests(value: object, users: int, files: int) -> Demands:
    """Return the demands of a system with files."""
    every = Requests(users, files)
    if isinstance(value, list | tuple) and value:
        check_limit(len(value), MAX_DEMANDS_IN_A_LIST, "demands in a list", "Give their types.")
        listed = [read_demand(item, users, files, "The key demands has") for item in value]
        for repeated in (value[i] for i, demand in enumerate(listed) if listed.index(demand) < i):
            raise InputError(f"The key demands has {quoted(repeated)} twice. Remove one.")
        return ListedDemands(users, files, frozenset(listed))
    if value == "distinct":
        if users > files:
            raise InputError(
                f'The key demands is "distinct", but {users} users cannot want different files of '
                f'{files}. Raise files, or write "all".'
            )
        value = {"types": [[1] * users]}
    forms = '"all", "distinct", {types = [[2, 1]]}, or a list such as ["A,B", "B,-"]'
    return _restricted(every, value, "types", forms)


def read_shuffles(value: object, workers: int) -> Demands:
    """Return the demands of a system that shuffles."""
    forms = f'"all" or {{cycles = [[{workers}]]}}, since the system is a shuffle'
    return _restricted(Shuffles(workers, workers), value, "cycles", forms)


def _restricted(every: DemandsByType, value: object, key: str, forms: str) -> Demands:
    if value == "all":
        return every
    stated = value.get(key) if isinstance(value, Mapping) and len(value) == 1 else None
    if not isinstance(stated, list | tuple) or not stated:
        raise InputError(f"The key demands is {quoted(value)}. Write {forms}.")
    types = frozenset(_read_kind(kind, every, f"demands.{key}") for kind in stated)
    if all(kind in types for kind in every.possible_kinds()):
        return every
    return type(every)(every.users, every.sources, types)


def _read_kind(value: object, every: Demands, key: str) -> Kind:
    if not isinstance(value, list | tuple):
        raise InputError(f"The key {key} has {quoted(value)}. Put each type in brackets: [[2, 1]].")
    kind = tuple(sorted(whole_number(size, f"Each number in {key}", 1) for size in value))
    if sum(kind) != every.users:
        raise InputError(
            f"The key {key} has {quoted(list(value))}, which adds up to {sum(kind)}. Make it add "
            f"up to {every.users}, the number of {'workers' if 'cycles' in key else 'users'}."
        )
    if len(kind) > every.sources:
        raise InputError(
            f"The key {key} has {quoted(list(value))}, which needs {len(kind)} files. Use at most "
            f"{every.sources} groups, or raise the number of files."
        )
    return kind


def read_demand(typed: object, users: int, files: int, opening: str = "The demand is") -> Demand:
    """Read each user's file, from ``A,B,-`` or ``AB-``, or from numbers that start at 1."""
    if isinstance(typed, str):
        names = re.findall(r"[0-9]+|[^\s,()]", typed)
    else:
        names = list(map(str, typed)) if isinstance(typed, Sequence) else []
    letters = ascii_uppercase[:files]
    known = {x: f for f, x in enumerate(letters)} | {str(f + 1): f for f in range(files)}
    known["-"] = NOTHING
    if len(names) != users or not all(name.upper() in known for name in names):
        raise InputError(
            f"{opening} {quoted(typed)}. Name a file from A to {letters[-1]} for "
            f"each of the {users} users."
        )
    return tuple(known[name.upper()] for name in names)
