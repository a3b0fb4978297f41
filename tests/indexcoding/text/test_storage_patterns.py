import re
from dataclasses import replace
from fractions import Fraction as F
from itertools import product
from pathlib import Path

import pytest
from small_systems import NAMES, ODD, solved

import indexcoding as ic
from indexcoding.text.loads import loads_table
from indexcoding.text.storage_patterns import distinct_layers, layer_lines
from solvers.certificates.averaging import holdings
from solvers.contract.solver import Options
from solvers.numerics.field import GF2
from solvers.numerics.ranks import Echelon
from solvers.problems.system import caching_system, shuffling_system
from solvers.storage.scheme import StorageScheme
from solvers.storage.uncoded import uncoded_layer, whole_sources


def assert_reads_back(layer):
    for names in (layer.placement.names, ()):
        text = "\n".join(
            layer_lines(replace(layer, placement=replace(layer.placement, names=names)))
        )
        read = ic.storage_scheme(text, effort=0)
        assert read.loads == {kind: layer.load(kind) for kind in read.loads}
        assert read.storage == max(layer.placement.storage)


@pytest.mark.parametrize(
    ("system", "copies", "name"),
    [
        (caching_system(2, 3), {0: 1, 2: 2}, "A_{12;b}"),
        (caching_system(2, 2), {0: 1, 1: 1}, "A_0"),
        (shuffling_system(3), {1: 1}, "F(1)"),
        (shuffling_system(3), {1: 1, 3: 2}, "F(1;{2,3},A)"),
        (shuffling_system(3), {1: 1, 2: 2}, "F(1)"),
    ],
)
def test_a_plain_layer_reads_back_with_its_names_and_without(system, copies, name):
    counts = {x: copies[x[1].bit_count()] for x in holdings(system) if x[1].bit_count() in copies}
    layer = uncoded_layer(system, counts, frozenset(system.renamings.generators()), Options())
    assert name in layer.placement.names
    assert_reads_back(layer)


@pytest.mark.parametrize("workers", [3, pytest.param(4, marks=pytest.mark.long)])
def test_stored_sums_read_back_without_names(workers):
    for layer in distinct_layers(ic.coded_atlas(workers).schemes):
        assert_reads_back(layer)


@pytest.mark.parametrize("name", [x for x in NAMES if x != "workers"])
def test_each_user_decodes_from_the_printed_text(name):
    found = solved(name)
    system, text = found.system, str(ic.patterns(found))
    layers = re.split(r"# Layer \d+: ", text)[1:]
    assert len(layers) >= len(distinct_layers(found.schemes)) > 0
    for layer in (x for x in layers if "\nstore " in x and "GF(2)" in x and "pieces" not in x):
        listed = " ".join(re.findall(r" (?:holds|sends|has the parts) (.*)", layer))
        symbols = sorted(set(re.findall(r"\b[A-C](?:_\w|_\{.*?\})?", listed)))

        def rows(pattern, part, symbols=symbols):
            sums = (x for line in re.findall(pattern, part, re.M) for x in line.split(", "))
            terms = (x.split(" + ") for x in sums if x != "nothing")
            return [tuple(sorted((symbols.index(x), 1) for x in row)) for row in terms]

        stores = [rows(f"^store {re.escape(x)} holds (.*)", layer) for x in system.stores]
        for demand, sent in re.findall(r"^demand (.*):\n((?:  .*\n)+)", layer, re.M):
            for user, file in zip(system.users, demand.split(","), strict=True):
                held = [row for k in user.stores for row in stores[k]]
                known = Echelon(GF2, [*held, *rows(" sends (.*)", sent)])
                assert all(((i, 1),) in known for i, x in enumerate(symbols) if x[0] == file)


def test_patterns_use_the_systems_names_and_say_the_update():
    ic.write_patterns(solved("odd"), "odd.txt")
    assert f"store {ODD} holds" in Path("odd.txt").read_text()
    assert "demand -,-,A:" in Path("odd.txt").read_text()
    text = str(ic.patterns(solved("workers").scheme))
    for part in ("worker 3 (c) holds its own unit, F(", "update: rename", "workers 1->2->1"):
        assert part in text


def test_uncoded_and_formula_layers_are_named():
    assert "# the uncoded placement 2:1" in str(ic.patterns(ic.coded_atlas(3)))
    assert "by formula" in str(ic.patterns(ic.worst_case(14, 3, coded=True, only="codes")))


def test_an_invalid_scheme_has_no_patterns():
    with pytest.raises(ic.InputError, match="not valid"):
        ic.patterns(replace(solved("workers").scheme, storage=(F(1),) * 3))


def test_the_loads_table_is_short_and_adds_up_to_the_average():
    demands = [",".join(x) for x in product("AB-", repeat=3)][1:]
    users = {1: ["a"], 2: ["a", "b"], 3: []}
    system = ic.System(2, {"a": 0, "b": 0}, users, demands=demands, load="average")
    scheme = StorageScheme.of(system, (), whole_sources(system, frozenset(), Options())[:1])
    table = loads_table(scheme)
    assert len(table.rows) <= 12 < len(scheme.loads_by_class)
    assert table.header == ["demand", "demands", "chance", "load", "decimal"]
    assert sum(int(row[1]) for row in table.rows) == len(demands)
    assert sum(F(row[2]) * F(row[3]) for row in table.rows) == scheme.load
