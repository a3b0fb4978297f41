"""One effort gives one answer, replays a run that was cut, and is never worse than less."""

import json
import os
import signal
import subprocess
import sys
from itertools import count, pairwise
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import pytest

import indexcoding as ic
from indexcoding.files.witnesses import witness_document
from solvers.numerics import clock
from solvers.numerics.budget import Budget

from helpers import ROOT, cyclic

long = pytest.mark.long


def digraph(size, seed=16, density=0.5):
    return ic.from_networkx(nx.gnp_random_graph(size, density, seed, directed=True))


SEARCHES = {
    "best": lambda **limits: ic.solve(digraph(14), **limits),
    "alignment": lambda **limits: ic.solve(cyclic([2, 2, 2], 3), "alignment", **limits),
    "bound": lambda **limits: ic.bound(cyclic([6], 3), **limits),
    "census": lambda **limits: ic.census([digraph(20, 0), digraph(6), digraph(24, 0)], **limits),
    "worst-case": lambda **limits: ic.worst_case(5, 2, **limits),
    "parts": lambda **limits: ic.solve(digraph(70, 1, 0.035), **limits),
    "permutations": lambda **limits: ic.solve(cyclic([2, 3], 4, 2), **limits),
    "capped": lambda **limits: ic.solve(cyclic([6], 3), pieces=4, **limits),
    "objective": lambda **limits: ic.solve(cyclic([6], 3), objective="busiest", **limits),
    "clique-cover": lambda **limits: ic.solve(digraph(60, 0, 0.7), "clique-cover", **limits),
    "compare": lambda **limits: ic.compare(digraph(16), **limits),
}
MAIN = list(SEARCHES)[:5]
EVERY = [*MAIN, *(pytest.param(name, marks=long) for name in SEARCHES if name not in MAIN)]


def sides(found):
    """Each pair of a code's side and a bound's, of which one may be missing."""
    if isinstance(found, ic.Census):
        return [(entry.result.code, entry.bound.certificate) for entry in found.entries]
    if isinstance(found, ic.WorstCase):
        return [(found.family.codes[found.family.worst_cycles], found.converse)]
    if isinstance(found, ic.Comparison):
        return [(row.result.code, found.bound.certificate) for row in found.rows if row.result]
    if isinstance(found, ic.Bound):
        return [(None, found.certificate)]
    return [(found.code, found.bound and found.bound.certificate)]


def witnesses(found):
    every = found.witnesses().values() if isinstance(found, ic.WorstCase) else sum(sides(found), ())
    return json.dumps([found.effort, *(w and witness_document(w) for w in every)])


def in_another_process(names, effort, cores, hash_seed):
    script = (
        f"import os; os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:{cores}])\n"
        "from test_effort import *\n"
        f"for name in {names}: print(witnesses(SEARCHES[name](effort={effort})))"
    )
    paths = os.pathsep.join(map(str, [ROOT / "tests", Path(__file__).parent]))
    environment = os.environ | {"PYTHONHASHSEED": str(hash_seed), "PYTHONPATH": paths}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert run.returncode == 0, run.stderr
    return run.stdout.decode().splitlines()


needs_affinity = pytest.mark.skipif(sys.platform != "linux", reason="it sets the affinity mask")


@needs_affinity
def test_one_core_and_another_hash_seed_give_the_same_witnesses():
    here = [witnesses(SEARCHES[name](effort=0.25)) for name in MAIN]
    assert in_another_process(MAIN, 0.25, 1, 7) == here


@long
@needs_affinity
def test_two_cores_one_core_and_a_busy_core_give_the_same_witnesses():
    two, one = (in_another_process(list(SEARCHES), 3, cores, cores) for cores in (2, 1))
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as busy:
        try:
            beside = in_another_process(list(SEARCHES), 3, 2, 3)
        finally:
            busy.kill()
    assert two == one == beside


@pytest.mark.parametrize("name", EVERY)
def test_the_effort_of_a_run_that_the_time_limit_cut_replays_it(name):
    cut = SEARCHES[name](time_limit=0.35)
    assert witnesses(SEARCHES[name](effort=cut.effort)) == witnesses(cut)


