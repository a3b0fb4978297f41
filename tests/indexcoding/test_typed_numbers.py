"""Sizes as people type them: long decimals, floats, and values a hair from a corner."""

from fractions import Fraction
from itertools import pairwise

import pytest

import indexcoding as ic
from solvers.problems.system import shuffling_system
from solvers.storage.formula_layers import formula_layers
from solvers.storage.mixing import corners, mixed, prices_at, simplest
from solvers.storage.verifier import verify_scheme

from helpers import verdicts

HAIRS = [Fraction(sign, 10**digits) for digits in (6, 8, 10, 17, 300) for sign in (-1, 1)]
# The optimal curves for three workers, and for caching two files at three users (Tian).
SHUFFLING = [(1, 3), (Fraction(3, 2), Fraction(3, 2)), (2, Fraction(3, 4)), (3, 0)]
CACHING = [(0, 2), (Fraction(1, 3), Fraction(4, 3)), (Fraction(4, 3), Fraction(1, 3)), (2, 0)]


def on_the_curve(points, storage):
    (a, b), (c, d) = next(p for p in pairwise(points) if storage <= p[1][0])
    return b + (d - b) * (storage - a) / (c - a)


def beside_the_corners(points, hairs=HAIRS):
    near = (m + hair for m, _ in points for hair in hairs)
    return [m for m in near if points[0][0] <= m <= points[-1][0]]


@pytest.mark.parametrize("workers", [3, 4, 7, 13])
def test_the_mixture_is_exact_a_hair_from_each_corner(workers):
    layers = formula_layers(system := shuffling_system(workers))
    points = [(scheme.storage, scheme.load) for scheme in corners(system, 1, layers)]
    for storage in beside_the_corners(points):
        scheme = simplest(system, mixed(system, storage, 1, layers), layers)
        assert verify_scheme(scheme)
        assert (scheme.storage, scheme.load) == (storage, on_the_curve(points, storage))


def test_the_prices_a_hair_from_a_corner_are_those_of_its_own_side():
    layers, hair = formula_layers(system := shuffling_system(3)), Fraction(1, 10**12)
    for storage in (2 - hair, 2 + hair):
        slope = (mixed(system, storage, 1, layers).load - Fraction(3, 4)) / (2 - storage)
        prices = prices_at(system, storage, layers, frozenset(system.renamings.generators()))
        assert sum(prices.stores) == pytest.approx(float(slope))


@pytest.mark.parametrize("typed", ["1.33333333", "1.500000001", "1." + "9" * 20])
def test_a_typed_decimal_is_closed_for_shuffling(cli, typed):
    found = cli("worst-case -K 3 --coded --effort 5 --out case --json -M", typed).json
    assert found["upper"] == found["lower"] == str(on_the_curve(SHUFFLING, Fraction(typed)))
    assert verdicts("case") == (True, True)


@pytest.mark.parametrize("typed", ["0.33333333", "0.33333334", "1.33333333", "1e-12"])
def test_a_typed_decimal_is_closed_for_caching(cli, typed):
    found = cli("caching -N 2 -K 3 --effort 3 --json -M", typed).json
    assert found["upper"] == found["lower"] == str(on_the_curve(CACHING, Fraction(typed)))


@pytest.mark.long
def test_both_sides_meet_a_hair_from_every_corner():
    for storage in beside_the_corners(SHUFFLING):
        found = ic.worst_case(3, storage, coded=True, effort=10)
        assert found.upper == found.lower == on_the_curve(SHUFFLING, storage)
    for storage in beside_the_corners(CACHING):
        found = ic.caching(2, 3, storage, effort=10)
        assert found.upper == found.lower == on_the_curve(CACHING, storage)


def test_a_float_is_the_fraction_that_was_meant():
    found = ic.caching(2, 3, 1 / 3, effort=1)
    assert (found.storage, found.upper, found.lower) == (Fraction(1, 3), *[Fraction(4, 3)] * 2)


def test_a_long_storage_gets_a_folder(cli):
    typed = "2." + "3" * 300
    found = cli("worst-case -K 3 --effort 1 --out case --json -M", typed).json
    assert found["upper"] == found["lower"] == str(on_the_curve(SHUFFLING, Fraction(typed)))
    assert verdicts("case") == (True, True)


@pytest.mark.parametrize(
    ("line", "digits", "cause"),
    [
        ("worst-case -K 3", 600, "The storage M is too long"),
        ("sweep -K 3 --solver uncoded --out folder", 600, "The storage M is too long"),
        ("solve -K 3 --solver uncoded --out code.json", 600, "Round M"),
        ("info -K 3", 1100, "The storage M has 1,102 characters"),
    ],
)
def test_a_storage_that_is_too_long_is_named_as_the_cause(cli, line, digits, cause):
    cli(line, "-M", "2." + "3" * digits).assert_refused(cause)


def test_a_simulation_blames_the_denominator_and_not_the_data(cli):
    cli("simulate -K 3 -M 1.3333333333 --solver combined").assert_refused("Give M and the shares")


def test_long_costs_weights_and_capacities_get_an_answer(cli):
    long = "1." + "0" * 30 + "1"
    shuffle = ic.shuffle_instance(ic.Shuffle.from_cycles([4]), 2)
    assert ic.bound(shuffle, costs=[1, 1, 1, long], effort=0.3).value == Fraction(4, 3)
    pair, three = "--problem (1|2),(2|-)", "--problem (1|2),(2|1,3),(3|1) --senders 1+2,2+3"
    for options, most in [
        (f"{pair} --weights {long},1", Fraction(long)),
        (f"{three} --capacities 1e-9,1", 1 + Fraction(2, 10**9)),
        (f"{three} --capacities 1e40", 3 * 10**40),
    ]:
        found = cli(f"region {options} --effort 1 --json").json
        assert Fraction(found["achieved"]) == Fraction(found["bound"]) == most


def test_the_curve_for_200_workers_is_the_exact_one():
    layers = formula_layers(system := shuffling_system(200))
    points = [(scheme.storage, scheme.load) for scheme in corners(system, 1, layers)]
    assert (len(points), points[-1]) == (203, (200, 0))
    assert points[:4] == [
        (1, 200),
        (Fraction(201, 200), 199),
        (Fraction(163376, 160195), Fraction(6343839, 32039)),
        (2, Fraction(105465, 796)),
    ]


@pytest.mark.long
def test_a_large_search_that_is_cut_short_falls_back_on_formulas():
    found = ic.worst_case(7, 3, coded=True, effort=0.001, processes=1)
    assert found.upper_kind == "formula"
    assert found.upper <= found.paper_upper
