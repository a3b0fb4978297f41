"""Converses for any storage: their figures, both checkers, and what they must refuse."""

import json
from dataclasses import replace
from fractions import Fraction as F
from functools import cache
from random import Random

import galois
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import indexcoding as ic
from indexcoding.files.converses import converse_document
from solvers.certificates.converses import ProvedLine
from solvers.certificates.lines import Line, LineProof, LineStep, sum_of
from solvers.problems.system import shuffling_system
from solvers.problems.variables import SystemVariables, bits_of
from solvers.shannon.counting import chain_line, cut_line

from helpers import DATA, judged, verdicts

long = pytest.mark.long
FOUR = {"9/7": "20/7", "4/3": "30/11", "3/2": "16/7", "5/3": "88/45", "2": "4/3"}
FOUR |= {"9/4": "13/12", "5/2": "5/6", "23/8": "19/36", "3": "4/9"}


@cache
def lower_curve(workers, centralized=False):
    return ic.worst_case(workers, coded=True, only="converse", centralized=centralized).converse


def test_three_workers_are_settled(tmp_path):
    curve = ic.worst_case(3, coded=True, folder=tmp_path)
    assert curve.upper == curve.lower == [(1, 3), (F(3, 2), F(3, 2)), (2, F(3, 4)), (3, 0)]
    assert curve.gap == curve.at("13/7").gap == 1
    assert verdicts(tmp_path) == (True, True)
    assert "optimal over all storage at M = 1 to 3" in ic.verify(tmp_path).statement
    assert ic.verify(curve.at("13/7")).figures["upper"] == curve.at("13/7").lower == F(27, 28)
    for line in curve.converse.lines:
        assert len(ic.format_proof(replace(curve.converse, lines=(line,))).splitlines()) < 40


@pytest.mark.parametrize("units", [1, 3])
@pytest.mark.parametrize(
    "workers", [3, 4, 12, 50, *(pytest.param(k, marks=long) for k in (*range(5, 12), 200))]
)
@pytest.mark.sampled(3)
def test_both_ends_are_settled_for_every_size(workers, units, tmp_path):
    for ratio in (1 + F(1, 3 * workers), 1 + F(1, workers), workers - 1, workers - F(1, 3)):
        folder = tmp_path / str(float(ratio))
        found = ic.worst_case(workers, ratio * units, units, coded=True, folder=folder)
        steep, flat = workers * (2 - ratio), F(workers, (workers - 1) ** 2) * (workers - ratio)
        assert found.upper == found.lower == units * max(steep, flat)
        assert verdicts(folder) == (True, True)


@pytest.mark.parametrize("workers", [2, 3, 7, 30])
def test_the_two_lines_with_a_master(workers):
    system = shuffling_system(workers, centralized=True)
    assert chain_line(system).line == (workers - 1, 2 * (workers - 1))
    assert cut_line(system).line == (F(1, workers - 1), F(workers, workers - 1))


def test_four_workers(tmp_path):
    assert {m: str(lower_curve(4).at(F(m))) for m in FOUR} == FOUR
    assert judged(converse_document(lower_curve(4)), tmp_path) == (True, True)


@pytest.mark.parametrize(
    ("storage", "load"),
    [
        ("3", "5/6"),
        *(
            pytest.param(*x, marks=long)
            for x in [("5/4", "1505/396"), ("3/2", "140/47"), ("2", "2")]
        ),
    ],
)
def test_five_workers(storage, load, tmp_path):
    found = ic.worst_case(5, storage, coded=True, only="converse", folder=tmp_path)
    assert (found.lower, found.upper, found.gap) == (F(load), None, None)
    assert verdicts(tmp_path) == (True, True)


@pytest.mark.parametrize("workers", [3, pytest.param(4, marks=long)])
@given(st.fractions(0, 1, max_denominator=12))
def test_no_converse_is_above_a_scheme(workers, place):
    ratio = 1 + place * (workers - 1)
    for centralized in (False, True):
        curve = schemes_of(workers, centralized)
        assert lower_curve(workers, centralized).at(ratio) <= curve.at(ratio).upper
    assert lower_curve(workers).at(ratio) <= ic.paper_formula("combined", workers, ratio)
    assert lower_curve(workers, True).at(ratio) <= lower_curve(workers).at(ratio)


@cache
def schemes_of(workers, centralized):
    return ic.worst_case(workers, coded=True, only="codes", centralized=centralized, effort=1)


@pytest.mark.parametrize("seed", range(4))
def test_each_closure_and_step_holds_for_random_linear_schemes(seed):
    """With ranks from galois. The owners send what moves, so any storage decodes."""
    random, field = Random(seed), galois.GF2
    for _, system, proof in lower_curve(3).lines:
        units = [np.eye(6, dtype=int)[2 * k : 2 * k + 2] for k in range(3)]
        stores = [np.vstack([u, [random.choices([0, 1], k=6)]]) for u in units]
        signals = [z if random.random() < 0.5 else z[:2] for _ in system.demands for z in stores]

        def entropy(term, rows=(*units, *stores, *signals)):
            chosen = [rows[v] for v in bits_of(term)]
            return np.linalg.matrix_rank(field(np.vstack(chosen))) if chosen else 0

        for term in random.sample(range(1 << system.width), 25):
            assert entropy(system.closed(term)) == entropy(term)
        left = sum_of(system, proof._replace(renamings=()))
        paid = sum(w * entropy(1 << system.storage(k)) for k, w in enumerate(proof.storages))
        paid += sum(
            w * entropy(1 << x) for d, w in enumerate(proof.loads) for x in system.signals(d)
        )
        assert paid >= sum(factor * entropy(term) for term, factor in left.items())


