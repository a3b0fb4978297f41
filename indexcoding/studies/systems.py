"""``system``: a scheme and a converse for any system, shuffling and caching included."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from indexcoding.files.api import earlier_results, save
from indexcoding.files.disk import PathLike, check_folder
from indexcoding.readers.systems import load_system, read_assignments
from indexcoding.results.coded import CodedResult, result_for
from indexcoding.studies.any_storage.options import budget_for, sides_of
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.rationals import Number, exact
from solvers.certificates.converses import check_open_parameters
from solvers.contract.solver import Options
from solvers.numerics.budget import remarks
from solvers.numerics.clock import Progress
from solvers.problems.sizes import Storage, scaled
from solvers.problems.system import System

if TYPE_CHECKING:
    from indexcoding.studies.any_storage.search import BothSides, Case
    from indexcoding.studies.any_storage.starts import Start
    from solvers.storage.reordering import Reordering

Sizes = Number | Sequence[Number] | Mapping[str, Number]

# With fewer demands, all tasks together take about as long as starting a process.
_DEMANDS_WORTH_PROCESSES = 17


def system(
    description: System | PathLike,
    at: Sizes | None = None,
    *,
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
    """Find a scheme and a converse for a system's load, at some sizes or at all.

    The scheme is a placement with a verified delivery for every demand. The converse is a checked
    proof that holds for any storage and all codes. The search ends early if the two meet.

    Parameters
    ----------
    description : System or path
        The system, or its file.
    at : dict, str, number or sequence, optional
        Values for the size parameters, as in ``{"M1": 1, "M2": "1/2"}`` or ``"M1=1,M2=1/2"``, or
        one for each in order. A parameter with no value is left open.
    uncoded : bool
        Let both sides be for stores that hold no sums.
    linear : bool
        Let the converse assume a linear scheme. The result's ``scope`` says whether it does.
    scheme : str, optional
        For caching, one of ``man``, ``yma``, ``cfl`` and ``jcm``, in place of a search.
    only : str, optional
        ``"codes"`` or ``"converse"``, to leave the other side out.
    start : result, witness or path, optional
        An earlier result to go on from.
    folder : path, optional
        Where to save the witnesses and each finished step. A second run resumes from there.
    time_limit, effort, seed
        The limits and the seed, as in ``solve``. The work of all processes adds up.
    processes, scheduler
        How many processes to use, or the address of a Dask scheduler.
    progress : function, optional
        It is called with a line of text now and then.

    Returns
    -------
    CodedWorstCase, CodedCurve or CodedSurface
        The first if every parameter has a value, the second if one is open, and else the third.
        Each has ``upper``, ``lower`` and ``gap``, and its ``schemes`` and ``converse``.

    Examples
    --------
    >>> import indexcoding as ic
    >>> two = ic.System(files=2, stores={"Z1": "M1", "Z2": "M2"}, users={1: ["Z1"], 2: ["Z2"]})
    >>> found = ic.system(two, {"M1": 1, "M2": "1/2"})
    >>> print(found.lower, found.upper)
    3/4 3/4
    """
    from indexcoding.studies.any_storage.search import Case
    from indexcoding.studies.any_storage.starts import given_by
    from indexcoding.studies.known import has_listed_deliveries, search_for
    from indexcoding.tasks.counting import workshop
    from solvers.storage.reordering import to_canonical

    if uncoded and linear:
        raise InputError(
            "The converse for linear schemes allows coded caches. Leave one option out."
        )
    stated = description if isinstance(description, System) else load_system(description)
    (own, ratio), units = _at(stated, at), stated.q
    with_placements = not (uncoded or scheme) and units == 1 and has_listed_deliveries(own)
    case = Case(own, ratio, units, **sides_of(only), with_placements=with_placements)
    case = case._replace(linear=linear, uncoded=uncoded)
    budget = budget_for(own, only, linear=linear).given(time_limit, effort)
    clock = Options(budget.start(progress), seed).clock
    storage = None if ratio is None else scaled(ratio, units)
    if folder is not None:
        check_folder(folder)
        earlier_results(folder, own, storage, units, uncoded=uncoded, linear=linear)
    layers, lines = given_by(start, case)
    way = to_canonical(own, case.sizes)
    ordered = case._replace(system=way.new, ratio=None if ratio is None else way.storage(ratio))
    given = list(map(way.layer, layers)), list(map(way.line, lines))
    is_small = own.demands.count < _DEMANDS_WORTH_PROCESSES
    with workshop(clock, folder, processes, scheduler, is_small) as shop:
        search = search_for(ordered, *given, scheme, shop, seed, has_counting=own.is_plain)
        search.run()
        answer = _result(case, search, way.back)
    if folder is not None:
        save(answer, folder)
    return answer


def _at(stated: System, at: Sizes | None) -> tuple[System, Storage | None]:
    """Return the system for one batch, and its parameters' values over q; None if some are open.

    If only some parameters have values, those become the stores' fixed sizes.
    """
    if isinstance(at, str) and "=" in at:
        at = read_assignments(at)
    if isinstance(at, Mapping):
        stated.sizes.refuse_unknown(at)
        if len(at) < len(stated.parameters):
            values = {name: exact(value, f"The size {name}") for name, value in at.items()}
            sizes = [values.get(x, x) if isinstance(x, str) else x for x in stated.stores.values()]
            stated, at = stated.with_sizes(sizes), None
    own = stated.with_units(1)
    if at is None and own.parameters:
        check_open_parameters(own)
        return own, None
    return own, own.sizes.ratio(() if at is None else at, stated.q)


def _result(case: Case, search: BothSides, back: Reordering) -> CodedResult:
    """Return the search's witnesses in the user's own order, each checked."""
    from solvers.storage.mixing import corners, mixed, simplest
    from solvers.storage.verifier import verify_scheme

    (own, ratio, units, *_), clock = case, search.shop.clock
    storage = None if ratio is None else scaled(ratio, units)
    layers, notes = list(map(back.layer, search.layers)) if case.codes else [], []
    if not layers:
        schemes = []
    elif storage is None:
        schemes = corners(own, units, layers)
    else:
        schemes = list(filter(None, [mixed(own, storage, units, layers)]))
    schemes = [simplest(own, found, layers) for found in schemes]
    for verdict in (verdict for verdict in map(verify_scheme, schemes) if not verdict):
        raise RuntimeError(f"The search made a scheme that is not valid. {verdict.reason}")
    if case.codes and not schemes:
        notes.append(
            f"no {'uncoded ' if case.uncoded else ''}scheme was found that fits these sizes"
        )
    if not search.is_closed:
        notes += remarks(clock, has_a_status=False)
    lines = tuple(map(back.line, search.converse.lines))
    converse = replace(
        search.converse, system=own, lines=lines, storage=storage, units_per_worker=units
    )
    return result_for(
        own,
        storage,
        units_per_worker=units,
        schemes=tuple(schemes),
        converse=converse.trimmed() if case.converse else None,
        interrupted=clock.interrupted,
        uncoded=case.uncoded,
        linear=case.linear,
        effort=clock.effort,
        note="; ".join(notes),
    )


def has_several_sizes(storage: object) -> bool:
    """Return whether a storage M gives each store its own size, as ``"1,2,2"`` does."""
    return isinstance(storage, list | tuple) or (isinstance(storage, str) and "," in storage)


def variant_of(
    plain: System, storage: Sizes | None, demands: object | None, *, average: bool
) -> tuple[System, Sizes | None]:
    """Return shuffling or caching as the common options change it, with the sizes to search at.

    A ``storage`` such as ``"1,2,2"`` gives each store a size of its own.
    """
    keys: dict[str, Any] = {"load": "average"} if average else {}
    keys |= {} if demands is None else {"demands": demands}
    sizes: Any = storage
    if has_several_sizes(storage):
        sizes = sizes.split(",") if isinstance(sizes, str) else sizes
        if len(sizes) != plain.workers:
            raise InputError(
                f"The storage M has {len(sizes)} sizes. Give one for each of the {plain.workers} "
                f"{plain.words.user}s, or one for all."
            )
        values = [exact(size, "The storage M") for size in sizes]
        if len(set(values)) > 1:
            keys["stores"] = {name: f"M{k}" for k, name in enumerate(plain.stores, 1)}
        sizes = values if "stores" in keys else Fraction(values[0])
    return plain.changed(**keys) if keys else plain, sizes
