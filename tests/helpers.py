import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from hypothesis import settings

import indexcoding as ic
from indexcoding import check

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
# `make test-long` sets it.
THOROUGH = bool(os.environ.get("INDEXCODING_THOROUGH"))


def examples(count):
    """So many for Hypothesis in a thorough run, and otherwise a quarter."""
    return settings(max_examples=count if THOROUGH else max(4, count // 4))


def relabelled(instance, random):
    order = random.sample(range(len(instance.messages)), len(instance.messages))

    def moved(messages):
        return [order.index(message) for message in messages]

    receivers = [ic.Receiver(r.name, moved(r.has), moved(r.wants)) for r in instance.receivers]
    senders = [ic.Sender(s.name, moved(s.has)) for s in instance.senders]
    mixed = (random.sample(parties, len(parties)) for parties in (receivers, senders))
    return ic.Instance([instance.messages[i] for i in order], *mixed)


def cyclic(cycles, storage, q=1, **options):
    return ic.shuffle_instance(ic.Shuffle.from_cycles(cycles, q), storage, **options)


def load(instance, solver, **options):
    return ic.solve(instance, solver, **options).load


def from_side_information(knows, senders=None):
    """Receiver i wants message i and has knows[i]."""
    return ic.Instance(
        [ic.Message(f"x{i}") for i in range(len(knows))],
        [ic.Receiver(f"r{i}", has, [i]) for i, has in enumerate(knows)],
        senders and [ic.Sender(f"s{j}", has) for j, has in enumerate(senders)],
    )


def undirected_cycle(length):
    return from_side_information([[(i - 1) % length, (i + 1) % length] for i in range(length)])


def rename_workers(shuffle, order):
    return ic.Shuffle([shuffle.before[k] for k in order], [shuffle.after[k] for k in order])


HOSTILE = [
    "</script><b>",
    "50% $\\frac{",
    "[red]",
    "=1+1",
    "$x$",
    'a"\\N&amp;{{style}}',
    "*é_#~^\x1b",
]


def hostile_instance():
    """A ring of receivers in which every name is markup in some format."""
    count = len(HOSTILE)
    return ic.Instance(
        [ic.Message(name) for name in HOSTILE],
        [
            ic.Receiver(name, [(i - 1) % count, (i + 1) % count], [i])
            for i, name in enumerate(HOSTILE)
        ],
        [ic.Sender(name, range(i, count)) for i, name in enumerate(HOSTILE)],
    )


def needs(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    return pytest.mark.skipif(bool(missing), reason=f"{', '.join(missing)} is not on PATH")


def knowledge(instance):
    """What each receiver has, by name."""
    return {r.name: {instance.messages[i].name for i in r.has} for r in instance.receivers}


FENCE = re.compile(r"^```(python|pycon|console|\w+ file=\S+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def check_transcript(output_of, transcript):
    """Each command must succeed, and print each line shown under it; ``...`` is any text."""
    for example in re.split(r"^\$ ", transcript, flags=re.MULTILINE)[1:]:
        command, *shown = example.splitlines()
        program, *arguments = shlex.split(command, comments=True)
        assert program == "indexcoding"
        printed = " ".join(output_of(*arguments).split())
        for line in shown:
            pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("..."))
            assert re.search(pattern, printed), f"{command} did not print {line}:\n{printed}"


def places(value):
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else []
    )
    for key in keys:
        yield value, key
        yield from places(value[key])


def sweep_loads(sweep):
    return {(row["K"], row["M"], row["cycles"]): row["value"] for row in sweep.rows}


def unbroken_sweep():
    return {
        (k, str(m), ",".join(map(str, cycles))): ic.solve(
            ic.shuffle_instance(ic.Shuffle.from_cycles(cycles), m), "scheme-b"
        ).load
        for k in (3, 4)
        for m in range(1, k + 1)
        for cycles in ic.cycle_types(k)
    }


def finished(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("results/*.json")}


def verdicts(path):
    """Whether ``verify`` accepts a file or folder, and whether ``check.py`` does."""
    try:
        ours = ic.verify(path).valid
    except ic.InputError:
        ours = False
    return ours, check.main([str(path)]) == 0


def judged(converse, folder):
    """The same for the document of a converse."""
    (path := folder / "converse.json").write_text(json.dumps(converse))
    return verdicts(path)


def script(tmp_path, text, **options):
    """Run a user's script in a process of its own."""
    (tmp_path / "script.py").write_text(textwrap.dedent(text))
    command = [sys.executable, tmp_path / "script.py"]
    return subprocess.run(command, capture_output=True, text=True, timeout=200, **options)
