"""``worst_case``: the load of the paper's system, for uncoded storage or for any."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from indexcoding.files.disk import PathLike
from indexcoding.studies.systems import has_several_sizes, system, variant_of
from indexcoding.studies.worst_case.api import uncoded_worst_case
from shuffle_to_graph.errors import InputError, check_limit
from shuffle_to_graph.placement import storage_ratio
from shuffle_to_graph.rationals import Number
from solvers.certificates.checker import MAX_CONVERSE_WORKERS
from solvers.numerics.clock import Progress
from solvers.problems.system import shuffling_system

if TYPE_CHECKING:
    from indexcoding.studies.any_storage.starts import Start


def worst_case(
    workers: int,
    storage: Number | Sequence[Number] | None = None,
    units_per_worker: int = 1,
    *,
    time_limit: float | None = None,
    effort: float | None = None,
    seed: int = 0,
    start: Start | None = None,
    only: str | None = None,
    folder: PathLike | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    coded: bool = False,
    centralized: bool = False,
    beyond_shannon: bool = False,
    linear: bool = False,
    average: bool = False,
    cycles: Sequence[Sequence[int]] | None = None,
) -> Any:
    """The worst-case load from both sides. The search ends early if the two sides meet.

    The limits are as in ``solve``, with the work of all processes added up. ``start`` is an earlier
    result, or its folder, to go on from. ``only`` gives all spare work to the ``"codes"`` or to the
    ``"converse"``. The work runs as tasks, on all cores or on a Dask ``scheduler``. With a
    ``folder``, each is saved there as it ends and is never run again, and so is the result.
    ``beyond_shannon`` adds the steps of the bound ``non-shannon`` to the converse's LPs.

    From K = 11 to 200 there is no search. The converse comes from peeling and Theorem 1, and the
    upper side is the proved formula of our constructions, as ``upper_kind`` says.

    The answer is a ``WorstCase``, for uncoded storage. With ``coded``, both sides are for any
    storage, and it is a ``CodedWorstCase``, or without an M a ``CodedCurve``. Then ``start`` may be
    a storage scheme, ``only`` leaves the other side out, and with ``centralized`` a master sends.
    With ``linear``, the converse may hold for linear schemes alone, as its ``scope`` then says.

    Three variants need ``coded`` too. The ``storage`` may have a size for each worker, as in
    ``[1, 2, 2]``. With ``average``, the load is the mean over equally likely shuffles. ``cycles``
    allows only shuffles of some cycle types, as in ``[[4], [2, 2]]``.

    >>> worst_case(3, "3/2", coded=True)
    <CodedWorstCase: at least 3/2, at most 3/2, by codes; K=3, q=1, M=3/2, under any storage>
    >>> worst_case(4, 2)
    <WorstCase: from 4/3 to 4/3, placement 2:1; under uncoded storage>
    >>> worst_case(12, 2)
    <WorstCase: from 78/11 to 78/11, by formula; under uncoded storage>
    """
    shared: dict[str, Any] = {"time_limit": time_limit, "effort": effort, "seed": seed}
    shared |= {"start": start, "only": only, "folder": folder, "progress": progress}
    shared |= {"processes": processes, "scheduler": scheduler}
    if not coded:
        for_any_storage = {
            "The converse for linear schemes": linear,
            "A master": centralized,
            "The whole curve, with no M,": storage is None,
            "The average load": average,
            "A choice of cycle types": cycles is not None,
            "A size for each worker": has_several_sizes(storage),
        }
        for what in filter(for_any_storage.get, for_any_storage):
            raise InputError(f"{what} is for any storage. Add --coded, or in Python coded=True.")
        size: Any = storage
        return uncoded_worst_case(
            workers, size, units_per_worker, beyond_shannon=beyond_shannon, **shared
        )
    if beyond_shannon:
        raise InputError("Steps beyond Shannon's are for uncoded storage. Leave one option out.")
    storage_ratio(workers, units_per_worker, units_per_worker)
    check_limit(workers, MAX_CONVERSE_WORKERS, "workers in a worst case", "Use a smaller K.")
    plain = shuffling_system(workers, centralized=centralized).with_units(units_per_worker)
    demands = None if cycles is None else {"cycles": cycles}
    return system(*variant_of(plain, storage, demands, average=average), linear=linear, **shared)
