"""Both checkers hold a witness against the system that it describes, and give one verdict."""

import json
import shutil
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction as F
from random import Random

import pytest
from described import SAVED, SYSTEMS, found, saved

import indexcoding as ic
from indexcoding import check
from solvers.storage.scheme import FormulaLayer

from helpers import DATA, THOROUGH, places, verdicts

BOTH, NEITHER = (True, True), (False, False)


def document_of(name, side):
    return json.loads((saved(name) / f"{side}.json").read_text())


def judged(document, folder):
    (path := folder / "witness.json").write_text(json.dumps(document))
    return verdicts(path)


@pytest.mark.parametrize("name", SAVED)
def test_both_accept_a_saved_folder(name, capsys):
    assert verdicts(saved(name)) == BOTH
    assert "For the system {" in capsys.readouterr().out


@pytest.mark.long
@pytest.mark.parametrize("options", [{}, {"uncoded": True}, {"linear": True}], ids=str)
@pytest.mark.parametrize("name", SYSTEMS)
def test_both_accept_what_a_search_saves(name, options, tmp_path):
    ic.save(found(name, **options), tmp_path)
    assert {verdicts(path) for path in [tmp_path, *tmp_path.glob("*.json")]} == {BOTH}


PAIR = ["Z1", "Z2"]
# Each change makes a valid system, whose best load lies beyond what the witness claims.
FALSE_CLAIMS = [
    ("unequal", "scheme", {"stores": {"Z1": "S", "Z2": "T"}, "users": {"1": ["Z1"], "2": []}}),
    ("unequal", "scheme", {"users": {"1": ["Z1"], "2": ["Z1"]}}),
    ("unequal", "converse", {"users": {"1": PAIR, "2": PAIR}}),
    ("unequal", "converse", {"demands": ["A,A", "B,B"]}),
    ("uncoded", "converse", {"load": "average"}),
    ("uncoded", "converse", {"users": {"1": PAIR, "2": ["Z2"]}}),
    ("surface", "converse", {"load": "average"}),
    ("average", "converse", {"demands": {"types": [[2]]}}),
    ("average", "scheme", {"files": 3}),
    ("overlap", "scheme", {"stores": {"left": "M", "middle": "1/4", "right": "M"}}),
    ("overlap", "converse", {"stores": {"left": "M", "middle": "3/4", "right": "M"}}),
    ("overlap", "scheme", {"load": "worst"}),
    ("overlap", "scheme", {"demands": ["A,B,-", "B,A,-", "A,A,B"]}),
    ("overlap", "converse", {"demands": ["A,B,-", "B,A,-", "A,A,B", "-,-,-", "A,-,-"]}),
    ("twins", "converse", {"senders": None}),
    ("twins", "converse", {"senders": {"a": ["x", "y"], "b": ["x"], "c": ["y"]}}),
    ("relay", "scheme", {"senders": {"relay": ["Z2"], "first": ["Z1"]}}),
    ("relay", "converse", {"stores": {"Z1": "3/2", "Z2": "3/2", "depot": 2}}),
    ("batches", "scheme", {"q": 3}),
    ("batches", "converse", {"q": 1, "stores": {"a": 3, "b": "M", "c": 3}}),
    ("cycles", "scheme", {"demands": "all"}),
    ("cycles", "converse", {"demands": {"cycles": [[1, 1, 1]]}}),
    ("mean", "scheme", {"load": "worst"}),
    ("mean", "converse", {"demands": {"cycles": [[1, 1, 1], [1, 2]]}}),
    ("mean", "converse", {"centralized": True}),
    ("master", "scheme", {"stores": {"a": "M", "b": 1, "c": 1}}),
]


@pytest.mark.parametrize(("name", "side", "change"), FALSE_CLAIMS)
def test_both_refuse_a_claim_that_the_description_makes_false(name, side, change, tmp_path):
    document = document_of(name, side)
    document["system"] |= change
    ic.System(**document["system"])
    assert judged(document, tmp_path) == NEITHER


@pytest.mark.parametrize(("side", "size"), [("scheme", "1/4"), ("converse", "1")])
def test_both_refuse_a_claim_at_other_sizes(side, size, tmp_path):
    document = document_of("unequal", side)
    document["at"]["S"] = size
    assert judged(document, tmp_path) == NEITHER


