"""What a command says first and last, its help, and the shell's completion."""

import os
import re
import shlex
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import indexcoding as ic
from indexcoding.cli import COMMANDS
from indexcoding.cli.shared import output
from indexcoding.cli.shared.help import EXAMPLES
from shuffle_to_graph.rationals import with_decimal
from solvers.registry import lookup


def test_compare_fits_a_screen_and_opens_with_its_answer(cli):
    lines = cli("compare -K 5 -M 2").out.splitlines()
    assert len(lines) <= 25 and max(map(len, lines)) <= 100
    assert all(said in " ".join(lines[:3]) for said in ("35/16", "5/2", "optimal"))
    shown = {line.split()[0] for line in lines if line}
    assert {"scheme-c", "clique-cover", "unconventional-cover", "ilp", "best"} <= shown
    assert "sum-layers" not in shown and lines[-1].startswith("Next: --details")


def test_details_and_json_have_every_solver(cli):
    out, rows = cli("compare -K 3 -M 2 --details").out, cli("compare -K 3 -M 2 --json").json["rows"]
    assert [row["solver"] for row in rows] == list(ic.available_solvers())
    assert all(f"\n{row['solver']} " in out for row in rows) and "Theorem 1" in out
    assert "mixes" not in out
    for command, detail in [("solve", "Load by sender"), ("worst-case", "cycles  load")]:
        assert detail not in cli(f"{command} -K 3 -M 2").out
        assert detail in cli(f"{command} -K 3 -M 2 --details").out


def test_the_short_table_keeps_a_users_solver_and_its_fault(cli, monkeypatch):
    def broken(instance):
        raise ValueError("no luck")

    monkeypatch.setattr(lookup, "_registered", {})
    ic.register_solver(broken)
    assert "broken: ValueError: no luck" in cli("compare --named cycle:4").out


@pytest.mark.parametrize(
    ("command", "opening", "step"),
    [
        ("solve -K 4 -M 2", "Load 4/3 < 1.3334, optimal over all codes for this shuffle", ""),
        ("solve -K 5 -M 2 --solver scheme-c", "Load 5/2 = 2.5000, with no proof", "--solver best"),
        ("solve --named cycle:5 --solver clique-cover", "Load 3, optimal over distrib", "--solver"),
        (
            "solve --named cycle:5 --solver ilp",
            "Load 3, within a ratio of 1.2000 of the",
            "--solver",
        ),
        ("solve -K 4 -M 2 --centralized", "Load 1, from a master, optimal over", ""),
        ("compare -K 4 -M 2 --solver centralized-optimal", "None of these solvers", ""),
        ("bound -K 4 -M 2", "The load is at least 4/3 > 1.3333, for all codes", "--proof"),
        ("worst-case -K 3 -M 2", "The worst-case load is 3/4 = 0.7500, optimal over unc", "--out"),
        ("worst-case -K 3 -M 2 --out w", "The worst-case load is 3/4", "indexcoding verify w"),
        ("worst-case -K 3 -M 3/2 --coded --only codes", "R* is at most 3/2", "--out"),
        ("worst-case -K 3 -M 3/2 --coded --only converse", "R* is at least 3/2", "--out"),
        ("atlas --coded -K 4 -M 3/2", "R* is between 16/7 and 7/3 for any storage", "--out"),
        ("atlas --coded -K 3", "The curve (M, R) is optimal over any storage: (1, 3), (3/2", "--"),
        ("atlas -K 5", "5 of 5 cells are optimal over uncoded storage.", "-K and -M"),
        ("caching -N 2 -K 2 -M 1/2", "The worst-case load is 1, optimal over any", "--out"),
        ("caching -N 2 -K 2 --uncoded", "The curve (M, R) is optimal over uncoded", "--plot"),
        ("region --named cycle:3", "The largest R_1 + R_2 + R_3 is 3", ""),
        ("census --all 2", "Settled 3 of 3", "--out"),
        ("simulate -K 3 -M 2 --solver combined", "Intact after 10", ""),
        ("tradeoff -K 4", "Our curves for uncoded storage meet at each M", "--out"),
    ],
)
def test_a_command_opens_with_its_answer_and_ends_with_one_step(cli, command, opening, step):
    out = cli(command).out
    answer = out.split("\n\n")[0].splitlines()
    assert answer[0].startswith(opening) and len(answer) <= 2
    assert out.count("Next: ") == bool(step)
    assert not step or out.splitlines()[-1].startswith(f"Next: {step}")


