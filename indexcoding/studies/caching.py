"""``caching``: the best scheme and converse for N files and K users; and one demand's delivery."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from indexcoding.files.disk import PathLike
from indexcoding.studies.systems import system, variant_of
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance, Message, Receiver, Sender
from shuffle_to_graph.rationals import Number
from solvers.codes.code import Block, Code, Transmission
from solvers.codes.linear import LinearCode, verify_linear_code
from solvers.numerics.clock import Progress
from solvers.problems.system import caching_system
from solvers.storage.scheme import CodedLayer, StorageScheme
from solvers.storage.verifier import verify_scheme

if TYPE_CHECKING:
    from indexcoding.studies.any_storage.starts import Start


def caching(
    files: int,
    users: int,
    storage: Number | Sequence[Number] | None = None,
    *,
    d2d: bool = False,
    uncoded: bool = False,
    linear: bool = False,
    scheme: str | None = None,
    only: str | None = None,
    start: Start | None = None,
    folder: PathLike | None = None,
    time_limit: float | None = None,
    effort: float | None = None,
    seed: int = 0,
    processes: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    average: bool = False,
    types: Sequence[Sequence[int]] | None = None,
) -> Any:
    """The worst-case load of coded caching, in files, from both sides.

    It is a ``CodedWorstCase``, or without a cache size M a ``CodedCurve``. With ``d2d`` the users
    send, and with ``uncoded`` both sides are for caches that store no sums. With ``linear``, the
    converse may hold for linear schemes alone, as the result's ``scope`` then says. A ``scheme`` is
    one of ``man``, ``yma``, ``cfl`` and ``jcm``, and takes the place of the search for schemes. The
    other arguments are those of ``system``.

    The ``storage`` may have a size for each user, as in ``[1, 2, 2]``. With ``average``, the load
    is the mean over equally likely demands. ``types`` allows only some demands, by how many users
    want each wanted file, as in ``[[2, 2]]``.

    >>> caching(2, 2, "1/2").upper
    Fraction(1, 1)
    >>> caching(2, 2, "1/2", uncoded=True).upper
    Fraction(5, 4)
    """
    if not files:
        raise InputError("The number of files N must be at least 2. Choose a larger one.")
    demands = None if types is None else {"types": types}
    return system(
        *variant_of(caching_system(files, users, d2d=d2d), storage, demands, average=average),
        uncoded=uncoded,
        linear=linear,
        scheme=scheme,
        only=only,
        start=start,
        folder=folder,
        time_limit=time_limit,
        effort=effort,
        seed=seed,
        processes=processes,
        scheduler=scheduler,
        progress=progress,
    )


def deliveries(
    scheme: StorageScheme, demand: str | Sequence[str | int]
) -> list[tuple[Fraction, LinearCode]]:
    """Return, for each layer of a scheme, the size of a part and the verified code for a demand.

    A code's ``instance.as_instance()`` is its digraph, if the caches are uncoded.

    >>> [(size, code.load) for size, code in deliveries(caching(2, 2, "1/2").scheme, "A,B")]
    [(Fraction(1, 2), Fraction(2, 1))]
    """
    from solvers.storage.symmetries import Carrier

    if not (isinstance(scheme, StorageScheme) and verify_scheme(scheme)):
        raise InputError(
            "This is no valid scheme. Pass the scheme of a result of system or caching."
        )
    wanted, found = scheme.system.demand_of(demand), []
    for layer in scheme.layers:
        if not isinstance(layer, CodedLayer):
            raise InputError(f"The layer of {layer} lists no parts. Use simulate with --trace.")
        code = layer.code_of(Carrier(layer).delivery_for(wanted))
        if not (verdict := verify_linear_code(code)):
            raise RuntimeError(f"A symmetry did not carry a delivery over. {verdict.reason}")
        found.append((layer.share / layer.placement.pieces, code))
    return found


def as_digraph(codes: list[tuple[Fraction, LinearCode]]) -> Code:
    """For uncoded caches: those deliveries as one code, on the digraph of all wanted parts."""
    messages: list[Message] = []
    has, wants = (defaultdict[str, set[int]](set) for _ in range(2))
    blocks = []
    for size, code in codes:
        whole, first = code.instance.as_instance(), len(messages)
        assert whole is not None
        used = {i // code.pieces for _, row in code.transmissions for i, _ in row}
        place = {
            i: first + n
            for n, i in enumerate(sorted(used.union(*(r.wants for r in whole.receivers))))
        }
        messages += [Message(whole.messages[i].name, size) for i in place]
        for user in whole.receivers:
            has[user.name] |= {place[i] for i in user.has if i in place}
            wants[user.name] |= {place[i] for i in user.wants}
        symbols = tuple(message for message in place.values() for _ in range(code.pieces))
        sent = tuple(
            Transmission(
                j,
                tuple(
                    ((place[i // code.pieces] - first) * code.pieces + i % code.pieces, x)
                    for i, x in row
                ),
            )
            for j, row in code.transmissions
        )
        blocks += [Block(code.instance.field, size / code.pieces, symbols, sent)] * bool(sent)
    server = [Sender("server", range(len(messages)))]
    senders = (
        server if len(codes[0][1].instance.senders) == 1 else [Sender(*x) for x in has.items()]
    )
    return Code(
        Instance(messages, [Receiver(k, has[k], wants[k]) for k in has], senders), tuple(blocks)
    )
