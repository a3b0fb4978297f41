"""The schemes of caching and of described systems, on real bytes."""

import json
from fractions import Fraction as F
from pathlib import Path

import pytest
from described import SYSTEMS, found, saved
from trace_checker import check_trace

import indexcoding as ic
from indexcoding.files.api import load_storage_scheme
from indexcoding.studies.simulation import demand_run
from solvers.storage.scheme import FormulaLayer

from helpers import DATA

pytestmark = pytest.mark.usefixtures("cli")


@pytest.mark.parametrize("name", ["unequal", "average", "overlap", "twins", "relay"])
def test_the_measured_load_is_the_schemes(name):
    scheme, run = load_storage_scheme(saved(name)), ic.simulate(saved(name), data=4800)
    assert (run.intact, run.load, len(run.epochs)) == (
        True,
        scheme.load,
        scheme.system.demands.count,
    )
    assert all(epoch.bytes_sent == epoch.load * run.unit_bytes for epoch in run.epochs)
    sizes = scheme.system.sizes.at(scheme.storage)
    assert run.storage_limits == tuple(size * run.unit_bytes for size in sizes)


@pytest.mark.long
@pytest.mark.parametrize("name", SYSTEMS)
def test_whatever_a_search_finds_runs(name):
    assert all(ic.simulate(scheme, data=999).intact for scheme in found(name).schemes)


def test_the_command_serves_all_demands_or_one(cli):
    assert "Intact after all 4 demand(s)" in cli("simulate --bytes 999", saved("overlap")).out
    answer = cli("simulate --demand A,B --bytes 999 --json", saved("relay")).json
    assert (answer["load"], [row["demand"] for row in answer["per_epoch"]]) == ("1/2", ["A,B"])


@pytest.mark.parametrize(("option", "fault"), [("drop", "did not get"), ("corrupt", "wrong bytes")])
def test_a_faulty_channel_is_noticed(cli, option, fault):
    run = cli(f"simulate --{option} 0 --bytes 999", saved("relay"))
    assert (run.code, fault in run.out, "NOT INTACT" in run.out) == (1, True, True)


def test_many_demands_are_sampled_by_the_seed(monkeypatch):
    monkeypatch.setattr(demand_run, "FEW_DEMANDS", 2)
    for name in ("twins", "overlap"):
        runs = [ic.simulate(saved(name), epochs=3, data=99, seed=seed) for seed in (1, 1, 2)]
        first, again, other = ([epoch.demand for epoch in run.epochs] for run in runs)
        assert (first == again != other, len(set(first))) == (True, 3)
        assert "3 of the" in str(runs[0].table())


@pytest.mark.parametrize("order", [3, 4])
def test_a_scheme_runs_over_any_field(order):
    document = json.loads((saved("relay") / "scheme.json").read_text())
    for layer in document["layers"]:
        layer["field"] = {"order": order} | ({"modulus": 7} if order == 4 else {})
    Path("scheme.json").write_text(json.dumps(document))
    assert ic.simulate("scheme.json", data=1001).intact


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (saved("relay"), "--demand A,A", "cannot come"),
        (saved("relay"), "--trace t.json", "--listing"),
        (saved("relay"), "--cycles 2", "no shuffles"),
        (saved("surface"), "", "Name one"),
        (saved("cycles"), "--cycles 3", "cannot come"),
        (saved("cycles"), "--demand 2,3,1", "cannot come"),
        (saved("cycles"), "--demand 2,1,3 --cycles 1,2", "Leave one"),
        (DATA / "code-v1.json", "--demand A,B", "Only a storage scheme"),
    ],
)
def test_what_cannot_run_is_refused(cli, source, options, cause):
    cli(f"simulate --bytes 99 {options}", source).assert_refused(cause)


def test_a_result_runs_if_it_has_one_scheme():
    assert ic.simulate(ic.coded_atlas(3).at("3/2"), epochs=2, data=99).intact
    with pytest.raises(ic.InputError, match=r"result\.at"):
        ic.simulate(ic.coded_atlas(3))


@pytest.mark.parametrize("name", ["batches", "cycles", "mean", "master"])
def test_a_described_shuffle_runs_and_its_trace_holds(name):
    scheme = load_storage_scheme(saved(name))
    run = ic.simulate(scheme, epochs=12, data=4800, trace="trace.json")
    system, units = scheme.system, scheme.units_per_worker
    sizes = [size * units for size in system.sizes.at(scheme.storage / units)]
    trace = json.loads(Path("trace.json").read_text())
    loads = check_trace(trace, 3, units, max(sizes), system.centralized)
    assert (run.intact, loads) == (True, [epoch.load for epoch in run.epochs])
    for k, size in enumerate(sizes):
        for t in range(13):
            held = (F(x["share"]) * len(x["storage"][t][k]) / x["pieces"] for x in trace["layers"])
            assert sum(held) <= size
    if name == "cycles":
        assert {epoch.shuffle.cycle_type for epoch in run.epochs} == {(1, 2)}


@pytest.mark.long
@pytest.mark.parametrize(
    ("rule", "parameter"),
    [
        *[("parity", 0), ("scheme-c", 0), ("cycle-cover", 0), ("dense-cover", 0)],
        *[("scheme-a", 0), ("scheme-a", 2), ("scheme-b", 1), ("scheme-b", 4)],
        ("centralized-optimal", 2),
    ],
)
def test_a_formula_holds_for_each_cycle_type_as_an_average_needs(rule, parameter):
    layer = FormulaLayer(F(1), rule, parameter)
    keys = {"load": "average", "centralized": layer.centralized}
    system = ic.System(stores=dict.fromkeys("abcdef", "M"), shuffle=True, **keys)
    scheme = ic.StorageScheme.of(system, layer.size(6), [layer])
    shuffles = list(map(ic.Shuffle.from_cycles, ic.cycle_types(6)))
    assert ic.simulate(scheme, epochs=len(shuffles), shuffles=shuffles, data=999).intact
