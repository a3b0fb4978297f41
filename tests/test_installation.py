import subprocess
import sys

import pytest

from helpers import FENCE, ROOT, check_transcript


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, capture_output=True, text=True).stdout


@pytest.mark.long
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_outside_the_checkout(tmp_path, source):
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    tools = tmp_path / "venv" / "bin"
    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(tools / "pip", "wheel", "--no-deps", ROOT, cwd=tmp_path)
        (target,) = tmp_path.glob("*.whl")
    run(tools / "pip", "install", target, cwd=tmp_path)
    empty = tmp_path / "empty"
    empty.mkdir()
    for page in ("README.md", "docs/tutorial.md"):
        for kind, body in FENCE.findall((ROOT / page).read_text(encoding="utf-8")):
            if kind == "python":
                run(tools / "python", "-c", body, cwd=empty)
            elif kind == "console":
                check_transcript(lambda *line: run(tools / "indexcoding", *line, cwd=empty), body)
            else:
                (empty / kind.partition("file=")[2]).write_text(body, encoding="utf-8")
