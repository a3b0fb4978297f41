"""Run a call in a child process, and survive whatever happens to it there."""

import json
import math
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import NamedTuple

import psutil

from shuffle_to_graph.errors import InputError
from solvers.execution.child import READY, receive, reply, send
from solvers.execution.machine import PROCESSES_VARIABLE, core_count, memory_bytes
from solvers.numerics.threads import serve

_SINGLE_THREADED = {PROCESSES_VARIABLE: "1"} | dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Unlike ``multiprocessing``, this never runs the user's script again.
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from solvers.execution.child import main; main()"
)
# Memory is read this often, so a call cannot get far past its limit.
_POLL_SECONDS = 0.05
# Imports take seconds, and on a cluster's shared file system sometimes minutes.
_START_SECONDS = 600
# A kill from outside seldom strikes one call so often.
_DEATHS_OF_A_CALL = 3
# The rest of the memory is for the parent and the system.
_SHARE_OF_MEMORY = 0.8


class Limits(NamedTuple):
    """When a call is killed. If ``megabytes`` is None, the processes share the memory equally."""

    seconds: float = math.inf
    megabytes: float | None = math.inf

    def shared_by(self, processes: int) -> "Limits":
        """Return these limits with a figure for the memory of each process."""
        share = _SHARE_OF_MEMORY * memory_bytes() / 2**20 / processes
        return Limits(self.seconds, self.megabytes or share)


class LostError(Exception):
    """A call gave no answer. Its ``status`` is ``crashed``, ``hung`` or ``out-of-memory``."""

    def __init__(self, status: str, note: str, seconds: float | None = None) -> None:
        super().__init__(status, note, seconds)
        self.status, self.note, self.seconds = status, note, seconds


class _Child:
    def __init__(self) -> None:
        # Detached from the terminal, so that Ctrl-C reaches only the search.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps(list(map(str, sys.path)))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _SINGLE_THREADED,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # Windows's way.
        )
        self._messages: SimpleQueue[bytes | None] = SimpleQueue()
        serve(self._listen)

    def send(self, message: bytes) -> None:
        with suppress(OSError):  # Then the child has died, and ``next_message`` says so.
            if self.process.stdin:
                send(self.process.stdin, message)

    def next_message(self, limits: Limits, unwanted: threading.Event) -> bytes:
        """Wait for the child's next message. Past a limit, kill the child and raise."""
        began, most, fault = time.monotonic(), limits.megabytes or math.inf, None
        while fault is None:
            try:
                if message := self._messages.get(timeout=_POLL_SECONDS):
                    return message
                fault = "crashed", f"its process ended with code {self.process.wait()}"
            except Empty:
                if math.isfinite(most) and self._megabytes() > most:
                    fault = "out-of-memory", f"killed past {most:,.0f} MB"
                elif time.monotonic() - began > limits.seconds or unwanted.is_set():
                    fault = "hung", f"killed after {limits.seconds:g} s"
        self.kill()
        raise LostError(*fault, round(time.monotonic() - began, 3))

    def kill(self) -> None:
        with suppress(psutil.Error):
            for descendant in psutil.Process(self.process.pid).children(recursive=True):
                descendant.kill()
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            if self.process.stdin:
                self.process.stdin.close()

    def _megabytes(self) -> float:
        with suppress(psutil.Error):
            return float(psutil.Process(self.process.pid).memory_info().rss / 2**20)
        return 0

    def _listen(self) -> None:
        if pipe := self.process.stdout:
            with pipe:
                while message := receive(pipe):
                    self._messages.put(message)
        self._messages.put(None)


class Children:
    """Child processes that are kept between calls, since imports take longer than many a call."""

    def __init__(self) -> None:
        # Users' solvers and ours have separate processes, so that their libraries cannot clash.
        self._idle: dict[bool, SimpleQueue[_Child]] = {True: SimpleQueue(), False: SimpleQueue()}

    def run(
        self, call: bytes, is_foreign: bool, limits: Limits, unwanted: threading.Event
    ) -> bytes:
        """Return the reply to a pickled call. If its process dies, the call is run again.

        A call that hangs, takes too much memory or dies again and again gets a ``LostError`` as its
        reply. A failure to start is no fault of the call, and gets an ``InputError``.
        """
        deaths, idle = 0, self._idle[is_foreign]
        while True:
            child, has_started = self._take(idle), False
            child.send(call)
            try:
                if (word := child.next_message(Limits(_START_SECONDS), unwanted)) != READY:
                    child.kill()
                    return _could_not_start(word.decode())
                has_started = True
                answer = child.next_message(limits, unwanted)
            except LostError as lost:
                deaths += 1
                if lost.status != "crashed" or deaths == _DEATHS_OF_A_CALL or unwanted.is_set():
                    return reply(error=lost) if has_started else _could_not_start(lost.note)
            else:
                idle.put(child)
                return answer

    def end_the_idle(self) -> None:
        """Kill the processes that have no call."""
        for idle in self._idle.values():
            with suppress(Empty):
                while True:
                    idle.get_nowait().kill()

    def _take(self, idle: SimpleQueue[_Child]) -> _Child:
        with suppress(Empty):
            while (child := idle.get_nowait()).process.poll() is not None:
                child.kill()
            return child
        return _Child()


def _could_not_start(cause: str) -> bytes:
    fix = "Install indexcoding and your solver's module wherever tasks run."
    return reply(error=InputError(f"A task's process could not start: {cause}. {fix}"))


# The children of a cluster's worker end when it does.
_OF_THIS_WORKER = Children()


def run_on_this_worker(call: bytes, is_foreign: bool, limits: tuple[float, float | None]) -> bytes:
    """Return the reply to a call that a cluster has given to this process."""
    shared = Limits(*limits).shared_by(core_count())
    return _OF_THIS_WORKER.run(call, is_foreign, shared, threading.Event())
