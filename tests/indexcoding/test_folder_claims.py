"""A folder holds one case, each of its files is checked or named, and no run overwrites it."""

import json
import shutil
from dataclasses import replace
from fractions import Fraction as F
from pathlib import Path

import pytest

import indexcoding as ic
from indexcoding import check
from indexcoding.results.coded import CodedWorstCase
from solvers.problems.system import shuffling_system
from solvers.storage.scheme import FormulaLayer

from helpers import DATA, cyclic, verdicts

QUICK = {"effort": 0, "processes": 1}


def by_formula(rule, parameter, workers, storage, units=1):
    return ic.StorageScheme(workers, F(storage), (FormulaLayer(F(1), rule, parameter),), units)


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}


def assert_both_refuse(cli, capsys, *words):
    run = cli("verify out")
    assert (run.code, check.main(["out"])) == (1, 1)
    for text in (run.out, capsys.readouterr().out):
        assert all(word in text for word in words), text


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """One folder of each kind."""
    home = tmp_path_factory.mktemp("folders")
    ic.save(ic.coded_atlas(3), home / "curve")
    ic.save(ic.coded_atlas(3).at("3/2"), home / "point")
    ic.atlas().export(3, 2, home / "uncoded")
    ic.caching(2, 2, "1/2", uncoded=True, folder=home / "caches", **QUICK)
    shutil.copytree(DATA / "census-all-v1", home / "census")
    shutil.copytree(DATA / "sweep-summary-v1", home / "sweep")
    return home


@pytest.mark.parametrize(
    ("kind", "witness"),
    [
        ("curve", lambda: by_formula("centralized-optimal", 2, 3, 2)),
        ("curve", lambda: by_formula("scheme-b", 2, 4, 2)),
        ("curve", lambda: by_formula("scheme-b", 2, 3, 4, units=2)),
        ("curve", lambda: ic.load_certificate(DATA / "converse-caching-v1.json")),
        ("curve", lambda: ic.atlas()[3, 2].witnesses()[1]),
        ("point", lambda: by_formula("scheme-b", 2, 3, 2)),
        ("point", lambda: ic.coded_atlas(3).at(2).converse),
        ("caches", lambda: ic.caching(2, 2, "1/2", scheme="cfl", **QUICK).scheme),
    ],
)
def test_a_witness_of_another_case_is_refused(cli, capsys, folders, kind, witness):
    shutil.copytree(folders / kind, "out")
    ic.save(witness(), "out/mine.json")
    assert_both_refuse(cli, capsys, "mine.json", "another case")


def test_schemes_without_a_converse_are_of_one_case_too(cli, capsys):
    Path("out").mkdir()
    ic.save(by_formula("scheme-b", 1, 3, 1), "out/scheme-M1.json")
    ic.save(by_formula("centralized-optimal", 2, 3, 2), "out/scheme-M2.json")
    assert verdicts("out") == (True, True)
    assert "where a master sends" in cli("verify out").out.splitlines()[0]
    ic.save(by_formula("scheme-b", 3, 4, 3), "out/scheme-M3.json")
    assert_both_refuse(cli, capsys, "scheme-M3.json", "another case")


def test_a_result_in_python_is_of_one_case_too():
    curve = ic.coded_atlas(3)
    mixed = replace(curve, schemes=(*curve.schemes, by_formula("centralized-optimal", 2, 3, 2)))
    assert "another case" in ic.verify(mixed).reason


def test_witnesses_of_the_case_count_under_any_name(cli, folders):
    shutil.copytree(folders / "curve", "out")
    ic.save(by_formula("scheme-a", 2, 3, "7/3"), "out/mine.json.gz")
    ic.save(ic.coded_atlas(3).at(2).converse, "out/converse-old.json")
    answer = cli("verify out --json").json
    assert ["7/3", "1/2"] in answer["upper_corners"]
    assert (answer["unchecked"], "lower" in answer) == ([], False)
    assert verdicts("out") == (True, True)


@pytest.mark.parametrize(
    ("kind", "name", "source", "key"),
    [
        ("curve", "converse-old.json", "point/converse.json", "value"),
        ("curve", "my-scheme.json", "point/scheme.json", "load"),
        ("curve", "my-code.json", "uncoded/code-3.json", "load"),
        ("uncoded", "my-scheme.json", "point/scheme.json", "load"),
        ("census", "1-old.json", "uncoded/code-3.json", "load"),
        ("sweep", "mine.json", "uncoded/converse.json", "value"),
    ],
)
def test_a_false_witness_is_found_under_any_name(cli, capsys, folders, kind, name, source, key):
    shutil.copytree(folders / kind, "out")
    shutil.copy(folders / source, f"out/{name}")
    assert verdicts("out") == (True, True)
    Path("out", name).write_text(
        json.dumps(json.loads((folders / source).read_text()) | {key: "9"})
    )
    assert_both_refuse(cli, capsys, name)


def test_a_scheme_beside_an_uncoded_worst_case_adds_no_figure(cli, folders):
    shutil.copytree(folders / "uncoded", "out")
    ic.save(by_formula("scheme-b", 2, 4, 2), "out/scheme.json")
    assert ic.verify("out").figures == ic.verify(folders / "uncoded").figures
    assert "Checked alone, scheme.json" in ic.verify("out").statement


