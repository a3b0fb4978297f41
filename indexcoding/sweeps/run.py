"""Run a sweep's unfinished tasks, and save each as it ends."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from itertools import product
from typing import TYPE_CHECKING, Any

from indexcoding.files.disk import PathLike, check_folder
from indexcoding.files.documents import Document
from indexcoding.pictures.sweep_plot import plot_sweep
from indexcoding.sweeps.results import FAULTS, Sweep, row_of
from indexcoding.sweeps.store import Store
from indexcoding.sweeps.summary import write_summary
from indexcoding.sweeps.tasks import (
    Cycles,
    Task,
    check_task_count,
    instance_problems,
    shuffle_problems,
    source_of,
)
from shuffle_to_graph.errors import InputError, check_limit, quoted, whole_number
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import Number
from solvers.bounds.runner import check_method
from solvers.framework.clock import Clock, Progress
from solvers.framework.interface import Options, Solver, Status
from solvers.framework.registry import SolverLike, as_solver

if TYPE_CHECKING:
    from indexcoding.sweeps.backends import Backend
    from indexcoding.sweeps.isolation import Answer

SWEEP_TIME_LIMIT = 10.0
MAX_PROCESSES = 1_024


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
    time_limit: float = SWEEP_TIME_LIMIT,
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
    """
    from indexcoding.sweeps import backends, isolation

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
    for seed in seeds:
        Options.of(Clock(time_limit), seed, field, pieces)
    marked = [(method, source_of(method)) for method in methods]
    tasks = [
        Task(problem, method, seed, time_limit, field, pieces, source)
        for problem, (method, source), seed in product(problems, marked, seeds)
    ]
    seconds = 2 * time_limit + 60 if kill_after is None else kill_after
    if not seconds > 0 or not (memory_limit is None or memory_limit > 0):
        raise InputError("The memory limit and the time before a kill must be positive.")
    limits = isolation.Limits(seconds, memory_limit)
    if scheduler is None:
        backend = backends.on_this_machine(_process_count(processes), limits)
    else:
        backend = backends.on_a_cluster(scheduler, limits)
    run = _Run(Store(folder), Clock(progress=progress), recheck=scheduler is not None)
    with backend as started, run.clock.catching_interrupt():
        run.finish(tasks, started, retry_failed=retry_failed)
    return run.report(tasks)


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


def _process_count(asked: int | None) -> int:
    from solvers.numerics.parallel import process_count

    count = process_count() if asked is None else whole_number(asked, "The number of processes", 1)
    check_limit(count, MAX_PROCESSES, "processes", "Use fewer.")
    return count


def _is_due(saved: Document, retry_failed: bool) -> bool:
    """Whether to run a task again. A result with no time was lost on its way, and says nothing."""
    unfinished = saved["status"] == Status.INTERRUPTED or "seconds" not in saved
    return unfinished or (retry_failed and saved["status"] in FAULTS)


class _Run:
    """A task is locked while it runs, so sweeps that share a folder share the work."""

    def __init__(self, store: Store, clock: Clock, *, recheck: bool) -> None:
        self.store, self.clock, self.recheck = store, clock, recheck
        self.records: dict[str, Document] = {}
        self.ran = 0
        self._running: dict[Future[Answer], tuple[str, Task, Any]] = {}

    def finish(self, tasks: Sequence[Task], backend: Backend, *, retry_failed: bool) -> None:
        """Return when every task has a result, or on Ctrl-C."""
        self.store.create()
        distinct = {task.key: task for task in reversed(tasks)}
        for key in self.store.keys():  # noqa: SIM118
            self.clock.report(f"sweep: checking saved result {len(self.records) + 1:,}")
            self.records[key] = self.store.read(key, distinct.get(key))
        again = {key for key, saved in self.records.items() if _is_due(saved, retry_failed)}
        waiting = deque(
            i for i in reversed(distinct.items()) if i[0] in again or i[0] not in self.records
        )
        try:
            while (waiting or self._running) and not self.clock.interrupted:
                slots = backend.slots()
                for _ in range(len(waiting)):
                    if len(self._running) >= slots:
                        break
                    key, task = waiting.popleft()
                    if not self._start(key, task, backend, again=key in again):
                        waiting.append((key, task))
                left = len(waiting) + len(self._running)
                done = f"sweep: {len(distinct) - left:,} of {len(distinct):,} tasks"
                self.clock.report(done if slots else f"{done}; waiting for a worker")
                watched = list(self._running) or [Future()] * bool(waiting)
                for future in wait(watched, 0.1, FIRST_COMPLETED).done:
                    self._save(future, backend)
        finally:
            for *_, lock in self._running.values():
                lock.release()

    def report(self, tasks: Sequence[Task]) -> Sweep:
        """This sweep's rows. The summary files also list what else the folder holds."""
        keyed = [(task.key, task) for task in tasks]
        rows = [
            row_of(key, self.records[key] | task.problem.columns)
            for key, task in keyed
            if key in self.records
        ]
        ours = {row["key"] for row in rows}
        with self.store.lock("summary"):
            others = [key for key in self.store.keys() if key not in ours]  # noqa: SIM118
            more = [row_of(key, self.records.get(key) or self.store.read(key)) for key in others]
            whole, folder = Sweep((*rows, *more)), self.store.folder
            write_summary(whole, folder)
            if any(row["value"] is not None for row in whole.rows):
                plot_sweep(whole, folder / "loads.png")
        return Sweep(tuple(rows), self.ran, len(ours) - self.ran, self.clock.interrupted)

    def _start(self, key: str, task: Task, backend: Backend, *, again: bool) -> bool:
        """False if another sweep is running this task."""
        lock = self.store.lock(key)
        with suppress(TimeoutError):
            lock.acquire(blocking=False)
        if not lock.is_locked:
            return False
        if self.store.has(key) and not again:
            lock.release()
            self.records[key] = self.store.read(key, task)
        else:
            self._running[backend.submit(task)] = key, task, lock
        return True

    def _save(self, future: Future[Answer], backend: Backend) -> None:
        key, task, lock = self._running[future]
        outcome, witness = backend.answer(future)
        record = task.problem.columns | task.settings | {"task": key} | outcome
        self.store.write(key, record, witness)
        self.records[key] = self.store.read(key, task) if self.recheck else record
        self.ran += 1
        del self._running[future]
        lock.release()
