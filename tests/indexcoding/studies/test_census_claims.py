"""A census is tied to its collection: in both checkers, and when it is resumed."""

import gzip
import json
import shutil
from itertools import compress, permutations, product
from pathlib import Path

import pytest

import indexcoding as ic
from indexcoding import check
from indexcoding.cli import main
from indexcoding.studies.census import folder
from indexcoding.studies.census.completeness import Orbits

from helpers import DATA, verdicts

KINDS = ("code", "bound")


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """The 16 problems on three messages: as all of them, and from a file."""
    home = tmp_path_factory.mktemp("census")
    lists = ([[i + 1 for i in r.has] for r in p.receivers] for p in ic.all_problems(3))
    (home / "three.txt").write_text("".join(f"{{{str(has)[1:-1]}}}\n" for has in lists))
    sources = {"all": ["--all", "3"], "file": [str(home / "three.txt")]}
    for name, source in sources.items():
        with pytest.raises(SystemExit, match="0"):
            main(["census", *source, "--out", str(home / name)])
    return home, sources


def change_lines(name, change):
    path = Path("out", name)
    pack, unpack = (gzip.compress, gzip.decompress) if path.suffix == ".gz" else (bytes, bytes)
    lines = unpack(path.read_bytes()).decode().splitlines(keepends=True)
    path.write_bytes(pack("".join(change(lines)).encode()))


def copy_row(source, target):
    """With its witnesses and its figures, in the table and in the record of progress."""
    for kind in KINDS:
        shutil.copy(f"out/{source:02}-{kind}.json", f"out/{target:02}-{kind}.json")

    def in_the_table(lines):
        lines[target] = f"{target}," + lines[source].partition(",")[2]
        return lines

    change_lines("census.csv", in_the_table)
    change_lines("progress/rows.csv", lambda x: [*x[: target - 1], x[source - 1], *x[target:]])


def drop_the_last(*, from_the_collection=False):
    for kind in KINDS:
        Path(f"out/16-{kind}.json").unlink()
    change_lines("census.csv", lambda lines: lines[:-1])
    if from_the_collection:
        change_lines("collection.jsonl.gz", lambda x: [x[0].replace(":16,", ":15,"), *x[1:]])


def rename_a_message():
    path = Path("out/03-bound.json")
    path.write_text(path.read_text().replace('"name":"1"', '"name":"one"', 1))


def put_in_another_problem():
    for kind in KINDS:
        shutil.copy(DATA / f"census-v1/2-{kind}.json", f"out/05-{kind}.json")
    row = (DATA / "census-v1/census.csv").read_text().splitlines()[2].partition(",")[2]
    change_lines("census.csv", lambda lines: [*lines[:5], f"5,{row}\n", *lines[6:]])


DAMAGE = [
    ("all", lambda: copy_row(1, 2), "repeats the problem of row 1"),
    ("all", lambda: copy_row(16, 5), "repeats the problem of row 5"),
    ("all", drop_the_last, "15 row(s), and the collection 16"),
    ("all", lambda: drop_the_last(from_the_collection=True), "not all problems"),
    ("all", put_in_another_problem, "not for a problem of the collection"),
    (
        "all",
        lambda: change_lines("census.csv", lambda x: [*x[:3], x[2], *x[4:]]),
        "missing or repeated",
    ),
    ("all", lambda: change_lines("census.csv", lambda x: x[:1]), "has no rows"),
    ("all", lambda: Path("out/collection.jsonl.gz").unlink(), "collection.jsonl.gz"),
    ("all", rename_a_message, "of row 3 are"),
    ("file", lambda: copy_row(1, 2), "not for problem 2 of the collection"),
    ("file", drop_the_last, "15 row(s), and the collection 16"),
    ("file", lambda: drop_the_last(from_the_collection=True), "belongs to no row"),
]


@pytest.mark.parametrize(("which", "damage", "cause"), DAMAGE)
def test_both_checkers_name_the_damage(cli, capsys, saved, which, damage, cause):
    shutil.copytree(saved[0] / which, "out")
    damage()
    run = cli("verify out")
    assert (run.code, cause in run.out) == (1, True), run.out
    assert check.main(["out"]) == 1
    assert cause in capsys.readouterr().out


def test_both_say_what_a_census_is_tied_to(saved):
    for path, ours, theirs in [
        (
            saved[0] / "all",
            "all 64 digraphs",
            "64 of the 64 digraphs on 3 messages: the census is c",
        ),
        (saved[0] / "file", "problems in collection.jsonl.gz", "problems in collection.jsonl.gz"),
        (DATA / "census-packed-v1", "Nothing ties", "Nothing ties"),
    ]:
        assert ours in ic.verify(path).statement
        assert theirs in check.check_folder(path)[1]


