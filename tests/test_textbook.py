"""Constructors, the catalogue, minrank and the census, against the literature's values."""

import signal
from fractions import Fraction as F
from itertools import product
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import indexcoding as ic

from helpers import from_side_information, knowledge, load
from oracles import shortest_scalar_code
from strategies import instances

KNOWS = {"a": set(), "b": {"a"}, "c": {"a", "b"}, "d": set()}
REVERSED = {"a": {"b", "c"}, "b": {"c"}, "c": set(), "d": set()}


def digraph():
    graph = nx.DiGraph([("a", "b"), ("a", "c"), ("b", "c"), ("c", "c")])
    graph.add_node("d")
    return graph


@pytest.mark.parametrize(("reverse", "expected"), [(False, KNOWS), (True, REVERSED)])
def test_constructors_keep_labels_and_direction(reverse, expected):
    graph, matrix = digraph(), nx.to_numpy_array(digraph())
    named = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    for instance in (
        ic.from_networkx(graph, reverse=reverse),
        ic.from_networkx(nx.MultiDiGraph(graph), reverse=reverse),
        ic.from_igraph(named, reverse=reverse),
        ic.from_matrix(matrix, "abcd", reverse=reverse),
        ic.from_matrix(sparse.csr_array(matrix), "abcd", reverse=reverse),
        ic.from_dict(expected),
    ):
        assert knowledge(instance) == expected


def test_undirected_edges_sizes_and_senders():
    graph = nx.path_graph(3)
    graph.nodes[0]["size"] = "1/2"
    instance = ic.from_networkx(graph, senders="receivers")
    assert instance == ic.from_igraph(igraph.Graph.from_networkx(graph), senders="receivers")
    assert [sender.has for sender in instance.senders] == [{1}, {0, 2}, {1}]
    assert instance.messages[0].size == F(1, 2)
    assert ic.with_senders(instance, {"hub": [0, 2]}).senders == (ic.Sender("hub", [0, 2]),)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: ic.from_dict({1: [2]}), "no message"),
        (lambda: ic.from_dict({1: [], "1": []}), "both named"),
        (lambda: ic.from_dict({"ab": "ab"}), "a list"),
        (lambda: ic.from_matrix([[0, 1]]), "square"),
        (lambda: ic.from_matrix([[0, 1], [0]]), "one length"),
        (lambda: ic.from_matrix([[0, np.nan], [0, 0]]), "NaN"),
        (lambda: ic.from_networkx({}), "networkx graph"),
        (lambda: ic.catalogue("cycle"), "cycle:n"),
        (lambda: ic.catalogue("cycle", 10**9), "limit"),
        (lambda: ic.catalogue("paley", 9), "prime"),
        (lambda: ic.catalogue("petersen", senders="all"), "master, receivers"),
    ],
)
def test_bad_input_is_refused(build, cause):
    with pytest.raises(ic.InputError, match=cause):
        build()


@pytest.mark.parametrize(
    ("name", "graph"),
    [
        (("petersen",), nx.petersen_graph()),
        (("paley", 13), nx.paley_graph(13)),
        (("cycle-complement", 7), nx.complement(nx.cycle_graph(7))),
    ],
)
def test_the_catalogue_matches_networkx(name, graph):
    assert nx.is_isomorphic(ic.to_networkx(ic.catalogue(*name)), graph.to_directed())


@pytest.mark.parametrize(
    ("name", "rate"),
    [
        (("cycle", 5), F(5, 2)),
        (("cycle", 7), F(7, 2)),
        (("cycle", 9), F(9, 2)),
        (("cycle-complement", 7), F(7, 3)),
        (("petersen",), 5),
        (("directed-cycle", 5), 4),
        (("two-senders",), 2),
        # Maleki, Cadambe and Jafar: (n - D + U) / (U + 1).
        (("neighbours", 7, 1, 2), 3),
        (("neighbours", 6, 1, 2), F(5, 2)),
    ],
)
def test_rates_with_matching_code_and_certificate(name, rate):
    result = ic.solve(ic.catalogue(*name))
    assert (result.load, result.bound.value, result.status) == (rate, rate, "optimal-all-codes")
    assert ic.verify(result.bound)


@pytest.mark.parametrize(
    ("name", "prime", "pieces", "rank"),
    [
        (("cycle", 5), 2, 1, 3),
        (("cycle", 5), 3, 2, F(5, 2)),
        (("paley", 13), 2, 1, 5),
        (("fano",), 2, 1, 4),
        (("fano",), 3, 1, 5),
        (("non-fano",), 2, 1, 5),
        (("non-fano",), 3, 1, 4),
    ],
)
def test_minrank(name, prime, pieces, rank):
    result = ic.solve(ic.catalogue(*name), "ilp", field=prime, pieces=pieces)
    assert (result.load, result.code.fields) == (rank, (ic.Field(prime),))
    assert result.status.startswith("optimal")


@given(instances(max_messages=4, sizes=[1]), st.sampled_from([2, 3]))
def test_the_search_by_columns_matches_brute_force(instance, prime):
    from solvers.framework.clock import Clock
    from solvers.search.columns import ColumnSearch

    instance = ic.with_senders(instance, "master")
    shortest = int(shortest_scalar_code(instance, prime))
    assert load(instance, "ilp", field=prime) == shortest
    search = ColumnSearch(instance, instance.wanted, prime)
    for rows in range(len(instance.wanted) + 1):
        found, ended = search.transmissions(rows, 0, Clock())
        assert (found is not None, ended) == (rows >= shortest, True)


def test_strong_components_are_solved_apart():
    pentagons = nx.disjoint_union_all([nx.cycle_graph(5)] * 30).to_directed()
    pentagons.add_edges_from((i, i + 5) for i in range(145))
    result = ic.solve(ic.from_networkx(pentagons), "ilp")
    assert (result.load, result.status) == (90, "optimal-in-family")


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