@pytest.mark.parametrize("side", ["scheme", "converse"])
def test_a_description_may_be_typed_in_any_allowed_way(side, tmp_path):
    document = document_of("overlap", side)
    document["system"] |= {
        "stores": {"1": " M ", "q": 0.5, "3": "M"},
        "users": {"x": ["q", 1], "y": [3, "q"], "z": []},
        "demands": ["---", "(a, a, b)", [2, "A", "-"], "1 2 -"],
        "senders": None,
        "shuffle": False,
    }
    assert judged(document, tmp_path) == BOTH


def described(document):
    """A plain witness, with its system written out and its parameter named S."""
    own = {str(k): [f"Z{k}"] for k in range(document.pop("K"))}
    files, master = document.pop("N", 0), document.pop("centralized", True)
    keys = {"shuffle": True, "q": document["q"], "centralized": master}
    if files:
        keys = {"files": files, "users": own, "senders": None if master else own}
    document["system"] = keys | {"stores": {store: "S" for (store,) in own.values()}}
    if "M" in document:
        document["at"] = {"S": document.pop("M")}
    for line in document.get("lines", ()):
        line["slopes"] = {"S": line.pop("slope")}
    return document


@pytest.mark.parametrize("name", ["converse-linear", "converse", "scheme-caching"])
def test_a_plain_witness_holds_for_its_description(name, tmp_path):
    document = described(json.loads((DATA / f"{name}-v1.json").read_text()))
    assert judged(document, tmp_path) == BOTH


def one_line(system, slopes, height, scope="any-storage", **proof):
    line = {"slopes": slopes, "height": height, "proof": {"renamings": []} | proof}
    head = {"format": "indexcoding.converse", "version": 1, "scope": scope}
    return head | {"system": system, "lines": [line]}


def cut_set(reads, slopes, **more):
    """User 1 decodes the only file A from Z1 and X: H(Z1) + H(X) >= H(A)."""
    system = {"files": 1, "stores": {"Z1": "S", "Z2": "T"}, "users": reads}
    step = {"weight": "1", "given": [], "parts": [[1], [3]]}
    proof = {"demands": [[0] * len(reads)], "storages": ["1", "0"], "loads": ["1"], "steps": [step]}
    return one_line(system, dict(zip("ST", slopes, strict=True)), "1", **proof | more)


def test_sizes_are_averaged_over_true_symmetries_only(tmp_path):
    two, one = {"1": ["Z1"], "2": ["Z2"]}, {"1": ["Z1"]}
    assert judged(cut_set(two, "10"), tmp_path) == BOTH
    halves, swap = ["1/2", "1/2"], [1, 0, 2]
    assert judged(cut_set(two, halves, symmetries=[swap]), tmp_path) == BOTH
    assert judged(cut_set(two, "10", symmetries=[swap]), tmp_path) == NEITHER
    # Nobody reads Z2, so at S = 1 and T = 0 the load is 0, and S/2 + T/2 + R >= 1 is false.
    assert judged(cut_set(one, halves, symmetries=[[*swap, 3]]), tmp_path) == NEITHER
    empty = {"commons": [{"weight": "0", "first": [], "second": []}], "scope": "linear-schemes"}
    for to, slopes, verdict in ([0, 1, 2, 3], "10", BOTH), ([*swap, 3], halves, NEITHER):
        document = cut_set(one, slopes, renamings=[{"term": [4], "to": to}], **empty)
        assert judged(document, tmp_path) == verdict


def test_an_uncoded_proof_cannot_pass_for_any_storage(tmp_path):
    document = document_of("uncoded", "converse") | {"scope": "any-storage"}
    assert judged(document, tmp_path) == NEITHER
    for line in document["lines"]:
        line["proof"].pop("uncoded", None)
    assert judged(document, tmp_path) == NEITHER


def test_stored_sums_do_not_serve_several_units(tmp_path):
    scheme = ic.coded_atlas(3).at("7/4").scheme
    ic.save(scheme, tmp_path / "plain.json")
    document = described(json.loads((tmp_path / "plain.json").read_text()))
    document["system"]["centralized"] = False
    assert judged(document, tmp_path) == BOTH
    document["system"]["q"] = 2
    document |= {"at": {"S": "7/2"}, "load": str(2 * scheme.load)}
    assert judged(document, tmp_path) == NEITHER