@pytest.mark.parametrize("readings", [2, 40, 900, 4000])
def test_a_cut_at_any_reading_of_the_wall_clock_replays(readings, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(clock, "time", SimpleNamespace(monotonic=count().__next__))
        cut = SEARCHES["best"](time_limit=readings)
    assert cut.status == "time-limit"
    assert witness_document(SEARCHES["best"](effort=cut.effort)) == witness_document(cut)


def test_the_effort_of_a_run_that_ctrl_c_ended_replays_it():
    def press(text):
        if next(reports) == 12:
            signal.raise_signal(signal.SIGINT)

    reports = count()
    cut = SEARCHES["best"](progress=press)
    assert cut.status == "interrupted"
    assert witnesses(SEARCHES["best"](effort=cut.effort)) == witnesses(cut)


@pytest.mark.parametrize("name", EVERY)
@pytest.mark.parametrize(
    "efforts", [(0, 0.03, 0.13, 0.3), pytest.param((0.2, 0.5, 0.8, 1.3, 2, 3, 5), marks=long)]
)
def test_more_effort_is_never_worse(name, efforts):
    runs = [SEARCHES[name](effort=effort) for effort in efforts]
    for less, more in pairwise(runs):
        for (code, floor), (later, higher) in zip(sides(less), sides(more), strict=True):
            if name == "objective":
                assert more.value <= less.value
            else:
                assert code is None or later.load <= code.load
            assert floor is None or higher.value >= floor.value


def test_by_default_a_search_gives_up_and_says_how_to_go_on(monkeypatch, cli):
    monkeypatch.setattr("solvers.registry.entry.DEFAULT_BUDGET", Budget(effort=30, patience=0.3))
    answer = cli("solve --named vamos --json --out a.json").json
    assert (answer["load"], answer["status"]) == ("5", "found")
    assert "--effort 10" in answer["note"]
    assert 0.3 < answer["effort"] == json.loads(Path("a.json").read_text())["effort"] < 1
    run = cli(f"solve --named vamos --out b.json --effort {answer['effort']}")
    assert f"--effort {answer['effort']} replays" in run.out
    assert ic.load_code("a.json") == ic.load_code("b.json")
    assert cli("solve --named vamos --json --effort 1.2").json["effort"] == 1.2


@pytest.mark.parametrize(
    ("limit", "why"),
    [("--effort 0.01", "its effort was spent"), ("--time-limit 1e-6", "time was up")],
)
@pytest.mark.parametrize("line", ["caching -N 3 -K 3 -M 1/2", "worst-case -K 5 -M 2"])
@pytest.mark.sampled(3)
def test_a_search_for_both_sides_says_that_it_was_cut_short(cli, line, limit, why):
    assert why in cli(f"{line} {limit} --json").json["note"]
    assert why in cli(f"{line} {limit}").out


def test_a_users_solver_that_counts_its_work_replays_and_takes_turns():
    def counting(instance, options):
        done = 0
        while not options.clock.spend(50).expired:
            done += 1
        steps.append(done)
        return ic.solve(instance, "uncoded").code

    steps, problem = [], ic.catalogue("cycle", 5)
    solvers = [ic.Solver(name, counting, searches=True, counts_work=True) for name in "ab"]
    ic.solve(problem, solvers[0], effort=ic.solve(problem, solvers[0], time_limit=0.02).effort)
    assert steps[0] == steps[1]
    ic.compare(problem, solvers, effort=1)
    assert steps[2] == pytest.approx(steps[3], rel=0.15)


def test_a_solver_that_counts_no_work_has_its_effort_in_seconds():
    def dawdle(instance, options):
        assert 0 < options.clock.remaining <= 0.05 or options.clock.expired
        while not options.clock.expired:
            pass
        code = ic.solve(instance, "uncoded").code
        return ic.Outcome.of_search(code, "nothing", complete=False, clock=options.clock)

    solver = ic.Solver("dawdle", dawdle, searches=True)
    assert ic.solve(ic.catalogue("cycle", 5), solver, effort=0.05).status == "time-limit"


def test_a_census_takes_an_effort_for_each_instance(cli):
    Path("two.txt").write_text("(1|2,5),(2|1,3),(3|2,4),(4|3,5),(5|4,1)\n" * 2)
    answer = cli("census two.txt --effort 0,5 --json --out saved").json
    assert [(row["upper"], row["settled"]) for row in answer["results"]] == [
        ("3", False),
        ("5/2", True),
    ]
    assert answer["effort"] == [0, answer["results"][1]["effort"]]
    assert "effort" in Path("saved/census.csv").read_text().splitlines()[0]
    cli("census --all 3 --effort 1,2").assert_refused("one for each")


def test_a_sweeps_tasks_are_keyed_by_effort_and_record_their_work(tmp_path):
    settings = {"cycles": "single", "solvers": ["best"], "processes": 1}
    (row,) = ic.sweep(tmp_path, [6], [3], effort=0.01, **settings).rows
    assert (row["status"], row["effort"], row["max_effort"]) == ("time-limit", 0.01, 0.01)
    assert ic.load_code(tmp_path / row["witness"]) == ic.solve(cyclic([6], 3), effort=0.01).code
    assert ic.sweep(tmp_path, [6], [3], effort=0.01, **settings).reused == 1


def test_a_very_large_problem_with_no_effort_gets_a_plain_answer():
    instance = ic.catalogue("cycle", 1600)
    result, bound = ic.solve(instance, effort=0), ic.bound(instance, effort=0)
    assert (result.load, result.status, result.effort) == (1600, "time-limit", 0)
    assert (bound.method, bound.status, bound.effort) == ("best", "time-limit", 0)


@pytest.mark.parametrize("command", ["solve", "bound", "compare", "worst-case", "region"])
@pytest.mark.parametrize("effort", ["-1", "nan"])
def test_a_bad_effort_is_refused(cli, command, effort):
    cli(f"{command} -K 3 -M 2 --effort {effort}").assert_refused("effort must be")
