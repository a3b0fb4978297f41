"""The executor: it takes calls, and gives the future of each one's answer.

Wherever a call goes, ``Children`` runs it, watches its limits, and runs it again if its process is
killed. ``LocalExecutor`` does that on this machine, and a cluster does it on each worker.
"""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from functools import cache
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import cloudpickle

from shuffle_to_graph.errors import InputError
from solvers.execution.children import Children, Limits
from solvers.numerics.threads import serve

# Processes that have had no call for so long end, and give their memory back.
_IDLE_SECONDS = 60


class Call(NamedTuple):
    """Some ``work`` for another process, whose limits start once the ``imports`` are loaded.

    It ``is_foreign`` if it runs a user's code.
    """

    work: Callable[[], Any]
    imports: tuple[str, ...] = ()
    is_foreign: bool = False

    def pickled(self) -> bytes:
        """Return the call as it travels."""
        try:
            return bytes(cloudpickle.dumps(self))
        except Exception as error:
            raise InputError(
                f"The solver cannot be sent to another process ({error}). Let it open files and "
                "connections when it runs."
            ) from None


class Executor:
    """Runs each call at once, in this process, for calls that end sooner than a process starts.

    The subclasses send calls elsewhere.
    """

    def slots(self) -> int:
        """Return how many calls to have under way."""
        return 1

    def submit(self, call: Call) -> Future[Any]:
        """Start a call. Give its future to ``answer`` once that is done."""
        future = Future[Any]()
        future.set_result(call.work())
        return future

    def answer(self, future: Future[Any]) -> Any:
        """Return what a finished call returned, or raise its error, such as ``LostError``."""
        return future.result()

    def close(self) -> None:
        """Give up all calls, and free what the executor holds."""


def unpacked(reply: bytes) -> Any:
    """Return the answer in the reply of one of our processes, or raise the error in it."""
    answer, error = cloudpickle.loads(reply)
    if error is not None:
        raise error
    return answer


class LocalExecutor(Executor):
    """Runs calls in the order given, in so many child processes. A thread watches each of them."""

    def __init__(self, processes: int, limits: Limits) -> None:
        self._processes, self._limits = processes, limits.shared_by(processes)
        self._children, self._watchers, self._changing = Children(), 0, threading.Lock()
        self._waiting: SimpleQueue[tuple[Future[bytes], bytes, bool] | None] = SimpleQueue()
        self._unwanted: dict[Future[bytes], threading.Event] = {}

    def slots(self) -> int:
        """Return the number of processes."""
        return self._processes

    def submit(self, call: Call) -> Future[bytes]:
        """Put a call in line."""
        future, pickled = Future[bytes](), call.pickled()
        with self._changing:
            self._unwanted[future] = threading.Event()
            if self._watchers < min(self._processes, len(self._unwanted)):
                serve(self._watch)
                self._watchers += 1
        self._waiting.put((future, pickled, call.is_foreign))
        return future

    def answer(self, future: Future[bytes]) -> Any:
        """Return what a finished call returned, or raise its error."""
        return unpacked(future.result())

    def cancel(self, futures: Iterable[Future[bytes]], grace: float = 0) -> None:
        """Drop these calls. The process of one that runs on after ``grace`` seconds is killed."""
        running = [future for future in futures if not future.cancel()]
        late = wait(running, grace).not_done
        for unwanted in filter(None, map(self._unwanted.get, late)):
            unwanted.set()
        wait(late)

    def close(self) -> None:
        """Kill all processes, and end their watchers."""
        self.cancel(reversed(list(self._unwanted)))
        for _ in range(self._watchers):
            self._waiting.put(None)
        self._children.end_the_idle()

    def _watch(self) -> None:
        while True:
            try:
                if (next_call := self._waiting.get(timeout=_IDLE_SECONDS)) is None:
                    return
                self._run(*next_call)
            except Empty:
                self._children.end_the_idle()

    def _run(self, future: Future[bytes], call: bytes, is_foreign: bool) -> None:
        if future.set_running_or_notify_cancel():
            try:
                unwanted = self._unwanted[future]
                future.set_result(self._children.run(call, is_foreign, self._limits, unwanted))
            except Exception as error:
                future.set_exception(error)
        del self._unwanted[future]


@cache
def shared_executor(processes: int) -> LocalExecutor:
    """Return the executor whose processes stay between searches, with their imports loaded."""
    return LocalExecutor(processes, Limits())


if hasattr(os, "register_at_fork"):
    # A forked process has neither the watchers nor the children.
    os.register_at_fork(after_in_child=shared_executor.cache_clear)
