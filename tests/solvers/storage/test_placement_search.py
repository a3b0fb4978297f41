"""The search over coded placements, its patterns, and the atlas of its records."""

import json
import subprocess
from dataclasses import replace
from fractions import Fraction as F
from itertools import islice, pairwise

import galois
import numpy as np
import pytest
from test_storage import assert_runs

import indexcoding as ic
from indexcoding.studies.atlas.cell import documents_in, write_documents
from indexcoding.studies.atlas.curves import SHIPPED
from indexcoding.text.storage_patterns import distinct_layers, layer_lines, schemes_text
from solvers.numerics.clock import Clock
from solvers.problems.demand_orbits import gives_every_renaming
from solvers.problems.system import shuffling_system
from solvers.storage.attempts import FIELDS
from solvers.storage.candidates import RATIONALS, candidates
from solvers.storage.families import families
from solvers.storage.symmetries import symmetries_of

from helpers import DATA, THOROUGH, needs, verdicts

FAMILIES = families(shuffling_system(4), frozenset(shuffling_system(4).renamings.generators()))
long = pytest.mark.long
SIZES = [3, 4, 5, pytest.param(6, marks=long)]


def test_private_pairs_give_a_subspace_of_each_dimension():
    """For K = 4 they are the regular representation of S3, which has all from 1 to 6."""
    found = candidates(next(x for x in FAMILIES if x.private and x.symbols == 24), Clock())
    assert {len(x.placement(RATIONALS).stores[0]) for x in found} == set(range(1, 7))


@pytest.mark.parametrize("family", FAMILIES)
def test_every_renaming_keeps_each_candidate(family):
    for candidate in islice(candidates(family, Clock()), 0, 80, 9):
        assert {abs(x) for row in candidate.rows[0] for _, x in row} == {1}
        for field in FIELDS[:2]:
            placement = candidate.placement(field)
            assert gives_every_renaming(
                family.system, (x.workers for x in symmetries_of(placement, family.parts.symmetry))
            )
        matrix = np.zeros((len(rows := placement.held_by(0)), family.symbols), dtype=int)
        for line, row in zip(matrix, rows, strict=True):
            line[[i for i, _ in row]] = [x for _, x in row]
        assert (
            np.linalg.matrix_rank(galois.GF(3)(matrix)) == placement.storage[0] * placement.pieces
        )


@pytest.mark.parametrize(
    ("storage", "load"),
    [("9/7", "20/7"), ("3/2", "7/3"), ("5/3", "2")],
)
@long
def test_four_workers_from_nothing(storage, load, tmp_path):
    found = ic.worst_case(4, storage, coded=True)
    assert found.lower <= found.upper <= F(load)
    assert_runs(found.scheme, tmp_path)
    if storage == "3/2":
        assert len(schemes_text(found.schemes).splitlines()) <= 45
        assert [layer.placement.field.order for layer in found.scheme.layers] == [2]


def test_a_master_closes_three_workers(tmp_path):
    curve = ic.worst_case(3, coded=True, centralized=True, effort=8)
    assert curve.upper == curve.lower == [(1, 2), (F(3, 2), 1), (2, F(1, 2)), (3, 0)]
    assert_runs(curve.at("7/4").scheme, tmp_path)


@long
def test_the_search_replays_and_resumes(tmp_path):
    def search(**options):
        return ic.worst_case(4, "4/3", coded=True, only="codes", **options)

    cut = search(time_limit=4, folder=tmp_path)
    assert search(effort=cut.effort, processes=1) == cut
    assert search(effort=cut.effort, folder=tmp_path) == cut


@long
def test_more_effort_is_never_worse():
    loads = [ic.worst_case(4, "7/5", coded=True, effort=e).upper for e in (0, 1, 2, 4, 8, 16, 32)]
    assert loads == sorted(loads, reverse=True)


def test_the_records_meet_their_targets():
    three, four, five = map(ic.coded_atlas, (3, 4, 5))
    assert three.gap == 1
    assert max(x.gap for x in four.points() if x.storage <= 2) <= F(103, 100)
    assert four.at("4/3").upper < F(74, 27)
    assert five.at("5/4").upper < F(275, 71)
    assert five.at("3/2").upper < F(230, 71)
    assert five.at(2).upper < ic.atlas()[5, 2].lower == F(35, 16)
    assert (five.at("3/2").lower, five.at(3).gap) == (F(140, 47), 1)


@pytest.mark.parametrize("workers", SIZES)
def test_a_record_is_convex_and_never_above_the_uncoded_one(workers):
    curve = ic.coded_atlas(workers)
    slopes = [(d - b) / (c - a) for (a, b), (c, d) in pairwise(curve.upper)]
    assert slopes == sorted(set(slopes))
    assert all(point.lower <= point.upper for point in curve.points())
    assert all(curve.at(m).upper <= ic.atlas()[workers, m].upper for m in range(1, workers + 1))


