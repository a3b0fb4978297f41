"""Run the tasks that a folder lacks, and save each as it ends."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from indexcoding.files.documents import Document
from indexcoding.tasks.store import Store
from indexcoding.tasks.task import Task
from solvers.contract.solver import Status
from solvers.numerics.clock import Clock

if TYPE_CHECKING:
    from indexcoding.tasks.backends import Backend
    from indexcoding.tasks.isolation import Answer

FAULTS = ("failed", "crashed", "hung", "out-of-memory")


def _is_due(saved: Document, retry_failed: bool) -> bool:
    """Whether to run a task again. A result with no time was lost on its way, and says nothing."""
    unfinished = saved["status"] == Status.INTERRUPTED or "seconds" not in saved
    return unfinished or (retry_failed and saved["status"] in FAULTS)


class Queue:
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
