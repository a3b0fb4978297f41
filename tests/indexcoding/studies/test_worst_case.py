"""Codes for every cycle type against the converse over all uncoded placements."""

import gzip
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import time
from fractions import Fraction as F
from itertools import permutations
from pathlib import Path

import pytest

import indexcoding as ic
from solvers.bounds.converse import counting_cuts
from solvers.bounds.entropy_cuts import try_cut
from solvers.numerics.clock import Clock

from helpers import DATA

RECURSION = {
    (5, 2): F(2),
    (6, 2): F(66, 25),
    (6, 3): F(31, 25),
    (7, 2): F(3479, 1080),
    (7, 3): F(367, 225),
    (7, 4): F(533, 600),
    (8, 2): F(928, 245),
    (8, 3): F(141, 70),
    (8, 4): F(288, 245),
    (8, 5): F(848, 1225),
}
TIGHT = [(k, m) for k in range(2, 8) for m in range(1, k + 1) if k <= 4 or m == 1 or m >= k - 2]


@pytest.mark.parametrize(
    ("workers", "storage", "load", "paper"),
    [
        (5, 2, "35/16", ("5/2", "15/8")),
        (6, 2, "3", ("16/5", "12/5")),
        (6, 3, "13/10", ("8/5", "6/5")),
    ],
)
@pytest.mark.sampled(3)
def test_open_cases_are_closed(cli, workers, storage, load, paper):
    answer = cli(f"worst-case -K {workers} -M {storage} --out saved/here --json").json
    assert (answer["upper"], answer["lower"], answer["gap"]) == (load, load, "1")
    assert (answer["paper_upper"], answer["paper_lower"]) == paper
    assert F(answer["average_lower"]) <= F(answer["average_upper"]) < F(load)
    files = list(Path("saved/here").glob("*.json"))
    assert len(files) == len(list(ic.cycle_types(workers))) + 2
    assert all(map(ic.verify, files))


@pytest.mark.long
@pytest.mark.parametrize(
    ("workers", "storage", "load"),
    [
        (5, "3/2", F(115, 32)),
        pytest.param(7, 2, F(43, 12), marks=pytest.mark.long),
        pytest.param(5, "5/2", F(145, 96), marks=pytest.mark.long),
        pytest.param(6, "3/2", F(9, 2), marks=pytest.mark.long),
        pytest.param(6, "7/3", F(12, 5), marks=pytest.mark.long),
        pytest.param(6, "8/3", F(9, 5), marks=pytest.mark.long),
        pytest.param(6, "11/4", F(67, 40), marks=pytest.mark.long),
        pytest.param(6, "7/2", F(19, 20), marks=pytest.mark.long),
        pytest.param(7, 4, F(147, 160), marks=pytest.mark.long),
        pytest.param(8, 2, F(121, 28), marks=pytest.mark.long),
        pytest.param(8, 5, F(124, 175), marks=pytest.mark.long),
    ],
)
def test_more_cases_are_closed(workers, storage, load):
    found = ic.worst_case(workers, storage, effort=200 if workers < 8 else None)
    assert found.upper == found.lower == load


@pytest.mark.parametrize(("size", "expected"), RECURSION.items())
def test_the_recursion_alone_improves_on_theorem_1(size, expected):
    converse = counting_cuts(size[0], F(size[1]), Clock(), peeling=False).converse()
    assert converse.value == expected > ic.paper_formula("converse", *size)


@pytest.mark.parametrize(("workers", "storage"), TIGHT)
@pytest.mark.sampled(9)
def test_where_the_paper_is_tight_both_sides_are_theorem_1(workers, storage):
    found = ic.worst_case(workers, storage, effort=8)
    assert found.upper == found.lower == ic.paper_formula("converse", workers, storage)


def test_the_average_is_over_all_permutations_and_q_scales():
    found = ic.worst_case(4, 6, 3)
    shuffles = [ic.Shuffle([1, 2, 3, 4], after) for after in permutations([1, 2, 3, 4])]
    loads = [found.family.codes[shuffle.cycle_type].load for shuffle in shuffles]
    assert found.average_converse.value <= found.family.average_load == sum(loads) / 24
    assert found.upper == found.lower == 4
    assert ic.verify(found.converse)


