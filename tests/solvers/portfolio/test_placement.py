from fractions import Fraction as F

import pytest

import indexcoding as ic

from helpers import cyclic


@pytest.mark.parametrize(
    ("k", "m", "target", "slack"),
    [
        (5, 2, "35/16", 0), (6, 2, "3", 0), (6, 3, "10/7", 0), (7, 2, "43/12", 0),
        (7, 3, "49/26", 0), (7, 4, "0.9810", 0), (8, 2, "121/28", 0),
        pytest.param(8, 3, "2.3852", "0.001", marks=pytest.mark.long),
        pytest.param(8, 4, "1.3158", "0.001", marks=pytest.mark.long),
        pytest.param(8, 5, "0.7396", "0.001", marks=pytest.mark.long),
    ],
)  # fmt: skip
def test_placement_search_improves_on_the_paper_in_every_open_case(k, m, target, slack):
    family = ic.search_placement(k, m, time_limit=600)
    assert list(family.codes) == list(ic.cycle_types(k))
    for cycles, code in family.codes.items():
        assert code.instance == cyclic(cycles, m, placement=family.placement)
        assert ic.verify(code)
    assert family.load <= F(target) * (1 + F(slack)) < ic.paper_formula("combined", k, m)


def test_a_searched_placement_is_kept_across_epochs(cli):
    answer = cli(
        "simulate -K 6 -M 3 --placement best --solver partial-clique --epochs 20 --json"
    ).json
    assert (answer["intact"], answer["placement"]) == (True, "2:1/7,3:5/7,4:1/7")
    assert max(F(epoch["load"]) for epoch in answer["per_epoch"]) <= F(10, 7)
