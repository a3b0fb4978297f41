"""``sweep``: from ranges of problems and methods to tasks, and from their results to rows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING

from indexcoding.files.disk import PathLike, check_folder
from indexcoding.files.documents import SWEEP, Document
from indexcoding.files.folders import add_checker
from indexcoding.results.sweep import Sweep, row_of
from indexcoding.studies.sweeps.cases import (
    SWEEP_BUDGET,
    Case,
    Cycles,
    check_task_count,
    instance_problems,
    shuffle_problems,
    source_of,
)
from indexcoding.studies.sweeps.saved import note_numbers, read_result
from indexcoding.studies.sweeps.summary import write_summary
from indexcoding.tasks.store import Store
from shuffle_to_graph.errors import InputError, quoted
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import Number
from solvers.bounds.methods import check_method
from solvers.contract.solver import Options, Solver
from solvers.numerics.clock import Clock, Progress
from solvers.registry.lookup import SolverLike, as_solver

if TYPE_CHECKING:
    from indexcoding.tasks.queue import Queue

# Earlier releases gave each task this time limit by default. Their results are not run again.
_EARLIER_TIME_LIMIT = 10.0
# A busy machine may take this many seconds for each unit of effort, and a slow one too.
_SECONDS_FOR_A_UNIT = 10


def sweep(
    folder: PathLike,
    workers: Iterable[int] = (),
    storages: Iterable[Number] | None = None,
    *,
    cycles: Cycles = "all",
    units_per_worker: int = 1,
    instances: Iterable[Instance] = (),
    solvers: Iterable[SolverLike] = (),
    bounds: Iterable[str] = (),
    seeds: Iterable[int] = (0,),
    time_limit: float | None = None,
    effort: float | None = None,
    field: int | None = None,
    pieces: int | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    memory_limit: float | None = None,
    kill_after: float | None = None,
    retry_failed: bool = False,
    progress: Progress | None = None,
) -> Sweep:
    """Run each solver and bound, with each seed, on each shuffle and instance; see docs/sweeps.md.

    Tasks that ``folder`` already has are not run again. A task is killed past ``memory_limit``
    megabytes or ``kill_after`` seconds. Ctrl-C keeps the finished tasks.

    >>> import indexcoding as ic
    >>> found = ic.sweep("runs", [4], [2], cycles="moving", solvers=["scheme-b"], processes=1)
    >>> [(row["cycles"], str(row["value"])) for row in found.rows]
    [('2,2', '4/3'), ('4', '4/3')]
    """
    from indexcoding.tasks.cluster import executor_for
    from indexcoding.tasks.queue import FAULTS, Queue
    from solvers.execution.children import Limits

    for name, given in {
        "workers": workers,
        "solvers": solvers,
        "bounds": bounds,
        "seeds": seeds,
    }.items():
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InputError(f"Pass the {name} as a list, such as [{quoted(given)}].")
    check_folder(folder)
    methods, seeds = _methods(solvers, bounds), list(seeds)
    problems = shuffle_problems(workers, storages, cycles, units_per_worker)
    problems += instance_problems(instances)
    if not (problems and seeds):
        raise InputError(
            "The sweep is empty. Give a K with an M and cycles that fit it, and a seed."
        )
    check_task_count(len(problems) * len(methods) * len(seeds))
    budget = SWEEP_BUDGET.given(time_limit, effort)
    for seed in seeds:
        Options.of(Clock(), seed, field, pieces)
    marked = [(method, source_of(method)) for method in methods]
    tasks = [
        Case(problem, method, seed, time_limit, effort, field, pieces, source)
        for problem, (method, source), seed in product(problems, marked, seeds)
    ]
    seconds = (
        min(2 * budget.seconds, _SECONDS_FOR_A_UNIT * budget.effort) + 60
        if kill_after is None
        else kill_after
    )
    if not seconds > 0 or not (memory_limit is None or memory_limit > 0):
        raise InputError("The memory limit and the time before a kill must be positive.")
    executor = executor_for(processes, scheduler, Limits(seconds, memory_limit))
    store, clock, saved = Store(folder, SWEEP), Clock(progress=progress), dict[str, Document]()
    if time_limit is None and effort is None and store.keys():
        earlier = (replace(task, time_limit=_EARLIER_TIME_LIMIT) for task in tasks)
        tasks = [
            old if store.has(old.key) else new for old, new in zip(earlier, tasks, strict=True)
        ]

    def finished(task: Case, record: Document | None) -> None:
        """What ran on this machine was verified there."""
        trusted = record if scheduler is None else None
        saved[task.key] = trusted or read_result(store, task.key, task)

    with (
        executor as started,
        clock.catching_interrupt(),
        closing(Queue(store, started, clock, finished, FAULTS * retry_failed)) as queue,
    ):
        add_checker(store.folder)
        queue.finish(tasks, "sweep")
    return _summed_up(queue, tasks, saved)


def _methods(solvers: Iterable[SolverLike], bounds: Iterable[str]) -> list[Solver | str]:
    chosen, names = list(map(as_solver, solvers)), list(dict.fromkeys(bounds))
    by_name = {solver.name: solver for solver in chosen}
    if len(by_name) < len(chosen):
        raise InputError("Two solvers have one name, which keys their results. Rename or drop one.")
    for name in names:
        check_method(name)
    if not (chosen or names):
        raise InputError("A sweep needs a solver or a bound. Name one, as in --solver best.")
    return [*chosen, *names]


def _summed_up(queue: Queue, tasks: Sequence[Case], saved: dict[str, Document]) -> Sweep:
    """This sweep's rows. The summary files also list what else the folder holds."""
    store = queue.store
    rows = [row_of(t.key, saved[t.key] | t.problem.columns) for t in tasks if t.key in saved]
    ours: dict[str, set[int]] = defaultdict(set)
    for row in rows:
        ours[row["key"]].update(filter(None, [row.get("instance")]))
    with store.lock("summary"):
        for key in filter(ours.get, ours):
            note_numbers(store, key, ours[key])
        keys = sorted(store.keys() - ours.keys())
        others = tuple(row_of(key, read_result(store, key)) for key in keys)
        write_summary(Sweep((*rows, *others)), store.folder)
    counts = queue.ran, len(ours) - queue.ran
    return Sweep(tuple(rows), *counts, queue.clock.interrupted, store.folder, others)
