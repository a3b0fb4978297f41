import gc
import json
import signal
from dataclasses import replace
from fractions import Fraction as F
from itertools import combinations
from types import FunctionType, ModuleType

import numpy as np
import pytest
from trace_checker import check_trace

import indexcoding as ic
from indexcoding import check
from indexcoding.studies.simulation.layout import Layout, Part, parts_of
from indexcoding.studies.simulation.system import System
from solvers.codes.decoding import encoding_matrix, terms_of
from solvers.codes.family import family_of
from solvers.numerics.field import Field
from solvers.numerics.field_algebra import multiply
from solvers.storage.formulas import rule_storage
from solvers.storage.scheme import FormulaLayer, UncodedLayer

from helpers import cyclic


@pytest.mark.parametrize(
    ("solver", "storage"),
    [
        ("scheme-a", "26/5"),
        ("scheme-b", 6),
        ("scheme-c", 4),
        ("combined", "9/2"),
        ("scheme-a", 5),
        ("scheme-b", 5),
    ],
)
@pytest.mark.sampled(6)
def test_a_hundred_random_epochs(solver, storage):
    run = ic.simulate(cyclic([5], storage, q=2), solver, epochs=100, data=5003, seed=1)
    assert (len(run.epochs), run.intact) == (100, True)
    assert len({epoch.shuffle for epoch in run.epochs}) > 90
    assert run.unit_bytes * 10 == 5003 + run.data_padding
    one_unit = [ic.solve(cyclic(c, F(storage) / 2), solver).load for c in ic.cycle_types(5)]
    worst = 2 * max(one_unit)
    for epoch in run.epochs:
        assert epoch.largest_storage == F(storage) * run.unit_bytes
        assert epoch.bytes_sent == epoch.load * run.unit_bytes + epoch.padding
        assert epoch.load <= worst


@pytest.mark.parametrize("solver", ic.available_solvers())
@pytest.mark.sampled(2)
def test_every_solver_moves_bytes(solver):
    # Both M = 2q and M = (K-3)q, so that every construction applies.
    assert ic.simulate(cyclic([5], 2), solver, epochs=3, data=999, effort=0.5).intact


def test_a_mixed_placement_is_kept():
    instance = cyclic([5], None, placement=ic.Placement(5, {1: "1/7", 3: "5/7", 5: "1/7"}))
    assert ic.simulate(instance, "scheme-b", epochs=20, data=1000).intact


@pytest.mark.parametrize("order", [4, 8, 256, 2**16])
def test_codes_over_extension_fields(order):
    field, random = ic.Field(order), np.random.default_rng(order)

    def rescaled(block):
        matrix = encoding_matrix(block)
        for shape in [(len(matrix), 1), (1, matrix.shape[1])]:
            matrix = multiply(field, matrix, random.integers(1, order, shape))
        rows = zip(block.transmissions, matrix, strict=True)
        return replace(
            block, field=field, transmissions=[(t.sender, terms_of(row)) for t, row in rows]
        )

    def solver(instance):
        return map(rescaled, ic.solve(instance, "scheme-c").code.blocks)

    assert ic.simulate(cyclic([5], 2), solver, epochs=5, data=4001).intact


@pytest.mark.parametrize("order", [3, 7, 257])
@pytest.mark.parametrize("size", [7, 4001])
def test_a_code_over_an_odd_prime_runs_and_a_flipped_bit_shows(cli, order, size):
    def solver(instance):
        for block in ic.solve(instance, "scheme-b").code.blocks:
            rows = [
                (j, tuple((s, 1 + s % 2) for s, _ in terms)) for j, terms in block.transmissions
            ]
            sent = tuple(ic.Transmission(*row) for row in rows)
            yield replace(block, field=ic.Field(order), transmissions=sent)

    ic.save(ic.solve(cyclic([4], 2), solver), "odd.json")
    assert cli(f"simulate odd.json --epochs 3 --bytes {size} --json").json["intact"]
    assert "wrong bytes" in cli(f"simulate odd.json --bytes {size} --corrupt 0").out


