"""A system in sentences: its stores, users, senders, demands and symmetries.

Formulas number the stores and the senders, as in ``Z1`` and ``X2``. The names that a user chose
appear only as plain text, and never pass through ``mixed``.
"""

import re
from collections.abc import Iterable, Sequence
from string import ascii_uppercase

from indexcoding.text.prose import Line, Math, Prose, arrows, joined, moved_cycles, say
from shuffle_to_graph.shuffle import cycle_text
from solvers.problems.demands import NOTHING, Demand, DemandsByType, letters_of
from solvers.problems.renamings import Permutation
from solvers.problems.sizes import Storage, as_point
from solvers.problems.system import System

# A longer list of demands is only counted.
_MOST_DEMANDS = 12
# Proofs and reports use these names for entropies, variables, loads and sums.
_RESERVED = re.compile(r"[HXZ]|[FSTUZh]_?[0-9]+|[FUZ]_k|[XR]_?[0-9]+[a-z]*|[XR]_[a-z]+")


def listing(items: Iterable[str]) -> str:
    """Return ``a``, ``a and b``, or ``a, b and c``."""
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def parameter_symbols(system: System) -> dict[str, str]:
    """Map each size parameter to its symbol in formulas.

    That is its own name. If some name already means something else, such as the file ``A``, all
    parameters are numbered as ``m1``, ``m2``, and so on.
    """
    names = system.parameters
    files = set() if system.shuffle else set(ascii_uppercase[: system.sources]) - {"M"}
    if any(name in files or _RESERVED.fullmatch(name) for name in names):
        return {name: f"m{number}" for number, name in enumerate(names, 1)}
    return {name: name for name in names}


def values_text(system: System, storage: Storage) -> str:
    """Return the parameters' values for ``mixed``, as in ``M1 = 1 and M2 = 1/2``."""
    pairs = zip(parameter_symbols(system).values(), as_point(storage), strict=True)
    return listing(f"`{symbol} = {value}`" for symbol, value in pairs)


def has_usual_names(system: System) -> bool:
    """Return whether each store, user and sender is named by its number, as in ``Z1`` or ``2``."""
    sides = (system.stores, *([x.name for x in side] for side in (system.users, system.senders)))
    return all(_is_usual(name, k) for names in sides for k, name in enumerate(names))


def _is_usual(name: str, place: int) -> bool:
    return re.fullmatch(f"(?:[ZX]_?)?{place + 1}", name) is not None


def _numbered(noun: str, place: int, name: str) -> str:
    return f"{noun} {place + 1}" if _is_usual(name, place) else f"{noun} {place + 1} ({name})"


def store_title(system: System, store: int) -> str:
    """Name a store, as in ``store left``. In a shuffle it is a worker."""
    if system.shuffle:
        return user_title(system, store)
    return f"store {list(system.stores)[store]}"


def user_title(system: System, user: int) -> str:
    """Name a user by its place in a demand, as in ``user 1`` or ``user 2 (Ann)``."""
    return _numbered(system.words.user, user, system.users[user].name)


def sender_title(system: System, sender: int) -> str:
    """Name a sender, as in ``the server``, ``worker 2`` or ``sender relay``."""
    if system.centralized:
        return f"the {system.words.server}"
    if system.shuffle:
        return user_title(system, sender)
    return f"sender {system.senders[sender].name}"


def capitalized(text: str) -> str:
    """Raise the first letter, and leave the rest, which may be a user's name, as it is."""
    return text[:1].upper() + text[1:]


def typed_demand(system: System, demand: Demand) -> str:
    """Write what each user wants, as in ``A,B,-``; in a shuffle, whose unit, as in ``2,3,1``."""
    return cycle_text(k + 1 for k in demand) if system.shuffle else letters_of(demand)


def wants_text(system: System, demand: Demand) -> str:
    """Say what the users want, for ``mixed``."""
    names = [f"F{k + 1}" for k in demand] if system.shuffle else letters_of(demand).split(",")
    text = f"the {system.words.user}s want, in order, `{', '.join(names)}`"
    return f"{text} (a dash wants nothing)" if NOTHING in demand else text


def legend(system: System) -> Prose:
    """Say which names the numbers stand for, where a symmetric system has names of its own."""
    if has_usual_names(system):
        return []
    count = range(system.workers)
    if system.shuffle:
        return [Line([f"The workers are {listing(user_title(system, k) for k in count)}."])]
    return _parties(system, 1)


