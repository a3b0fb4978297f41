"""Small described systems, each with sizes at which to search it, and their cached results."""

from functools import cache

import indexcoding as ic

from helpers import DATA

TWO = {"stores": {"Z1": "M", "Z2": "M"}, "users": {"1": ["Z1"], "2": ["Z2"]}}
WORKERS = {"shuffle": True, "stores": {"a": "M", "b": "M", "c": "M"}}
SYSTEMS = {
    "unequal": ({"files": 2, **TWO, "stores": {"Z1": "S", "Z2": "T"}}, "S=1/2,T=3/4"),
    "surface": ({"files": 2, **TWO, "stores": {"Z1": "S", "Z2": "T"}}, None),
    "average": ({"files": 2, **TWO, "load": "average"}, "1/2"),
    "overlap": (
        {
            "files": 2,
            "stores": {"left": "M", "middle": "1/2", "right": "M"},
            "users": {"ann": ["left", "middle"], "bob": ["middle", "right"], "eve": []},
            "demands": ["A,B,-", "B,A,-", "A,A,B", "-,-,-"],
            "load": "average",
        },
        "1/2",
    ),
    "twins": (
        {
            "files": 2,
            "stores": {"x": "M", "y": "M"},
            "users": {"1": ["x"], "2": ["x"], "3": ["y"], "4": ["y"]},
            "senders": {"$y_1$": ["y"], "x": ["x"], "<y>": ["y"]},
        },
        "3/2",
    ),
    "relay": (
        {
            "files": 2,
            "stores": {"Z1": 1, "Z2": 1, "depot": 2},
            "users": {"1": ["Z1"], "2": ["Z2"]},
            "senders": {"relay": ["depot"], "first": ["Z1"]},
            "demands": "distinct",
        },
        None,
    ),
    "lonely": ({"files": 1, "stores": {"Z": "M"}, "users": {"1": ["Z"]}}, "1/3"),
    "workers": ({"shuffle": True, "stores": {"a": "S", "b": "T", "c": "T"}}, "S=1,T=2"),
    "batches": ({"shuffle": True, "q": 2, "stores": {"a": 3, "b": "M", "c": 5}}, "4"),
    "cycles": ({**WORKERS, "demands": {"cycles": [[1, 2]]}}, "3/2"),
    "mean": ({**WORKERS, "load": "average"}, "3/2"),
    "master": ({**WORKERS, "stores": {"a": "M", "b": 2, "c": 1}, "centralized": True}, "2"),
}


@cache
def found(name, **options):
    keys, at = SYSTEMS[name]
    return ic.system(ic.System(**keys), at, effort=1, processes=1, **options)


SAVED = sorted(path.name.split("-")[1] for path in DATA.glob("system-*-v1"))


def saved(name):
    """The folder that a search saved. ``uncoded`` is ``unequal`` under uncoded storage."""
    return DATA / f"system-{name}-v1"
