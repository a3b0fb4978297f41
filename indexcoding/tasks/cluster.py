"""The executor on a Dask cluster, and the choice between a cluster and this machine."""

import logging
from asyncio import CancelledError
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from typing import Any

from indexcoding._version import __version__
from shuffle_to_graph.errors import InputError, check_limit, quoted, whole_number
from solvers.execution.children import Limits, LostError
from solvers.execution.executor import Call, Executor, LocalExecutor, unpacked
from solvers.execution.machine import MAX_PROCESSES, process_count

# Dask's own 30 s is a long wait for a mistyped address.
_CONNECT_SECONDS = 10
_LOG = logging.getLogger("indexcoding")


def executor_for(
    processes: int | None, scheduler: str | None, limits: Limits
) -> AbstractContextManager[Executor]:
    """Use the scheduler's cluster, or else this machine, by default with all its cores."""
    if scheduler is not None:
        return _on_a_cluster(scheduler, limits)
    if processes is None:
        count = process_count()
    else:
        count = whole_number(processes, "The number of processes", 1)
    check_limit(count, MAX_PROCESSES, "processes", "Use fewer.")
    return closing(LocalExecutor(count, limits))


@contextmanager
def _on_a_cluster(address: str, limits: Limits) -> Iterator[Executor]:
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
        with closing(_Cluster(client, limits)) as cluster:
            yield cluster


class _Cluster(Executor):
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

    def submit(self, call: Call) -> Future[Any]:
        # Defined here, it travels as code, so a worker without the package can still say so.
        def run(version: str, *arguments: Any) -> Any:
            from importlib import import_module

            try:
                if (theirs := import_module("indexcoding").__version__) != version:
                    return f"A Dask worker has indexcoding {theirs}. Install {version} there too."
                return import_module("solvers.execution.children").run_on_this_worker(*arguments)
            except ImportError as error:
                return f"A Dask worker cannot import indexcoding ({error}). Install it there."

        arguments = call.pickled(), call.is_foreign, tuple(self._limits)
        with self._talking():
            future: Future[Any] = self._executor.submit(run, __version__, *arguments)
        return future

    def answer(self, future: Future[Any]) -> Any:
        from distributed import KilledWorker

        reply = None
        with self._talking(), suppress(KilledWorker):
            reply = future.result()
        if reply is None:
            raise LostError("crashed", "one Dask worker after another died")
        if isinstance(reply, str):
            raise InputError(reply)
        return unpacked(reply)

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=_CONNECT_SECONDS)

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
