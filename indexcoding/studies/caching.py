"""``caching``: the best scheme and converse for N files and K users; and one demand's delivery."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from indexcoding.files.api import earlier_results, save
from indexcoding.files.disk import PathLike, check_folder
from indexcoding.studies.any_storage.options import CODED_BUDGET, sides_of
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance, Message, Receiver, Sender
from shuffle_to_graph.rationals import Number
from solvers.codes.code import Block, Code, Transmission
from solvers.codes.linear import LinearCode, verify_linear_code
from solvers.contract.solver import Options
from solvers.numerics.clock import Progress
from solvers.problems.placement import Renaming, renamed
from solvers.problems.storing import Caching, demand_of
from solvers.storage.scheme import CodedLayer, StorageScheme
from solvers.storage.verifier import verify_scheme

if TYPE_CHECKING:
    from indexcoding.studies.any_storage.search import Start

# With fewer demands, all tasks together take about as long as starting a process.
_DEMANDS_WORTH_PROCESSES = 17


def caching(
    files: int,
    users: int,
    storage: Number | None = None,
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
) -> Any:
    """The worst-case load of coded caching, in files, from both sides.

    It is a ``CodedWorstCase``, or without a cache size M a ``CodedCurve``. With ``d2d`` the users
    send, and with ``uncoded`` both sides are for caches that store no sums. With ``linear``, the
    converse may hold for linear schemes alone, as the result's ``scope`` then says. A ``scheme`` is
    one of ``man``, ``yma``, ``cfl`` and ``jcm``, and takes the place of the search for schemes. The
    other arguments are those of ``worst_case``.

    >>> caching(2, 2, "1/2").upper
    Fraction(1, 1)
    >>> caching(2, 2, "1/2", uncoded=True).upper
    Fraction(5, 4)
    """
    from indexcoding.studies.any_storage.search import BothSides, Case, given_by
    from indexcoding.tasks.counting import workshop
    from solvers.shannon.counting import uncoded_lines
    from solvers.storage.caches import check_caching_size, published_layers

    if not files:
        raise InputError("The number of files N must be at least 2. Choose a larger one.")
    if uncoded and linear:
        raise InputError(
            "The converse for linear schemes allows coded caches. Leave one option out."
        )
    check_caching_size(system := Caching(users, (), not d2d, files))
    ratio = None if storage is None else system.ratio(storage, 1)
    case = Case(
        system, ratio, 1, **sides_of(only), with_placements=not (uncoded or scheme), linear=linear
    )
    options = Options(CODED_BUDGET.given(time_limit, effort).start(progress), seed)
    if folder is not None:
        check_folder(folder)
        earlier_results(folder, system, ratio, 1, uncoded=uncoded, linear=linear)
    given, lines = given_by(start, case)
    if uncoded and any(isinstance(x, CodedLayer) and x.placement.has_sums for x in given):
        raise InputError("The start stores sums. Leave it out, or allow coded caches.")
    layers = [*published_layers(system, scheme, uncoded=uncoded), *given]
    lines += uncoded_lines(system) * uncoded
    small = files**users < _DEMANDS_WORTH_PROCESSES
    with workshop(options.clock, folder, processes, scheduler, small) as shop:
        answer = replace(BothSides(case, layers, lines, shop, seed).run(), uncoded=uncoded)
    if folder is not None:
        save(answer, folder)
    return answer


def deliveries(
    scheme: StorageScheme, demand: str | Sequence[str | int]
) -> list[tuple[Fraction, LinearCode]]:
    """For each layer of a caching scheme: the size of a part in files, and the verified code.

    A code's ``instance.as_instance()`` is its digraph, if the caches are uncoded.

    >>> [(size, code.load) for size, code in deliveries(caching(2, 2, "1/2").scheme, "A,B")]
    [(Fraction(1, 2), Fraction(2, 1))]
    """
    from solvers.storage.symmetries import Carrier

    if not (isinstance(scheme, StorageScheme) and scheme.files and verify_scheme(scheme)):
        raise InputError("This is no valid caching scheme. Pass the scheme of a result of caching.")
    wanted, found = demand_of(demand, scheme.system), []
    for layer in (layer for layer in scheme.layers if isinstance(layer, CodedLayer)):
        listed, (users, columns) = Carrier(layer).to(wanted)
        fine = [column * listed.pieces + t for column in columns for t in range(listed.pieces)]
        sent = sorted(
            Transmission(0 if layer.centralized else users[j], tuple(sorted(renamed(row, fine))))
            for j, row in listed.transmissions
        )
        code = layer.code_of(
            listed._replace(update=Renaming(wanted, ()), transmissions=tuple(sent))
        )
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
