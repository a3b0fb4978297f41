"""Systems that users describe: known loads, brute force on their symmetries, and properties."""

import math
import pickle
from fractions import Fraction as F
from itertools import permutations, product
from random import Random

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import indexcoding as ic
from solvers.numerics.clock import Clock
from solvers.problems.commons import with_commons
from solvers.problems.renamings import composed
from solvers.problems.symmetry_graph import symmetries_of_system
from solvers.problems.system import caching_system, shuffling_system
from solvers.problems.variables import bits_of, term_of
from solvers.shannon.keys import TermKeys
from solvers.shannon.spaces import SystemSpace
from solvers.storage.symmetries import group_elements

from helpers import THOROUGH, verdicts

long = pytest.mark.long


def caches(files, reads, sizes="M", **keys):
    """User k reads the stores whose letters are in ``reads[k]``."""
    names = sorted(set("".join(reads)))
    stores = dict(
        zip(names, sizes if isinstance(sizes, list) else [sizes] * len(names), strict=True)
    )
    return ic.System(files, stores, {f"u{k}": list(read) for k, read in enumerate(reads)}, **keys)


def workers(sizes, **keys):
    return ic.System(stores={f"w{k}": size for k, size in enumerate(sizes)}, shuffle=True, **keys)


TWO_SIZES = caches(2, ["a", "b"], ["M1", "M2"])
RING = caches(3, ["ab", "bc", "ca"])


@pytest.mark.parametrize(
    ("system", "at", "load"),
    [
        # Namboodiri and Rajan's coded multi-access placement, and an uncoded corner.
        pytest.param(RING, "2/3", 1, marks=long),
        (RING, 1, F(1, 3)),
        # Each cache holds one sum of all three files.
        (caches(3, ["a", "a", "b"], demands="distinct"), "1/2", 2),
        # The average load of Yu, Maddah-Ali and Avestimehr.
        (caches(2, ["a", "b"], load="average"), "3/2", F(1, 4)),
        (workers(["M1", "M2", "M3"]), [1, 1, 3], 2),
        pytest.param(workers(["M1", "M2", "M3"]), ["3/2"] * 3, F(3, 2), marks=long),
        # One user with one cache lacks 1 - M/N. A user with no cache needs its whole file.
        (caches(3, ["a"]), 1, F(2, 3)),
        (caches(2, ["a", ""]), 2, 1),
        # If both users always want A, the caches hold just that.
        (caches(2, ["a", "b"], ["1/3", 1], demands=["A,A", "A,-"]), None, F(2, 3)),
    ],
    ids=str,
)
def test_known_loads_are_met_from_both_sides(system, at, load, tmp_path):
    found = ic.system(system, at, folder=tmp_path, effort=30)
    assert (found.lower, found.upper, found.scope) == (load, load, "any storage")
    assert verdicts(tmp_path) == (True, True)


def test_two_unequal_caches_have_the_planes_of_cao_and_others(tmp_path):
    def published(a, b):
        return max(1 - a / 2, 1 - b / 2, 2 - a - b, (3 - a - b) / 2)

    found = ic.system(TWO_SIZES, folder=tmp_path)
    assert {line.text for line in found.converse.lines} == {
        "M1 + 2R >= 2",
        "M2 + 2R >= 2",
        "M1 + M2 + R >= 2",
        "M1 + M2 + 2R >= 3",
    }
    assert (found.gap, found.upper) == (1, found.lower)
    for point in product([F(0), F(1, 3), F(5, 4), F(2)], repeat=2):
        assert found.at(point).upper == found.at(point).lower == published(*point)
    assert "at all values of M1, M2" in ic.verify(tmp_path).statement
    assert verdicts(tmp_path) == (True, True)
    curve = ic.system(TWO_SIZES, "M1=1/2")
    assert curve.upper == curve.lower
    assert all(load == published(F(1, 2), size) for size, load in curve.upper)