@pytest.mark.parametrize("solver", ["scheme-a", "scheme-b", "scheme-c"])
@pytest.mark.parametrize(("fault", "reason"), [("drop", "did not get"), ("corrupt", "wrong bytes")])
@pytest.mark.sampled(3)
def test_losing_or_changing_any_one_transmission_is_detected(cli, solver, fault, reason):
    blocks = ic.solve(cyclic([4], 2), solver).code.blocks
    count = sum(len(block.transmissions) for block in blocks)
    line = f"simulate --cycles 4 -M 2 --solver {solver} --epochs 2 --bytes 9600 --json --{fault}"
    for number in range(count):
        run = cli(line, count + number)
        assert (run.code, run.json["intact"], run.json["epochs"]) == (1, False, 2)
        assert reason in run.json["per_epoch"][1]["fault"]


@pytest.mark.parametrize("length", [1, 7, 1001])
def test_awkward_lengths_work(cli, tmp_path, length):
    (tmp_path / "d").write_bytes(b"\xff" * length)
    answer = cli("simulate -K 4 -q 2 -M 5 --solver combined --data d --json").json
    assert (answer["epochs"], answer["intact"], answer["data_bytes"]) == (10, True, length)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--data empty", "is empty"),
        ("--data missing", "No such file"),
        ("--data .", "regular file"),
        ("--epochs 0", "1 or more"),
        ("--bytes 99999999999", "limit"),
    ],
)
def test_bad_data_is_refused(cli, tmp_path, options, cause):
    (tmp_path / "empty").touch()
    cli(f"simulate -K 4 -M 2 --solver scheme-b {options}").assert_refused(cause)


def test_a_saved_code_is_repeated_at_its_load(cli):
    cli("solve -K 5 -M 2 --solver unconventional-cover --out c.json")
    answer = cli("simulate c.json --epochs 20 --bytes 8000 --json").json
    assert (answer["intact"], answer["bytes_sent"]) == (True, 20 * 1600 * F(35, 16))


def system_after(epochs, parts, instance, solver):
    data = np.random.default_rng(0).bytes(1200)
    system = System(instance.origin, Layout.initial(parts, instance.origin.shuffle.before, 1200))
    stream = iter(data)
    system.place(1200, lambda count: bytes(next(stream) for _ in range(count)))
    for _ in range(epochs):
        assert not system.run_epoch(ic.solve(instance, solver).code, instance.origin).fault
    return system, data


def test_owners_hold_the_original_bytes_and_share_no_memory():
    instance = cyclic([4], 2)
    system, data = system_after(3, parts_of(instance.origin.placement), instance, "scheme-c")
    for worker, (unit,) in zip(system.workers, system.batches, strict=True):
        held = b"".join(worker.storage[unit, chunk].tobytes() for chunk in range(3))
        assert held == data[300 * (unit - 1) : 300 * unit]

    def reachable(item):
        children = (
            [] if isinstance(item, type | FunctionType | ModuleType) else gc.get_referents(item)
        )
        return [item, *(found for child in children for found in reachable(child))]

    arrays = [[a for a in reachable(w) if isinstance(a, np.ndarray)] for w in system.workers]
    assert [sum(map(len, held)) for held in arrays] == [600] * 4
    assert all(array.base is None for held in arrays for array in held)
    for mine, theirs in combinations(arrays, 2):
        assert not any(np.shares_memory(a, b) for a in mine for b in theirs)


def test_scheme_a_never_moves_its_fixed_part():
    instance = cyclic([4], None, placement=ic.Placement.scheme_a(4, 2))
    system, _ = system_after(3, [Part(F(1), 2, fixed=True)], instance, "scheme-a")
    for worker, owned in zip(system.workers, system.batches, strict=True):
        assert set(worker.storage) == {
            (unit, chunk)
            for unit in (1, 2, 3, 4)
            for chunk, group in enumerate(combinations(range(4), 2))
            if worker.index in group or unit in owned
        }


