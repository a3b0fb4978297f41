"""Named instances from the index-coding literature."""

import inspect
from collections.abc import Callable, Iterable
from itertools import combinations

from shuffle_to_graph.constructors import Senders, check_vertex_count, from_dict, with_senders
from shuffle_to_graph.errors import InputError, check_limit, quoted, whole_number
from shuffle_to_graph.instance import Instance, Message, Receiver
from shuffle_to_graph.limits import MAX_STORED_COPIES


def catalogue(name: str, *parameters: int, senders: Senders = None) -> Instance:
    """A named instance; ``docs/instances.md`` lists the names and their parameters.

    >>> catalogue("cycle", 5)
    <Instance: 5 messages, 5 receivers, 1 sender>
    """
    if name not in _BUILDERS:
        raise InputError(f"No instance is named {quoted(name)}. Choose from {', '.join(usages())}.")
    if len(parameters) != len(inspect.signature(_BUILDERS[name]).parameters):
        raise InputError(f"{name} got {len(parameters)} parameter(s). Write it as {_usage(name)}.")
    numbers = [whole_number(value, f"A parameter of {name}") for value in parameters]
    check_vertex_count(max(numbers, default=0))
    return with_senders(_BUILDERS[name](*numbers), senders)


def usages() -> list[str]:
    """Each name with its parameters, as the command line takes them."""
    return list(map(_usage, _BUILDERS))


def _usage(name: str) -> str:
    return f"{name}:{','.join(inspect.signature(_BUILDERS[name]).parameters)}".removesuffix(":")


def _circulant(n: int, offsets: Iterable[int]) -> Instance:
    whole_number(n, "The number of messages", 1)
    steps = sorted({offset % n for offset in offsets})
    check_limit(n * len(steps), MAX_STORED_COPIES, "arcs", "Use a smaller instance.")
    return from_dict({i + 1: [(i + step) % n + 1 for step in steps] for i in range(n)})


def _paley(p: int) -> Instance:
    if p % 4 != 1 or p < 5 or any(p % d == 0 for d in range(2, p)):
        raise InputError(f"paley needs a prime that is 1 modulo 4, such as 13; got {p}.")
    return _circulant(p, (x * x for x in range(1, p)))


def _petersen() -> Instance:
    pairs = list(enumerate(map(set, combinations(range(5), 2)), 1))
    return from_dict({i: [j for j, other in pairs if not pair & other] for i, pair in pairs})


def _plane(*, fano: bool) -> Instance:
    """For each circuit of the matroid and each x in it, a receiver wants x and has the rest."""
    points = range(1, 8)
    lines = [{a, b, c} for a, b, c in combinations(points, 3) if a ^ b == c]
    lines = [line for line in lines if fano or line != {3, 5, 6}]
    fours = [set(s) for s in combinations(points, 4) if not any(line < set(s) for line in lines)]
    receivers = [
        Receiver(f"{x}|{','.join(map(str, rest))}", [y - 1 for y in rest], [x - 1])
        for circuit in lines + fours
        for x in sorted(circuit)
        for rest in [sorted(circuit - {x})]
    ]
    return Instance(map(Message, map(str, points)), receivers)


def _two_senders() -> Instance:
    return from_dict({"a": ["b"], "b": ["a"], "c": ["a"]}, senders=[["a", "c"], ["b", "c"]])


_BUILDERS: dict[str, Callable[..., Instance]] = {
    "cycle": lambda n: _circulant(n, (-1, 1)),
    "directed-cycle": lambda n: _circulant(n, (-1,)),
    "cycle-complement": lambda n: _circulant(n, range(2, n - 1)),
    "neighbours": lambda n, before, after: _circulant(n, range(-before, after + 1)),
    "paley": _paley,
    "petersen": _petersen,
    "fano": lambda: _plane(fano=True),
    "non-fano": lambda: _plane(fano=False),
    "two-senders": _two_senders,
}
