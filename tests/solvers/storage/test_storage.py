"""Storage schemes: their loads, both checkers, and their runs on bytes."""

import json
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction as F
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from trace_checker import check_trace

import indexcoding as ic
from indexcoding import check
from solvers.problems.system import shuffling_system
from solvers.storage.epochs import ParityEpochs, uncoded_delivery
from solvers.storage.scheme import FormulaLayer, UncodedLayer, deciding_classes

from helpers import THOROUGH, verdicts


@cache
def coded(workers, storage, units=1):
    return ic.worst_case(workers, storage, units, coded=True, only="codes", effort=3)


def assert_runs(scheme, folder, epochs=200 if THOROUGH else 12):
    ic.save(scheme, folder / "scheme.json")
    assert verdicts(folder / "scheme.json") == (True, True)
    run = ic.simulate(scheme, epochs=epochs, data=20_000, trace=folder / "trace.json")
    assert (run.intact, len(run.epochs)) == (True, epochs), run.epochs[-1].fault
    trace = json.loads((folder / "trace.json").read_text())
    size = scheme.workers, scheme.units_per_worker, scheme.storage
    loads = check_trace(trace, *size, master=scheme.system.centralized)
    assert loads == [epoch.load for epoch in run.epochs]
    assert max(loads) <= scheme.load
    return trace


@pytest.mark.parametrize("units", [1, 2, 3])
@pytest.mark.parametrize("workers", range(3, 9))
@pytest.mark.sampled(4)
def test_the_parity_scheme_reaches_the_corner(workers, units, tmp_path):
    found = coded(workers, units * (1 + F(1, workers)), units)
    assert found.upper == units * (workers - 1) < found.paper_lower
    assert found.upper_kind == ("codes" if units == 1 else "formula")
    assert_runs(found.scheme, tmp_path)


@pytest.mark.parametrize(("workers", "load"), [(3, F(3, 2)), (5, F(230, 71))])
def test_mixing_by_cycle_type(workers, load, tmp_path):
    assert coded(workers, F(3, 2)).lower is None
    assert coded(workers, F(3, 2)).upper <= load
    assert_runs(coded(workers, F(3, 2)).scheme, tmp_path)


@pytest.mark.parametrize("storage", ["1", "9/8", "7/5", "19/10", "2", "5/2", "3"])
@pytest.mark.parametrize("workers", [3, 4, 5])
@pytest.mark.sampled(5)
def test_it_is_never_above_the_uncoded_figure(workers, storage):
    assert coded(workers, F(storage)).upper <= ic.worst_case(workers, storage, effort=3).upper


@pytest.mark.parametrize(
    "size",
    [(4, 3, 2), (2, F(3, 2), 1), (12, F(3, 2), 1), (13, 3, 2), (13, F(5, 2), 1), (13, 11, 1)],
)
@pytest.mark.sampled(3)
def test_schemes_by_formula_run_too(size, tmp_path):
    assert_runs(coded(*size).scheme, tmp_path, epochs=3)


@pytest.mark.parametrize(
    ("rule", "parameter"),
    [
        ("scheme-a", 2),
        ("scheme-b", 1),
        ("scheme-b", 5),
        ("scheme-c", 0),
        ("cycle-cover", 0),
        ("dense-cover", 0),
    ],
)
def test_no_construction_takes_more_than_its_formula(rule, parameter):
    layer, record = FormulaLayer(F(1), rule, parameter), {"rule": rule, "parameter": parameter}
    for cycles in ic.cycle_types(7):
        assert uncoded_delivery(layer, ic.Shuffle.from_cycles(cycles)).load <= layer.load(cycles)
        theirs = check.formula(record, 7, cycles.count(1))
        assert theirs == (layer.storage(7)[0], layer.load(cycles))
    assert max(layer.load(x.kind) for x in deciding_classes(shuffling_system(7), [layer])) == max(
        map(layer.load, ic.cycle_types(7))
    )