def test_the_old_owner_keeps_what_the_new_owner_held():
    instance = cyclic([4], 2)
    parts = parts_of(instance.origin.placement)
    before, after = (system_after(n, parts, instance, "scheme-b")[0] for n in (0, 1))
    for unit, old in before.layout.owner.items():
        new = after.layout.owner[unit]
        kept = {key for key in after.workers[old].storage if key[0] == unit}
        assert kept == {key for key in before.workers[new].storage if key[0] == unit}


def test_the_referee_notices_wrong_storage():
    instance = cyclic([4], 2)
    system, _ = system_after(0, parts_of(instance.origin.placement), instance, "scheme-b")
    storage = system.workers[0].storage
    foreign = next(key for key in storage if key[0] not in system.batches[0])
    del storage[foreign]
    assert "structure" in system.referee.fault(system.workers, system.layout.owner)
    storage.update(system.workers[1].storage)
    assert "more than M" in system.referee.fault(system.workers, system.layout.owner)


def test_ctrl_c_keeps_the_finished_epochs():
    def press(text):
        if text.startswith("epoch 3 "):
            signal.raise_signal(signal.SIGINT)

    run = ic.simulate(cyclic([4], 2), "scheme-b", epochs=50, data=100, progress=press)
    assert (len(run.epochs), run.interrupted, run.intact) == (3, True, True)


@pytest.mark.parametrize("gain", range(6))
def test_scheme_a_runs_with_every_parameter_even_above_the_envelope(gain):
    layer = FormulaLayer(F(1), "scheme-a", gain)
    scheme = ic.StorageScheme(5, rule_storage("scheme-a", gain, 5), (layer,))
    run = ic.simulate(scheme, epochs=2, data=600, shuffles=ic.Shuffle.from_cycles([5]))
    assert run.intact
    assert [epoch.load for epoch in run.epochs] == [[5, 4, F(3, 2), F(2, 3), F(1, 4), 0][gain]] * 2


def scheme_over(*orders):
    """Scheme B for three workers, with each cycle type's sums taken over one of these fields."""
    codes = []
    for cycles, order in zip([[3], [1, 2], [1, 1, 1]], orders, strict=True):
        code = ic.solve(cyclic(cycles, 2), "scheme-b").code
        blocks = tuple(replace(block, field=Field(order)) for block in code.blocks)
        codes.append(replace(code, blocks=blocks))
    return ic.StorageScheme(3, F(2), (UncodedLayer.of(family_of(codes)),))


def test_a_trace_keeps_the_field_of_a_layers_codes(tmp_path):
    run = ic.simulate(scheme_over(3, 3, 3), epochs=4, data=600, trace=tmp_path / "trace.json")
    trace = json.loads((tmp_path / "trace.json").read_text())
    assert trace["layers"][0]["field"]["order"] == 3
    assert check_trace(trace, 3, 1, 2) == [epoch.load for epoch in run.epochs]


def test_a_layer_over_two_primes_runs_but_has_no_trace(tmp_path):
    assert ic.simulate(scheme_over(3, 2, 2), epochs=4, data=600).intact
    with pytest.raises(ic.InputError, match="without a trace"):
        ic.simulate(scheme_over(3, 2, 2), trace=tmp_path / "trace.json")
    assert not list(tmp_path.iterdir())


def test_what_a_scheme_over_an_odd_prime_takes_on_trust_is_said(tmp_path, capsys):
    for order in (3, 2):
        ic.save(scheme := scheme_over(order, order, order), tmp_path / "scheme.json")
        assert check.main([str(tmp_path)]) == 0
        trusted = capsys.readouterr().out.partition("Taken on trust")[2]
        assert "uses the whole shuffle" in trusted
        for text in (trusted, ic.verify(scheme).statement):
            assert ("limit of long units" in text) == (order == 3)
