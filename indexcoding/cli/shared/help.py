"""Each command's help: its options in groups, with the problem first, and two examples."""

from dataclasses import fields
from typing import Any

from typer.core import TyperCommand

from indexcoding.cli.shared.file_options import FileOptions

# By the parameter's name, in the order shown. A command's other options follow the problem's.
_PROBLEM = [
    *("file", "files", "workers", "users", "storage", "at", "units_per_worker", "units"),
    *("cycles", "types", "average"),
    *("before", "after", "random", "shuffle", "epoch", "placement", "named", "problem", "every"),
    *("index", "senders", "centralized", "coded", "d2d", "uncoded", "linear", "demand"),
    *("objective", "costs", "capacities", "weights"),
]
_GROUPS = {
    "The search": [
        *("solver", "method", "bound", "scheme", "only", "effort", "time_limit", "seed", "seeds"),
        *("field", "pieces", "start", "finish", "rows", "symmetry", "auxiliary", "beyond_shannon"),
    ],
    "Output": [
        *("out", "export", "details", "show_all", "brief", "show_patterns", "patterns_out"),
        *(
            "proof",
            "proof_out",
            "report",
            "plot",
            "listing",
            "trace",
            "fragment",
            "as_json",
            "help",
        ),
    ],
    "Running": ["processes", "scheduler", "memory_limit", "kill_after", "retry_failed"],
    "Reading files": [field.name for field in fields(FileOptions) if field.name != "senders"],
}

EXAMPLES = {
    "compare": ["-K 5 -M 2", "--named cycle:5 --solver clique-cover,ilp,best"],
    "solve": ["-K 5 -M 2 --patterns --out code.json", '--problem "(1|2,3),(2|1),(3|-)"'],
    "bound": ["code.json --proof", "--named cycle:5 --method entropy"],
    "worst-case": ["-K 4 -M 2 --out witnesses", "-K 3 -M 3/2 --coded"],
    "caching": ["-N 2 -K 2 --plot curve.png", "-N 2 -K 2 -M 1/2 --demand A,B"],
    "system": ["mine.toml --plot curve.png", "mine.toml --at M=1/2 --proof --out witnesses"],
    "region": ["--named cycle:3 --brief", '--problem "(1|-),(2|3),(3|2)" --senders all'],
    "verify": ["code.json", "mine.txt -K 5 -M 2"],
    "census": ["--all 3", "graphs.g6 --out results"],
    "sweep": [
        "-K 3..4 --solver combined --out runs",
        "-K 4 -M 2 --cycles single --solver best --bound best --out runs",
    ],
    "atlas": ["-K 5 -M 2 --export k5", "--coded -K 3"],
    "info": ["-K 5 -M 2", "graphs.g6 --index 1"],
    "draw": ["-K 5 -M 2 --solver scheme-c --out graph.png", "code.json --out code.tex"],
    "simulate": ["code.json --epochs 3", "-K 4 -M 2 --solver combined"],
    "tradeoff": ["-K 5", "-K 3 --coded --out curves.png"],
    "solvers": ["", "--json"],
}


class GroupedCommand(TyperCommand):
    """Typer groups options only through rich, which the command line avoids."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        records = {
            x.name: record for x in self.get_params(ctx) if (record := x.get_help_record(ctx))
        }
        listed = {*_PROBLEM, *(name for names in _GROUPS.values() for name in names)}
        own = [name for name in records if name not in listed]
        for title, names in {"The problem": _PROBLEM, "What to do": own, **_GROUPS}.items():
            if shown := [records[name] for name in names if name in records]:
                with formatter.section(title):
                    formatter.write_dl(shown)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Examples"):
            for arguments in EXAMPLES[self.name or ""]:
                formatter.write(f"  indexcoding {self.name} {arguments}".rstrip() + "\n")