def test_where_no_uncoded_placement_fits_the_stores_hold_an_mds_code():
    """Each user reads two of three stores of half the files, and the one sender has nothing."""
    stores, users = dict.fromkeys("abc", "M") | {"d": 0}, {x: list(x) for x in ("ab", "bc", "ca")}
    system = ic.System(2, stores, users, {"s": ["d"]})
    assert ic.system(system, 1, effort=5).upper == 0
    uncoded = ic.system(system, 1, uncoded=True, only="codes")
    assert (uncoded.upper, uncoded.note) == (
        None,
        "no uncoded scheme was found that fits these sizes",
    )
    assert ic.system(system, "4/3", uncoded=True).upper == 0


@pytest.mark.parametrize(
    ("system", "storage", "load"),
    [
        # Theorem 1 of the paper, and the exact worst case and average of Yu and others.
        (shuffling_system(3), "3/2", F(15, 8)),
        (caching_system(3, 3).changed(demands="distinct"), 1, 1),
        (caching_system(2, 3).changed(load="average"), F(2, 3), F(1, 4) * F(2, 3) + F(3, 4)),
    ],
    ids=str,
)
def test_uncoded_storage_has_the_published_optimum(system, storage, load, tmp_path):
    found = ic.system(system, storage, uncoded=True, folder=tmp_path, effort=20)
    assert (found.lower, found.upper, found.scope) == (load, load, "uncoded storage")
    assert not found.scheme.has_sums
    assert verdicts(tmp_path) == (True, True)


@pytest.mark.parametrize(("files", "users"), [(2, 2), (2, 3), (3, 3), (4, 3)])
@pytest.mark.sampled(4)
def test_the_rule_for_uncoded_storage_agrees_with_counting(files, users):
    """A list of all demands is no plain system, so its converse comes from the LP."""
    every = [",".join(demand) for demand in product("ABCD"[:files], repeat=users)]
    listed = caching_system(files, users).changed(demands=every)
    by_the_lp = ic.system(listed, uncoded=True, only="converse", effort=20)
    assert by_the_lp.lower == ic.caching(files, users, uncoded=True).lower


def test_the_common_variants_need_no_description():
    assert ic.caching(2, 2, [1, "1/2"]).upper == ic.caching(2, 2, "1,1/2").lower == F(3, 4)
    assert ic.caching(2, 2, "1/2", types=[[2]]).upper == F(3, 4)
    assert ic.caching(2, 2, "1,1").system.is_plain
    # With no spare storage, each moving worker needs a whole unit. On average one worker rests.
    assert ic.worst_case(3, 1, coded=True, average=True).lower == 2
    assert ic.worst_case(3, 1, coded=True, cycles=[[1, 2]]).upper == 2
    with pytest.raises(ic.InputError, match="Add --coded"):
        ic.worst_case(3, [1, 2, 2])


def test_unequal_workers_with_several_units(tmp_path):
    found = ic.system(workers([2, 2, "M"], q=2), 6, folder=tmp_path)
    assert (found.lower, found.upper, found.units_per_worker) == (4, 4, 2)
    assert ic.load_certificate(tmp_path / "converse.json") == found.converse
    assert verdicts(tmp_path) == (True, True)


@pytest.mark.parametrize(
    ("described", "command"),
    [
        (workers(["M"] * 3), lambda: ic.worst_case(3, coded=True)),
        (caches(2, ["a", "b"]), lambda: ic.caching(2, 2)),
        pytest.param(caches(3, ["b", "a"]), lambda: ic.caching(3, 2), marks=long),
        pytest.param(caches(2, ["c", "a", "b"], "C"), lambda: ic.caching(2, 3), marks=long),
    ],
)
def test_a_description_of_shuffling_or_caching_gives_the_same_curve(described, command):
    found, usual = ic.system(described), command()
    assert found.upper == found.lower == usual.upper == usual.lower


