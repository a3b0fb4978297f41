"""The ``system`` command, the variants that need no file, and the pictures of a system."""

import json
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from listing_checker import check_listing

import indexcoding as ic
from indexcoding.cli.shared import both_sides
from indexcoding.cli.shared.coded_answers import coded_answer
from indexcoding.cli.shared.summaries import coded_summary
from indexcoding.pictures.delivery import delivery_scene
from indexcoding.pictures.system import system_scene
from indexcoding.studies.caching import as_digraph

OFFICE = """files = 2
[stores]
router = "S"
laptop = "P"
[users]
ann = ["router", "laptop"]
bob = ["router"]
"""
RELAYS = r"""files = 2
demands = ["A,B,-", "B,-,A", "-,-,-"]
[stores]
'$x_1$ \bad' = "big"
"<b>&" = 1
third = "1/2"
[users]
"Zoë %" = ['$x_1$ \bad', "third"]
bob = []
c = ["<b>&"]
[senders]
north = ['$x_1$ \bad']
south = ["<b>&", "third"]
"""
CACHES = "Z_1 = A_1 + B_1\nZ_2 = A_2 + B_2\ndemand A,B:\n X = A_2, B_1\n"
PLACEMENT = "for each k: worker k stores F(k+1;k) + F(k+2;k)"


@pytest.fixture(autouse=True)
def _files(cli):
    Path("office.toml").write_text(OFFICE)
    Path("relays.toml").write_text(RELAYS, "utf-8")
    Path("caches.txt").write_text(CACHES)


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(both_sides, "system", None)


@pytest.fixture(scope="module")
def surface():
    users = {"ann": ["router", "laptop"], "bob": ["router"]}
    return ic.system(ic.System(2, {"router": "S", "laptop": "P"}, users))


@pytest.mark.long
def test_a_point_has_both_sides_and_says_what_they_hold_for(cli):
    line = "system office.toml --at S=1 --at P=1/2 --uncoded --demand A,B --out o"
    first, second, *rest = cli(line).out.splitlines()
    assert first == "The worst-case load is 3/4 = 0.7500, optimal over uncoded storage."
    assert "highest load over 4 demands" in second and "S=1, P=1/2" in second
    assert "For the demand A,B, the load is 3/4." in rest and "Maddah" not in str(rest)
    answer = cli(f"{line} --json").json
    assert [answer[key] for key in ("upper", "lower", "gap")] == ["3/4", "3/4", "1"]
    assert (answer["at"], answer["paper_upper"]) == ({"S": "1", "P": "1/2"}, None)
    assert ic.System(**answer["system"]) == ic.load_system("office.toml")
    assert cli("verify o --json").json["upper"] == "3/4"
    again = cli("system office.toml --at S=1,P=1/2 --start o --only codes --effort 0 --json")
    assert again.json["upper"] == "3/4"
    cli("draw o --out a.tex").assert_refused("Add --demand A,B")
    assert cli("draw o --demand B,A --out a.tex").code == 0
    cli("info o/converse.json").assert_refused("It is a converse")
    cli("system o/scheme.json").assert_refused("This is JSON")
    cli("caching o/scheme.json").assert_refused("--start to system")


@pytest.mark.long
def test_one_open_parameter_gives_a_curve_with_no_published_one(cli):
    answer = cli("system office.toml --at P=0 --json").json
    assert answer["upper"] == answer["lower"] == [["0", "2"], ["2", "0"]]
    axes = ic.plot_curve(ic.system("office.toml", "P=0"), "curve.svg")
    assert (len(axes.lines), axes.get_xlabel()) == (2, "Storage S, in files")


@pytest.mark.long
def test_two_open_parameters_give_planes_and_regions(surface):
    assert coded_answer(surface)[0].startswith("The surface (S, P, R) is optimal over any storage")
    assert len(coded_summary(surface)["points"]) == 5
    axes = ic.plot_surface(surface, "regions.svg")
    assert {"S + P + R ≥ 2", "S + 2R ≥ 2"} <= {text.get_text() for text in axes.texts}
    assert not any(patch.get_hatch() for patch in axes.patches)


@pytest.mark.long
def test_sizes_without_a_scheme_are_named(surface):
    lacking = replace(surface, schemes=surface.schemes[1:])
    assert coded_answer(lacking)[0].startswith("No scheme was found at S=0, P=0.")
    assert json.loads(json.dumps(coded_summary(lacking), default=str))["gap"] == "inf"
    assert "none" in str(lacking)
    assert any(patch.get_hatch() for patch in ic.plot_surface(lacking, "a.svg").patches)
    point = lacking.at((0, 0))
    assert coded_answer(point, sought_schemes=True)[0] == (
        "No scheme was found for these sizes. The worst-case load is at least 2 for any storage."
    )
    assert "at least" not in coded_answer(replace(point, converse=None), sought_schemes=True)[0]


