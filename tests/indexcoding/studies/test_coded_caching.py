"""Coded caching, held against its published curves; typed caches; placement delivery arrays."""

import json
from dataclasses import replace
from fractions import Fraction as F
from itertools import product
from math import comb
from pathlib import Path

import galois
import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import indexcoding as ic
from indexcoding.files.converses import converse_document
from indexcoding.text.storage_patterns import distinct_layers, layer_lines
from solvers.certificates.converses import uncoded_points
from solvers.certificates.lines import Line
from solvers.constructions.delivery_array import DeliveryArray
from solvers.problems.system import caching_system

from helpers import DATA, verdicts

long = pytest.mark.long


def points(text):
    return [tuple(map(F, point.split(","))) for point in text.split()]


@pytest.mark.parametrize(
    ("files", "users", "d2d", "corners"),
    [
        (2, 2, False, "0,2 1/2,1 1,1/2 2,0"),
        (3, 2, False, "0,2 3/2,1/2 3,0"),
        (4, 2, False, "0,2 2,1/2 4,0"),
        (2, 3, False, "0,2 1/3,4/3 4/3,1/3 2,0"),
        (2, 3, True, "2/3,5/3 1,1 4/3,1/2 2,0"),
    ],
)
def test_the_settled_curves(files, users, d2d, corners, tmp_path):
    curve = ic.caching(files, users, d2d=d2d, folder=tmp_path)
    assert curve.upper == curve.lower == points(corners)
    assert verdicts(tmp_path) == (True, True)
    for layer in distinct_layers(curve.schemes):
        read = ic.storage_scheme("\n".join(layer_lines(layer)), effort=0)
        assert read.loads == {kind: layer.load(kind) for kind in read.loads}


@pytest.mark.parametrize(
    ("files", "users", "shannon", "reached"),
    [
        (3, 3, "0,3 1/3,2 2/3,4/3 1,1 2,1/3 3,0", "1/3,2"),
        (2, 4, "0,2 1/4,3/2 6/13,16/13 2/3,1 1,2/3 3/2,1/4 2,0", "1/4,3/2"),
    ],
)
def test_shannons_bound_is_the_published_one(files, users, shannon, reached, tmp_path):
    curve = ic.caching(files, users, scheme="cfl", effort=5 if files == 3 else 2, folder=tmp_path)
    assert curve.lower == points(shannon)
    assert points(reached)[0] in curve.upper
    assert verdicts(tmp_path) == (True, True)


@long
@pytest.mark.parametrize(
    ("files", "users", "storage", "load"), [(2, 4, "2/3", "1"), (3, 3, "1/2", "5/3")]
)
def test_the_search_finds_published_points(files, users, storage, load):
    found = ic.caching(files, users, storage)
    assert found.upper == found.lower == F(load)
    for layer in distinct_layers(found.schemes):
        assert ic.storage_scheme("\n".join(layer_lines(layer)), effort=0).load == F(load)


@pytest.mark.parametrize(("files", "users"), [*product(range(2, 7), repeat=2)])
@pytest.mark.sampled(4)
def test_uncoded_caches_have_the_published_optimum(files, users, tmp_path):
    curve = ic.caching(files, users, uncoded=True, folder=tmp_path)
    for t in range(users + 1):
        sent = comb(users, t + 1) - comb(users - min(files, users), t + 1)
        point = curve.at(F(t * files, users))
        assert point.upper == point.lower == F(sent, comb(users, t))
    assert curve.gap == 1
    assert verdicts(tmp_path) == (True, True)


@pytest.mark.parametrize(("files", "users"), [(2, 5), (3, 3), (3, 4), (5, 3)])
def test_each_construction_has_its_published_load(files, users):
    def load(name, storage):
        options = {"scheme": name, "d2d": name == "jcm", "only": "codes", "effort": 0}
        return ic.caching(files, users, storage, **options).upper

    for t in range(1, users + 1):
        assert load("jcm", F(t * files, users)) == F(users - t, t)
        assert load("man", F(t * files, users)) == F(users - t, t + 1)
    if users >= files:
        assert load("cfl", F(1, users)) == files - F(files, users)


@pytest.mark.parametrize(("files", "users"), [(2, 3), (3, 3), (2, 4), (4, 3)])
def test_counting_is_the_acyclic_bound_and_below_every_uncoded_code(files, users):
    for storage, load in uncoded_points(caching_system(files, users)):
        assert ic.bound(ic.caching_instance(users, files, storage), "acyclic").value == load
    for storage, load in uncoded_points(caching_system(files, users, d2d=True)):
        if files >= users:
            assert load <= ic.solve(ic.d2d_caching_instance(users, files, storage), effort=0.2).load
        assert load <= ic.caching(files, users, storage, d2d=True, uncoded=True, effort=0).upper


