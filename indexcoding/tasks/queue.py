"""Run the tasks that a folder lacks, and save each as it ends."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from typing import Any

from indexcoding.files.documents import Document
from indexcoding.tasks.attempt import call_for
from indexcoding.tasks.store import Store
from indexcoding.tasks.task import Task
from solvers.contract.solver import Status
from solvers.execution.children import LostError
from solvers.execution.executor import Executor
from solvers.numerics.clock import Clock

# These depend on the machine, whereas a task that has "failed" would fail anywhere.
LOSSES = ("crashed", "hung", "out-of-memory")
FAULTS = ("failed", *LOSSES)


class Queue:
    """A task is locked while it runs, so runs that share a folder share the work.

    A saved result is used, unless its status is one of ``again``. ``finished`` is told of each task
    as it ends, with its record if that is new, and None if it was found in the folder.
    """

    def __init__(
        self,
        store: Store,
        executor: Executor,
        clock: Clock,
        finished: Callable[[Any, Document | None], None],
        again: Iterable[str] = (),
    ) -> None:
        self.store, self.clock, self._executor, self._finished = store, clock, executor, finished
        self._again = {Status.INTERRUPTED, *again}
        self.done: set[str] = set()
        self.ran = 0
        self._added: set[str] = set()
        self._waiting: deque[Task] = deque()
        self._running: dict[Future[Any], tuple[Task, Any]] = {}
        store.create()

    def add(self, tasks: Iterable[Task]) -> None:
        """Put tasks in line. Of several with one key, only the first counts."""
        for task in tasks:
            if task.key not in self._added:
                self._added.add(task.key)
                self._waiting.append(task)

    def finish(
        self, tasks: Iterable[Task], label: str, meanwhile: Callable[[], object] = bool
    ) -> None:
        """Return when these tasks have ended, or the time has. Others in line run too.

        Instead of waiting, it calls ``meanwhile``, for as long as that has something to do.
        """
        self.add(listed := list(tasks))
        count = len(left := {task.key for task in listed})
        while (left := left - self.done) and self.clock.seconds_left:
            slots = self._executor.slots()
            for _ in range(len(self._waiting)):
                if len(self._running) >= slots or self.clock.interrupted:
                    break
                if not self._start(task := self._waiting.popleft()):
                    self._waiting.append(task)
            progress = f": {count - len(left):,} of {count:,} tasks" * (count > 1)
            self.clock.report(label + progress + "; waiting for a worker" * (not slots))
            watched = list(self._running) or [Future()] * bool(self._waiting)
            for future in wait(watched, 0 if meanwhile() else 0.1, FIRST_COMPLETED).done:
                self._save(future)

    def close(self) -> None:
        """Give up the tasks that are under way."""
        for _, lock in self._running.values():
            lock.release()

    def _is_saved(self, key: str) -> bool:
        """A result with no time was lost on its way, and says nothing."""
        record = self.store.record(key) if self.store.has(key) else {}
        return "seconds" in record and record["status"] not in self._again

    def _start(self, task: Task) -> bool:
        """False if another run has this task."""
        if not self._is_saved(task.key):
            lock = self.store.lock(task.key)
            with suppress(TimeoutError):
                lock.acquire(blocking=False)
            if not lock.is_locked:
                return False
            if not self._is_saved(task.key):
                self._running[self._executor.submit(call_for(task))] = task, lock
                return True
            lock.release()
        self.done.add(task.key)
        self._finished(task, None)
        return True

    def _save(self, future: Future[Any]) -> None:
        task, lock = self._running[future]
        try:
            outcome, witness = self._executor.answer(future)
        except LostError as lost:
            outcome, witness = {"status": lost.status, "note": lost.note}, b""
            if lost.seconds is not None:
                outcome["seconds"] = lost.seconds
        record = task.description | {"task": task.key} | outcome
        self.store.write(task.key, record, witness)
        del self._running[future]
        lock.release()
        self.ran += 1
        self.done.add(task.key)
        self._finished(task, record)
