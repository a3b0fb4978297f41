"""The project as a whole: what stays compatible, and how its source explains itself."""

import ast
import inspect
import re
from itertools import dropwhile

import pytest

import indexcoding as ic

from helpers import DATA, ROOT
from surface import surface

PACKAGES = ("indexcoding", "solvers", "shuffle_to_graph")
SOURCES = sorted(path for name in PACKAGES for path in (ROOT / name).rglob("*.py"))


def test_the_released_surface_is_still_there(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    released = {line for path in DATA.glob("surface-*") for line in path.read_text().splitlines()}
    assert len(released) > 1000
    assert released - surface() == set()


def test_each_public_function_has_an_example():
    functions = [name for name in ic.__all__ if inspect.isfunction(getattr(ic, name))]
    assert [name for name in functions if ">>>" not in getattr(ic, name).__doc__] == []


def test_each_numerical_constant_says_why():
    """A comment may serve the constants that follow it without a blank line."""
    bare = []
    for path in SOURCES:
        lines = (text := path.read_text("utf-8")).splitlines()
        for node in ast.parse(text).body:
            if isinstance(node, ast.Assign) and re.match(r"[-(\d]*\d", ast.unparse(node.value)):
                above = dropwhile(re.compile(r"\w+ = ").match, lines[node.lineno - 1 :: -1])
                bare += [] if next(above).startswith("#") else [f"{path.name}:{node.lineno}"]
    assert bare == []


def test_each_command_has_its_module():
    from indexcoding.cli import COMMANDS

    homes = {name: command.__module__ for name, command in COMMANDS.items()}
    assert homes == {name: f"indexcoding.cli.{name.replace('-', '_')}" for name in COMMANDS}


@pytest.mark.parametrize("test", sorted(ROOT.glob("tests/*/**/test_*.py")), ids=lambda p: p.stem)
def test_the_tests_mirror_the_packages(test):
    assert (ROOT / test.parent.relative_to(ROOT / "tests") / "__init__.py").exists()


def test_the_docs_floors_are_the_contracts():
    contracts = (ROOT / ".importlinter").read_text("utf-8")
    page = (ROOT / "docs" / "development.md").read_text("utf-8")
    blocks = re.findall(r"containers = (\w+)\n.*?layers =\n((?:    [^\n]*\n)+)", contracts, re.S)
    floors = [floor.strip().split(" | ") for _, block in blocks for floor in block.splitlines()]
    rows = re.findall(r"^\| (?:`\w+` )?\| (`.*?`) \|", page, re.MULTILINE)
    assert [re.findall(r"\w+", row) for row in rows] == floors
    pairs = re.findall(r"solvers\.(\w+)\.\* -> solvers\.(\w+)", contracts)
    assert re.findall(r"`(\w+)` → `(\w+)`", page) == pairs