def system_prose(system: System, units: int = 1) -> Prose:
    """Say who stores, reads and sends, and what may be demanded. Fixed sizes count ``units``."""
    symbols = parameter_symbols(system)
    lines = [*_parties(system, units), say(_demands(system), 1)]
    if renamed := [f"`{symbol}` for {name}" for name, symbol in symbols.items() if symbol != name]:
        lines.append(say(f"Formulas write {listing(renamed)}.", 1))
    return lines


def _parties(system: System, units: int) -> Prose:
    symbols, lines = parameter_symbols(system), list[list[list[str]]]([[]])
    for k, (name, stated) in enumerate(system.stores.items()):
        size = Math(symbols[stated] if isinstance(stated, str) else stated * units)
        if system.shuffle:
            store = [f"{user_title(system, k)} stores ", Math(f"Z{k + 1}"), ", of size ", size]
        elif name == f"Z{k + 1}":
            store = [Math(name), " has the size ", size]
        else:
            store = [Math(f"Z{k + 1}"), f" is the store {name}, of size ", size]
        lines[0].append(store)
    if not system.shuffle:
        users = enumerate(system.users)
        lines.append([[f"{user_title(system, k)} reads ", *_read(x.stores)] for k, x in users])
        senders = [
            [f"{_numbered('sender', j, name)} reads ", *_read(stores)]
            for j, (name, stores) in enumerate(system.senders)
        ]
        lines.append(senders or [["one server, which has all files, sends"]])
    return [_sentence(clauses) for clauses in lines]


def _read(stores: Sequence[int]) -> list[str]:
    return [Math(", ".join(f"Z{k + 1}" for k in stores))] if stores else ["no store"]


def _sentence(clauses: Sequence[Sequence[str]]) -> Line:
    first, *rest = [part for clause in clauses for part in ("; ", *clause)][1:]
    return Line([first if isinstance(first, Math) else capitalized(first), *rest, "."], 1)


def _demands(system: System) -> str:
    demands, noun = system.demands, system.words.demand
    if system.has_every_demand:
        text = "Every shuffle can come." if system.shuffle else "Each user may want any one file."
    elif isinstance(demands, DemandsByType):
        kinds = " or ".join(f"`({cycle_text(kind)})`" for kind in demands.kinds())
        what = "cycle lengths" if system.shuffle else "numbers of users who want each wanted file"
        text = f"A {noun} can come only if the {what} are {kinds}."
    elif demands.count > _MOST_DEMANDS:
        text = f"Only the {demands.count:,} demands that the system lists can come."
    else:
        listed = "; ".join(f"`{letters_of(demand)}`" for demand in demands)
        text = f"The demands that can come, with each user's file in order, are {listed}."
        if any(NOTHING in demand for demand in demands):
            text += " A dash wants nothing."
    if system.is_average:
        text += f" All {demands.count:,} {noun}s are equally likely."
    return text


def symmetry_parts(
    system: System, to: Permutation, *, by_name: bool = False, with_users: bool = True
) -> list[str]:
    """Describe a symmetry by its cycles, as in ``stores 1->2->1, files A->B->A``.

    Stores, users and senders go by their numbers, or else ``by_name``. Unless ``with_users``, the
    users are named only if no store or file moves.
    """
    points = system.renamings

    def titles(names: Iterable[str]) -> list[str]:
        return [name if by_name else str(number) for number, name in enumerate(names, 1)]

    stores = points.on(points.stores, to)
    sides: list[tuple[str, Sequence[int], Sequence[str]]] = [
        ("stores", stores, titles(system.stores)),
        ("files", points.on(points.sources, to), ascii_uppercase),
        ("users", points.on(points.users, to), titles(user.name for user in system.users)),
        ("senders", points.on_senders(to) or (), titles(system.sender_names)),
    ]
    if system.shuffle:
        sides = [("workers", stores, [str(k + 1) for k in points.stores])]
    parts: list[str] = []
    for noun, images, names in sides:
        if noun == "users" and not with_users and parts:
            continue
        if cycles := [[names[k] for k in cycle] for cycle in moved_cycles(images)]:
            written = (arrows([cycle]) for cycle in cycles)
            parts += [
                ", ",
                f"{noun} ",
                *joined(" and ", written if by_name else map(Math, written)),
            ]
    return parts[1:] or ["nothing moves"]