def test_orbits_are_counted_as_brute_force_counts_them():
    orbits, seen = Orbits(4, "master"), set()
    for row, problem in enumerate(ic.all_problems(4)):
        arcs = [(k, i) for k, receiver in enumerate(problem.receivers) for i in receiver.has]
        seen |= {frozenset((to[a], to[b]) for a, b in arcs) for to in permutations(range(4))}
        orbits.add(row, problem)
        assert orbits.covered == len(seen)
    assert orbits.covered == orbits.total == 4096


@pytest.mark.parametrize(
    ("messages", "senders", "count"),
    [
        (2, [[1], [1, 2]], 4),
        (3, [[1, 2], [2, 3]], 36),
        (3, [[1, 2], [1, 2], [2, 3]], 64),
        (3, [[1, 2], [2, 3], [1, 3]], 16),
        (4, [[1, 2], [3, 4]], 570),
    ],
)
def test_listed_senders_give_every_different_problem_once(messages, senders, count):
    def form(arcs):
        return min(
            (
                tuple(sorted(tuple(sorted(to[i - 1] for i in has)) for has in senders)),
                tuple(sorted((to[a], to[b]) for a, b in arcs)),
            )
            for to in permutations(range(messages))
        )

    pairs = list(permutations(range(messages), 2))
    every = {form(list(compress(pairs, bits))) for bits in product((0, 1), repeat=len(pairs))}
    problems = ic.all_problems(messages, senders=senders)
    orbits, listed = Orbits(messages, [[i - 1 for i in has] for has in senders]), set()
    for row, problem in enumerate(problems):
        listed.add(form([(k, i) for k, r in enumerate(problem.receivers) for i in r.has]))
        orbits.add(row, problem)
    assert (listed, len(problems), orbits.covered) == (every, len(every), orbits.total)
    assert len(problems) == count


def test_too_many_problems_with_listed_senders_are_refused():
    with pytest.raises(ic.InputError, match="senders with more symmetry"):
        ic.all_problems(6, senders=[[1, 2, 3], [3, 4, 5, 6]])


def test_a_census_with_listed_senders_is_complete_only_with_every_problem(cli):
    cli("census --all 2 --senders 1,1+2 --out out")
    figures = ic.verify("out").figures
    assert (figures["instances"], figures["complete"]) == (4, True)
    assert "the census is complete" in check.check_folder(Path("out"))[1]
    released = DATA / "census-senders-v1"
    figures = ic.verify(released).figures
    assert (figures["instances"], figures["complete"]) == (3, False)
    assert "the census is NOT complete" in check.check_folder(released)[1]


def lower_a_figure():
    change_lines("progress/rows.csv", lambda x: [*x[:4], "1,1," + x[4].split(",", 2)[2], *x[5:]])


@pytest.mark.parametrize("which", ["all", "file"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda: copy_row(1, 5),
        lower_a_figure,
        lambda: Path("out/05-code.json").write_text("{}"),
        lambda: change_lines("progress/rows.csv", lambda x: [*x[:4], ",".join("9" * 9)]),
    ],
)
@pytest.mark.sampled(3)
def test_a_resumed_census_keeps_only_the_rows_that_hold(cli, caplog, saved, which, damage):
    shutil.copytree(saved[0] / which, "out")
    damage()
    run = cli("census --out out --json", *saved[1][which])
    assert (run.json["reused"], "goes on from row 5" in caplog.text) == (4, True)
    assert Path("out/census.csv").read_text() == (saved[0] / which / "census.csv").read_text()
    assert verdicts("out") == (True, True)


def test_a_large_census_of_a_release_is_tied_by_running_it_again(cli, monkeypatch):
    monkeypatch.setattr(folder, "MAX_INSTANCES_IN_FILES", 10)
    shutil.copytree(DATA / "census-packed-v1", "out")
    state = json.loads(Path("out/progress/state.json").read_text())
    state["settings"]["time_limit"] = "10.0"
    Path("out/progress/state.json").write_text(json.dumps(state))
    assert cli("census --all 3 --out out --json").json["reused"] == 16
    assert ic.verify("out").figures["complete"]
    change_lines("witnesses.jsonl.gz", lambda lines: [*lines[:6], *lines[:2], *lines[8:]])
    assert cli("census --all 3 --out out --json").json["reused"] == 3
    assert verdicts("out") == (True, True)


@pytest.mark.parametrize("has_progress", [True, False])
def test_a_finished_census_is_not_replaced_by_another(cli, saved, has_progress):
    shutil.copytree(saved[0] / "all", "out")
    if not has_progress:
        shutil.rmtree("out/progress")
    cli("census --problem (1|2),(2|1) --out out").assert_refused("another collection")
    assert ic.verify("out").figures["complete"]
    assert cli("census --all 3 --out out").code == 0