def test_a_bound_for_uncoded_caches_cannot_pass_for_any(tmp_path):
    converse = ic.caching(2, 2, "1/2", uncoded=True).converse
    assert (converse.value, converse.is_uncoded) == (F(5, 4), True)
    higher = converse.lines[0]._replace(line=Line(F(3, 2), F(201, 100)))
    for document in (
        converse_document(converse) | {"scope": "any-storage"},
        converse_document(replace(converse, lines=(higher,))),
    ):
        (path := tmp_path / "converse.json").write_text(json.dumps(document))
        assert verdicts(path) == (False, False)


@pytest.mark.parametrize("d2d", [False, True])
def test_every_demand_decodes_by_galois(d2d):
    scheme = ic.caching(2, 3, "7/6" if d2d else "1/2", d2d=d2d).scheme
    for demand in product("AB", repeat=3):
        codes = ic.deliveries(scheme, demand)
        assert sum(size * code.load for size, code in codes) <= scheme.load
        for _, code in codes:
            width, field = len(code.instance.symbols), galois.GF(code.instance.field.order)

            def matrix(rows, columns):
                return np.array([[dict(row).get(i, 0) for i in range(columns)] for row in rows])

            sent = matrix([row for _, row in code.transmissions], width * code.pieces)
            for file, (_, has, _) in zip(demand, code.instance.receivers, strict=True):
                wanted = np.eye(width, dtype=int)[[x[0] == file for x in code.instance.symbols]]
                own, wanted = (
                    np.kron(x, np.eye(code.pieces, dtype=int)) for x in (matrix(has, width), wanted)
                )
                known = field(np.vstack([own, sent]))
                assert np.linalg.matrix_rank(
                    np.vstack([known, field(wanted)])
                ) == np.linalg.matrix_rank(known)


def test_both_checkers_refuse_a_wrong_caching_scheme(tmp_path):
    scheme = json.loads((DATA / "scheme-caching-v1.json").read_text())
    (layer,) = scheme["layers"]
    first, *others = layer["deliveries"]
    short = first | {"transmissions": first["transmissions"][1:]}
    edits = [
        {"deliveries": others},
        {"deliveries": [short, *others]},
        {"symmetries": layer["symmetries"][:1]},
    ]
    documents = [scheme | {"layers": [layer | edit]} for edit in edits]
    for document in (*documents, scheme | {"M": "1/3"}, scheme | {"N": 3}, scheme | {"q": 2}):
        (path := tmp_path / "scheme.json").write_text(json.dumps(document))
        assert verdicts(path) == (False, False)


TEXTBOOK = """Z_1 = A_1 ⊕ B_1
Z_2 = A_2 ⊕ B_2
demand A,B:
  X = A_2, B_1
demand A,A:
  X = A
"""


@pytest.mark.parametrize(
    "text",
    [
        TEXTBOOK,
        "User 1,A1+B1\nUser 2,A2+B2\nX_{AB} = (A2, B1)\nX_{AA} = (A1, A2)",
        r"$Z_1 = W_{1,1} \oplus W_{2,1}$"
        "\n"
        r"$Z_2 = W_{1,2} \oplus W_{2,2}$"
        "\nd = (1,2)\nserver sends W_{1,2}, W_{2,1}\nd = (1,1)\nserver sends W_1",
    ],
)
def test_a_typed_scheme(text, cli):
    Path("a.txt").write_text(text, encoding="utf-8")
    assert cli("verify a.txt --json").json["upper"] == "1"


def test_a_typed_scheme_is_told_its_fault_and_completed(cli):
    Path("a.txt").write_text(TEXTBOOK.replace("A_2, B_1", "A_2, B_2"), encoding="utf-8")
    assert "Line 3, 'demand A,B:': user 1 cannot decode A_1" in cli("verify a.txt").out
    Path("b.txt").write_text(TEXTBOOK[: TEXTBOOK.index("demand")], encoding="utf-8")
    assert "no delivery for the demand A,B" in cli("verify b.txt").out
    answer = cli("caching b.txt --json").json
    assert (answer["M"], answer["load"], answer["gap"]) == ("1/2", "1", "1")
    Path("c.txt").write_text(cli("solve b.txt").out, encoding="utf-8")
    assert cli("verify c.txt --json").json["upper"] == "1"


def test_a_demand_may_name_a_file():
    text = "Z1 = A1+B1\nZ2 = A2+B2\nuser 1 wants file A\nuser 2 wants file B"
    assert ic.solve(ic.parse_problem(text)).load == 2


