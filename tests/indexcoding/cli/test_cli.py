import os
import subprocess
import sys

import pytest

import indexcoding as ic


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)


def test_compare_gives_loads_reasons_and_the_papers_figures(cli):
    line = "compare --before 5,1,2,3,4 --after 5,2,3,4,1 -M 3 --solver scheme-b,scheme-c"
    answer = cli(line, "--json").json
    assert [(row["solver"], row["load"], row["status"]) for row in answer["rows"]] == [
        ("scheme-b", "13/18", "constructed"),
        ("scheme-c", None, "not-applicable"),
    ]
    assert answer["paper_worst_case"]["converse"] == "5/6"
    text = cli(line).out
    for expected in ("0.7223", "this shuffle only", "worst case", "Theorem 1", "needs M = 2q"):
        assert expected in text


def test_solve_prints_saves_and_verifies(cli):
    text = cli("solve -K 5 -M 2 --solver scheme-c --out c.json").out
    assert "worker 2 sends F_{1,{2,3},1} ⊕ F_{1,{2,4},1}" in text
    assert cli("verify c.json --json").json.items() >= {"valid": True, "load": "5/2"}.items()
    assert cli("solve c.json --solver scheme-b --json").json["load"] == "5/2"


@pytest.mark.parametrize(
    ("problem", "counts"),
    [
        ("-K 5 -M 2", [15, 5, 5, 90]),
        ("--cycles 2,3 -M 2 --centralized", [15, 5, 1, 90]),
        ("--before 1+2,3+4,5+6 --after 3+2,1+4,5+6 -M 4", [2, 3, 3, 2]),
        ("-K 3 --placement 1:1/2,3:1/2", [3, 3, 3, 3]),
        ("-K 3 -q 2 -M 6 --random 0", [0, 3, 3, 0]),
    ],
)
def test_info_counts(cli, problem, counts):
    answer = cli(f"info {problem} --json").json
    assert [answer[key] for key in ("messages", "receivers", "senders", "arcs")] == counts


def test_a_shuffle_from_a_file(cli, tmp_path):
    (tmp_path / "s.json").write_text('{"before": [5, 1, 2, 3, 4], "after": [5, 1, 3, 4, 2]}')
    assert cli("solve --shuffle s.json -M 3 --solver scheme-b --json").json["load"] == "2/3"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("compare -K 5 -M 6", "outside [q, Kq] = [1, 5]"),
        ("compare -K 5 -q 2 -M 1.5", "outside [q, Kq] = [2, 10]"),
        ("compare -K 5 -M 1e99999999", "must be a number"),
        ("compare -K 5", "needs the storage"),
        ("compare -K 1 -M 1", "2 or more"),
        ("compare -K 5 -q 0 -M 1", "1 or more"),
        ("compare", "No problem"),
        ("compare --before 1,1,2 --after 1,2,3 -M 2", "unit 1 is assigned twice"),
        ("compare --before 1,2,3 -M 2", "go together"),
        ("compare --before 1,2,x --after 1,2,3 -M 2", "'x'"),
        ("compare -K 4 --before 1,2,3 --after 1,2,3 -M 2", "K = 3"),
        ("compare -K 5 -M 2 --cycles 2,2", "add up to 4"),
        ("compare -K 5 -M 2 --cycles 5 --random 1", "Use one"),
        ("compare -K 60 -M 30", "limit is 200,000"),
        ("compare -K 99999999999 -M 2", "limit is 200"),
        ("compare -K 5 -q 99999999 -M 2 --random 1", "limit is 200,000"),
        ("compare -K 5 -M 2 --placement 3:1", "fills M = 3"),
        ("compare -K 5 --placement 2:1/2", "add up to 1/2"),
        ("compare -K 5 --placement 2:1,2:1", "twice"),
        ("compare -K 5 -M 2 --time-limit nan", "positive"),
        ("compare -K 5 -M 2 --field 6", "GF(6)"),
        ("compare -K 5 -M 2 --pieces 0", "1 or more"),
        ("compare -K 5 -M 2 --seed -1", "0 or more"),
        ("compare missing.json", "No such file"),
        ("compare missing.json -K 5", "one of the two"),
        ("solve -K 5 -M 2 --solver schemec", "Did you mean scheme-c"),
        ("solve -K 5 -M 3 --solver scheme-c", "M = 2q"),
        ("solve -K 9 -M 4 --solver ilp", "limit is 400,000"),
        ("solve -K 5 -M 2 --solver ilp --out nowhere/c.json", "folder does not exist"),
    ],
)
def test_bad_input_gets_one_message(cli, line, cause):
    cli(line).assert_refused(cause)


def test_names_cannot_control_the_terminal(cli):
    name = "[red]\x1b[2J\n"
    ic.save(ic.Instance([ic.Message(name)], [ic.Receiver(name, [], [0])]), "a.json")
    assert r"master sends [red]\x1b[2J\n" in cli("solve a.json --solver uncoded").out


def test_an_ascii_terminal_still_gets_the_transmissions():
    line = "-m indexcoding solve -K 3 -M 2 --solver scheme-b"
    run = python(*line.split(), env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert "sends F_{2,{1,3},1} + F_{3,{1,2},1}" in run.stdout


def test_starting_imports_no_heavy_library():
    loaded = python("-c", "import indexcoding.cli, sys; print(*sys.modules)").stdout.split()
    assert "indexcoding.cli" in loaded
    assert not {"numpy", "scipy", "ortools", "igraph", "networkx", "pydantic"} & set(loaded)


def test_a_users_solvers_py_is_explained(tmp_path):
    (tmp_path / "solvers.py").write_text("raise SystemExit('was imported')")
    error = python("-c", "import indexcoding", cwd=tmp_path).stderr
    assert "hides the package 'solvers'" in error
