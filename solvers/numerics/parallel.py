"""Run independent attempts on several cores, with results that do not depend on how many."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, wait
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from itertools import islice
from typing import Any, Generic, TypeVar

from shuffle_to_graph.errors import InputError, quoted
from solvers.numerics.clock import Clock
from solvers.numerics.startup import import_igraph_without_plotting

Task = TypeVar("Task")
Answer = TypeVar("Answer")

PROCESSES_VARIABLE = "INDEXCODING_PROCESSES"

# Tasks are drawn this far ahead of the results on every machine, which keeps a seed's meaning.
_LOOKAHEAD = 6
# Once in company and twice alone: a kill from outside seldom strikes one task so often.
_DEATHS_OF_A_TASK = 3
SINGLE_THREADED = {PROCESSES_VARIABLE: "1"} | dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def process_count() -> int:
    """The cores that this process may use, unless the environment says otherwise."""
    import loky

    stated = os.environ.get(PROCESSES_VARIABLE, "").strip()
    if stated and not (stated.isascii() and stated.isdigit() and 0 < int(stated) <= 1024):
        raise InputError(f"{PROCESSES_VARIABLE} is {quoted(stated)}. Set it from 1 to 1024.")
    return int(stated or loky.cpu_count())


@contextmanager
def one_thread(*, wanted: bool = True) -> Iterator[None]:
    """On a busy machine, threads make small matrix products many times slower.

    Apple's Accelerate cannot be limited once it is loaded; only our child processes limit it.
    """
    with _libraries().limit(limits=1 if wanted else None):
        yield


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    import_module("scipy.linalg")
    return ThreadpoolController()


def process_pool(processes: int) -> Any:
    """Single-threaded workers. Unlike ``multiprocessing``, loky never reruns a user's script."""
    import loky

    return loky.get_reusable_executor(
        processes,
        timeout=60,
        initializer=_start_worker,
        env=SINGLE_THREADED,
    )


def in_order(
    work: Callable[[Task, Clock], Answer],
    tasks: Iterable[Task],
    clock: Clock,
    *,
    parallel: bool,
    lost: Callable[[Task], Answer],
    lookahead: int = _LOOKAHEAD,
) -> Iterator[tuple[Task, Answer]]:
    """Each task with its answer, in order, until the tasks or the time run out.

    If a worker is killed, the tasks are run again. One that dies alone too is answered by ``lost``.
    """
    # A worker of multiprocessing may not have children, and its parent uses the cores already.
    parallel &= multiprocessing.parent_process() is None and not clock.expired
    processes = min(process_count(), lookahead) if parallel else 1
    queue = _Queue(work, clock, processes, lost)
    upcoming = iter(tasks)
    try:
        with one_thread():
            while not clock.expired:
                while len(queue.tasks) < lookahead and (task := next(upcoming, None)) is not None:
                    queue.tasks.append(task)
                if not queue.tasks:
                    return
                yield from queue.finished()
    finally:
        queue.close()


class _Queue(Generic[Task, Answer]):
    """Tasks in order. ``_futures`` are those of the first few, which are under way."""

    def __init__(
        self,
        work: Callable[[Task, Clock], Answer],
        clock: Clock,
        processes: int,
        lost: Callable[[Task], Answer],
    ) -> None:
        self.tasks: deque[Task] = deque()
        self._work, self._clock, self._processes, self._lost = work, clock, processes, lost
        self._futures: deque[Future[Answer]] = deque()
        self._pool: Any = None
        self._deaths = 0

    def finished(self) -> list[tuple[Task, Answer]]:
        """The first task with its answer, or nothing if that takes more than a moment."""
        if self._processes == 1:
            answer = self._work(self.tasks[0], self._clock)
        else:
            try:
                self._submit()
                if not wait([self._futures[0]], timeout=0.05).done:
                    return []
                answer = self._futures.popleft().result()
            except BrokenExecutor:
                self._pool, self._deaths = None, self._deaths + 1
                self._futures.clear()
                if self._deaths < _DEATHS_OF_A_TASK:
                    return []
                answer = self._lost(self.tasks[0])
        self._deaths = 0
        return [(self.tasks.popleft(), answer)]

    def close(self) -> None:
        if self._pool and wait(self._futures, timeout=0.3).not_done:
            self._pool.shutdown(kill_workers=True)

    def _submit(self) -> None:
        """After a death the first task runs alone, so that it is not blamed for another's."""
        self._pool = self._pool or process_pool(self._processes)
        for task in islice(self.tasks, len(self._futures), 1 if self._deaths else None):
            seconds = self._clock.remaining + 1e-3
            self._futures.append(self._pool.submit(_timed, self._work, task, seconds))


def _timed(work: Callable[[Task, Clock], Answer], task: Task, seconds: float) -> Answer:
    return work(task, Clock(seconds))


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    import_igraph_without_plotting()
