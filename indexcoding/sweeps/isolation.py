"""Run a task in a child process, and survive whatever it does there."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue

import cloudpickle
import psutil

from indexcoding.files.documents import Document
from indexcoding.sweeps.child import receive, send
from indexcoding.sweeps.tasks import Task
from solvers.numerics.parallel import SINGLE_THREADED

Answer = tuple[Document, bytes]
"""A task's outcome, and its gzipped witness if it has one."""

_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from indexcoding.sweeps.child import main; main()"
)
_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Limits:
    """When a task is killed. Without ``megabytes``, each core gets an equal share of memory."""

    seconds: float
    megabytes: float | None = None


class _Child:
    def __init__(self) -> None:
        # Detached from the terminal, so that Ctrl-C reaches only the sweep.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps(list(map(str, sys.path)))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | SINGLE_THREADED,
            start_new_session=True,
        )
        self.answers: SimpleQueue[Answer | None] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def megabytes(self) -> float:
        with suppress(psutil.Error):
            return float(psutil.Process(self.process.pid).memory_info().rss / 2**20)
        return 0

    def kill(self) -> None:
        with suppress(psutil.Error):
            for descendant in psutil.Process(self.process.pid).children(recursive=True):
                descendant.kill()
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            if self.process.stdin:
                self.process.stdin.close()

    def _listen(self) -> None:
        if pipe := self.process.stdout:
            with pipe:
                while (outcome := receive(pipe)) and (witness := receive(pipe)) is not None:
                    self.answers.put((json.loads(outcome), witness))
        self.answers.put(None)


class Children:
    """Child processes that are kept between tasks, since imports take longer than many a task."""

    def __init__(self) -> None:
        self._idle: SimpleQueue[_Child] = SimpleQueue()
        self._closing = threading.Event()

    def run(self, task: Task, limits: Limits) -> Answer:
        """The task's answer; a crash, a hang or too much memory is an outcome like any other."""
        message, child = cloudpickle.dumps(task), self._take()
        most = limits.megabytes or 0.8 * psutil.virtual_memory().total / 2**20 / (
            os.cpu_count() or 1
        )
        began, fault = time.monotonic(), None
        with suppress(OSError):
            if child.process.stdin:
                send(child.process.stdin, message)
        while fault is None:
            try:
                if answer := child.answers.get(timeout=_POLL_SECONDS):
                    self._idle.put(child)
                    return answer
                fault = "crashed", f"its process ended with code {child.process.wait()}"
            except Empty:
                if child.megabytes() > most:
                    fault = "out-of-memory", f"killed past {most:,.0f} MB"
                elif time.monotonic() - began > limits.seconds or self._closing.is_set():
                    fault = "hung", f"killed after {limits.seconds:g} s"
        child.kill()
        seconds = round(time.monotonic() - began, 3)
        return {"status": fault[0], "note": fault[1], "seconds": seconds}, b""

    def close(self) -> None:
        """End the idle processes, and have the running ones ended."""
        self._closing.set()
        with suppress(Empty):
            while True:
                self._idle.get_nowait().kill()

    def _take(self) -> _Child:
        with suppress(Empty):
            while (child := self._idle.get_nowait()).process.poll() is not None:
                child.kill()
            return child
        return _Child()


_OF_THIS_WORKER = Children()


def run_on_worker(task: Task, limits: Limits) -> Answer:
    """What a Dask worker runs. Its children end when it does."""
    return _OF_THIS_WORKER.run(task, limits)
