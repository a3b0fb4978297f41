"""``caching``: the best scheme and converse for N files and K users; and one demand's delivery."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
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
from solvers.problems.demands import Demand
from solvers.problems.system import System, caching_system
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
    if not (isinstance(scheme, StorageScheme) and verify_scheme(scheme)):
        raise InputError(
            "This is no valid scheme. Pass the scheme of a result of system or caching."
        )
    wanted, found = scheme.system.demand_of(demand), []
    for layer in scheme.layers:
        if not isinstance(layer, CodedLayer):
            raise InputError(f"The layer of {layer} lists no parts. Use simulate with --trace.")
        found.append(layer_delivery(scheme, layer, wanted))
    return found


def layer_delivery(
    scheme: StorageScheme, layer: CodedLayer, demand: Demand
) -> tuple[Fraction, LinearCode]:
    """Return the size of a part and the verified code for a demand, in a layer of a valid scheme.

    In a described system, the code's receivers and senders have the names of the description.
    """
    from solvers.storage.symmetries import Carrier

    code = layer.code_of(Carrier(layer).delivery_for(demand))
    if not (verdict := verify_linear_code(code)):
        raise RuntimeError(f"A symmetry did not carry a delivery over. {verdict.reason}")
    if (stated := scheme.described) is not None:
        users = zip(code.instance.receivers, stated.users, strict=True)
        problem = replace(code.instance, receivers=tuple(x._replace(name=y.name) for x, y in users))
        if stated.centralized == layer.centralized:
            pairs = zip(problem.senders, stated.sender_names, strict=True)
            problem = replace(problem, senders=tuple(x._replace(name=name) for x, name in pairs))
        code = replace(code, instance=problem)
    return layer.share / layer.placement.pieces, code


def as_digraph(codes: Sequence[tuple[Fraction, LinearCode]], system: System) -> Code:
    """Join one demand's deliveries from uncoded stores into a code on the digraph of wanted parts.

    Where two layers give a part the same name, the later one gets a prime.
    """
    sizes: dict[str, Fraction] = {}
    has, wants, held = (defaultdict[str, set[int]](set) for _ in range(3))
    blocks = []
    for size, code in codes:
        whole, first, pieces = code.instance.as_instance(), len(sizes), code.pieces
        assert whole is not None
        used = {i // pieces for _, row in code.transmissions for i, _ in row}
        drawn = sorted(used.union(*(user.wants for user in whole.receivers)))
        place = {i: first + n for n, i in enumerate(drawn)}
        for i in drawn:
            name = whole.messages[i].name
            while name in sizes:
                name += "'"
            sizes[name] = size
        for user in whole.receivers:
            has[user.name] |= {place[i] for i in user.has if i in place}
            wants[user.name] |= {place[i] for i in user.wants}
        for sender in whole.senders:
            name = system.words.server if system.centralized else sender.name
            held[name] |= {place[i] for i in sender.has if i in place}
        symbols = tuple(message for message in place.values() for _ in range(pieces))
        sent = tuple(
            Transmission(
                0 if system.centralized else j,
                tuple(((place[i // pieces] - first) * pieces + i % pieces, x) for i, x in row),
            )
            for j, row in code.transmissions
        )
        if sent:
            blocks.append(Block(code.instance.field, size / pieces, symbols, sent))
    instance = Instance(
        [Message(*item) for item in sizes.items()],
        [Receiver(name, has[name], wants[name]) for name in has],
        [Sender(*item) for item in held.items()],
    )
    return Code(instance, tuple(blocks))
