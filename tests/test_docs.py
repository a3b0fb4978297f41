"""Run the examples in the README, the docs and examples/."""

import doctest
import re
import runpy
import shlex
from pathlib import Path

import pytest

from solvers.framework import registry

from helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(python|pycon|console|\w+ file=\S+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def check_session(cli, session):
    """Each command must succeed, and print each line shown under it; ``...`` is any text."""
    for example in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        command, *shown = example.splitlines()
        program, *arguments = shlex.split(command, comments=True)
        assert program == "indexcoding"
        run = cli("", *arguments)
        assert run.code == 0, f"{command}\n{run.err}"
        printed = " ".join(run.out.split())
        for line in shown:
            pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("..."))
            assert re.search(pattern, printed), f"{command} did not print {line}:\n{run.out}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_run_and_its_links_resolve(cli, page, monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
    text = page.read_text(encoding="utf-8")
    names = {}
    for kind, body in FENCE.findall(text):
        if kind == "python":
            exec(body, names)
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(body, names, page.name, str(page), 0)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
            assert not runner.run(test, clear_globs=False).failed
            names = test.globs
        elif kind == "console":
            check_session(cli, body)
        else:
            Path(kind.partition("file=")[2]).write_text(body, encoding="utf-8")
    for target in re.findall(r"\]\((?!https?:)([^)#\s]+)", text):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_an_example_script_runs(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out


def test_the_notebook_runs_and_shows_tables_and_pictures(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert sum("<table>" in data.get("text/html", "") for data in shown) == 3
    assert sum("image/png" in data for data in shown) == 2
