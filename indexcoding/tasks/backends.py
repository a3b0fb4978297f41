"""Where tasks run: on this machine's cores, or on a Dask cluster."""

import logging
import time
from asyncio import CancelledError
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import astuple, dataclass
from typing import Any

import cloudpickle

from indexcoding._version import __version__
from indexcoding.tasks.child import attempt
from indexcoding.tasks.isolation import Answer, Children, Limits
from indexcoding.tasks.task import Task
from shuffle_to_graph.errors import InputError, check_limit, quoted, whole_number

# Dask's own 30 s is a long wait for a mistyped address.
_CONNECT_SECONDS = 10
# More than any one machine has cores; a larger number is a slip.
MAX_PROCESSES = 1_024
_LOG = logging.getLogger("indexcoding")


@dataclass(frozen=True)
class Backend:
    """``slots`` says how many tasks to have under way, and ``answer`` reads a finished one."""

    submit: Callable[[Task], Future[Answer]]
    slots: Callable[[], int]
    answer: Callable[[Future[Answer]], Answer] = Future.result


@contextmanager
def on_this_machine(processes: int, limits: Limits) -> Iterator[Backend]:
    """A thread watches each child process."""
    children, threads = Children(), ThreadPoolExecutor(processes)

    def submit(task: Task) -> Future[Answer]:
        return threads.submit(children.run, *_packed(task), limits)

    try:
        yield Backend(submit, lambda: processes)
    finally:
        children.close()
        threads.shutdown(cancel_futures=True)
        children.close()


@contextmanager
def in_this_process() -> Iterator[Backend]:
    """For tasks that end sooner than a process starts."""

    def submit(task: Task) -> Future[Answer]:
        began, future = time.perf_counter(), Future[Answer]()
        outcome, witness = attempt(task)
        future.set_result((outcome | {"seconds": round(time.perf_counter() - began, 3)}, witness))
        return future

    yield Backend(submit, lambda: 1)


def backend_for(
    processes: int | None, scheduler: str | None, limits: Limits
) -> AbstractContextManager[Backend]:
    """A cluster if there is a scheduler, and otherwise this machine, by default all its cores."""
    from solvers.numerics.parallel import process_count

    if scheduler is not None:
        return on_a_cluster(scheduler, limits)
    count = (
        process_count()
        if processes is None
        else whole_number(processes, "The number of processes", 1)
    )
    check_limit(count, MAX_PROCESSES, "processes", "Use fewer.")
    return on_this_machine(count, limits)


@contextmanager
def on_a_cluster(address: str, limits: Limits) -> Iterator[Backend]:
    """Tasks and witnesses travel through the scheduler, so no files need be shared."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Run: pip install ".[dask]" in a clone.') from None
    with _without_dasks_tracebacks():
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError):
            raise InputError(
                f"No Dask scheduler answers at {quoted(address)}. Check it, and that it runs."
            ) from None
        cluster = _Cluster(client, limits)
        try:
            yield Backend(cluster.submit, cluster.slots, cluster.answer)
        finally:
            with suppress(Exception):
                client.close(timeout=_CONNECT_SECONDS)


class _Cluster:
    """Trouble with the cluster ends the run with one message, and is no task's outcome."""

    def __init__(self, client: Any, limits: Limits) -> None:
        self._client, self._limits = client, limits
        self._executor = client.get_executor(pure=False)
        self._had_workers = True

    def slots(self) -> int:
        with self._talking():
            threads = sum(self._client.nthreads().values())
        if self._had_workers and not threads:
            _LOG.warning("The Dask scheduler has no workers. Waiting for one; Ctrl-C stops.")
        self._had_workers = bool(threads)
        return 2 * int(threads)

    def submit(self, task: Task) -> Future[Answer]:
        # Defined here, it travels as code, so a worker without the package can still say so.
        def run(version: str, task: tuple[bytes, bool], limits: tuple[float, Any]) -> Any:
            from importlib import import_module

            try:
                if (theirs := import_module("indexcoding").__version__) != version:
                    return f"A Dask worker has indexcoding {theirs}. Install {version} there too."
                isolation = import_module("indexcoding.tasks.isolation")
                return isolation.OF_THIS_WORKER.run(*task, isolation.Limits(*limits))
            except ImportError as error:
                return f"A Dask worker cannot import indexcoding ({error}). Install it there."
            except ValueError as error:
                return f"On a Dask worker: {error}"

        arguments = _packed(task), astuple(self._limits)
        with self._talking():
            future: Future[Answer] = self._executor.submit(run, __version__, *arguments)
        return future

    def answer(self, future: Future[Answer]) -> Answer:
        from distributed import KilledWorker

        with self._talking():
            try:
                answer = future.result()
            except KilledWorker:
                return {"status": "crashed", "note": "one Dask worker after another died"}, b""
        if isinstance(answer, str):
            raise InputError(answer)
        return answer

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            if self._client.status != "running":
                raise OSError("the connection was closed")
            yield
        except (Exception, CancelledError) as error:
            raise InputError(
                f"The Dask scheduler was lost or dropped a task ({type(error).__name__}). "
                "Finished tasks are saved; run this again to resume."
            ) from None


def _packed(task: Task) -> tuple[bytes, bool]:
    try:
        return cloudpickle.dumps(task), task.is_foreign
    except Exception as error:
        raise InputError(
            f"The solver cannot be sent to another process ({error}). Let it open files and "
            "connections when it runs."
        ) from None


@contextmanager
def _without_dasks_tracebacks() -> Iterator[None]:
    """The client logs a traceback for each failed try to reach a lost scheduler."""

    def without_traceback(record: logging.LogRecord) -> bool:
        return not record.exc_info and record.levelno < logging.ERROR

    logger = logging.getLogger("distributed.client")
    logger.addFilter(without_traceback)
    try:
        yield
    finally:
        logger.removeFilter(without_traceback)
