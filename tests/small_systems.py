"""Small systems of many kinds, each searched once, for the tests of what is printed."""

from functools import cache

import pytest

import indexcoding as ic

ODD = "a`b $x_1^%\\input{x}"
_PAIR = {"files": 2, "users": {1: ["Z1"], 2: ["Z2"]}}
_WORKERS = {"shuffle": True, "stores": {"a": "M1", "b": "M2", "c": "M3"}}
_RING = {1: ["Z1", "Z2"], 2: ["Z2", "Z3"], 3: ["Z1", "Z3"]}
_CASES = {
    "sizes": (_PAIR | {"stores": {"Z1": "M1", "Z2": "M2"}}, {}),
    "average": (_PAIR | {"stores": {"Z1": "M", "Z2": "M"}, "load": "average"}, {"uncoded": True}),
    "odd": (
        {
            "files": 2,
            "stores": {ODD: "h1", "Z1": "1/2"},
            "users": {"Ann & #1": [ODD], "2": ["Z1"], "@c": []},
            "demands": ["A,B,-", "B,A,-", "-,-,A"],
            "load": "average",
        },
        {"at": 2},
    ),
    "workers": (_WORKERS, {"at": "M1=1,M2=1,M3=3"}),
    "uncoded": (_PAIR | {"stores": {"Z1": "M1", "Z2": "M2"}}, {"uncoded": True}),
    "fixed": (_PAIR | {"stores": {"Z1": "1/2", "Z2": 1}}, {}),
    "ring": (
        {"files": 3, "stores": dict.fromkeys(["Z1", "Z2", "Z3"], "M"), "users": _RING},
        {"at": 1},
    ),
    "senders": (
        _PAIR | {"stores": {"Z1": "M", "Z2": "M", "hub": 2}, "senders": {"relay": ["hub"]}},
        {"at": 1},
    ),
    "batches": ({"shuffle": True, "q": 2, "stores": {"a": "M", "b": 3}}, {}),
    "alone": ({"files": 1, "stores": {"c": "M"}, "users": {"u": ["c"]}}, {}),
}
_QUICK = ("average", "odd", "workers")
NAMES = [x if x in _QUICK else pytest.param(x, marks=pytest.mark.long) for x in _CASES]


@cache
def solved(name):
    keys, options = _CASES[name]
    return ic.system(ic.System(**keys), **options, effort=1, processes=1)