def test_the_command(cli):
    answer = cli("caching -N 3 -K 3 -M 3/2 --uncoded --demand A,B,A --plot a.png --json").json
    assert (answer["upper"], answer["gap"], answer["demand_load"]) == ("2/3", "1", "2/3")
    assert answer["scope"] == "uncoded-storage"
    assert cli("caching -N 2 -K 2 --plot b.svg --report b.tex --proof-out p.txt --out o").code == 0
    assert "Every h cancels" in Path("p.txt").read_text()
    for line, cause in [
        ("-N 2 -K 2 -M 3", "from 0 to 2"),
        ("-N 3 -K 2 -M 1 --d2d", "KM is at least N"),
        ("-N 2 -K 2 -M 1 --demand A,C", "from A to B"),
        ("-N 20 -K 10", "parts of all files"),
        ("-N 1 -K 3", "N"),
        ("-K 3", "numbers of files"),
    ]:
        run = cli(f"caching {line}")
        assert (run.code, cause in run.err) == (2, True), run.err
    assert cli("simulate o/scheme-M1.json --bytes 999 --json").json["intact"]


ARRAY = "* 1 2 3\n1 * 4 5\n2 4 * 6\n3 5 6 *\n"


def test_an_array_is_checked(cli):
    Path("a.txt").write_text(ARRAY)
    (book := openpyxl.Workbook()).active.append(["*", 1])
    book.active.append([1, "*"])
    book.active.append(["*", 2])
    book.active.append([2, "*"])
    book.save("a.xlsx")
    figures = {"valid": True, "reason": "", "K": 4, "F": 4, "Z": 1, "S": 6, "load": "3/2"}
    assert cli("verify a.txt --json --out code.json").json == figures
    assert cli("verify a.xlsx --json").json["load"] == "1/2"
    assert verdicts(Path("code.json")) == (True, True)
    assert cli("solve a.txt --json").json["load"] == "3/2"
    assert cli("draw a.txt --out a.svg").code == 0
    Path("b.txt").write_text(ARRAY.replace("3 5 6", "3 1 6"))
    run = cli("verify b.txt")
    assert (run.code, "row 1, column 2 and in row 4, column 2 clash" in run.out) == (1, True)


def test_the_fewest_sums_for_a_pattern_of_stars(cli):
    Path("stars.txt").write_text("* - - -\n- * - -\n- - * -\n- - - *\n")
    answer = cli("solve stars.txt --format pda --array --json").json
    assert (answer["S"], answer["status"]) == (6, "optimal-in-family")
    assert [" ".join(map(str, row)) for row in answer["array"]] == ARRAY.splitlines()


@given(
    st.lists(
        st.lists(st.sampled_from(["*", "*", 1, 2, 3]), min_size=3, max_size=3),
        min_size=1,
        max_size=4,
    )
)
def test_cells_clash_exactly_if_the_sums_do_not_decode(rows):
    array = DeliveryArray(tuple(map(tuple, rows)))
    assert any("clash" in fault for fault in array.faults()) != bool(ic.verify(array.code()))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Z_1 = A_{1:3}, B_{1:3}\nZ_2 = A_{3:4}, B_{3:4}", "no single part"),
        ("Z_1 = A_{1,2,3}, B_{1,2,3}\nZ_2 = a_4, b_4", "no part"),
        ("Z_1 = A_1, ..., A_3\nZ_2 = A_4, ..., A_6", "no part"),
        ("Z_1 = W_{0,1}, W_{1,1}\nZ_2 = W_{0,2}, W_{1,2}", "from 1"),
        ("Z_1 = F_{1,1}, F_{2,1}\nZ_2 = F_{1,2}, F_{2,2}", "first file"),
    ],
)
def test_caches_that_cannot_be_read_are_refused_by_every_command(text, cause, cli):
    Path("a.txt").write_text(text)
    for command in ("solve", "verify", "caching"):
        run = cli(f"{command} a.txt")
        assert (run.code, cause in run.err) == (2, True), run.err


def test_a_header_of_users_is_no_packet(cli):
    Path("a.csv").write_text("1,2,3\n*,1,2\n1,*,3\n2,3,*\n")
    Path("b.txt").write_text("1 2\n* 3\n3 *\n")
    Path("c.txt").write_text("* * - -\n- * * -\n")
    assert cli("verify a.csv --json").json["F"] == 3
    assert "--skip-rows 1" in cli("verify b.txt").out
    assert "--format pda" in cli("verify c.txt").err


def test_a_folder_loses_no_result(tmp_path):
    ic.caching(2, 2, "1/2", folder=tmp_path)
    ic.caching(2, 2, "1/2", scheme="man", folder=tmp_path)
    assert {ic.verify(path).figures["load"] for path in tmp_path.glob("scheme*")} == {1, F(5, 4)}
    for case, options in [
        ((2, 3, "1/2"), {}),
        ((2, 2, 1), {}),
        ((2, 2), {}),
        ((2, 2, "1/2"), {"uncoded": True}),
    ]:
        with pytest.raises(ic.InputError, match="would be lost"):
            ic.caching(*case, folder=tmp_path, **options)
    assert verdicts(tmp_path) == (True, True)
