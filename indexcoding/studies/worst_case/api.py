"""``worst_case`` and ``search_placement``."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from indexcoding.files.api import load_witnesses, save
from indexcoding.files.disk import PathLike, check_folder
from indexcoding.files.documents import STEP
from indexcoding.files.witnesses import Witness
from indexcoding.results.worst_case import WorstCase
from indexcoding.tasks.store import Store
from shuffle_to_graph.errors import InputError, check_limit, quoted
from shuffle_to_graph.placement import storage_ratio
from shuffle_to_graph.rationals import Number
from solvers.certificates.proofs import Converse
from solvers.codes.code import Code
from solvers.codes.family import CodeFamily
from solvers.contract.solver import Options
from solvers.numerics.clock import Clock, Progress

if TYPE_CHECKING:
    from indexcoding.studies.worst_case.search import Search

# There are 42 cycle types and 2^10 receiver sets here, and each K more triples the work.
MAX_WORST_CASE_WORKERS = 10
# The search ends by itself within this for K <= 8.
PLACEMENT_TIME_LIMIT = 120.0
# With the exact steps that follow the search, a run then takes about a minute.
WORST_CASE_TIME_LIMIT = 50.0
# From K = 8 on, one entropy LP may take half a minute, and closing a case needs several.
LARGE_CASE_TIME_LIMIT = 165.0
# Up to so many sub-blocks, all steps together take about as long as starting a process.
_SUB_BLOCKS_WORTH_PROCESSES = 35
# A step ends by its own clock. This much later, it hangs.
_GRACE_SECONDS = 600


def search_placement(
    workers: int,
    storage: Number,
    units_per_worker: int = 1,
    *,
    time_limit: float = PLACEMENT_TIME_LIMIT,
    seed: int = 0,
    progress: Progress | None = None,
) -> CodeFamily:
    """The shares that minimise the worst case of layers of sums and of the paper's blocks.

    The answer has the ``placement``, a verified code for each cycle type in ``codes``, and their
    worst ``load`` over q.

    >>> search_placement(5, 2)
    <CodeFamily: worst case 35/16, placement 2:1>
    """
    ratio = storage_ratio(workers, units_per_worker, storage)
    with _searching(workers, ratio, Options(Clock(time_limit, progress), seed)) as search:
        search.find_codes(converse=False)
        search.improve_placement(converse=False)
        return search.family()


def worst_case(
    workers: int,
    storage: Number,
    units_per_worker: int = 1,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    start: WorstCase | PathLike | None = None,
    only: str | None = None,
    folder: PathLike | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> WorstCase:
    """The worst-case load from both sides. The search ends early if the two sides meet.

    The default ``time_limit`` is 50 s, and 165 s from K = 8 on. ``start`` is an earlier result, or
    its folder, to go on from. ``only`` gives all spare time to the ``"codes"`` or to the
    ``"converse"``. The work runs as tasks, on all cores or on a Dask ``scheduler``. With a
    ``folder``, each is saved there as it ends and is never run again, and so is the result.

    >>> worst_case(4, 2)
    <WorstCase: from 4/3 to 4/3, placement 2:1>
    """
    ratio = storage_ratio(workers, units_per_worker, storage)
    if time_limit is None:
        time_limit = WORST_CASE_TIME_LIMIT if workers < 8 else LARGE_CASE_TIME_LIMIT
    options = Options(Clock(time_limit, progress), seed)
    if only not in (None, "codes", "converse"):
        raise InputError(f"The side to search is {quoted(only)}. Choose codes or converse.")
    known = [] if start is None else load_witnesses(start)
    if start is not None and not any(isinstance(w, Code | Converse) for w in known):
        raise InputError(f"The start must hold what worst-case saves for K={workers}, M/q={ratio}.")
    with _searching(workers, ratio, options, known, folder, processes, scheduler) as search:
        if only == "converse" and search.findings.family:
            search.find_converse()
        else:
            search.find_codes()
        if only != "converse":
            search.improve_placement(converse=only is None)
        search.narrow(codes=only != "converse", converse=only != "codes")
        found = search.result(units_per_worker, time_limit * (only != "codes"))
    if folder is not None:
        save(found, folder)
    return found


@contextmanager
def _searching(
    workers: int,
    ratio: Fraction,
    options: Options,
    known: Sequence[Witness] = (),
    folder: PathLike | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
) -> Iterator[Search]:
    check_limit(workers, MAX_WORST_CASE_WORKERS, "workers in a worst case", "Use a smaller K.")
    if folder is not None:
        check_folder(folder)
    with options.clock.catching_interrupt(), ExitStack() as stack:
        from indexcoding.studies.worst_case.findings import Findings
        from indexcoding.studies.worst_case.search import Search
        from indexcoding.tasks import backends, isolation

        findings = Findings(workers, ratio)
        for witness in known:
            findings.take(witness)
        home = stack.enter_context(TemporaryDirectory()) if folder is None else folder
        case = f"K{workers}-M{ratio.numerator}" + f"-{ratio.denominator}" * (ratio.denominator > 1)
        copies = {math.floor(ratio), math.ceil(ratio)}
        sub_blocks = sum(workers * math.comb(workers - 2, w - 1) for w in copies)
        if processes is None and scheduler is None and sub_blocks <= _SUB_BLOCKS_WORTH_PROCESSES:
            backend = stack.enter_context(backends.in_this_process())
        else:
            limits = isolation.Limits(options.clock.remaining + _GRACE_SECONDS)
            backend = stack.enter_context(backends.backend_for(processes, scheduler, limits))
        search = Search(findings, Store(Path(home, "tasks", case), STEP), backend, options)
        with closing(search.queue):
            yield search