@st.composite
def small_systems(draw):
    count, files = draw(st.integers(1, 3)), draw(st.integers(1, 3))
    sizes = draw(st.lists(st.sampled_from([0, "1/2", 1, 2]), min_size=count, max_size=count))
    subsets = st.integers(0, 2**count - 1).map(lambda mask: ["abc"[k] for k in bits_of(mask)])
    keys = {"load": draw(st.sampled_from(["worst", "average"]))}
    if count > 1 and draw(st.integers(0, 3)) == 0:
        return workers([min(count, 1 + F(size)) for size in sizes], **keys)
    users = dict(enumerate(draw(st.lists(subsets, min_size=1, max_size=3))))
    if draw(st.booleans()):
        demand = st.text("ABC"[:files] + "-", min_size=len(users), max_size=len(users))
        keys["demands"] = draw(st.lists(demand, min_size=1, max_size=4, unique=True))
    if draw(st.integers(0, 2)) == 0:
        keys["senders"] = dict(
            enumerate(draw(st.lists(subsets.filter(bool), min_size=1, max_size=2)))
        )
    try:
        return ic.System(files, dict(zip("abc", sizes, strict=False)), users, **keys)
    except ic.InputError:
        assume(False)


def renamed(system, random):
    """The same system with other names, and with its stores, users and files in another order."""
    keys, order = system.description(), random.sample(range(system.workers), system.workers)
    names = dict(zip(system.stores, random.sample("xyz", len(system.stores)), strict=True))
    keys["stores"] = dict(sorted((names[name], size) for name, size in keys["stores"].items()))
    for key in {"users", "senders"} & keys.keys():
        reads = [[names[store] for store in read] for read in keys[key].values()]
        keys[key] = {
            f"p{k}": reads[k] for k in (order if key == "users" else range(len(reads))[::-1])
        }
    if isinstance(keys["demands"], list):
        letters = dict(zip("ABC", random.sample("ABC"[: system.files], system.files), strict=False))
        demands = (demand.split(",") for demand in keys["demands"])
        keys["demands"] = [[letters.get(demand[k], "-") for k in order] for demand in demands]
    return ic.System(**keys)


@settings(max_examples=150 if THOROUGH else 6)
@given(small_systems(), st.booleans(), st.integers(0, 99))
def test_no_converse_is_above_a_scheme_and_renaming_changes_neither(system, uncoded, seed):
    options = {"uncoded": uncoded, "effort": 1 if THOROUGH else 0.3}
    found, again = (ic.system(x, **options) for x in (system, renamed(system, Random(seed))))
    assert ic.verify(found)
    assert ic.verify(again)
    assert found.upper is None or found.lower <= found.upper
    assert (again.lower, again.upper) == (found.lower, found.upper)


def symmetries_by_brute_force(system):
    points, sizes = system.renamings, system.sizes.at(())
    every = (sum(parts, ()) for parts in product(*map(permutations, points.blocks)))
    same_sizes = (to for to in every if all(sizes[to[k]] == size for k, size in enumerate(sizes)))
    return sorted(filter(points.is_symmetry, same_sizes))


@given(small_systems())
def test_bliss_finds_every_symmetry(system):
    generators = symmetries_of_system(system, system.sizes.at(()))
    assert group_elements(system.renamings.identity, generators) == symmetries_by_brute_force(
        system
    )
    assert pickle.loads(pickle.dumps(system)) == ic.System(**system.description()) == system


@given(small_systems(), st.integers(0, 99))
def test_two_terms_share_a_key_just_if_a_symmetry_relates_them(system, seed):
    demands, random = list(system.demands), Random(seed)
    space = SystemSpace(TermKeys(system, system.sizes.at(()), Clock()), demands, (), Clock())
    variables, group = space.variables, symmetries_by_brute_force(system)
    drawn = [term_of(random.choices(range(variables.width), k=3)) for _ in range(20)]
    images = [[term_of(variables.image(v, to) for v in bits_of(t)) for to in group] for t in drawn]
    terms = [term for orbit in images for term in orbit]
    closed = space.closed(space.array(terms))
    assert closed.tolist() == list(map(variables.closed, terms))
    least = [min(map(variables.closed, orbit)) for orbit in images for _ in orbit]
    pairs = {(key, x) for key, x in zip(space.keys(closed)[0].tolist(), least, strict=True) if key}
    assert len(pairs) == len(dict(pairs)) == len({x for _, x in pairs})
    assert all(composed(a, b) in group for a in group[:3] for b in group)