@pytest.mark.long
def test_a_delivery_with_sums_has_a_panel_for_each_layer(surface):
    scene = delivery_scene(surface.at((1, "1/2")).scheme, "A,B", "auto")
    texts = [text.text for text in scene.texts]
    assert texts.count("user ann") == 2 and "X1 from server: B" in texts


def test_a_delivery_has_the_systems_own_senders_and_users(cli):
    answer = cli("system relays.toml --at big=3/2 --demand B,-,A --out o --json").json
    assert (answer["demand"], answer["gap"]) == ([2, None, 1], "1")
    scheme = ic.storage_scheme("o")
    code = as_digraph(ic.deliveries(scheme, "B,-,A"), scheme.system)
    assert ic.verify(code) and str(code.load) == answer["demand_load"]
    assert [x.name for x in code.instance.senders] == ["north", "south"]
    assert [x.name for x in code.instance.receivers] == ["Zoë %", "bob", "c"]
    assert delivery_scene(scheme, "-,-,-", "auto").texts


def test_a_systems_picture_has_an_arrow_for_each_store_that_is_read(cli):
    scene = system_scene(ic.load_system("relays.toml"))
    assert sum(line.arrow for line in scene.lines) == 3 + 3 + 3 + 1  # With broadcast and legend.
    assert {"<b>&: 1", "third: 1/2", "north", "bob"} <= {text.text for text in scene.texts}
    assert cli("draw relays.toml --out a.tex").code == 0
    assert r"\$x\_1\$ \textbackslash{}bad" in Path("a.tex").read_text("utf-8")


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_a_systems_pictures_compile(cli):
    assert cli("draw relays.toml --out a.tex").code == 0
    assert cli("system relays.toml --at big=3/2 --demand B,-,A --plot b.tex").code == 0
    for name in ("a.tex", "b.tex"):
        subprocess.run(["pdflatex", "-halt-on-error", name], check=True, capture_output=True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (OFFICE.replace("files", "file"), "no key 'file'. Did you mean files?"),
        (OFFICE.replace('["router"]', '["ruoter"]'), "'users.bob' names 'ruoter', which is no"),
        ('demands = ["A,B,A"]\n' + OFFICE, "The key demands has 'A,B,A'. Name a file from A to B"),
        (OFFICE + 'load = "average"', "The key load stands inside [users]"),
        (OFFICE.replace('"S"', "1/2"), "not valid TOML"),
        (OFFICE.replace('"S"', "inf"), "A value is inf"),
        (OFFICE.replace('"S"', "1") + '[senders]\nx = ["router"]', "No scheme exists"),
        (OFFICE + "".join(f"u{k} = []\n" for k in range(11)), "Too large: 13 users"),
        (OFFICE.replace("files = 2", "files = 99"), "Lower the key files"),
    ],
)
def test_a_bad_description_gets_one_error(cli, no_search, text, cause):
    Path("bad.toml").write_text(text)
    for command in ("system", "info"):
        cli(f"{command} bad.toml").assert_refused(cause)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("system office.toml -M 1", "Write --at S=1,P=1"),
        ("system office.toml --at Q=1", "no 'Q'"),
        ("system office.toml --at S", "Give each once"),
        ("system office.toml --at M=1 -M 1", "each give M"),
        ("system office.toml --at S=1 --demand A,B", "Give --at P=1"),
        ("system office.toml --at S=1 --listing a.json", "Give --at P=1"),
        ("system office.toml --at S=1,P=1 --listing no/a.json", "folder does not exist"),
        ("system office.toml --at S=1,P=1 --listing a.json --only converse", "--only converse"),
        ("system office.toml --at S=1,P=1 --plot a.png", "add --demand"),
        ("system office.toml --plot a.tex", "End the name in"),
        ("system relays.toml --at big=1 --demand A,A,A", "cannot come"),
        ("caching -N 2 -K 3 --types 2,2", "add up to K = 3"),
        ("caching -N 2 -K 3 -M 1,2", "one for each of the 3 users"),
        ("worst-case -K 3 -M 2 --cycles 3", "Add --coded"),
        ("worst-case -K 3 -M 2 --average", "Add --coded"),
        ("verify caches.txt --cycles 2", "Give --types"),
        ("draw office.toml -K 3 --out a.png", "describes a whole system"),
    ],
)
def test_options_that_do_not_fit_are_refused_before_the_search(cli, no_search, line, cause):
    cli(line).assert_refused(cause)