@pytest.mark.parametrize("options", ["-K 12 -M 2", "-K 13 -M 14/13 --coded"])
def test_an_answer_that_rests_on_a_formula_says_so(cli, options):
    assert cli(f"worst-case {options}").out.splitlines()[1].endswith("is a proved formula.")


def test_verify_says_on_which_stretches_a_curve_is_optimal(cli):
    cli("atlas --coded -K 4 --export k4")
    assert cli("verify k4").out.splitlines()[0].endswith("at M = 1 to 9/7, 2, 3 to 4, for K=4, q=1")


def test_a_search_that_gave_up_says_how_to_go_on_and_keeps_its_other_notes():
    note = "an LP failed; stopped as it had long found nothing; to search on, give --effort 20"
    assert output.closing(0, note=note, step="something else") == [
        "Note: an LP failed",
        "Next: to search on, give --effort 20. The search stopped as it had long found nothing.",
    ]


@pytest.mark.parametrize("options", ["", "--details", "--objective busiest", "--centralized"])
def test_what_solve_prints_reads_back(cli, options):
    Path("printed.txt").write_text(cli(f"solve -K 4 -M 2 --out c.json {options}").out, "utf-8")
    assert F(cli("verify printed.txt --json").json["load"]) == ic.load_code("c.json").load


@given(st.fractions(0, 100, max_denominator=10**6), st.booleans())
def test_the_sign_before_a_decimal_is_true(value, down):
    exact, sign, rounded = [*with_decimal(value, down=down).split(), "=", value][:3]
    assert F(exact) == value and abs(F(rounded) - value) < F(1, 10_000)
    assert sign == ("=" if F(rounded) == value else ">" if down else "<")
    assert F(rounded) <= value if down else F(rounded) >= value


def test_a_progress_line_is_not_repeated(monkeypatch, capsys):
    monkeypatch.setattr(output, "_SECONDS_BETWEEN_LOG_LINES", 0)
    with output.showing_progress() as progress:
        for text in "aabba":
            progress(text)
    assert [line[-1] for line in capsys.readouterr().err.splitlines()] == list("aba")


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_the_problem_first_and_two_examples(cli, command):
    text = cli(f"{command} --help").out
    options = re.findall(r"^  (?:-\w, )?(--[\w-]+)", text, re.MULTILINE)
    problem = {"--workers", "--storage", "--cycles", "--problem", "--named", "--senders"}
    reading = {"--format", "--sheet", "--encoding", "--reverse-arcs", "--skip-rows"}
    kinds = [option in reading for option in options if option in problem | reading]
    assert kinds == sorted(kinds) and "--help" in options
    assert text.partition("Examples:")[2].count(f"  indexcoding {command}") == 2


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.sampled(4)
def test_the_examples_in_the_help_run(cli, command):
    cli("solve -K 4 -M 2 --solver scheme-b --out code.json")
    Path("mine.txt").write_text(cli("solve -K 5 -M 2 --solver scheme-b").out, "utf-8")
    nx.write_graph6(nx.cycle_graph(5), "graphs.g6")
    Path("mine.toml").write_text('files = 2\n[stores]\nZ = "M"\n[users]\n1 = ["Z"]\n2 = []')
    for example in EXAMPLES[command]:
        assert cli(command, *shlex.split(example)).code == 0


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("wor", "worst-case"), ("solve --det", "--details"), ("solve --solver sum", "sum-layers")],
)
def test_the_shell_completes(typed, offered):
    asked = {
        "_INDEXCODING_COMPLETE": "complete_bash",
        "COMP_WORDS": f"indexcoding {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    arguments = [sys.executable, "-m", "indexcoding"]
    run = subprocess.run(arguments, env=os.environ | asked, capture_output=True, text=True)
    assert run.stdout.split() == [offered]
