"""Tasks of one search, whose work counts on its clock in the order in which they are used."""

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from shutil import rmtree
from tempfile import mkdtemp
from typing import NamedTuple

from indexcoding.files.disk import PathLike
from indexcoding.files.documents import STEP, Document
from indexcoding.tasks.cluster import executor_for
from indexcoding.tasks.queue import FAULTS, LOSSES, Queue
from indexcoding.tasks.store import Store
from indexcoding.tasks.task import Task
from solvers.contract.solver import Status
from solvers.execution.children import Limits
from solvers.execution.executor import Executor
from solvers.numerics.clock import TICKS, Clock

# A task ends by its own clock. It hangs after so many seconds for each unit of effort, and more.
_SECONDS_FOR_A_UNIT = 10
_GRACE_SECONDS = 600
_LOG = logging.getLogger("indexcoding")


class Workshop(NamedTuple):
    """Where a search's tasks run and are kept."""

    home: Path
    executor: Executor
    clock: Clock
    closing: ExitStack

    def queue(
        self, name: str, finished: Callable[..., None] = lambda _task, _record: None
    ) -> Queue:
        """For the tasks of one case. One that was cut short is run again."""
        store, again = Store(self.home / "tasks" / name, STEP), (Status.TIME_LIMIT, *FAULTS)
        queue = Queue(store, self.executor, self.clock, finished, again)
        self.closing.callback(queue.close)
        return queue


@contextmanager
def workshop(
    clock: Clock, folder: PathLike | None, processes: int | None, scheduler: str | None, small: bool
) -> Iterator[Workshop]:
    """Ctrl-C ends the clock. ``small`` tasks run in this process, unless others are asked for."""
    with clock.catching_interrupt(), ExitStack() as stack:
        if (home := folder) is None:
            # When Python exits, it removes a TemporaryDirectory even under a thread that uses it.
            stack.callback(rmtree, home := mkdtemp(), ignore_errors=True)
        if small and processes is None and scheduler is None:
            executor = Executor()
        else:
            limits = Limits(_SECONDS_FOR_A_UNIT * clock.remaining + _GRACE_SECONDS, None)
            executor = stack.enter_context(executor_for(processes, scheduler, limits))
        yield Workshop(Path(home), executor, clock, stack)


def counted(
    queue: Queue, task: Task, label: str, meanwhile: Callable[[], object] = bool
) -> Document | None:
    """Wait for a task, and give its record if the effort allows. A saved one counts too."""
    clock = queue.clock
    if not clock.checkpoint().is_over:
        queue.finish([task], label, meanwhile)
    if clock.is_over or task.key not in queue.done:
        return None
    record = queue.store.record(task.key)
    if record["status"] in LOSSES:
        fix = ". Fewer --processes each get more" if record["status"] == "out-of-memory" else ""
        clock.lose_a_step(f"{record.get('note')}{fix}")
        return None
    if record["status"] in FAULTS:
        _LOG.warning("A step (%s) %s: %s", record.get("kind"), record["status"], record.get("note"))
    ticks, was_cut = _ticks_of(record), record["status"] == Status.TIME_LIMIT
    if was_cut and ticks <= clock.ticks_left:
        # The deadline has come on the task's machine.
        clock.time_out()
    if clock.is_over or not clock.afford(ticks):
        return None
    clock.run.faults.update(filter(None, [record.get("fault")]))
    return record


def outcome_of(clock: Clock) -> Document:
    """What a task tells of its own clock."""
    status, faults = Status.at_the_end(clock), "; ".join(clock.run.faults)
    return {"status": status, "effort": clock.ticks / TICKS, "fault": faults}


def _ticks_of(record: Document) -> int:
    """A step of an earlier release, or one that failed, has no count of its work."""
    effort = record.get("effort")
    return round(effort * TICKS) if isinstance(effort, float) and 0 < effort < math.inf else 1
