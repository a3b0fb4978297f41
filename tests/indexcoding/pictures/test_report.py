import re
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from small_systems import NAMES, solved

import indexcoding as ic
from indexcoding.pictures import report
from indexcoding.text.prose import Formula, Grid, Line, Math
from indexcoding.text.typeset import typeset

from helpers import needs


def compiled(name):
    for command in (*[f"pdflatex -halt-on-error {name}.tex"] * 2, f"pdftotext {name}.pdf"):
        subprocess.run(command.split(), check=True, capture_output=True)
    log = Path(f"{name}.log").read_text("latin-1")
    assert all(float(points) < 5 for points in re.findall(r"Overfull \\hbox \(([\d.]+)", log))
    assert not re.search("undefined references|multiply.defined", log)
    return Path(f"{name}.txt").read_text("utf-8")


@needs("pdflatex", "pdftotext")
@pytest.mark.parametrize(
    ("command", "pages", "statement"),
    [
        ("atlas -K 6 -M 2", 4, "R = 3"),
        ("atlas -K 6 -M 3", 6, "R = 13/10"),
        ("worst-case -K 4 -M 5 -q 2", 3, "R = 16/9"),
        ("worst-case -K 3 -M 3", 2, "R = 0"),
        ("worst-case -K 14 -M 3", 3, "≤ R ≤"),
    ],
)
@pytest.mark.sampled(3)
def test_a_report_compiles_and_is_short(cli, command, pages, statement):
    assert cli(f"{command} --report note.tex").code == 0
    text = compiled("note")
    assert text.count("\f") <= pages
    for part in (statement, "Placement and codes", "Converse", "Theorem 1", "check.py"):
        assert part in text


@needs("pdflatex", "pdftotext")
@pytest.mark.parametrize(
    ("command", "parts"),
    [
        (
            "atlas --coded -K 3",
            [
                "U(2;1) = S_{1,1} + T_{3}",
                "The last index names the one worker whose stored sums have that part.",
                "Each worker $k$ stores $U(i;k) + U(j;k)$, for all different other workers",
                r"In the shuffle $1\to 2\to 3\to 1$: Each worker $k$ sends $U(k;k+1)$.",
                "Each moving worker $k$ sends $U(k;k+1)$. Worker 1 sends $U(2;1) + U(3;1)$.",
                "Worker k owns the unit $U_{k}$",
                "$Z_{1}$ swaps with $Z_{2}$, $X_{1}$ swaps with $X_{2}$",
                r"T_{1} = F_{k-1,\{k,k+1\}} \oplus  F_{k+1,\{k-1,k\}}",
                "improves on the paper",
                r"\cite{bib:wan}",
            ],
        ),
        (
            "caching -N 2 -K 2",
            ["decodes", r"\cite{bib:mn}", "User 1 stores $A_{1} + B_{1}$", "The server sends $A$"],
        ),
    ],
)
def test_a_coded_report_works_its_layers_out(cli, command, parts):
    assert cli(f"{command} --report note.tex").code == 0
    compiled("note")
    source = Path("note.tex").read_text()
    for part in (*parts, "Proof idea", "GF(2)", "take on trust", r"\begin{align}", r"\eqref"):
        assert part in source
    # F is only for a sub-block of a wanted unit, and for what the saved scheme calls a part.
    assert not re.search(r"\bF(\([^i]|_\{\w\})|ttfamily|cycles \d", source)
    assert "tabular" not in source.partition(r"\section{Converse}")[2]


def test_a_report_says_what_a_referee_asks(cli):
    assert cli("atlas -K 6 -M 3 --report note.tex").code == 0
    source = Path("note.tex").read_text()
    for part in ("GF(2)", "at most 6 equal pieces", "Worker 2 forms", "Convexity", "take on trust"):
        assert part in source
    for fault in (r"\parbox", "third index", "larger field", "best known", "[2,", "(1,2)("):
        assert fault not in source.replace(r"\allowbreak ", "")


def test_no_rounded_decimal_follows_an_equals_sign(cli, monkeypatch):
    monkeypatch.setattr(report, "_WIDEST_FRACTION", 1)
    assert cli("atlas -K 5 -M 2 --report note.tex").code == 0
    assert not re.search(r"= *\d+\.\d+\$", Path("note.tex").read_text())


def test_users_text_stays_text_in_formulas_and_tables():
    name = r"\input{x} $ % # ^"
    prose = [Line([name], formulas=[Formula(name, [name])]), Grid([name], [[Math(name)]])]
    assert not re.search(r"\\input|(?<!\\)[%#^]", typeset(prose))


def test_a_report_is_refused_before_any_search(cli):
    cli("worst-case -K 10 -M 5 --report note.pdf").assert_refused(".tex")
    cli("atlas -K 6 --report note.tex").assert_refused("one cell")
    assert not Path("note.tex").exists()


@needs("pdflatex", "pdftotext")
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.long
def test_the_report_of_any_system_compiles(name):
    ic.write_report(solved(name), "note.tex")
    text = compiled("note")
    for part in ("The system is a variant", "Theorem A", "Schemes", "Converse", "system.toml"):
        assert part in text
    assert not re.search("published|the paper|yma|all renamings", text)


@pytest.mark.parametrize("name", NAMES)
def test_a_report_copes_with_a_missing_side(name):
    for missing in ({"schemes": ()}, {"converse": None}, {"schemes": (), "converse": None}):
        ic.write_report(replace(solved(name), **missing), "note.tex")
        source = Path("note.tex").read_text()
        assert ("sec:schemes" in source) == ("schemes" not in missing)
        assert ("sec:converse" in source) == ("converse" not in missing)
        assert r"\input" not in source
