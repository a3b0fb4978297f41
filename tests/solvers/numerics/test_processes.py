"""Searches inside other people's processes, killed workers, and Ctrl-C at awkward moments."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

import indexcoding as ic
from solvers.execution.executor import Call, shared_executor
from solvers.execution.ordered import in_order
from solvers.numerics.budget import remarks
from solvers.numerics.clock import Clock

from helpers import ROOT, THOROUGH, script


def test_a_search_runs_inside_a_multiprocessing_pool(tmp_path):
    text = """
    import multiprocessing, indexcoding as ic

    def settle(n):
        return str(ic.census([ic.catalogue("cycle", n)] * 2).entries[1].upper)

    if __name__ == "__main__":
        with multiprocessing.Pool(1) as pool:
            print(*pool.map(settle, [4, 5]))
    """
    run = script(tmp_path, text, env=os.environ | {"INDEXCODING_PROCESSES": "2"})
    assert run.stdout == "2 5/2\n", run.stderr


@pytest.mark.long
def test_a_killed_worker_loses_nothing(monkeypatch):
    def kill_the_workers(text):
        for child in [] if killed else psutil.Process().children():
            if "solvers.execution.child" in " ".join(child.cmdline()):
                killed.append(child.kill())

    killed = []
    monkeypatch.setenv("INDEXCODING_PROCESSES", "2")
    found = ic.census([ic.catalogue("cycle", 7)] * 30, progress=kill_the_workers)
    assert killed
    assert [str(entry.upper) for entry in found.entries] == ["7/2"] * 30


def test_a_task_that_kills_its_worker_costs_only_itself(monkeypatch):
    def work(number, clock):
        return os._exit(1) if number == 3 else number

    monkeypatch.setenv("INDEXCODING_PROCESSES", "2")
    answers = in_order(work, range(1, 6), Clock(), parallel=True, lost=lambda n: -n)
    assert [answer for _, answer in answers] == [1, 2, -3, 4, 5]


def test_a_task_that_is_lost_for_good_ends_the_search_where_its_effort_replays(monkeypatch):
    def work(number, clock):
        clock.charge(1000)
        return os._exit(1) if number == fatal else number

    def answers(clock):
        return [answer for _, answer in in_order(work, range(1, 6), clock, parallel=True)]

    monkeypatch.setenv("INDEXCODING_PROCESSES", "2")
    fatal = 3
    assert answers(cut := Clock()) == [1, 2]
    assert "a step was lost: its process ended with code 1" in remarks(cut)[0]
    fatal = None
    assert answers(Clock(effort=cut.effort)) == [1, 2]


def our_children(process):
    return [child for child in process.children() if "execution.child" in " ".join(child.cmdline())]


def saved_files(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.json")}


@pytest.mark.parametrize(
    "case",
    [
        {"workers": 4, "storage": "3/2", "coded": True, "effort": 1},
        pytest.param({"workers": 6, "storage": 3, "effort": 3}, marks=pytest.mark.long),
    ],
)
def test_one_process_two_and_a_killed_one_save_the_same_files(tmp_path, case):
    def kill_the_new_ones(_):
        for child in [] if killed else set(our_children(psutil.Process())) - before:
            killed.append(child.kill())

    killed, before = [], set(our_children(psutil.Process()))
    runs = {
        "one": {"processes": 1},
        "killed": {"processes": 2, "progress": kill_the_new_ones},
    } | ({"two": {"processes": 2}} if THOROUGH else {})
    found = [ic.worst_case(**case, folder=tmp_path / name, **runs[name]) for name in runs]
    assert killed
    assert len({(x.lower, x.upper, x.effort, x.note) for x in found}) == 1
    assert all(saved_files(tmp_path / name) == saved_files(tmp_path / "one") != {} for name in runs)


def test_a_call_whose_process_is_killed_in_its_middle_runs_again(tmp_path):
    def work():
        if not (mark := tmp_path / "tried").exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return "again"

    executor = shared_executor(2)
    assert executor.answer(executor.submit(Call(work))) == "again"


@pytest.mark.parametrize(
    "line",
    [
        "census --all 6",
        pytest.param("worst-case -K 5 -M 3/2 --coded --effort 1e6", marks=pytest.mark.long),
        pytest.param("solve -K 8 -M 4 --solver alignment --effort 1e6", marks=pytest.mark.long),
    ],
)
def test_sigterm_leaves_no_process_behind(line):
    command, two = [sys.executable, "-m", "indexcoding"], {"INDEXCODING_PROCESSES": "2"}
    with psutil.Popen([*command, *line.split()], env=os.environ | two) as process:
        while len(children := our_children(process)) < 2:
            assert process.poll() is None
            time.sleep(0.05)
        process.terminate()
    # The wait ends as soon as they do. Left to themselves, they would never end.
    for _ in range(1200):
        with suppress(psutil.NoSuchProcess):
            while children and children[-1].status() == psutil.STATUS_ZOMBIE:
                children.pop()
        if not (children := list(filter(psutil.Process.is_running, children))):
            return
        time.sleep(0.05)
    pytest.fail(f"These processes were left behind: {children}")


def test_child_processes_limit_accelerate_too(tmp_path):
    def threads(instance):
        raise ic.NotApplicableError(os.environ.get("VECLIB_MAXIMUM_THREADS"))

    (row,) = ic.sweep(tmp_path, [2], [1], cycles="single", solvers=[threads]).rows
    assert row["note"] == "1"


@pytest.mark.parametrize("module", ["shuffle_to_graph.shuffle", "typer", "igraph"])
@pytest.mark.sampled(3)
def test_ctrl_c_during_an_import_ends_the_command_quietly(tmp_path, module):
    # Compiled libraries turn an interrupt into an ImportError, as this finder does.
    (tmp_path / "sitecustomize.py").write_text(
        "import signal, sys\n"
        "class Finder:\n"
        "    def find_spec(self, name, *_):\n"
        f"        if name == {module!r}:\n"
        "            try: signal.raise_signal(signal.SIGINT)\n"
        "            except KeyboardInterrupt: raise ImportError('initialization failed')\n"
        "sys.meta_path.insert(0, Finder())\n"
    )
    paths = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    command = [sys.executable, "-m", "indexcoding", "worst-case", "-K", "8", "-M", "3"]
    run = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONPATH": paths})
    assert run.returncode in (130, -signal.SIGINT)
    assert b"Traceback" not in run.stderr


def test_ctrl_c_that_was_held_back_comes_before_any_search(tmp_path):
    (tmp_path / "slow.py").write_text("import signal; signal.raise_signal(signal.SIGINT)")
    text = """
    from solvers.numerics import interrupts
    from solvers.numerics.clock import Clock

    interrupts._RETRY_SECONDS = 1000
    interrupts.interrupt_only_between_imports()
    import slow
    try:
        with Clock().catching_interrupt():
            print("searched")
    except KeyboardInterrupt:
        print("stopped")
    """
    assert script(tmp_path, text).stdout == "stopped\n"


@pytest.mark.long
def test_the_ctrl_c_tests_pass_in_a_background_job():
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-k",
        "ctrl_c",
        "tests/solvers/registry/test_registry.py",
    ]
    ignoring = "import os, signal, sys; signal.signal(2, signal.SIG_IGN); a = sys.argv[1:]"
    ignoring += "; os.execv(a[0], a)"
    run = subprocess.run([sys.executable, "-c", ignoring, *command], cwd=ROOT, capture_output=True)
    assert b"1 passed" in run.stdout
