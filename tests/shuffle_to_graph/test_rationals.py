import json
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import indexcoding as ic
from shuffle_to_graph.rationals import exact


@pytest.mark.parametrize(
    ("value", "meant"),
    [
        (1 / 3, "1/3"),
        (-22 / 7, "-22/7"),
        (0.1, "1/10"),
        (2.0, "2"),
        (1e23, "1e23"),
        (np.float64(4 / 3), "4/3"),
        (np.float32(1 / 3), "1/3"),
        (np.float16(0.1), "1/10"),
        ("1.33333333", "133333333/100000000"),
        ("0.3333333333333333", "3333333333333333/10000000000000000"),
        (Decimal("0.333"), "333/1000"),
    ],
)
def test_a_float_is_its_simplest_fraction_and_a_text_is_exact(value, meant):
    assert exact(value, "M") == Fraction(meant)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_the_fraction_rounds_to_the_float_and_no_simpler_one_does(value):
    found = exact(value, "M")
    assert float(found) == value
    if found.denominator > 1:
        assert float(Fraction(value).limit_denominator(found.denominator - 1)) != value


@pytest.mark.parametrize("value", [math.nan, math.inf, True, None, "1/0", Decimal("NaN")])
def test_what_is_no_number_is_refused(value):
    with pytest.raises(ic.InputError, match="M must be a number"):
        exact(value, "M")


def test_floats_that_add_up_to_1_either_way_are_shares():
    assert str(ic.Placement(4, {1: 1 / 3, 2: 2 / 3})) == "1:1/3,2:2/3"
    decimals = [Fraction("0.123456789012"), Fraction("0.876543210988")]
    placement = ic.Placement(4, {1: 0.123456789012, 2: 0.876543210988})
    assert [share for _, share in placement.shares] == decimals
    table = ic.PlacementTable([(1, [1], 0.123456789012), (1, [1, 2], 0.876543210988)])
    assert [size for _, size in table.sizes] == decimals


def test_a_float_in_a_file_is_the_decimal_that_is_written_there(tmp_path):
    ic.save(ic.parse_problem("(1|-)"), path := tmp_path / "problem.json")
    document = json.loads(path.read_text())
    document["messages"][0]["size"] = 1 / 3
    path.write_text(json.dumps(document))
    assert ic.load_instance(path).messages[0].size == Fraction("0.3333333333333333")
