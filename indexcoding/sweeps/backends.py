"""Where tasks run: on this machine's cores, or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from indexcoding.sweeps.isolation import Answer, Children, Limits, run_on_worker
from indexcoding.sweeps.tasks import Task
from shuffle_to_graph.errors import InputError, quoted

_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Backend:
    """``slots`` says how many tasks to have under way."""

    submit: Callable[[Task], Future[Answer]]
    slots: Callable[[], int]


@contextmanager
def on_this_machine(processes: int, limits: Limits) -> Iterator[Backend]:
    """A thread watches each child process."""
    children, threads = Children(), ThreadPoolExecutor(processes)
    try:
        yield Backend(lambda task: threads.submit(children.run, task, limits), lambda: processes)
    finally:
        children.close()
        threads.shutdown(cancel_futures=True)
        children.close()


@contextmanager
def on_a_cluster(address: str, limits: Limits) -> Iterator[Backend]:
    """Tasks and witnesses travel through the scheduler, so no files need be shared."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Run: pip install "indexcoding[dask]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(
            f"No Dask scheduler answers at {quoted(address)}. Check the address, and that it runs."
        ) from None

    def slots() -> int:
        if client.status == "closed":
            raise InputError("The scheduler has gone. Finished tasks are saved; run this again.")
        return 2 * max(1, sum(client.nthreads().values()))

    with client:
        executor = client.get_executor(pure=False)
        yield Backend(lambda task: executor.submit(run_on_worker, task, limits), slots)
