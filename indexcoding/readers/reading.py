"""What every reader takes and gives."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from shuffle_to_graph.constructors import Senders, check_vertex_count, from_arcs
from shuffle_to_graph.digraph import CONVENTION, REVERSE_CONVENTION
from shuffle_to_graph.errors import InputError, check_limit, quoted, whole_number
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.limits import MAX_STORED_COPIES

FORMATS = (
    *("json", "literature", "lists", "matrix", "edges", "adjacency-list"),
    *("graphml", "gml", "graph6", "digraph6", "dimacs"),
)


@dataclass(frozen=True)
class ReadOptions:
    """What a file may leave open. ``docs/instances.md`` says when each is needed."""

    format: str | None = None
    reverse: bool = False
    undirected: bool = False
    senders: Senders = None
    numbering: int | None = None
    vertices: int | None = None
    skip_rows: int | None = None
    case_sensitive: bool = False

    def __post_init__(self) -> None:
        if self.format is not None and self.format not in FORMATS:
            raise InputError(
                f"No format is named {quoted(self.format)}. Choose from {', '.join(FORMATS)}."
            )
        if self.numbering not in (None, 0, 1):
            raise InputError(f"The numbering must start at 0 or 1; got {quoted(self.numbering)}.")
        check_vertex_count(whole_number(self.vertices or 0, "The number of vertices"))
        whole_number(self.skip_rows or 0, "The number of rows to skip")


@dataclass
class Reading:
    """A file's instances, each built on request, and what a user should know about the reading.

    ``convention`` is None where the file says who has what, and has no arcs to turn round.
    """

    options: ReadOptions
    format: str = ""
    convention: str | None = None
    builders: list[Callable[[], Instance]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_code: bool = False

    def note(self, text: str) -> None:
        """Keep a remark, once."""
        if text not in self.notes:
            self.notes.append(text)

    def add(self, instance: Instance) -> None:
        """Keep a finished instance."""
        self.builders.append(lambda: instance)

    def graph(
        self, labels: Sequence[str], arcs: Iterable[tuple[int, int]], *, reverse: bool | None = None
    ) -> Instance:
        """The instance of a graph, under the user's convention unless the file states one."""
        reverse = self.options.reverse if reverse is None else reverse
        self.convention = REVERSE_CONVENTION if reverse else CONVENTION
        listed = list(arcs)
        check_limit(len(listed), MAX_STORED_COPIES, "arcs", "Use a smaller graph.")
        if any(a == b for a, b in listed):
            self.note("loops are left out, since no receiver has what it wants")
        if self.options.undirected:
            self.note("every arc is taken both ways")
            listed += [(b, a) for a, b in listed]
        return from_arcs(labels, listed, reverse=reverse)

    def describe(self) -> list[str]:
        """What was read, in lines for a person."""
        count = len(self.builders)
        convention = self.convention or "it says what each receiver has"
        several = f"{count:,} instances " * (count != 1)
        return [
            f"Read {several}as {self.format}: {convention}",
            *(f"Note: {n}" for n in self.notes),
        ]