@pytest.mark.parametrize("name", ["office.toml", "office.txt"])
def test_a_system_is_never_read_as_something_else(cli, name):
    Path(name).write_text(OFFICE.replace("router", "Z1").replace("laptop", "Z2"))
    for command in ("solve", "solve --skip-rows 1", "bound", "census", "verify", "caching"):
        cli(f"{command} {name}").assert_refused("It describes a system")
    assert cli(f"info {name} --json").json["parameters"] == ["S", "P"]


@pytest.mark.parametrize(
    "text",
    [
        f"```toml\n{OFFICE}```\n",
        OFFICE.replace("= ", "=\u00a0"),
        OFFICE.replace("2", '"2"'),
        "\ufeff" + OFFICE.replace("\n", "\r\n"),
    ],
)
def test_a_pasted_description_is_read(text):
    Path("pasted.toml").write_bytes(text.encode())
    assert ic.load_system("pasted.toml") == ic.load_system("office.toml")


def test_the_variants_need_no_file(cli):
    answer = cli("caching -N 2 -K 2 -M 2,0 --average --json").json
    assert (answer["upper"], answer["at"]) == ("1", {"M1": "2", "M2": "0"})
    assert answer["system"]["load"] == "average"
    line = "worst-case -K 3 -M 1 --coded --cycles 1,2 --cycles 1,1,1 --average --json"
    answer = cli(line).json
    # In three of these four shuffles, two workers exchange their units.
    assert (answer["upper"], answer["gap"]) == ("3/2", "1")
    assert "system" not in cli("caching -N 2 -K 2 -M 2 --json").json


def test_typed_caches_are_verified_for_the_demands_that_they_serve(cli):
    run = cli("verify caches.txt")
    assert run.code == 1 and "give verify --types 1,1" in run.out
    assert cli("verify caches.txt --types 1,1 --out a.json --json").json["load"] == "1"
    assert "of the type (1,1)" in cli("verify a.json").out
    cli("verify a.json --types 2").assert_refused("states its own demands")
    assert cli("verify caches.txt --types 2").code == 1
    assert cli("verify caches.txt --types 1,1 --types 2").code == 1
    assert cli("verify caches.txt --types 1,1 -M 1/2,1").code == 0
    assert "User 2 stores 1/2" in cli("verify caches.txt --types 1,1 -M 1,1/4").out
    for given in ("caches.txt --types 1,1", "a.json"):
        answer = cli(f"caching {given} --json").json
        assert (answer["load"], answer["system"]["demands"]) == ("1", "distinct")
    with pytest.raises(ic.InputError, match="Ask for just those demands"):
        ic.storage_scheme("a.json", types=[[2]])


def test_a_wrong_delivery_counts_only_if_its_demand_can_come(cli):
    Path("a.txt").write_text(CACHES + "demand A,A:\n X = A_1\n")
    assert "cannot decode" in cli("verify a.txt").out
    assert cli("verify a.txt --types 1,1").code == 0


def test_a_typed_placement_is_completed_and_verified_for_some_cycles(cli):
    scheme = ic.storage_scheme(PLACEMENT, 3, cycles=[[3]], average=True)
    assert (str(scheme.load), list(scheme.loads)) == ("3/2", [(3,)])
    ic.save(scheme, "a.json")
    Path("a.txt").write_text(cli("verify a.json --patterns").out.partition("\n\n")[2], "utf-8")
    assert "give verify --cycles 3" in cli("verify a.txt").out
    assert cli("verify a.txt --cycles 3 --json").json["load"] == "3/2"
    assert cli("verify a.txt --cycles 3 --cycles 1,1,1 --average --json").json["load"] == "1"
    cli("draw a.json --cycles 1,2 --out a.png").assert_refused("serves no such shuffle")


def test_the_command_writes_a_listing_with_its_load(cli):
    assert cli("system office.toml --at S=1,P=1/2 --listing all.json --json").json["upper"] == "1/2"
    users = {"ann": ["router", "laptop"], "bob": ["router"]}
    sizes, loads = check_listing(json.loads(Path("all.json").read_text()), 2, users)
    assert sizes["router"] <= 1
    assert sizes["laptop"] <= 0.5 == max(loads.values())
