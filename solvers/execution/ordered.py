"""Run independent attempts on several cores, with results that do not depend on how many."""

import multiprocessing
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, wait
from functools import partial
from itertools import islice
from typing import Generic, TypeVar

from solvers.execution.children import LostError
from solvers.execution.executor import Call, shared_executor
from solvers.execution.machine import process_count
from solvers.numerics.blas import one_thread
from solvers.numerics.clock import TICKS, Clock

Task = TypeVar("Task")
Answer = TypeVar("Answer")

# Tasks are drawn this far ahead of the results on every machine, which keeps a seed's meaning.
_LOOKAHEAD = 6
# A wait for a process ends this often, to look at the wall clock.
_WAKE_SECONDS = 0.05
# A process that ends its needless task within this time is kept, which saves its imports.
_GRACE_SECONDS = 0.1


def in_order(
    work: Callable[[Task, Clock], Answer],
    tasks: Iterable[Task],
    clock: Clock,
    *,
    parallel: bool,
    lost: Callable[[Task], Answer] | None = None,
    lookahead: int = _LOOKAHEAD,
    imports: str = "",
) -> Generator[tuple[Task, Answer], None, None]:
    """Yield each task with its answer, in order, until the tasks or the clock run out.

    A task has a clock of its own, whose work is counted when its turn comes. One that was cut short
    gives no answer. One whose process dies again and again is answered by ``lost``, or without that
    ends the search. Given a module in ``imports``, tasks run here until the processes have it.
    """
    # The parent of a worker of multiprocessing uses the cores already.
    parallel &= multiprocessing.parent_process() is None
    line = _Line(work, clock, min(process_count(), lookahead) if parallel else 1, lost, imports)
    upcoming = iter(tasks)
    try:
        with one_thread():
            while not clock.checkpoint().is_over:
                line.tasks += islice(upcoming, lookahead - len(line.tasks))
                if not line.tasks:
                    return
                yield from line.first()
    finally:
        line.close()


class _Line(Generic[Task, Answer]):
    """Tasks in order. The first few are under way, and have their futures in ``_futures``."""

    def __init__(
        self,
        work: Callable[[Task, Clock], Answer],
        clock: Clock,
        processes: int,
        lost: Callable[[Task], Answer] | None,
        imports: str,
    ) -> None:
        self.tasks: deque[Task] = deque()
        self._work, self._clock, self._lost = work, clock, lost
        self._futures: deque[Future[bytes]] = deque()
        self._executor, self._is_parallel = shared_executor(processes), processes > 1
        # Pickled with the call, the work has its own module loaded too.
        loading = Call(partial(bool, work), (imports,))
        count = processes if imports and self._is_parallel else 0
        self._starting = [self._executor.submit(loading) for _ in range(count)]

    def first(self) -> list[tuple[Task, Answer]]:
        """Return the first task with its answer, or nothing if the clock ends first."""
        clock = self._clock
        while clock.seconds_left and not clock.is_over:
            if not (finished := self._finish_the_first()):
                continue
            answer, ticks, is_whole = finished
            if is_whole or ticks > clock.ticks_left:
                task = self.tasks.popleft()
                return [(task, answer)] if clock.afford(ticks) else []
            # The limit has risen since the task began, so it and the later ones run again.
            self._drop_the_futures()
        return []

    def close(self) -> None:
        # Processes that are still starting are left to do so, for the next search.
        self._drop_the_futures()

    def _finish_the_first(self) -> tuple[Answer, int, bool] | None:
        """Return what ``_counted`` gives for the first task, or None if that is not there yet."""
        clock = self._clock
        limits = clock.seconds_left, max(0, clock.ticks_left) / TICKS
        if not (self._is_parallel and all(start.done() for start in self._starting)):
            return _counted(self._work, self.tasks[0], *limits, clock)
        for task in islice(self.tasks, len(self._futures), None):
            call = Call(partial(_counted, self._work, task, *limits))
            self._futures.append(self._executor.submit(call))
        if not wait([self._futures[0]], _WAKE_SECONDS).done:
            return None
        try:
            finished: tuple[Answer, int, bool] = self._executor.answer(self._futures.popleft())
        except LostError as error:
            if self._lost:
                return self._lost(self.tasks[0]), 1, True
            clock.lose_a_step(error.note)
            return None
        return finished

    def _drop_the_futures(self) -> None:
        self._executor.cancel(reversed(self._futures), _GRACE_SECONDS)
        self._futures.clear()


def _counted(
    work: Callable[[Task, Clock], Answer],
    task: Task,
    seconds: float,
    effort: float,
    beside: Clock | None = None,
) -> tuple[Answer, int, bool]:
    """Return a task's answer, its work, and whether it came to its end within the limits."""
    clock = (beside or Clock()).apart(seconds, effort)
    return work(task, clock.charge(1)), clock.ticks, not clock.is_over
