import pytest

from solvers.registry import lookup


@pytest.fixture(autouse=True)
def _examples_leave_no_trace(request, monkeypatch):
    """A docstring's example may write files and register solvers."""
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(request.getfixturevalue("tmp_path"))
        monkeypatch.setattr(lookup, "_registered", {})
