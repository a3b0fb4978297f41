from fractions import Fraction as F
from itertools import combinations

import pytest
from hypothesis import given
from scipy.optimize import linprog

import indexcoding as ic

from helpers import cyclic, from_side_information, load, undirected_cycle
from oracles import cheapest_clique_partition, is_distributed_clique
from strategies import instances


def test_the_five_cycle_shuffle():
    result = ic.solve(cyclic([5], 2), "clique-cover")
    assert (result.load, result.status) == (F(5, 2), "optimal-in-family")
    assert load(cyclic([5], 2), "unconventional-cover") == F(35, 16)


def test_the_pentagon_gains_from_cutting_messages():
    assert load(undirected_cycle(5), "clique-cover") == 3
    assert load(undirected_cycle(5), "fractional-clique-cover") == F(5, 2)


def test_proposition_1_needs_the_triple():
    instance = from_side_information([[1], [0], [0]], senders=[[0, 2], [1, 2]])
    assert load(instance, "fractional-clique-cover") == 3
    assert load(instance, "unconventional-cover") == 2


@given(instances(max_messages=6))
def test_clique_cover_matches_brute_force(instance):
    assert load(instance, "clique-cover") == cheapest_clique_partition(instance)


@given(instances(max_messages=6).filter(lambda instance: instance.wanted))
def test_the_fractional_cover_matches_the_lp_written_out(instance):
    wanted = instance.wanted
    groups = [group for n in range(len(wanted)) for group in combinations(wanted, n + 1)]
    cliques = [group for group in groups if is_distributed_clique(instance, group)]
    plain = linprog(
        [1] * len(cliques),
        A_eq=[[message in clique for clique in cliques] for message in wanted],
        b_eq=[float(instance.messages[message].size) for message in wanted],
    )
    fractional = load(instance, "fractional-clique-cover")
    assert float(fractional) == pytest.approx(plain.fun)
    assert load(instance, "unconventional-cover") <= fractional


@pytest.mark.parametrize("k", range(5, 9))
def test_the_unconventional_cover_is_never_worse_than_scheme_c(k):
    for cycles in ic.cycle_types(k):
        if 1 not in cycles:
            instance = cyclic(cycles, 2)
            assert load(instance, "unconventional-cover") <= load(instance, "scheme-c")


@pytest.mark.parametrize("solver", ["clique-cover", "unconventional-cover"])
def test_many_units_per_worker_scale_the_load(solver):
    assert load(cyclic([5], 120, q=60), solver) == 60 * load(cyclic([5], 2), solver)


@pytest.mark.parametrize("solver", ["clique-cover", "sum-layers", "minrank-search", "best"])
def test_a_graph_that_is_too_large_is_not_told_to_lower_its_k(solver):
    with pytest.raises(ic.LimitError, match=r"Use a problem with fewer messages\.$"):
        ic.solve(ic.catalogue("cycle", 4001), solver, effort=0.1)
