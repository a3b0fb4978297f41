"""An earlier commit's packages, to be measured in the same run as these."""

import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parent.parent
EARLIER = os.environ.get("INDEXCODING_BASELINE", "edc9e0d")


@contextmanager
def earlier_source() -> Iterator[Path]:
    """A folder with the three packages. In it, ``python -m indexcoding`` runs those."""
    with tempfile.TemporaryDirectory() as folder:
        packages, tar = ["indexcoding", "shuffle_to_graph", "solvers"], Path(folder) / "a.tar"
        subprocess.run(["git", "archive", "-o", tar, EARLIER, *packages], cwd=ROOT, check=True)
        with tarfile.open(tar) as archive:
            archive.extractall(folder, filter="data")
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
        yield Path(folder)
