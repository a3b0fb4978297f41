"""One attempt at a task: the call that an executor runs, and the outcome that is saved."""

import platform
import time
from functools import cache, partial
from importlib.metadata import version

from indexcoding._version import __version__
from indexcoding.files.documents import Document, document_bytes
from indexcoding.tasks.task import Task
from shuffle_to_graph.errors import LimitError
from solvers.contract.solver import NotApplicableError, Status
from solvers.execution.executor import Call

_LIBRARIES = ("numpy", "scipy", "ortools", "igraph")
_FOR_EVERY_TASK = ("numpy", "scipy.optimize", "flint")
_FOR_OUR_METHODS = ("solvers.portfolio.best", "solvers.minrank.ilp", "solvers.bounds.converse")


def call_for(task: Task) -> Call:
    """Return the call that gives a task's outcome and its gzipped witness.

    What a task with a time limit may need is loaded before that limit starts. A user's solver gets
    no ortools from us, since it may want highspy, which cannot share a process with it.
    """
    names = _FOR_EVERY_TASK if task.is_foreign else (*_FOR_EVERY_TASK, *_FOR_OUR_METHODS)
    imports = names if task.description.get("time_limit") else ()
    return Call(partial(_timed, task), imports, task.is_foreign)


def _timed(task: Task) -> tuple[Document, bytes]:
    began = time.perf_counter()
    outcome, witness = _attempt(task)
    seconds = round(time.perf_counter() - began, 3)
    return outcome | {"seconds": seconds, "versions": _versions()}, witness


def _attempt(task: Task) -> tuple[Document, bytes]:
    try:
        outcome, witness = task.perform()
        return outcome, document_bytes(witness | {"task": task.key}, gzipped=True)
    except KeyboardInterrupt:
        return {"status": Status.INTERRUPTED, "note": ""}, b""
    except (NotApplicableError, LimitError) as error:
        return {"status": Status.NOT_APPLICABLE, "note": str(error)}, b""
    except MemoryError:
        return {"status": "out-of-memory", "note": "an allocation failed"}, b""
    except Exception as error:  # One broken task must not cost the user the others.
        return {"status": Status.FAILED, "note": f"{type(error).__name__}: {error}"}, b""


@cache
def _versions() -> dict[str, str]:
    ours = {"indexcoding": __version__, "python": platform.python_version()}
    return ours | {name: version(name) for name in _LIBRARIES}
