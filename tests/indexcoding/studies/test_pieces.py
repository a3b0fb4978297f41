from fractions import Fraction as F

import indexcoding as ic

from helpers import cyclic


def test_the_curve_falls_to_the_optimum_with_verified_codes():
    curve = ic.pieces_curve(cyclic([5], 2), "sum-layers")
    assert list(curve.loads) == [1, 2, 3, 4]
    assert list(curve.loads.values()) == sorted(curve.loads.values(), reverse=True)
    # Nine sub-blocks are the fewest whole ones above the optimum.
    assert (curve.loads[1], curve.loads[4]) == (F(9, 4), F(35, 16))
    assert all(ic.verify(r) and r.code.pieces <= p for p, r in curve.results.items())


def test_the_command(cli):
    answer = cli("solve --named cycle:5 --pieces-curve --json").json
    assert answer["pieces_curve"] == [{"pieces": 1, "load": "3"}, {"pieces": 2, "load": "5/2"}]
    assert "patterns" in cli("solve --named cycle:5 --pieces-curve").out
    cli("solve -K 5 -M 2 --solver scheme-c --pieces-curve").assert_refused("no number of pieces")
    cli("solve -K 5 -M 2 --pieces-curve --pieces 61").assert_refused("limit is 60")
