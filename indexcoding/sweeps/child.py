"""The process that runs tasks, one after another, until its parent closes the pipe or dies."""

from __future__ import annotations

import json
import os
import platform
import sys
import threading
import time
from functools import cache
from importlib.metadata import version
from queue import SimpleQueue
from typing import IO, Any

import cloudpickle

import indexcoding
from indexcoding.files.api import document_of
from indexcoding.files.documents import Document, document_bytes
from indexcoding.sweeps.tasks import Task
from shuffle_to_graph.errors import LimitError
from solvers.bounds.runner import bound
from solvers.framework.interface import NotApplicableError, Status
from solvers.framework.runner import solve
from solvers.numerics.startup import import_igraph_without_plotting

_LIBRARIES = ("numpy", "scipy", "ortools", "igraph")


def send(pipe: IO[bytes], *messages: bytes) -> None:
    """Write each message after its length."""
    pipe.write(b"".join(len(message).to_bytes(8) + message for message in messages))
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes | None:
    """The next message, or None if the other side has gone."""
    length = pipe.read(8)
    message = pipe.read(int.from_bytes(length))
    return message if len(length) == 8 and len(message) == int.from_bytes(length) else None


def main() -> None:
    """Answer each task with its outcome in JSON and its gzipped witness."""
    tasks, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    waiting: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        while (message := receive(tasks)) is not None:
            waiting.put(message)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    import_igraph_without_plotting()
    while True:
        message, began = waiting.get(), time.perf_counter()
        outcome, witness = _attempt(message)
        outcome |= {"seconds": round(time.perf_counter() - began, 3), "versions": _versions()}
        sys.stdout.flush()
        send(answers, json.dumps(outcome).encode(), witness)


def _attempt(message: bytes) -> tuple[Document, bytes]:
    try:
        # The pipe comes from the sweep that started this process. No file is ever unpickled.
        outcome, witness = _run(cloudpickle.loads(message))
        return outcome, document_bytes(witness, gzipped=True)
    except (NotApplicableError, LimitError) as error:
        return {"status": Status.NOT_APPLICABLE, "note": str(error)}, b""
    except MemoryError:
        return {"status": "out-of-memory", "note": "an allocation failed"}, b""
    except Exception as error:  # One broken task must not cost the user the others.
        return {"status": Status.FAILED, "note": f"{type(error).__name__}: {error}"}, b""


def _run(task: Task) -> tuple[Document, Document]:
    instance = task.problem.instance()
    shared: dict[str, Any] = {"time_limit": task.time_limit, "seed": task.seed}
    if isinstance(task.method, str):
        found = bound(instance, task.method, **shared)
        outcome = {"value": str(found.value), "status": found.status, "note": found.note}
        return outcome, document_of(found)
    result = solve(instance, task.method, field=task.field, pieces=task.pieces, **shared)
    outcome = {"value": str(result.load), "status": result.status, "note": result.note}
    return outcome | {"pieces": result.code.pieces}, document_of(result)


@cache
def _versions() -> dict[str, str]:
    ours = {"indexcoding": indexcoding.__version__, "python": platform.python_version()}
    return ours | {name: version(name) for name in _LIBRARIES}
