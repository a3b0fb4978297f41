import signal
from itertools import product
from pathlib import Path

import indexcoding as ic

from helpers import from_side_information
from oracles import shortest_scalar_code


def test_a_census_settles_every_problem_with_three_messages():
    others = [[[], [a], [b], [a, b]] for a, b in [(1, 2), (0, 2), (0, 1)]]
    problems = list(map(from_side_information, product(*others)))
    entries = ic.census(problems).entries
    assert [(e.lower, e.upper) for e in entries] == [
        (shortest_scalar_code(p, 2),) * 2 for p in problems
    ]


def test_the_census_command(cli):
    Path("all.txt").write_text("{[2,5],[1,3],[2,4],[3,5],[4,1]}\n{[2],[]}\n{[2,3],[1,3],[1,2]}\n")
    results = cli("census all.txt --out saved --json").json["results"]
    figures = [(r["lower"], r["upper"], r["pieces"]) for r in results]
    assert figures == [("5/2", "5/2", 2), ("2", "2", 1), ("1", "1", 1)]
    assert [ic.verify(path).valid for path in Path("saved").glob("*.json")] == [True] * 6
    results = cli("census all.txt --senders receivers --time-limit 1 --json").json["results"]
    assert [r["upper"] for r in results[1:]] == [None, "3/2"]
    assert "No sender has" in results[1]["note"]
    assert "Settled 3 of 3" in cli("census all.txt").out


def test_ctrl_c_keeps_the_finished_entries():
    def press(text):
        signal.raise_signal(signal.SIGINT)

    found = ic.census([ic.catalogue("directed-cycle", 4)] * 2000, progress=press)
    assert found.interrupted
    assert (found.entries[0].upper, found.entries[-1].note) == (3, "interrupted")
