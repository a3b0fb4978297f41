"""Converses with common informations: the published lines, both checkers, and their scope."""

import json
from dataclasses import replace
from fractions import Fraction as F
from random import Random

import galois
import numpy as np
import pytest

import indexcoding as ic
from indexcoding.files.converses import converse_document
from solvers.certificates.converses import ProvedLine
from solvers.certificates.lines import Common, Renamed, image_of, sum_of
from solvers.certificates.masks import InvalidProofError, mask_of
from solvers.numerics.clock import Clock
from solvers.problems.commons import WithCommons
from solvers.problems.system import system_of
from solvers.problems.variables import SystemVariables, bits_of
from solvers.shannon.search import ConverseSearch

from helpers import DATA, judged, verdicts

SAVED = DATA / "converse-linear-v1.json"


def test_the_search_finds_the_line_of_cao_and_xu(tmp_path):
    system = system_of(3, 3, centralized=True)
    general, linear = (ConverseSearch(system, F(2, 3), Clock(), linear=x) for x in (False, True))
    general.grow(effort=0.3)
    assert general.line().line.at(F(2, 3)) == F(4, 3)
    linear.grow(effort=10, ceiling=17 / 12)
    found = linear.line()
    assert str(found.line) == "5M + 4R >= 9"
    assert judged(converse_document(ic.CodedConverse(system, (found,))), tmp_path) == (True, True)


@pytest.mark.long
def test_the_whole_curve_for_three_files_and_users(tmp_path):
    curve = ic.caching(3, 3, linear=True, folder=tmp_path)
    assert curve.lower[2:5] == [(F(1, 2), F(5, 3)), (F(3, 5), F(3, 2)), (1, 1)]
    assert all(point.lower <= point.upper for point in curve.points())
    assert verdicts(tmp_path) == (True, True)


@pytest.mark.long
def test_two_files_and_four_users_stay_above_shannons_corner():
    found = ic.caching(2, 4, "6/13", linear=True)
    assert F(16, 13) < found.lower == F(145, 117) <= found.upper


@pytest.mark.parametrize("seed", range(3))
def test_each_closure_and_step_holds_for_random_subspaces(seed):
    """With ranks and intersections from galois. The signal is whatever each user lacks."""
    random, field = Random(seed), galois.GF2
    ((_, system, proof),) = ic.load_certificate(SAVED).lines
    (demand,), eye = system.demands, field.Identity(9)

    def span(term):
        return np.vstack([eye[:0], *(spaces[v] for v in bits_of(term))])

    def rank(rows):
        return np.linalg.matrix_rank(rows) if len(rows) else 0

    def sums(count):
        return field([random.choices([0, 1], [3, 1], k=9) for _ in range(count)])

    spaces = [eye[:3], eye[3:6], eye[6:], sums(5), sums(5), sums(5), sums(1)]
    for user, file in enumerate(demand):
        for row in spaces[file]:
            if rank(known := span(8 << user | 64)) < rank(np.vstack([known, row])):
                spaces[6] = np.vstack([spaces[6], row + sums(1)[0, :5] @ spaces[3 + user]])
    for common in proof.commons:
        spaces.append(np.vstack([span(x).null_space() for x in common.sides]).null_space())
    wider = proof.variables_of(system)
    for term in random.sample(range(1 << wider.width), 25):
        assert rank(span(wider.closed(term))) == rank(span(term))
    for variable, common in enumerate(proof.commons, system.width):
        assert sum(factor * rank(span(term)) for term, factor in common.terms(variable)) == 0
    paid = sum(w * rank(x) for w, x in zip(proof.storages + proof.loads, spaces[3:], strict=False))
    left = sum_of(system, proof._replace(renamings=()))
    assert paid >= sum(factor * rank(span(term)) for term, factor in left.items())


def test_a_common_information_is_renamed_only_to_a_listed_one():
    system = SystemVariables(system_of(2, 2, centralized=True))
    a, b, first, second = 1, 2, 4, 8
    wider = WithCommons(system, [(a, first), (second, a), (b, first)])
    assert image_of(wider, Renamed((4,), (1, 0, 2, 3))) == mask_of([5])
    assert image_of(wider, Renamed((4,), (0, 1, 3, 2))) == mask_of([6])
    with pytest.raises(InvalidProofError):
        image_of(wider, Renamed((4,), (1, 0, 3, 2)))


def test_it_cannot_claim_more(tmp_path):
    document = json.loads(SAVED.read_text())
    assert judged(document, tmp_path) == (True, True)
    (line,) = document["lines"]
    proof = line["proof"]
    first, *others = proof["commons"]
    edits = [{"scope": "any-storage"}, {"scope": "uncoded-storage"}]
    changes = [{"weight": "2"}, {"weight": "-1"}, {"first": [0]}, {"second": [7]}]
    lists = [[], others, [*others, first], *([first | x, *others] for x in changes)]
    edits += [{"lines": [line | {"proof": proof | {"commons": x}}]} for x in lists]
    edits += [{"lines": [line, {"slope": "0", "height": "0", "proof": None}]}]
    for edit in edits:
        assert judged(document | edit, tmp_path) == (False, False), edit


def test_an_unused_common_information_changes_the_scope_and_not_the_line():
    converse = ic.caching(2, 2, 1).converse
    ((line, system, proof),) = converse.lines
    wider = ProvedLine.of(system, proof._replace(commons=(Common(F(0), (0,), (2,)),)))
    assert wider.line == line
    assert replace(converse, lines=(wider,)).holds_for == "linear schemes"


def test_every_figure_says_that_it_is_for_linear_schemes():
    saved = ic.load_certificate(SAVED)
    found = ic.caching(3, 3, "2/3", linear=True, start=saved, effort=0)
    assert (found.lower, found.scope) == (F(17, 12), "linear schemes")
    for text in (str(found), ic.verify(found).statement, ic.format_proof(found.converse)):
        assert "linear schemes" in " ".join(text.split())
        assert "any storage and all codes" not in text
    general = ic.caching(3, 3, "2/3", start=saved, effort=0)
    assert general.lower <= F(4, 3)
    assert general.scope == ic.caching(2, 2, 1, linear=True).scope == "any storage"


def test_a_folder_loses_neither_kind_of_line(tmp_path):
    options = {"only": "converse", "folder": tmp_path, "processes": 1}
    (general,) = ic.caching(3, 3, "2/3", effort=0, **options).converse.lines
    for _ in range(2):
        ic.caching(3, 3, "2/3", linear=True, start=ic.load_certificate(SAVED), effort=0, **options)
        kept = ic.load_certificate(tmp_path / "converse.json")
        assert (kept.value, kept.lines[1:]) == (F(17, 12), (general,))
    with pytest.raises(ic.InputError, match="would be lost"):
        ic.caching(3, 3, "2/3", effort=0, **options)
    assert verdicts(tmp_path) == (True, True)


@pytest.mark.long
def test_five_workers_need_more_with_a_linear_scheme(tmp_path):
    found = ic.worst_case(5, "3/2", coded=True, linear=True, only="converse", folder=tmp_path)
    assert F(140, 47) < found.lower <= F(25, 8)
    assert found.scope == "linear schemes"
    assert verdicts(tmp_path) == (True, True)


def test_it_is_not_for_uncoded_storage():
    with pytest.raises(ic.InputError, match="Add --coded"):
        ic.worst_case(3, 2, linear=True)
    with pytest.raises(ic.InputError, match="Leave one option out"):
        ic.caching(2, 2, linear=True, uncoded=True)