@pytest.mark.parametrize(
    ("name", "other"), [("uncoded", "unequal"), ("cycles", "mean"), ("unequal", "average")]
)
def test_a_folder_holds_one_system(name, other, tmp_path, capsys):
    shutil.copy(saved(name) / "converse.json", tmp_path)
    shutil.copy(saved(other) / "scheme.json", tmp_path)
    assert verdicts(tmp_path) == NEITHER
    assert "another case" in ic.verify(tmp_path).reason
    assert "another case" in capsys.readouterr().out


def test_the_parity_scheme_is_no_uncoded_scheme(tmp_path):
    system = {"shuffle": True, "stores": dict.fromkeys("abc", "M")}
    # H(Z1) + H(X1) + H(X2) + H(X3) >= H(Z1, X1, X2, X3) >= H(F1, F2) = 2.
    steps = [
        {"weight": "1", "given": [], "parts": [[3], [6], [7], [8]]},
        {"weight": "1", "given": [0, 1], "parts": [[3, 7, 8], [3, 7, 8]]},
    ]
    proof = {"demands": [[1, 2, 0]], "storages": ["1", "0", "0"], "loads": ["1"], "steps": steps}
    converse = one_line(system, {"M": "1"}, "2", "uncoded-storage", uncoded=True, **proof)
    (tmp_path / "converse.json").write_text(json.dumps(converse))
    scheme = ic.StorageScheme(3, F(2), (FormulaLayer(F(1), "scheme-b", 2),))
    ic.save(scheme, tmp_path / "scheme.json")
    assert verdicts(tmp_path) == BOTH
    ic.save(replace(scheme, layers=(FormulaLayer(F(1), "parity"),)), tmp_path / "scheme.json")
    assert verdicts(tmp_path) == NEITHER


VALUES = [None, True, False, 0, 1, 2, 3, -1, 1.0, 0.5, "", " ", "M", "S", "R", "1/2", "x", [], {}]
VALUES += ["all", "distinct", "average", "worst", "A,B", "A,-,B", "ab", [[1, 1]], [[2]], ["Z1"]]
VALUES += [{"types": [[1, 1], [2]]}, {"cycles": [[3]]}, {"1": ["Z1"], "2": ["Z2"]}, ["A,B", "B,A"]]
NEW_KEYS = ["files", "users", "senders", "demands", "load", "shuffle", "q", "centralized", "M"]
NEW_KEYS += ["uncoded", "symmetries", "at", "value", "", "x" * 41, "\n"]


def corrupt(document, random):
    """Change one value or key. Half of all changes are to the description."""
    top = document["system"] if random.random() < 0.5 else document
    if not isinstance(top, dict) or not top:
        top = document
    by_name = {}
    for container, key in places(top):
        by_name.setdefault(key if isinstance(key, str) else "", []).append((container, key))
    container, key = random.choice(random.choice(list(by_name.values())))
    value, choice = container[key], random.random()
    if choice < 0.15 and key != "system":
        del container[key]
    elif choice < 0.3 and isinstance(container, dict):
        container[random.choice(NEW_KEYS)] = deepcopy(random.choice([value, *VALUES]))
    elif choice < 0.5:
        other, at = random.choice(list(places(top)))
        container[key] = deepcopy(other[at])
    elif choice < 0.8 and isinstance(value, list | dict):
        items = list(value.items() if isinstance(value, dict) else value)
        container[key] = type(value)(random.sample(items, len(items)))
    elif choice < 0.8 and type(value) is int:
        container[key] += random.choice([-1, 1])
    else:
        container[key] = deepcopy(random.choice(VALUES))


@pytest.mark.parametrize("name", SAVED)
def test_they_agree_under_random_corruptions(name, tmp_path):
    shutil.copytree(saved(name), folder := tmp_path / name)
    random, refused = Random(name), 0
    for _ in range(1000 if THOROUGH else 12):
        path = random.choice(sorted(folder.iterdir()))
        document = json.loads(before := path.read_text())
        for _ in range(random.choice([1, 1, 2])):
            corrupt(document, random)
        path.write_text(json.dumps(document))
        ours, theirs = verdicts(target := random.choice([path, path, folder]))
        assert ours == theirs, f"verify says {ours} of {target.name}: {json.dumps(document)}"
        refused += not ours
        path.write_text(before)
    assert refused


def test_the_second_checker_names_what_it_trusts(capsys):
    assert check.main([str(saved("batches"))]) == 0
    assert "splits into q permutations" in capsys.readouterr().out