@pytest.mark.parametrize("kind", ["curve", "uncoded", "census", "sweep"])
def test_every_other_file_is_named(cli, capsys, folders, kind):
    shutil.copytree(folders / kind, "out")
    names = ["check.py", "empty.json", "notes\x1b.txt", "old/", "summary.json", "witnesses/x.json"]
    for folder in ("old", "witnesses"):
        Path("out", folder).mkdir(exist_ok=True)
    for name in set(names) - {"old/"}:
        Path("out", name).write_text('{"format": []}' if name == "summary.json" else "")
    if kind != "sweep":
        names[-1] = "witnesses/"
    assert cli("verify out --json").json["unchecked"] == names
    ours = cli("verify out").out
    assert check.main(["out"]) == 0
    for text in (ours, capsys.readouterr().out):
        assert ", ".join(names).replace("\x1b", "\\x1b") in text
    Path("out/converse-old.json").write_text("{")
    assert_both_refuse(cli, capsys, "converse-old.json")


SCHEME_ALONE = "worst-case -K 3 -M 3/2 --coded --only codes --effort 0"
D2D_ALONE = "caching -N 2 -K 2 -M 1 --only codes --effort 0 --d2d"
UNCODED = "atlas -K 3 -M 2"


@pytest.mark.parametrize(
    ("first", "others"),
    [
        (
            SCHEME_ALONE,
            [f"{SCHEME_ALONE} --centralized", "worst-case -K 3 -M 3/2", UNCODED, D2D_ALONE],
        ),
        (f"{SCHEME_ALONE} --centralized", [SCHEME_ALONE, "atlas --coded -K 3"]),
        (D2D_ALONE, [D2D_ALONE.removesuffix(" --d2d")]),
        (
            UNCODED,
            [
                *("atlas -K 3 -M 1", "atlas -K 4 -M 2", "atlas --coded -K 3 -M 2"),
                *("worst-case -K 3 -q 2 -M 4", "worst-case -K 3 -M 5/2", "worst-case -K 12 -M 2"),
            ],
        ),
        ("atlas --coded -K 3", [UNCODED, "worst-case -K 3 -q 2 --coded", SCHEME_ALONE]),
    ],
)
def test_no_run_overwrites_another_case(cli, first, others):
    assert cli(f"{first} --out out").code == 0
    before = snapshot("out")
    for other in others:
        cli(f"{other} --out out").assert_refused("would be lost")
        assert snapshot("out") == before
    assert cli(f"{first} --out out").code == 0


def test_codes_without_their_converse_are_not_overwritten(cli, folders):
    shutil.copytree(folders / "uncoded", "out")
    Path("out/converse.json").unlink()
    for other in ("atlas -K 3 -M 1", SCHEME_ALONE):
        cli(f"{other} --out out").assert_refused("would be lost")
    Path("out/code-3.json").write_text("{")
    assert cli(f"{UNCODED} --out out").code == 0
    assert verdicts("out") == (True, True)


def test_a_census_spares_witnesses_that_have_lost_their_table(cli, folders):
    shutil.copytree(folders / "census", "out")
    Path("out/census.csv").unlink()
    cli("census --all 1 --out out").assert_refused("would be lost")


def test_a_folder_for_a_master_remembers_it_even_if_its_scheme_needs_none(tmp_path):
    scheme = by_formula("scheme-b", 3, 3, 3)
    result = CodedWorstCase(
        system=shuffling_system(3, centralized=True), storage=F(3), schemes=(scheme,)
    )
    for _ in range(2):
        ic.save(result, tmp_path)
    with pytest.raises(ic.InputError, match="where a master sends"):
        ic.save(replace(result, system=shuffling_system(3)), tmp_path)


def test_a_narrower_search_keeps_the_converse_for_any_storage(tmp_path):
    general = ic.caching(2, 2, "1/2", only="converse", folder=tmp_path).converse
    ic.caching(2, 2, "1/2", uncoded=True, folder=tmp_path, **QUICK)
    assert ic.load_certificate(tmp_path / "converse-any-storage.json") == general
    assert ic.verify(tmp_path).figures["lower"] == F(5, 4)
    assert verdicts(tmp_path) == (True, True)


def test_reprs_and_first_lines_state_a_narrow_scope(tmp_path):
    linear = ic.load_certificate(DATA / "converse-linear-v1.json")
    with_master = ic.solve(cyclic([3], 2, centralized=True), "uncoded")
    for result, words in [
        (ic.caching(2, 2, "1/2", uncoded=True, **QUICK), ["caching", "uncoded storage"]),
        (ic.caching(2, 2, d2d=True, **QUICK), ["device-to-device caching"]),
        (ic.caching(3, 3, "2/3", linear=True, start=linear, **QUICK), ["linear schemes"]),
        (linear, ["caching", "linear schemes"]),
        (ic.worst_case(3, 2, coded=True, centralized=True, **QUICK), ["a master sends"]),
        (ic.worst_case(3, 2), ["uncoded storage"]),
        (ic.atlas()[3, 2].witnesses()[1], ["uncoded"]),
        (with_master, ["a master sends"]),
        (ic.bound(with_master.code.instance, "acyclic"), ["a master sends"]),
    ]:
        ic.save(result, path := tmp_path / str(len(list(tmp_path.iterdir()))))
        first_lines = [ic.verify(x).statement.splitlines()[0] for x in (result, path)]
        for text in (repr(result), *first_lines):
            assert all(word in text for word in words), text


def test_the_repr_of_a_bound_says_that_it_is_for_linear_codes():
    certificate = ic.load_certificate(DATA / "bound-linear-v1.json")
    assert "for linear codes" in repr(ic.Bound("linear", certificate, "found", "", 0))
    assert "linear" not in repr(ic.bound(ic.linear_problem([[[1, 1]]], [[[1, 0]]]), "ranks"))