def test_the_closure_of_arrays_is_the_checkers_with_common_informations_too():
    system, random = caching_system(2, 3, d2d=True), Random(0)
    keys, demands = TermKeys(system, [1] * 3, Clock()), [(0, 0, 1), (0, 1, 1)]
    common = frozenset([frozenset([2, (demands[0], 1)]), frozenset([0, 3])])
    space = SystemSpace(keys, demands, [common], Clock())
    checked = with_commons(space.variables, [tuple(sides) for sides in space.sides.values()])
    terms = [
        random.getrandbits(checked.width) & random.getrandbits(checked.width) for _ in range(300)
    ]
    assert space.closed(np.array(terms)).tolist() == list(map(checked.closed, terms))


@pytest.mark.parametrize(
    "system", [caching_system(3, 4), caching_system(5, 3), shuffling_system(5)]
)
def test_each_type_has_as_many_demands_as_its_formula_says(system):
    key, every = "cycles" if system.shuffle else "types", list(system.demands)
    assert len(every) == (math.factorial(5) if system.shuffle else system.files**system.workers)
    for kind in system.demands.kinds():
        demands = system.changed(demands={key: [kind]}).demands
        assert list(demands) == [demand for demand in every if system.kind_of(demand) == kind]
        assert demands.count == len(list(demands))


PAIR = {"files": 2, "stores": {"a": "M", "b": 1}, "users": {1: ["a"], 2: ["b"]}}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"file": 2}, "no key 'file'. Did you mean files?"),
        ({"files": None}, "The key files is missing"),
        ({"files": 23}, "23 files, and the limit is 22"),
        ({"stores": {"a": -1, "b": 1}}, "'stores.a' is -1. A size is"),
        ({"stores": {"a": "2M", "b": 1}}, "'stores.a' is '2M'"),
        ({"stores": {"a": "R", "b": 1}}, "R is the load"),
        ({"users": {1: ["c"]}}, "'users.1' names 'c', which is no store"),
        ({"users": {1: ["a"], "load": "average"}}, "Move it above all the tables"),
        ({"senders": {1: []}}, "'senders.1'"),
        (
            {"demands": ["A,B,A"]},
            "The key demands has 'A,B,A'. Name a file from A to B for each of",
        ),
        ({"demands": ["A,B", "AB"]}, "twice"),
        ({"demands": {"types": [[3]]}}, "adds up to 3"),
        ({"demands": {"cycles": [[2]]}}, "The key demands is"),
        ({"files": 1, "demands": "distinct"}, "cannot want different files"),
        ({"load": "mean"}, "The key load is 'mean'"),
        ({"q": 2}, "The key q is for a shuffle"),
        ({"shuffle": True}, "A shuffle has no key files"),
        (
            {"stores": {"a": 0, "b": 1}, "senders": {1: ["a"]}},
            "No scheme exists: the size of 'stores",
        ),
        ({"files": 22, "users": {k: ["a"] for k in range(4)}}, "234,256 demands in this system"),
        ({"users": {k: ["a"] for k in range(13)}}, "13 users in this system"),
    ],
)
def test_a_bad_description_gets_an_error_that_names_its_key(keys, words):
    with pytest.raises(ic.InputError) as error:
        ic.System(**PAIR | keys)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("system", "at", "words"),
    [
        (TWO_SIZES, "M=1", "parameter.s. M1, M2, and no 'M'"),
        (TWO_SIZES, 1, "Give a value for each"),
        (TWO_SIZES, [1, 3], "The size M2 is 3. Choose it from 0 to 2"),
        (workers(["M1", "M2"]), ["1/2", 1], "a worker stores at least the 1 unit"),
        (workers(list("abcde")), None, "5 parameters with no value"),
    ],
)
def test_bad_sizes_are_refused(system, at, words):
    with pytest.raises(ic.InputError, match=words):
        ic.system(system, at)
