"""``best`` and the families, against the literature's values."""

from fractions import Fraction as F
from random import Random

import networkx as nx
import pytest

import indexcoding as ic
from benchmarks import mixed
from solvers.covers.restricted_lp import RestrictedLP
from solvers.layers.coarse import coarsest
from solvers.numerics.clock import Clock

from helpers import from_side_information, load, relabelled
from oracles import decodable_by_galois

long = pytest.mark.long


@pytest.mark.parametrize(
    ("name", "rate"),
    [
        (("fano",), 4),
        (("non-fano",), 4),
        (("uniform", 2, 6), 4),
        (("uniform", 4, 9), 5),
        (("cycle", 17), F(17, 2)),
        (("cycle", 31), F(31, 2)),
        (("neighbours", 13, 1, 3), F(11, 2)),
        (("neighbours", 20, 2, 4), 6),
        (("neighbours", 19, 4, 2), F(17, 3)),
        (("cycle-complement", 13), F(13, 6)),
        pytest.param(("clebsch",), 6, marks=long),
        *(pytest.param(("cycle", n), F(n, 2), marks=long) for n in range(19, 31, 2)),
    ],
    ids=str,
)
@pytest.mark.sampled(4)
def test_the_known_rate_is_reached_and_proved(name, rate):
    result = ic.solve(relabelled(ic.catalogue(*name), Random(1)))
    assert (result.load, result.status) == (rate, "optimal-all-codes")


@long
@pytest.mark.parametrize(
    ("name", "most"), [("vamos", 5), ("hoffman-singleton", 21), ("higman-sims", 23)]
)
def test_the_known_code_is_matched(name, most):
    assert load(relabelled(ic.catalogue(name), Random(1)), "best", effort=10) <= most


@long
@pytest.mark.parametrize("seed", range(mixed.PROBLEMS))
def test_no_single_solver_is_ahead(seed):
    held, line = mixed.verdict(seed, "effort")
    assert held, line


@pytest.mark.parametrize(("order", "rank", "count"), [(2, 5, 11), (3, 4, 9), (4, 3, 9), (5, 3, 8)])
def test_a_representation_is_found_again(order, rank, count):
    draw = Random(order)
    rows = [[int(i == j) for j in range(rank)] for i in range(rank)]
    matrix = [row + draw.choices(range(order), k=count - rank) for row in rows]
    result = ic.solve(ic.matroid(matrix=matrix, field=order))
    assert (result.load, result.status) == (count - rank, "optimal-all-codes")


@long
def test_small_gains_of_the_covers_do_not_keep_alignment_from_its_turn():
    digraph = nx.gnp_random_graph(24, 0.5, 0, directed=True)
    result = ic.solve(ic.from_networkx(digraph), effort=10)
    assert (result.load, result.status) == (8, ic.Status.OPTIMAL)


def test_each_strong_component_gets_its_own_field():
    fano, other = ic.catalogue("fano"), ic.catalogue("non-fano")
    moved = [
        ic.Receiver(r.name, [0, *(i + 7 for i in r.has)], [i + 7 for i in r.wants])
        for r in other.receivers
    ]
    result = ic.solve(ic.Instance(fano.messages + other.messages, [*fano.receivers, *moved]))
    assert (result.load, result.status) == (8, "optimal-all-codes")
    assert [field.order for field in result.code.fields] == [2, 3]


def interlinked_triangle():
    """Three inner messages, with a path of two arcs from each to each other one."""
    pairs = [(a, b) for a in range(3) for b in range(3) if a != b]
    inner = [[3 + at for at, (a, _) in enumerate(pairs) if a == i] for i in range(3)]
    return from_side_information([*inner, *([b] for _, b in pairs)])


@pytest.mark.parametrize(
    ("solver", "instance", "length", "label"),
    [
        ("partition-multicast", ic.catalogue("vamos"), 5, "MDS"),
        ("partition-multicast", ic.catalogue("neighbours", 11, 0, 4), 7, "MDS"),
        ("local-clique-cover", ic.catalogue("neighbours", 13, 1, 3), F(11, 2), "local clique"),
        ("interlinked-cycles", ic.catalogue("directed-cycle", 9), 8, "cycle"),
        ("interlinked-cycles", interlinked_triangle(), 7, "interlinked cycle"),
        ("symmetric-fitting", ic.catalogue("clebsch"), 6, "fitting"),
        ("minrank-search", ic.catalogue("fano"), 4, "minrank"),
    ],
    ids=str,
)
def test_each_family_finds_its_own_example(solver, instance, length, label):
    code = ic.solve(instance, solver).code
    assert (code.load, {block.label for block in code.blocks}) == (length, {label})
    assert decodable_by_galois(instance, code.blocks[0])


def test_the_hoffman_singleton_graph_has_rank_21_over_five_elements():
    assert load(ic.catalogue("hoffman-singleton"), "symmetric-fitting", field=5, effort=1) == 21


def test_a_simple_code_is_preferred_to_a_slightly_shorter_one():
    instance = ic.from_networkx(nx.gnp_random_graph(50, 0.5, 1))
    fine = ic.solve(instance, "fractional-clique-cover").code
    result = ic.solve(instance, effort=1.5)
    assert 10 * result.code.pieces <= fine.pieces
    assert result.load * F(99, 100) < fine.load
    assert "preferred to a code of load" in result.note
    assert ic.solve(instance, effort=0.3, start=fine).load <= fine.load


def test_an_optimal_code_is_kept_however_fine():
    instance = ic.from_networkx(nx.gnp_random_graph(50, 0.5, 1))
    fine, lp = ic.solve(instance, "fractional-clique-cover").code, RestrictedLP(instance)
    plain = ic.solve(instance, "uncoded").code
    lp.pool.add_blocks(fine.blocks)
    lp.solve(Clock())
    assert coarsest(lp, fine, plain, fine.load, Clock()) == (fine, "")
    assert coarsest(lp, fine, plain, F(0), Clock())[0].pieces * 10 <= fine.pieces


def test_without_time_for_a_dive_the_blocks_are_rounded_up(monkeypatch):
    instance = ic.from_networkx(nx.gnp_random_graph(70, 0.5, 1))
    fine = ic.solve(instance, "fractional-clique-cover").code
    monkeypatch.setattr("solvers.layers.coarse.dive", lambda *_: None)
    code, remark = coarsest(
        RestrictedLP(instance), fine, ic.solve(instance, "uncoded").code, F(0), Clock()
    )
    assert ic.verify(code)
    assert 10 * code.pieces <= fine.pieces
    assert fine.load < code.load < fine.load / F(99, 100)
    assert "preferred" in remark
