"""Run independent attempts on several cores, with results that do not depend on how many."""

from __future__ import annotations

import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

from shuffle_to_graph.errors import InputError, quoted
from solvers.framework.clock import Clock
from solvers.numerics.startup import import_igraph_without_plotting

Task = TypeVar("Task")
Answer = TypeVar("Answer")

PROCESSES_VARIABLE = "INDEXCODING_PROCESSES"

# Tasks are drawn this far ahead of the results on every machine, which keeps a seed's meaning.
_LOOKAHEAD = 6
SINGLE_THREADED = {PROCESSES_VARIABLE: "1"} | dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"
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
    """On a busy machine, threads make small matrix products many times slower."""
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
    lookahead: int = _LOOKAHEAD,
) -> Iterator[tuple[Task, Answer]]:
    """Each task with its answer, in order, until the tasks or the time run out."""
    processes = min(process_count(), lookahead) if parallel else 1
    pool = process_pool(processes) if processes > 1 and not clock.expired else None
    upcoming = iter(tasks)
    queue: deque[tuple[Task, Any]] = deque()
    try:
        with one_thread():
            while not clock.expired:
                while len(queue) < lookahead and (task := next(upcoming, None)) is not None:
                    future = pool and pool.submit(_timed, work, task, clock.remaining + 1e-3)
                    queue.append((task, future))
                if not queue:
                    return
                if pool is None or wait([queue[0][1]], timeout=0.05).done:
                    task, future = queue.popleft()
                    yield task, future.result() if pool else work(task, clock)
    finally:
        if pool and wait([future for _, future in queue], timeout=0.3).not_done:
            pool.shutdown(kill_workers=True)


def _timed(work: Callable[[Task, Clock], Answer], task: Task, seconds: float) -> Answer:
    return work(task, Clock(seconds))


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    import_igraph_without_plotting()
