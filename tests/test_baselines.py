from fractions import Fraction as F
from math import comb

import pytest
from hypothesis import given
from hypothesis import strategies as st

import indexcoding as ic

from helpers import DATA, cyclic, load, undirected_cycle
from strategies import instances, shuffle_instances


def embedded(instance):
    senders = [ic.Sender(receiver.name, receiver.has) for receiver in instance.receivers]
    return ic.Instance(instance.messages, instance.receivers, senders)


@pytest.mark.parametrize("k", range(2, 9))
def test_the_optimal_centralized_code_and_its_double_on_every_shuffle(k):
    for cycles in ic.cycle_types(k):
        for m in range(1, k + 1):
            instance = cyclic(cycles, m)
            expected = F(comb(k - 1, m) - comb(len(cycles) - 1, m), comb(k - 1, m - 1))
            assert load(instance, "centralized-optimal") == expected
            assert load(instance, "doubling") <= 2 * expected


@pytest.mark.parametrize("k", range(2, 9))
def test_centralized_cliques_reach_their_corner_points(k):
    for g in range(k + 1):
        storage = 1 + F(g * (k - 1), k)
        loads = [load(cyclic(c, storage), "centralized-cliques") for c in ic.cycle_types(k)]
        assert max(loads) == F(k - g, g + 1)


@given(
    shuffle_instances(), st.sampled_from(["centralized-cliques", "centralized-optimal", "doubling"])
)
def test_baselines_stay_within_their_curves(instance, solver):
    shuffle = instance.origin.shuffle
    curve = ic.paper_formula(
        solver, shuffle.workers, instance.origin.storage, shuffle.units_per_worker
    )
    assert load(instance, solver) <= curve


@given(instances(max_messages=4, sizes=[1]), st.sampled_from([2, 3]))
def test_any_linear_centralized_code_can_be_doubled(drawn, prime):
    senders = embedded(drawn).senders + drawn.senders
    source = ic.solve(ic.Instance(drawn.messages, drawn.receivers), "ilp", field=prime).code
    instance = ic.Instance(drawn.messages, drawn.receivers, senders)
    assert load(instance, "doubling", start=source) <= 2 * source.load


def test_doubling_over_gf256_and_without_a_given_source():
    source = ic.load_code(DATA / "code-gf256-v1.json")
    assert load(embedded(source.instance), "doubling", start=source) <= 4
    assert load(embedded(undirected_cycle(5)), "doubling") <= 5


def test_centralized_rows_stand_apart(cli):
    line = "compare -K 4 -M 2 --solver centralized-optimal,scheme-b"
    assert [row["centralized"] for row in cli(line, "--json").json["rows"]] == [True, False]
    ours, theirs = cli(line).out.split("an easier problem")
    assert "scheme-b" in ours
    assert "centralized-optimal" in theirs
    assert "centralized-optimal" not in ours


def test_scheme_b_shares_the_load_evenly_and_meets_the_individual_bound():
    code = ic.solve(cyclic([5], 3), "scheme-b").code
    assert (
        code.sender_loads == (ic.paper_formula("individual-converse", 5, 3),) * 5 == (F(1, 6),) * 5
    )


@pytest.mark.parametrize("k", range(2, 7))
def test_caching_reaches_the_known_loads(k):
    for t in range(k + 1):
        assert load(ic.caching_instance(k, k, t), "clique-cover") == F(k - t, t + 1)
        if t:
            assert load(ic.d2d_caching_instance(k, k, t), "fractional-clique-cover") == F(k - t, t)


def test_caching_with_memory_sharing_and_repeated_demands():
    assert load(ic.caching_instance(3, 6, 3), "fractional-clique-cover") == (1 + F(1, 3)) / 2
    same_file = ic.caching_instance(3, 3, 1, demands=[2, 2, 2])
    assert same_file.wanted_by == ((1, 2), (0, 2), (0, 1))
    assert load(same_file, "ilp") == F(2, 3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((3, 6, 1), "KM >= N"),
        ((3, 3, 4), "outside"),
        ((3, 3, 1, [1, 4, 2]), "demands"),
        ((60, 60, 30), "limit"),
    ],
)
def test_bad_caching_problems_are_refused(arguments, cause):
    with pytest.raises(ic.InputError, match=cause):
        ic.d2d_caching_instance(*arguments)
