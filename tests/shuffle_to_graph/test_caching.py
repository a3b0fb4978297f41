from fractions import Fraction as F

import pytest

import indexcoding as ic

from helpers import load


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
