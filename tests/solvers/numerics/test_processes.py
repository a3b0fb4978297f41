"""Searches inside other people's processes, killed workers, and Ctrl-C at awkward moments."""

import os
import signal
import subprocess
import sys
import textwrap

import psutil
import pytest

import indexcoding as ic
from solvers.numerics import parallel
from solvers.numerics.clock import Clock

from helpers import ROOT


def script(tmp_path, text, **options):
    (tmp_path / "script.py").write_text(textwrap.dedent(text))
    command = [sys.executable, tmp_path / "script.py"]
    return subprocess.run(command, capture_output=True, text=True, timeout=100, **options)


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
            if "LokyProcess" in " ".join(child.cmdline()):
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
    answers = parallel.in_order(work, range(1, 6), Clock(), parallel=True, lost=lambda n: -n)
    assert [answer for _, answer in answers] == [1, 2, -3, 4, 5]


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