@pytest.mark.parametrize("workers", SIZES)
def test_both_checkers_accept_a_record_and_it_runs(workers, tmp_path):
    ic.save(curve := ic.coded_atlas(workers), tmp_path / "curve")
    assert verdicts(tmp_path / "curve") == (True, True)
    for scheme in curve.schemes:
        if THOROUGH or distinct_layers([scheme]):
            assert_runs(scheme, tmp_path, epochs=30 if THOROUGH else 3)


@pytest.mark.parametrize("workers", SIZES)
def test_patterns_read_back(workers):
    for layer in distinct_layers(ic.coded_atlas(workers).schemes):
        read = ic.storage_scheme("\n".join(layer_lines(layer)), effort=0)
        assert read.loads == {cycles: layer.load(cycles) for cycles in read.loads}
        assert read.storage == max(layer.placement.storage)


def test_the_atlas_command(cli, tmp_path):
    point = json.loads(cli("atlas --coded -K 4 -M 3/2 --json --export k4").out)
    assert (point["upper"], point["lower"]) == ("7/3", "16/7")
    assert "for each k" in cli("verify k4 --patterns").out
    assert cli("worst-case -K 4 --coded --effort 0 --out plain").code == 0
    for source in ("plain", "k4"):
        assert cli(f"atlas --coded --add {source} --folder mine --command test").code == 0
    mine = ic.coded_atlas(4, tmp_path / "mine").at("3/2")
    assert (mine.upper, mine.lower) == (F(7, 3), F(16, 7))
    assert "no curve for K=9" in cli("atlas --coded -K 9").err


def test_the_atlas_has_records_for_other_systems(cli, tmp_path):
    assert ic.coded_atlas("K3-average").lower == [(1, 2), (2, F(1, 2)), (3, 0)]
    assert ic.coded_atlas("K4-average").gap == F(22, 21)
    unequal, equal = ic.coded_atlas("K3-unequal"), ic.coded_atlas(3)
    assert all(unequal.converse.at(sizes) == load for sizes, load in unequal.upper)
    assert all(unequal.converse.at((size,) * 3) == load for size, load in equal.upper)
    assert cli("atlas --name K3-unequal -M M1=1,M2=2,M3=3 --export one").code == 0
    assert cli("atlas --name K3-average --export mean").code == 0
    assert verdicts(tmp_path / "one") == verdicts(tmp_path / "mean") == (True, True)
    add = "atlas --coded --folder mine --command test --add"
    assert "give its record a --name" in cli(f"{add} mean").err
    assert "cannot be a file's" in cli(f"{add} mean --name ../mean").err
    assert cli(f"{add} mean --name mean").code == 0
    assert "is for one system" in cli(f"{add} one --name mean").err
    assert json.loads(cli("atlas --coded --folder mine --json").out)["names"] == ["mean"]
    assert "no record 'other'. It has: mean" in cli("atlas --name other --folder mine").err


def test_a_converse_for_uncoded_storage_stays_out_of_the_atlas(cli):
    assert cli("caching -N 2 -K 2 --uncoded --out uncoded").code == 0
    refused = cli("atlas --name mine --folder mine --command test --add uncoded")
    assert "holds for uncoded storage only" in refused.err


def test_a_damaged_curve_is_refused(tmp_path):
    head, converse, *schemes = documents_in(SHIPPED / "K3.curve.xz")
    false = [schemes[0] | {"load": "1"}, *schemes[1:]]
    for documents in ([head, converse, *false], [head, converse, *schemes[1:]], [head], []):
        write_documents(tmp_path / "K3.curve.xz", documents)
        with pytest.raises(ic.InputError):
            ic.coded_atlas(3, tmp_path)
    assert ic.coded_atlas(3, DATA / "atlas-v1").gap == 1


def test_the_trade_off_has_both_curves(cli, tmp_path):
    rows = json.loads(cli("tradeoff -K 4 --coded -M 3/2 --json --out k4.png").out)["rows"]
    assert [(x["coded-codes"], x["coded-converse"], x["combined"]) for x in rows] == [
        ("7/3", "16/7", "8/3")
    ]
    large = ic.tradeoff(20, 2, curves=["coded-codes", "coded-converse"], storages=["21/10"])
    assert large.values == {"coded-codes": (38,), "coded-converse": (38,)}


@needs("pdflatex")
def test_a_report_compiles(tmp_path):
    ic.write_report(ic.coded_atlas(4), tmp_path / "k4.tex")
    command = ["pdflatex", "-halt-on-error", "k4.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
    point = ic.coded_atlas(3).at("3/2")
    with pytest.raises(ic.InputError, match="not valid"):
        ic.write_report(
            replace(point, schemes=(replace(point.scheme, storage=F(1)),)), tmp_path / "a.tex"
        )
