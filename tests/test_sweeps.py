import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from fractions import Fraction as F
from pathlib import Path

import pytest

import indexcoding as ic

from helpers import DATA, from_side_information

SCRIPT = """
import sys, time, indexcoding as ic

LOG = sys.argv[1] + ".log"

def logged(instance):
    time.sleep(0.1)
    code = ic.solve(instance, "scheme-b").code
    with open(LOG, "a") as log:
        print(instance.origin, file=log)
    return code

found = ic.sweep(sys.argv[1], [3, 4], solvers=[logged], processes=1)
print(found.interrupted, len(found.rows))
"""
TASKS = 3 * 3 + 5 * 4


def loads(sweep):
    return {(row["K"], row["M"], row["cycles"]): row["value"] for row in sweep.rows}


def unbroken():
    return {
        (k, str(m), ",".join(map(str, cycles))): ic.solve(
            ic.shuffle_instance(ic.Shuffle.from_cycles(cycles), m), "scheme-b"
        ).load
        for k in (3, 4)
        for m in range(1, k + 1)
        for cycles in ic.cycle_types(k)
    }


def start(folder):
    command = [sys.executable, "-c", SCRIPT, folder]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def finished(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("results/*.json")}


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def runs(folder):
    return Path(f"{folder}.log").read_text().splitlines()


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_sweep_resumes_without_loss_or_repeats(tmp_path, stop):
    folder = tmp_path / "sweep"
    process = start(folder)
    wait_until(lambda: len(finished(folder)) >= 5)
    process.send_signal(stop)
    printed = process.communicate()[0]
    before = finished(folder)
    assert len(before) < TASKS
    assert printed == (f"True {len(before)}\n" if stop == signal.SIGINT else "")
    assert start(folder).communicate()[0] == f"False {TASKS}\n"
    assert before.items() <= finished(folder).items()
    # Only the task that was under way may have been started twice.
    assert all(runs(folder).count(line) == 1 for line in runs(folder)[: len(before)])
    assert len(runs(folder)) <= TASKS + 1
    assert loads(ic.load_sweep(folder)) == unbroken()


def test_two_sweeps_share_a_folder_and_its_work(tmp_path):
    folder = tmp_path / "sweep"
    processes = [start(folder), start(folder)]
    assert [process.communicate()[0] for process in processes] == [f"False {TASKS}\n"] * 2
    assert len(runs(folder)) == TASKS
    assert loads(ic.load_sweep(folder)) == unbroken()
    assert len((folder / "results.csv").read_text().splitlines()) == TASKS + 1


def test_a_cluster_gives_the_same_loads_and_survives_a_lost_worker(tmp_path):
    from distributed import LocalCluster

    def slow(instance):
        time.sleep(0.1)
        return ic.solve(instance, "scheme-b").code

    def kill_a_worker(text):
        if len(finished(tmp_path)) >= 4 and not killed:
            killed.append(next(iter(cluster.workers.values())).pid)
            os.kill(killed[0], signal.SIGKILL)

    killed = []
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    settings["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, **settings) as cluster:
        address = cluster.scheduler_address
        found = ic.sweep(
            tmp_path, [3, 4], solvers=[slow], scheduler=address, progress=kill_a_worker
        )
    assert killed
    assert loads(found) == unbroken()


def test_a_task_that_crashes_hangs_or_grows_is_recorded(tmp_path):
    def crash(instance):
        os._exit(9)

    def hang(instance):
        time.sleep(1000)

    def grow(instance):
        hoard = b"x" * 400 * 2**20
        time.sleep(1000)
        return hoard

    def wrong(instance):
        print("noise")
        return []

    def run(solvers, **limits):
        found = ic.sweep(tmp_path, [3], [1], cycles="single", solvers=solvers, **limits)
        return [row["status"] for row in found.rows], found.ran

    statuses = ["crashed", "out-of-memory", "failed", "not-applicable", "constructed"]
    solvers = [crash, grow, wrong, "scheme-c", "uncoded"]
    assert run(solvers, memory_limit=300) == (statuses, 5)
    assert run([hang], kill_after=1) == (["hung"], 1)
    assert run(solvers) == (statuses, 0)
    mended = ic.Solver("crash", lambda instance: ic.solve(instance, "uncoded").code)
    assert run([mended, "uncoded"], retry_failed=True) == (["found", "constructed"], 1)


def test_isomorphic_tasks_run_once(tmp_path):
    problems = map(from_side_information, [[[1], [2], []], [[], [0], [1]], [[1], [0], []]])
    found = ic.sweep(tmp_path, instances=problems, bounds=["acyclic"])
    assert [(row["instance"], row["value"]) for row in found.rows] == [(1, 3), (2, 3), (3, 2)]
    assert found.ran == 2
    found = ic.sweep(tmp_path, [5], [2, "4/2"], cycles=[(2, 3), (3, 2)], solvers=["scheme-c"])
    assert (len(found.rows), found.ran) == (4, 1)


def test_the_command_writes_csv_json_lines_a_plot_and_witnesses(cli):
    line = "sweep -K 4..5 -M 2,9/2 --cycles single --solver scheme-b --bound recursion --out s"
    answer = cli(f"{line} --seeds 0-1 --json").json
    assert (answer["ran"], len(answer["results"])) == (12, 12)
    assert cli(f"{line} --json").json["reused"] == 6
    table = list(csv.DictReader(Path("s/results.csv").read_text().splitlines()))
    lines = list(map(json.loads, Path("s/results.jsonl").read_text().splitlines()))
    assert [row["value"] for row in table] == [row["value"] for row in lines]
    assert len(lines) == 12
    assert {"95/48", "5/2"} < {row["value"] for row in lines}
    assert all(ic.verify(Path("s", row["witness"])) for row in lines)
    assert lines[0]["versions"]["indexcoding"] == ic.__version__
    assert Path("s/loads.png").read_bytes().startswith(b"\x89PNG")


def test_saved_results_open_and_an_edited_one_is_refused(tmp_path):
    rows = ic.load_sweep(DATA / "sweep-v1").rows
    assert {(row["method"], row["value"]) for row in rows} == {
        ("scheme-b", F(3, 4)),
        ("induction", F(3, 4)),
        ("best", F(3, 4)),
    }
    folder = shutil.copytree(DATA / "sweep-v1", tmp_path / "copy")
    resumed = ic.sweep(
        folder, [3], [2], cycles="single", solvers=["scheme-b"], bounds=["induction"]
    )
    assert (resumed.ran, resumed.reused) == (0, 2)
    path = next(folder.glob("results/*"))
    path.write_text(path.read_text().replace("3/4", "2/3"))
    with pytest.raises(ic.InputError, match="does not support"):
        ic.load_sweep(folder)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-K 3", "needs a solver"),
        ("-K 3 -M 7 --solver best", "empty"),
        ("-K 5..3 --solver best", "range"),
        ("-K 150 --solver best", "limit"),
        ("-K 3 --solver best --seeds 0..999999999", "limit"),
        ("-K 3 --solver bets", "Did you mean"),
        ("-K 3 --bound x", "No bound"),
        ("-K 3 --solver best --cycles some", "moving"),
        ("-K 3 --solver best --memory-limit 0", "positive"),
        ("-K 3 --solver best --scheduler nonsense://", "No Dask scheduler"),
    ],
)
def test_a_bad_sweep_is_refused_before_anything_is_written(cli, options, cause):
    cli(f"sweep {options} --out s").assert_refused(cause)
    assert not Path("s").exists()
