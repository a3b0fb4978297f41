"""The published caching schemes, each as layers with a delivery for every kind of demand.

In three of them, each set of t users has a part of every file, and stores it (M = tN/K).

- ``man``: Maddah-Ali and Niesen, "Fundamental Limits of Caching", arXiv:1209.5807. For each set
  of t + 1 users, the server sends the sum of what each wants and all the others have.
- ``yma``: Yu, Maddah-Ali and Avestimehr, "The Exact Rate-Memory Tradeoff for Caching with Uncoded
  Prefetching", arXiv:1609.07817. Where users want one file, some of those sums follow from the
  others, and go.
- ``jcm``: Ji, Caire and Molisch, "Fundamental Limits of Caching in Wireless D2D Networks",
  arXiv:1405.5336. Each part is cut in t, and each user of a set sends the sum of its own pieces for
  the others.
- ``cfl``: Chen, Fan and Letaief, "Fundamental Limits of Caching: Improved Bounds for Users with
  Small Buffers". For K >= N, user k stores the sum of all files' k-th parts (M = 1/K).

With two files and two users, ``cfl`` has the load 1 at M = 1/2:

>>> import indexcoding as ic
>>> print(ic.caching(2, 2, "1/2", scheme="cfl", effort=1).upper)
1
"""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import combinations, pairwise

from shuffle_to_graph.errors import InputError, check_limit, quoted
from solvers.codes.code import Transmission
from solvers.numerics.field import GF2
from solvers.numerics.ranks import Rows
from solvers.numerics.spans import Span
from solvers.problems.demands import Demand
from solvers.problems.linear import MAX_LINEAR_SYMBOLS, singles
from solvers.problems.placement import CodedPlacement, Renaming
from solvers.problems.system import System
from solvers.storage.parts import Parts
from solvers.storage.scheme import MAX_LISTED_WORKERS, CodedLayer, Delivery

SCHEMES = ("man", "yma", "cfl", "jcm")


def check_caching_size(system: System) -> None:
    """Refuse a system whose finest placement could not be checked."""
    count, fix = system.workers, "Use a smaller N or K."
    check_limit(count, MAX_LISTED_WORKERS, "users", fix)
    parts = system.files * math.comb(count, count // 2)
    check_limit(parts, MAX_LINEAR_SYMBOLS, "parts of all files at the finest placement", fix)


def published_layers(system: System, name: str | None, *, uncoded: bool) -> list[CodedLayer]:
    """Those of one scheme, over the whole range of M; or the best of them all."""
    if name not in (None, *SCHEMES):
        raise InputError(f"No scheme is named {quoted(name)}. Choose from {', '.join(SCHEMES)}.")
    if name and (name == "jcm") == system.centralized:
        raise InputError("Of these schemes, jcm alone is device to device. Use it with --d2d only.")
    has_parity = system.centralized and system.workers >= system.files and not uncoded
    if name == "cfl" and not has_parity:
        raise InputError(
            f"The scheme cfl {'stores sums' if uncoded else 'needs K >= N'}. Choose another."
        )
    copies = range(not system.centralized, system.workers + 1)
    copies = copies[:: system.workers] if name == "cfl" else copies
    layers = [_by_copies(system, t, pruned=name not in ("man", "jcm")) for t in copies]
    return layers + [_with_parities(system) for _ in range(has_parity and name in (None, "cfl"))]


def _layer(
    system: System,
    parts: Parts,
    stores: Iterable[Rows],
    sent: Callable[[Demand], Iterable[Transmission]],
    pieces: int = 1,
) -> CodedLayer:
    placement = CodedPlacement(system.shape, GF2, parts.pieces, tuple(stores), parts.names)
    symmetries = tuple(map(parts.symmetry, dict.fromkeys(system.renamings.generators())))
    deliveries = (
        Delivery(Renaming(d, ()), tuple(sent(d)), pieces) for d in system.demands.examples()
    )
    return CodedLayer(Fraction(1), placement, symmetries, tuple(deliveries))


def _by_copies(system: System, copies: int, *, pruned: bool) -> CodedLayer:
    count, pieces = system.workers, 1 if system.centralized else copies
    parts = Parts(system, [(count, frozenset(range(copies)))])

    def term(file: int, holders: list[int], sender: int) -> tuple[int, int]:
        piece = 0 if system.centralized else holders.index(sender)
        return parts.column[count + file, frozenset(holders)] * pieces + piece, 1

    def sent(demand: Demand) -> Iterator[Transmission]:
        span = Span(GF2)
        for users in combinations(range(count), copies + 1):
            for j in [0] if system.centralized else users:
                served = (k for k in users if system.centralized or k != j)
                row = tuple(term(demand[k], [i for i in users if i != k], j) for k in served)
                if not pruned or span.add(row):
                    yield Transmission(j, row)

    holders = [part[1] for part in parts.parts]
    stores = (
        singles(c for c, users in enumerate(holders) if isinstance(users, frozenset) and k in users)
        for k in range(count)
    )
    return _layer(system, parts, stores, sent, pieces)


def _with_parities(system: System) -> CodedLayer:
    count, files = system.workers, range(system.files)
    parts = Parts(system, [(count, 0)])

    def row(*terms: tuple[int, int]) -> tuple[tuple[int, int], ...]:
        return tuple((parts.column[count + file, k], 1) for file, k in terms)

    def sent(demand: Demand) -> Iterator[Transmission]:
        """Each user hears its other files' parts, and so has its own. Its group shares those."""
        users, wanted = range(count), sorted(set(demand))
        if len(wanted) < len(files):
            rows = [row((file, k)) for file in wanted for k in users]
        else:
            rows = [row((file, k)) for k in users for file in files if file != demand[k]]
            pairs = (pair for group in system.demands.groups(demand) for pair in pairwise(group))
            rows += [row((demand[a], a), (demand[b], b)) for a, b in pairs]
        return (Transmission(0, terms) for terms in rows)

    return _layer(
        system, parts, ((row(*((file, k) for file in files)),) for k in range(count)), sent
    )
