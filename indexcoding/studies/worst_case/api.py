"""The worst case for uncoded storage, and ``search_placement``."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from indexcoding.files.api import load_witnesses, save
from indexcoding.files.destinations import check_uncoded_destination
from indexcoding.files.disk import PathLike, check_folder
from indexcoding.files.witnesses import Witness
from indexcoding.results.coded import CodedResult
from indexcoding.results.worst_case import MAX_WORKERS_WITH_CODES, WorstCase
from indexcoding.studies.any_storage.options import sides_of
from shuffle_to_graph.errors import InputError, check_limit
from shuffle_to_graph.placement import storage_ratio
from shuffle_to_graph.rationals import Number
from solvers.certificates.checker import MAX_CONVERSE_WORKERS
from solvers.certificates.converses import CodedConverse
from solvers.certificates.proofs import Converse
from solvers.codes.code import Code
from solvers.codes.family import CodeFamily
from solvers.contract.solver import Options
from solvers.numerics.budget import Budget
from solvers.numerics.clock import Progress
from solvers.storage.scheme import StorageScheme

if TYPE_CHECKING:
    from indexcoding.studies.worst_case.search import Search

# The search ends by itself within this for K <= 8.
PLACEMENT_BUDGET = Budget(effort=200, patience=200)
# About a minute on two cores.
WORST_CASE_BUDGET = Budget(effort=100, patience=60)
# From K = 8 on, one entropy LP may take a minute, and closing a case needs several.
LARGE_CASE_BUDGET = Budget(effort=800, patience=600)
# Up to so many sub-blocks, all steps together take about as long as starting a process.
_SUB_BLOCKS_WORTH_PROCESSES = 35


def search_placement(
    workers: int,
    storage: Number,
    units_per_worker: int = 1,
    *,
    time_limit: float | None = None,
    effort: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> CodeFamily:
    """The shares that minimise the worst case of layers of sums and of the paper's blocks.

    The answer has the ``placement``, a verified code for each cycle type in ``codes``, and their
    worst ``load`` over q.

    >>> search_placement(5, 2)
    <CodeFamily: worst case 35/16, uncoded placement 2:1>
    """
    ratio = storage_ratio(workers, units_per_worker, storage)
    clock = PLACEMENT_BUDGET.given(time_limit, effort).start(progress)
    with _searching(workers, ratio, Options(clock, seed)) as search:
        search.find_codes(converse=False)
        search.improve_placement(converse=False)
        return search.family()


def uncoded_worst_case(
    workers: int,
    storage: Number,
    units_per_worker: int,
    *,
    time_limit: float | None,
    effort: float | None,
    seed: int,
    start: Any,
    only: str | None,
    folder: PathLike | None,
    processes: int | None,
    scheduler: str | None,
    progress: Progress | None,
    beyond_shannon: bool,
) -> WorstCase:
    """Return both sides of the worst case for uncoded storage. ``worst_case`` has the arguments."""
    ratio = storage_ratio(workers, units_per_worker, storage)
    check_limit(workers, MAX_CONVERSE_WORKERS, "workers in a worst case", "Use a smaller K.")
    budget = WORST_CASE_BUDGET if workers < 8 else LARGE_CASE_BUDGET
    options = Options(budget.given(time_limit, effort).start(progress), seed)
    sides = sides_of(only)
    if folder is not None:
        check_folder(folder)
        check_uncoded_destination(folder, workers, ratio * units_per_worker, units_per_worker)
    if isinstance(start, CodedResult | StorageScheme | CodedConverse):
        raise InputError("That is a start for any storage only. Pass coded=True.")
    known = [] if start is None else load_witnesses(start)
    if start is not None and not any(isinstance(w, Code | Converse) for w in known):
        raise InputError(f"The start must hold what worst-case saves for K={workers}, M/q={ratio}.")
    if workers > MAX_WORKERS_WITH_CODES:
        found = _without_codes(workers, ratio, units_per_worker, known)
    else:
        with _searching(
            workers, ratio, options, known, folder, processes, scheduler, beyond_shannon
        ) as search:
            search.run(**sides)
            found = search.result(units_per_worker)
    if folder is not None:
        save(found, folder)
    return found


def _without_codes(
    workers: int, ratio: Fraction, units: int, known: Sequence[Witness]
) -> WorstCase:
    from solvers.bounds.converse import converse_by_counting

    converses = [w for w in known if isinstance(w, Converse) and not w.average]
    if len(converses) < len(known) or any(converse.workers != workers for converse in converses):
        raise InputError(f"The start must hold what worst-case saves for K={workers}, M/q={ratio}.")
    cuts = [(part.shuffle, part.proof) for converse in converses for part in converse.parts]
    return WorstCase(None, converse_by_counting(workers, ratio, units, cuts), None)


@contextmanager
def _searching(
    workers: int,
    ratio: Fraction,
    options: Options,
    known: Sequence[Witness] = (),
    folder: PathLike | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    beyond: bool = False,
) -> Iterator[Search]:
    check_limit(
        workers, MAX_WORKERS_WITH_CODES, "workers in a placement search", "Use a smaller K."
    )
    from indexcoding.studies.worst_case.findings import Findings
    from indexcoding.studies.worst_case.search import Search
    from indexcoding.tasks.counting import workshop

    findings, copies = Findings(workers, ratio), {math.floor(ratio), math.ceil(ratio)}
    for witness in known:
        findings.take(witness)
    small = (
        sum(workers * math.comb(workers - 2, w - 1) for w in copies) <= _SUB_BLOCKS_WORTH_PROCESSES
    )
    with workshop(options.clock, folder, processes, scheduler, small) as shop:
        yield Search(findings, shop, options.seed, beyond)
