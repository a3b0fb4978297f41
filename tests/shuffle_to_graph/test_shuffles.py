from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given

import indexcoding as ic
from shuffle_to_graph.digraph import arc_count

from helpers import cyclic, from_side_information
from strategies import instances, shuffle_instances, shuffles


def test_the_default_cycle_is_the_papers_running_example():
    assert ic.Shuffle.from_cycles([5]) == ic.Shuffle([5, 1, 2, 3, 4], [1, 2, 3, 4, 5])


def test_cycle_types_are_the_partitions():
    assert [len(set(ic.cycle_types(k))) for k in range(2, 11)] == [2, 3, 5, 7, 11, 15, 22, 30, 42]
    assert all(ic.Shuffle.from_cycles(c).cycle_type == c for c in ic.cycle_types(7))


def test_a_seed_fixes_the_shuffle():
    assert ic.Shuffle.random(6, 3, 1) == ic.Shuffle.random(6, 3, 1) != ic.Shuffle.random(6, 3, 2)


@given(shuffles(max_workers=8, max_units=9))
def test_permutations_move_each_unit_once_and_as_the_shuffle_does(shuffle):
    def moves(part):
        return [(unit, old, part.new_owner[unit]) for unit, old in part.old_owner.items()]

    parts = shuffle.permutations()
    assert [part.units_per_worker for part in parts] == [1] * shuffle.units_per_worker
    assert Counter(move for part in parts for move in moves(part)) == Counter(moves(shuffle))


def test_worker_1_wants_what_the_papers_example_says():
    instance = cyclic([5], 2)
    wanted = {instance.messages[i].name for i in instance.receivers[0].wants}
    assert wanted == {"F_{1,{2,3}}", "F_{1,{2,4}}", "F_{1,{2,5}}"}
    assert {message.size for message in instance.messages} == {Fraction(1, 4)}


@given(shuffle_instances())
def test_a_worker_wants_exactly_what_it_does_not_store(instance):
    shuffle, ratio = instance.origin.shuffle, instance.origin.placement.storage_ratio
    stored_of_a_foreign_unit = (ratio - 1) / (shuffle.workers - 1)
    for k, receiver in enumerate(instance.receivers):
        expected = len(shuffle.incoming(k)) * (1 - stored_of_a_foreign_unit)
        assert instance.size_of(receiver.wants) == expected


@pytest.mark.parametrize("storage", ["5/2", 2.5, "2.5", Fraction(5, 2), " 5 / 2 "])
def test_storage_is_read_exactly(storage):
    assert str(cyclic([5], storage).origin.placement) == "2:1/2,3:1/2"


def test_an_arc_points_from_what_is_stored_to_what_is_wanted():
    instance = from_side_information([[1], []])
    assert list(ic.to_networkx(instance).edges) == ic.to_igraph(instance).get_edgelist() == [(1, 0)]
    assert list(ic.to_networkx(instance, reverse=True).edges) == [(0, 1)]
    assert ic.to_networkx(instance).nodes[1]["stored_by"] == ("r0",)


@given(instances())
def test_arcs_follow_the_definition(instance):
    expected = {
        (a, b)
        for a in range(len(instance.messages))
        for b in instance.wanted
        if all(a in r.has for r in instance.receivers if b in r.wants)
    }
    assert set(ic.to_networkx(instance).edges) == expected
    assert arc_count(instance) == ic.to_igraph(instance).ecount() == len(expected)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: ic.Shuffle([1, 2], [1, 3]), "not in 'before'"),
        (lambda: ic.Shuffle([[1, 2], [3]], [[1, 2], [3]]), "same number"),
        (lambda: ic.Shuffle([1, 2.5], [1, 2]), "whole number"),
        (lambda: ic.Shuffle.from_cycles([2], 2).cycle_type, "q = 1"),
        (lambda: ic.Placement(3, {1: 2, 2: -1}), "negative"),
        (lambda: ic.Placement(3, {4: 1}), "K = 3"),
        (lambda: ic.Message("a", 0), "positive"),
        (lambda: ic.Message("a", float("nan")), "number"),
        (lambda: from_side_information([[0]]), "both has and wants"),
        (lambda: from_side_information([[-1], []]), "count from 0"),
        (lambda: ic.solve(from_side_information([[], []], [[0]]), "uncoded"), "No sender has"),
        (lambda: ic.solve(ic.Shuffle.from_cycles([3]), "uncoded"), "shuffle_instance"),
    ],
)
def test_bad_values_are_refused_with_their_cause(build, cause):
    with pytest.raises(ic.InputError, match=cause):
        build()