def test_storages_are_not_independent(tmp_path):
    """H(Z1,Z2) >= H(Z1) + H(Z2) would be a step with a negative weight, or a term left over."""
    system = SystemVariables(shuffling_system(3), ((1, 2, 0),))
    first, second = (system.storage(0),), (system.storage(1),)
    true = chain_line(shuffling_system(3))
    for weight in (F(-1), F(1)):
        steps = (*true.proof.steps, LineStep(weight, (), (first, second)))
        claim = ic.CodedConverse(
            shuffling_system(3), (true._replace(proof=true.proof._replace(steps=steps)),)
        )
        assert not ic.verify(claim)
        assert judged(converse_document(claim), tmp_path) == (False, False)
    # Theorem 1 for uncoded storage, which the parity scheme beats.
    proof = LineProof((F(1),) * 3, (F(1),), (LineStep(F(1), (), (first, second)),))
    claim = ic.CodedConverse(
        shuffling_system(3), (ProvedLine(Line(F(9, 4), F(21, 4)), system, proof),)
    )
    assert "left over" in ic.verify(claim).reason
    assert judged(converse_document(claim), tmp_path) == (False, False)


def test_an_uncoded_converse_cannot_change_its_scope(tmp_path):
    ic.save(ic.worst_case(3, "3/2").converse, path := tmp_path / "uncoded.json")
    document = json.loads(path.read_text())
    assert document["value"] == "15/8"
    for form in ("indexcoding.bound", "indexcoding.converse"):
        edited = document | {"scope": "any-storage", "format": form, "centralized": False}
        assert judged(edited, tmp_path) == (False, False)


def test_a_false_claim_or_renaming_is_refused(tmp_path):
    document = converse_document(replace(lower_curve(3), storage=F(7, 4)).trimmed())
    assert judged(document, tmp_path) == (True, True)
    (line,) = document["lines"]
    proof, swap = line["proof"], {"term": [6], "to": [1, 0, 2]}
    edits = [{"value": "5/4"}, {"M": "3/2"}, {"K": 4}, {"centralized": True}, {"N": 3}]
    edits += [{"scope": scope} for scope in ("average", "uncoded-storage")]
    edits += [{"lines": [line | x]} for x in ({"height": "4"}, {"proof": None})]
    edits += [
        {"lines": [line | {"proof": proof | {"renamings": x}}]}
        for x in ([swap, *proof["renamings"]], [])
    ]
    for edit in edits:
        assert judged(document | edit, tmp_path) == (False, False), edit


@long
def test_a_search_resumes_and_replays(tmp_path):
    def search(**options):
        return ic.worst_case(4, coded=True, only="converse", **options)

    cut = search(effort=0.6, folder=tmp_path)
    saved = {path: path.stat().st_mtime_ns for path in tmp_path.glob("tasks/*/witnesses/*")}
    assert cut.converse != lower_curve(4)
    assert search(effort=cut.effort, processes=1).converse == cut.converse
    assert search(folder=tmp_path).converse == lower_curve(4)
    assert any(path.stat().st_mtime_ns == time for path, time in saved.items())
    assert search(start=tmp_path, effort=0).converse == lower_curve(4)


def test_neither_kind_of_converse_replaces_the_other(tmp_path):
    for coded in (False, True):
        ic.worst_case(3, 2, coded=coded, folder=(folder := tmp_path / str(coded)))
        with pytest.raises(ic.InputError, match="would be lost"):
            ic.worst_case(3, 2, coded=not coded, folder=folder)
        assert verdicts(folder) == (True, True)


def test_the_saved_converse_opens():
    assert ic.load_certificate(DATA / "converse-v1.json").at(F(7, 4)) == F(9, 8)


def ring_in_another_basis(length):
    """The undirected cycle, with a + b as its first message."""
    eye = np.eye(length, dtype=int)
    basis = eye + np.outer(eye[0], eye[1])
    has = [basis[[k - 1, (k + 1) % length]] for k in range(length)]
    return ic.linear_problem(has, [basis[[k]] for k in range(length)])


@pytest.mark.parametrize("length", [5, 7])
def test_shannons_bound_for_sums_is_that_of_the_graph(length, tmp_path):
    problem = ring_in_another_basis(length)
    assert ic.bound(problem, "ranks").value == length // 2
    found = ic.bound(problem, "entropy")
    assert found.value == ic.bound(ic.catalogue("cycle", length)).value == F(length, 2)
    ic.save(found, path := tmp_path / "bound.json")
    assert verdicts(path) == (True, True)
    assert "Every h cancels" in ic.format_proof(found)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"value": str(length)}))
    assert verdicts(path) == (False, False)


def test_shannons_bound_settles_a_search(tmp_path):
    ic.save(found := ic.solve(ring_in_another_basis(5)), tmp_path / "code.json")
    assert (found.load, found.status) == (F(5, 2), "optimal-all-codes")
    assert verdicts(tmp_path / "code.json") == (True, True)