@pytest.mark.parametrize("seed", range(3))
def test_no_other_placement_gets_below_the_converse(seed):
    weights = [random.Random(seed * 9 + w).randrange(1, 9) for w in range(4)]
    placement = ic.Placement(5, {w: F(x, sum(weights)) for w, x in enumerate(weights, 1)})
    instance = ic.shuffle_instance(ic.Shuffle.from_cycles([5]), placement=placement)
    converse = counting_cuts(5, placement.storage_ratio, Clock()).converse()
    assert converse.value <= ic.solve(instance, "partial-clique").load


def test_ctrl_c_keeps_both_sides():
    def interrupt(text, sent=[]):  # noqa: B006
        if text.startswith("converse") and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    found = ic.worst_case(6, 3, effort=600, progress=interrupt)
    assert found.interrupted
    assert F(31, 25) <= found.lower < found.upper == F(13, 10)


@pytest.mark.long
def test_a_search_goes_on_from_saved_witnesses(cli):
    cli("atlas -K 6 -M 3 --export record")
    answer = cli("worst-case -K 6 -M 3 --start record --only codes --effort 0.5 --json").json
    cell = ic.atlas()[6, 3]
    assert (F(answer["upper"]), F(answer["lower"])) == (cell.upper, cell.lower)
    cli("worst-case -K 6 -M 2 --start record").assert_refused("K=6, M/q=2")
    cli("worst-case -K 6 -M 2 --only both").assert_refused("codes or converse")


@pytest.mark.parametrize("size", [(6, 3), (7, 4), (5, "5/2")])
def test_a_search_with_no_time_is_no_worse_than_the_paper(size):
    found = ic.worst_case(*size, time_limit=1e-9)
    assert found.paper_lower <= found.lower <= found.upper <= found.paper_upper
    assert ic.verify(found)


def test_bad_requests_are_refused(cli):
    Path("file").touch()
    cli("worst-case -K 201 -M 2").assert_refused("limit is 200")
    cli("worst-case -K 5 -M 6").assert_refused("outside")
    cli("worst-case -K 5 -M 2 --out file/sub").assert_refused("is a file")


@pytest.mark.long
def test_a_proof_with_thousands_of_symmetries_is_checked():
    pool = counting_cuts(10, F(3), Clock())
    before = pool.converse().value
    assert try_cut(pool, (2, 2, 2, 2, 2), 0, 0, Clock()).helped
    assert pool.converse().value > before


@pytest.mark.long
def test_a_search_that_is_killed_loses_no_finished_task(cli):
    command = [
        sys.executable,
        "-m",
        "indexcoding",
        *["worst-case", "-K", "6", "-M", "3", "--out", "run"],
    ]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True) as search:
        while len(list(Path("run").glob("tasks/*/results/*.json"))) < 4:
            assert search.poll() is None
            time.sleep(0.01)
        os.killpg(search.pid, signal.SIGKILL)
    saved = {path: path.read_bytes() for path in Path("run").glob("tasks/*/results/*.json")}
    answer = cli("worst-case -K 6 -M 3 --out run --json").json
    assert (answer["upper"], answer["lower"]) == ("13/10", "13/10")
    assert answer["reused"] == len(saved) and answer["ran"] > 0
    assert saved == {path: path.read_bytes() for path in saved}
    assert cli("worst-case -K 6 -M 3 --out run --json").json["ran"] == 0
    assert cli("verify run --json").json["lower"] == "13/10"


def test_a_forged_step_is_refused_by_name(cli):
    cli("worst-case -K 4 -M 2 --out run")
    steps = Path("run").glob("tasks/*/witnesses/*")
    forged = max(steps, key=lambda path: len(gzip.decompress(path.read_bytes())))
    forged.write_bytes(gzip.compress(b"{}"))
    cli("worst-case -K 4 -M 2 --out run").assert_refused(forged.name)


def test_steps_saved_in_version_1_are_reused(tmp_path):
    shutil.copytree(DATA / "worst-case-steps-v1", tmp_path / "tasks")
    found = ic.worst_case(3, 2, folder=tmp_path)
    assert (found.upper, found.lower, found.ran, found.reused) == (F(3, 4), F(3, 4), 0, 4)
    # The fifth step is the average, which is no longer a task. Its converse is taken as it is.
    saved = [json.loads(gzip.decompress(p.read_bytes())) for p in tmp_path.rglob("tasks/**/*.gz")]
    values = {
        w.get("value")
        for step in saved
        for w in step["witnesses"]
        if "average" in w.get("scope", "")
    }
    assert values == {str(found.average_converse.value)}
