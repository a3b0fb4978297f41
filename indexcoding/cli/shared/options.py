"""Options that several commands share."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, is_dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from indexcoding.results.efforts import Efforts
from shuffle_to_graph.errors import InputError, check_limit, quoted
from solvers.registry.lookup import available_solvers

# No sweep may have more tasks than this, so a longer range is not even listed.
_LONGEST_RANGE = 200_000

TypedProblem = Annotated[
    str | None,
    Option("--problem", metavar="TEXT", help="As (1|2,3),(2|1),(3|-); or a file that holds it."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Details = Annotated[bool, Option("--details", help="Print all that is left out by default.")]
Fragment = Annotated[bool, Option("--fragment", help="Write .tex with no preamble.")]
FieldOrder = Annotated[int | None, Option(metavar="ORDER", help="Field to search over.")]
Pieces = Annotated[int | None, Option(help="Pieces per message, where that applies.")]
Processes = Annotated[int | None, Option(help="[default: one for each core]")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on Dask.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Search up to this long.")]
_EFFORT = "about a second on one core for each unit. Replays on any machine."
Effort = Annotated[
    float | None, Option(metavar="E", help=f"Search up to this much work: {_EFFORT}")
]
EffortForEach = Annotated[
    str | None, Option(metavar="E", help=f"Work for each search, or a list: {_EFFORT}")
]
Seed = Annotated[int, Option(help="Seed of every random choice.")]
ShowPatterns = Annotated[bool, Option("--patterns", help="Print the code as a few patterns.")]
PatternsFile = Annotated[
    Path | None, Option(metavar="FILE", help="Write the patterns as .txt or .tex.")
]
ReportFile = Annotated[Path | None, Option(metavar="FILE", help="Write a note on it, as .tex.")]
ShowProof = Annotated[bool, Option("--proof", help="Print the certificate as a proof.")]
ProofFile = Annotated[Path | None, Option(metavar="FILE", help="Write the proof as .txt or .tex.")]
RequiredStorage = Annotated[
    str, Option("-M", "--storage", metavar="M", help="Storage in units: 2, 7/3 or 2.5.")
]
RequiredWorkers = Annotated[int, Option("-K", "--workers", help="Number of workers.")]
Workers = Annotated[int | None, Option("-K", "--workers", help="Number of workers.")]
UnitsPerWorker = Annotated[
    int | None, Option("-q", "--units-per-worker", help="Units per worker.  [default: 1]")
]
Storage = Annotated[
    str | None, Option("-M", "--storage", metavar="M", help="Storage in units: 2, 7/3 or 2.5.")
]
Average = Annotated[
    bool, Option("--average", help="The mean load over equally likely demands, not the worst.")
]
DemandTypes = Annotated[
    list[str] | None,
    Option(
        metavar="LIST",
        help="Only demands in which so many users want each wanted file: 2,2. Repeat it for more.",
    ),
]
CycleTypes = Annotated[
    list[str] | None,
    Option(metavar="LIST", help="Only shuffles of this cycle type: 2,2. Repeat it for more."),
]


@dataclass(frozen=True)
class SearchOptions:
    """The settings that searches take."""

    time_limit: TimeLimit = None
    effort: Effort = None
    seed: Seed = 0
    field: FieldOrder = None
    pieces: Pieces = None

    def keywords(self) -> dict[str, Any]:
        """The same as keyword arguments for the Python functions."""
        return asdict(self)


@dataclass(frozen=True)
class ManySearchOptions(SearchOptions):
    """The same where each of many searches has limits of its own."""

    effort: EffortForEach = None  # type: ignore[assignment]

    def keywords(self) -> dict[str, Any]:
        return asdict(self) | {"effort": efforts(self.effort)}


@dataclass(frozen=True)
class ObjectiveOptions:
    """What to minimise."""

    objective: Annotated[
        str, Option(metavar="total|busiest", help="The total load, or the largest of any sender.")
    ] = "total"
    costs: Annotated[
        str | None, Option(metavar="LIST", help="Each sender's cost for a unit of load: 1,2,1.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        """The same as keyword arguments for the Python functions."""
        costs = None if self.costs is None else items(self.costs)
        return {"objective": self.objective.lower(), "costs": costs}


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a dataclass whose fields are options. Typer sees the fields.

    An option that is declared in several places, as the seed is, goes to each.
    """
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {n: p.annotation for n, p in own.items() if is_dataclass(p.annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}
    listed = (
        p for name in own for p in (members[name].values() if name in groups else [own[name]])
    )
    flat = list({p.name: p.replace(kind=p.KEYWORD_ONLY) for p in listed}.values())

    @functools.wraps(command)
    def regrouped(**values: Any) -> None:
        built = {n: group(**{m: values[m] for m in members[n]}) for n, group in groups.items()}
        command(**{name: built[name] if name in groups else values[name] for name in own})

    vars(regrouped)["__signature__"] = inspect.Signature(flat)
    regrouped.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return regrouped


def items(text: str, separator: str = ",") -> list[str]:
    """The entries of a list, with or without the brackets that the paper puts round it."""
    return [item.strip() for item in text.strip().strip("()[]{}").split(separator)]


def integers(text: str, option: str, example: str, separator: str = ",") -> list[int]:
    """A list of whole numbers."""
    entries = items(text, separator)
    for entry in entries:
        if not re.fullmatch(r"[0-9]{1,18}", entry):
            raise InputError(
                f"{option} has {quoted(entry)} where a whole number belongs. Write it as {example}."
            )
    return [int(entry) for entry in entries]


def demand_types(given: list[str] | None, option: str, users: int | None) -> list[list[int]] | None:
    """Read a repeated ``--types`` or ``--cycles``. Each must add up to K, if that is known."""
    kinds = [integers(text, option, "2,2") for text in given or []]
    for text, kind in zip(given or [], kinds, strict=True):
        if 0 in kind or users not in (None, sum(kind)):
            raise InputError(
                f"{option} is {quoted(text)}. Give numbers of 1 or more that add up to "
                f"K{f' = {users}' if users else ''}, and repeat {option} for another type."
            )
    return kinds or None


def efforts(text: str | None) -> Efforts | None:
    """One effort, or a list of them."""
    try:
        figures = [] if text is None else list(map(float, items(text)))
    except ValueError:
        raise InputError(f"--effort is {quoted(text)}. Write it as 5, or as 5,0.5,2.") from None
    return figures if figures[1:] else next(iter(figures), None)


def ranges(text: str, option: str) -> list[int]:
    """Whole numbers, where ``2..5`` or ``2-5`` stands for all from 2 to 5."""
    numbers: list[int] = []
    for item in items(text):
        ends = integers(item.replace("..", "-"), option, "2..5 or 2,4", "-")
        if len(ends) > 2 or ends[0] > ends[-1]:
            raise InputError(f"{option} has the range {quoted(item)}. Write it as 2..5.")
        check_limit(
            len(numbers) + ends[-1] - ends[0], _LONGEST_RANGE, "values", f"Narrow {option}."
        )
        numbers += range(ends[0], ends[-1] + 1)
    return list(dict.fromkeys(numbers))


def solver_names(given: list[str] | None) -> list[str] | None:
    """The names from a ``--solver`` that may be repeated or hold commas."""
    return [name for listed in given for name in items(listed)] if given else None


def solvers_starting(incomplete: str) -> list[str]:
    """For the shell's completion of ``--solver``."""
    return [name for name in available_solvers() if name.startswith(incomplete)]
