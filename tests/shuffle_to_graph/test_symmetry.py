import pytest
from hypothesis import given
from hypothesis import strategies as st

from shuffle_to_graph.symmetry import Group, canonical_form

from helpers import cyclic, from_side_information, load, relabelled
from strategies import instances


@pytest.mark.parametrize(
    ("cycles", "order"), [([6], 6), ([2, 4], 8), ([3, 3], 18), ([2, 2, 2], 48)]
)
def test_a_shuffles_group_is_the_centraliser_of_its_permutation(cycles, order):
    assert len(Group(cyclic(cycles, 3))) == order


def test_a_huge_group_is_cut_down_to_a_subgroup():
    complete = from_side_information([set(range(12)) - {i} for i in range(12)])
    assert 1 < len(Group(complete)) <= 4000
    assert load(complete, "partial-clique") == 1


@given(instances(), st.randoms())
def test_isomorphic_instances_share_a_form_and_automorphisms_keep_it(instance, random):
    assert canonical_form(instance)[0] == canonical_form(relabelled(instance, random))[0]
    group = Group(instance)
    for symmetry in map(group.element, group.generators):
        for receiver, image in zip(instance.receivers, symmetry.receivers, strict=True):
            assert {symmetry.messages[i] for i in receiver.has} == instance.receivers[image].has
