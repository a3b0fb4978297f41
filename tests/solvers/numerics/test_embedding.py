"""Searches on other people's threads and event loops, and while Python exits."""

import asyncio
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import nbformat
import pytest
from nbclient import NotebookClient
from threadpoolctl import threadpool_info, threadpool_limits

import indexcoding as ic
from solvers.numerics.blas import one_thread

from helpers import cyclic, script

long = pytest.mark.long
# No bound meets the codes of this problem, so only a stop ends its search.
ENDLESS = {"instance": ic.catalogue("higman-sims"), "effort": 1e6}

SEARCHES = [
    'ic.solve(ic.catalogue("higman-sims"), effort=1e6, progress=tell)',
    "ic.solve(ic.shuffle_instance(ic.Shuffle.from_cycles([7]), 3), effort=1e6, progress=tell)",
    'ic.solve(ic.catalogue("clebsch"), "ilp", effort=1e6, progress=tell)',
    'ic.bound(ic.catalogue("vamos"), "non-shannon", effort=1e6, progress=tell)',
    'ic.worst_case(4, "3/2", coded=True, effort=1e6, progress=tell)',
]


@pytest.mark.parametrize("run", range(100))
@pytest.mark.sampled(51)
def test_python_exits_cleanly_while_a_search_is_on_a_daemon_thread(tmp_path, run):
    """One run in four exits during the imports. The others exit at some point of the search."""
    text = f"""
    import threading, time, indexcoding as ic

    began, tell = threading.Event(), lambda _: began.set()

    def search():
        while True:
            {SEARCHES[run % len(SEARCHES)]}

    threading.Thread(target=search, daemon=True).start()
    if {run % 4}:
        began.wait()
    time.sleep({run * 7 % 25 / 10})
    """
    ended = script(tmp_path, text, env=os.environ | {"PYTHONMALLOC": "debug"})
    assert (ended.returncode, ended.stderr) == (0, "")


def test_a_thread_searches_on_after_the_main_thread_has_ended(tmp_path):
    text = """
    import threading, indexcoding as ic

    def search():
        threading.main_thread().join()
        print(ic.solve(ic.catalogue("cycle", 5), "clique-cover").load, ic.worst_case(4, 2).upper)

    threading.Thread(target=search).start()
    """
    ended = script(tmp_path, text)
    assert ended.stdout == "3 4/3\n", ended.stderr


def test_first_calls_from_a_thread_pool_leave_blas_as_it_was(tmp_path):
    text = """
    import sys, numpy, scipy.linalg, threadpoolctl, indexcoding as ic
    from concurrent.futures import ThreadPoolExecutor

    sys.setswitchinterval(1e-5)
    threadpoolctl.threadpool_limits(3, "blas")
    with ThreadPoolExecutor(4) as pool:
        print(*pool.map(lambda n: ic.solve(ic.catalogue("cycle", n)).load, [5, 7, 9, 11]))
    print({x["num_threads"] for x in threadpoolctl.threadpool_info() if x["user_api"] == "blas"})
    """
    ended = script(tmp_path, text)
    assert ended.stdout == "5/2 7/2 9/2 11/2\n{3}\n", ended.stderr


def test_any_thread_can_limit_blas_after_another_has_set_it():
    def counts():
        return {x["num_threads"] for x in threadpool_info() if x["user_api"] == "blas"}

    limited = one_thread()(counts)
    assert limited() == {1}
    with threadpool_limits(2, "blas"), ThreadPoolExecutor(1) as pool:
        assert (pool.submit(limited).result(), counts()) == ({1}, {2})
        with threadpool_limits(3, "blas"):
            assert counts() == {3}


def test_searches_on_several_threads_give_what_they_give_alone():
    def solved(cycles):
        return ic.solve(cyclic(cycles, 2), effort=0.1).code

    types = [[5], [3, 2], [6], [4, 2]]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solved, types)) == list(map(solved, types))


def test_progress_and_a_plain_solver_run_on_the_callers_thread():
    def plain(instance):
        threads.add(threading.current_thread())
        return ic.solve(instance, "uncoded").code

    threads, solvers = set(), ["best", ic.Solver("plain", plain, searches=True)]
    ic.compare(cyclic([5], 2), solvers, progress=lambda _: threads.add(threading.current_thread()))
    assert threads == {threading.current_thread()}


def pressing_once():
    pressed = []
    return lambda text: pressed or "load" not in text or pressed.append(signal.raise_signal(2))


def test_ctrl_c_stops_a_search_under_asyncio_run():
    async def main():
        return ic.solve(**ENDLESS, progress=pressing_once())

    assert asyncio.run(main()).status == "interrupted"
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_users_own_handler_for_ctrl_c_stays_in_place():
    heard = []
    signal.signal(signal.SIGINT, lambda *_: heard.append(True))
    try:
        result = ic.solve(ic.catalogue("vamos"), effort=0.1, progress=pressing_once())
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    assert (result.status, heard) == ("time-limit", [True])


def test_cancelling_a_task_stops_the_search_that_it_awaits():
    async def main():
        assert (await ic.start(ic.solve, ic.catalogue("cycle", 5))).load == 2.5
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(search, 0.05)

    search = ic.start(ic.solve, **ENDLESS)
    asyncio.run(main())
    assert search.result().status == "interrupted"


def test_another_thread_stops_a_search_and_its_effort_replays_it():
    began = threading.Event()
    search = ic.start(ic.solve, **ENDLESS, progress=lambda text: "load" in text and began.set())
    began.wait()
    assert not search.done()
    search.stop()
    assert (cut := search.result()).status == "interrupted"
    assert ic.solve(ENDLESS["instance"], effort=cut.effort).code == cut.code


@pytest.mark.parametrize(
    "search",
    [
        lambda _: ic.solve(**ENDLESS).status == "interrupted",
        lambda _: ic.bound(**ENDLESS).status == "interrupted",
        lambda _: ic.compare(ic.catalogue("vamos"), effort=1e6).interrupted,
        lambda _: ic.worst_case(5, 2, effort=1e6).interrupted,
        lambda _: ic.worst_case(4, "3/2", coded=True, effort=1e6).interrupted,
        lambda _: ic.caching(3, 3, "3/5", effort=1e6).interrupted,
        lambda _: ic.census([ic.catalogue("vamos")] * 3, effort=1e6).interrupted,
        lambda _: ic.region(ic.catalogue("cycle", 5), effort=1e6).interrupted,
        lambda folder: ic.sweep(folder, [7], [3], solvers=["best"], effort=1e6).interrupted,
    ],
)
def test_an_event_stops_every_kind_of_search(search, tmp_path):
    (stop := threading.Event()).set()
    with ic.stopped_by(stop):
        assert asyncio.run(asyncio.to_thread(search, tmp_path))
    assert ic.solve(ic.catalogue("cycle", 5)).status == "optimal-all-codes"


@long
def test_the_stop_button_works_in_a_notebook_cell_with_await():
    cell = """
import asyncio, os, signal, indexcoding as ic
pressed = []
def press(text):
    if "load" in text and not pressed:
        pressed.append(os.kill(os.getpid(), signal.SIGINT))
await asyncio.sleep(0)
print(ic.solve(ic.catalogue("higman-sims"), effort=1e6, progress=press).status)
"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell)])
    NotebookClient(notebook, timeout=300).execute()
    assert notebook.cells[0].outputs[0].text == "interrupted\n"