@given(st.integers(3, 5), st.integers(1, 4), st.randoms(use_true_random=False))
def test_nor_does_the_parity_scheme_on_shuffles_that_move_little(workers, units, random):
    owners = [unit // units for unit in range(workers * units)]
    moving = random.sample(range(len(owners)), random.randint(0, len(owners)))
    for unit, owner in zip(moving, [owners[i] for i in moving[1:] + moving[:1]], strict=True):
        owners[unit] = owner
    batches = [range(k * units, (k + 1) * units) for k in range(workers)]
    shuffle = ic.Shuffle(
        batches, [[i for i, o in enumerate(owners) if o == k] for k in range(workers)]
    )
    layer = FormulaLayer(F(1), "parity")
    allowed = sum(layer.load(part.cycle_type) for part in shuffle.permutations())
    assert F(len(ParityEpochs(workers, units).shuffle(owners)), workers - 1) <= allowed
    scheme = ic.StorageScheme(workers, F(units * workers, workers - 1), (layer,), units)
    assert ic.simulate(scheme, epochs=2, data=500, shuffles=shuffle).intact


def layer_of(document, kind):
    return next(layer for layer in document["layers"][::-1] if layer["kind"] == kind)


def swap_two(pieces):
    pieces[0][:2] = pieces[0][1::-1]


@pytest.mark.parametrize(
    ("damage", "cause", "cause_alone"),
    [
        (lambda d: layer_of(d, "coded")["deliveries"].pop(), "no delivery for the cycles 5", None),
        (lambda d: layer_of(d, "uncoded")["codes"].pop(), "for the cycles 5", None),
        (lambda d: layer_of(d, "coded")["symmetries"].pop(), "no delivery", None),
        (lambda d: d.update(M="7/5"), "more than M", None),
        (lambda d: swap_two(layer_of(d, "coded")["symmetries"][1]["pieces"]), "is false", None),
        (
            lambda d: swap_two(layer_of(d, "coded")["deliveries"][0]["update"]),
            "cannot update",
            None,
        ),
        (lambda d: layer_of(d, "uncoded").update(update=[1, 2, 3, 4, 0]), "cannot update", None),
        (
            lambda d: layer_of(d, "coded")["deliveries"][-1]["transmissions"].pop(),
            "cannot decode",
            None,
        ),
        (
            lambda d: layer_of(d, "coded")["deliveries"][-1]["transmissions"][0].update(sender=3),
            "cannot send",
            None,
        ),
        (lambda d: d.update(load="3"), "claims load 3", None),
        (lambda d: d.update(q=2, M="3"), "q = 1", None),
        (lambda d: d["layers"].pop(), "add up to 1", None),
    ],
)
def test_both_checkers_name_the_fault(cli, capsys, damage, cause, cause_alone):
    ic.save(coded(5, F(3, 2)), "out")
    document = json.loads(Path("out/scheme.json").read_text())
    damage(document)
    Path("out/scheme.json").write_text(json.dumps(document))
    run = cli("verify out")
    assert (run.code, cause in run.out) == (1, True), run.out
    assert check.main(["out"]) == 1
    assert (cause_alone or cause) in capsys.readouterr().out


def test_an_uncoded_worst_case_no_longer_takes_its_update_on_trust(capsys, tmp_path):
    ic.atlas().export(4, 2, tmp_path)
    assert check.main([str(tmp_path)]) == 0
    proved, trusted = capsys.readouterr().out.split("Taken on trust")
    assert ("update" in proved, "update" in trusted) == (True, False)
    layer = UncodedLayer.of(ic.worst_case(4, 2).family)
    assert ic.verify(ic.StorageScheme(4, F(2), (layer,)))
    assert not ic.verify(ic.StorageScheme(4, F(2), (replace(layer, update=(1, 2, 0, 3)),)))


def test_the_trace_checker_refuses_a_wrong_trace(tmp_path):
    good = assert_runs(coded(3, F(3, 2)).scheme, tmp_path, epochs=8)
    t = next(t for t, sent in enumerate(good["layers"][0]["transmissions"]) if sent)
    for damage in (lambda x: x["transmissions"][t].pop(), lambda x: x["storage"][t][0].pop(0)):
        damage((trace := deepcopy(good))["layers"][0])
        with pytest.raises(AssertionError):
            check_trace(trace, 3, 1, F(3, 2))


@pytest.mark.parametrize("field", [3, 4, 257, 2**31 - 1])
def test_a_scheme_runs_over_any_field(field, tmp_path):
    text = "for each k: worker k stores F(k+1;k) + F(k+2;k)"
    scheme = ic.storage_scheme(text, 3, field=field, effort=0.05)
    assert_runs(scheme, tmp_path, epochs=6)
    run = ic.simulate(scheme, epochs=3, data=60_000, shuffles=ic.Shuffle.from_cycles([3]))
    assert 0 < run.bytes_sent <= 1.15 * sum(epoch.predicted_bytes for epoch in run.epochs)


def test_a_placement_with_few_symmetries_has_more_deliveries(tmp_path):
    scheme = ic.storage_scheme("worker 1 stores F(2;1) + F(3;1)", 4, effort=0.3)
    assert len(scheme.layers[0].deliveries) > 5
    assert_runs(scheme, tmp_path, epochs=40)


@pytest.mark.parametrize("option", ["--drop", "--corrupt"])
def test_a_bad_channel_is_noticed(cli, option):
    ic.save(coded(3, F(3, 2)), "k3")
    answer = cli(f"simulate k3/scheme.json --cycles 3 {option} 4 --json")
    assert (answer.code, answer.json["intact"], answer.json["epochs"]) == (1, False, 2)


def test_the_command(cli):
    answer = cli("worst-case -K 3 -M 3/2 --coded --only codes --out k3 --json").json
    assert (answer["upper"], answer["paper_upper"], answer["upper_kind"]) == (
        "3/2",
        "15/8",
        "codes",
    )
    assert cli("verify k3 --json").json["upper"] == "3/2"
    assert cli("simulate k3/scheme.json --trace t.json --json").json["intact"]
    assert len(json.loads(Path("t.json").read_text())["owners"]) == 11
    assert "proved formula" in cli("worst-case -K 200 -M 201/200 --coded").out
    for suffix in ("png", "tex"):
        assert cli(f"draw k3/scheme.json --cycles 1,2 --out a.{suffix}").code == 0


@pytest.mark.parametrize(
    ("workers", "storage", "units", "load"),
    [(3, "4/3", 1, "4/3"), (5, "6/5", 1, "16/5"), (4, "5", 2, "4/3"), (13, "12", 1, "1/12")],
)
def test_a_master_sends(workers, storage, units, load, tmp_path):
    found = ic.worst_case(workers, storage, units, coded=True, centralized=True, effort=0.5)
    assert (found.upper, found.scheme.system.centralized) == (F(load), True)
    assert_runs(found.scheme, tmp_path, epochs=4)
    document = json.loads((path := tmp_path / "scheme.json").read_text())
    if found.upper_kind == "codes":
        document["layers"] = [layer | {"centralized": False} for layer in document["layers"]]
        path.write_text(json.dumps(document))
        assert verdicts(path) == (False, False)
