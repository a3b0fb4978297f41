"""A system's converse: the lines or planes that its load cannot go below, each with its proof."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from shuffle_to_graph.errors import InputError, check_limit
from solvers.certificates.envelopes import Corner, Envelope
from solvers.certificates.lines import Line, LineProof, line_of
from solvers.certificates.masks import InvalidProofError
from solvers.problems.sizes import Storage, scaled
from solvers.problems.system import System
from solvers.problems.variables import SystemVariables
from solvers.verdict import Verdict

# Within these, a check takes seconds, and so does finding the corners.
MAX_LINES = 200
MAX_OPEN_PARAMETERS = 4


class ProvedLine(NamedTuple):
    """A line, and its proof on the demands that ``variables`` lists.

    With no proof, it holds for uncoded caches, by counting.
    """

    line: Line
    variables: SystemVariables
    proof: LineProof | None

    @classmethod
    def of(cls, variables: SystemVariables, proof: LineProof) -> "ProvedLine":
        """Return a proof with the line that the checker finds for it."""
        return cls(line_of(variables, proof), variables, proof)

    @property
    def system(self) -> System:
        """The system whose load it bounds."""
        return self.variables.system

    @property
    def text(self) -> str:
        """The inequality, in the names of the system's parameters."""
        return self.line.text(self.system.parameters)

    @property
    def is_uncoded(self) -> bool:
        """Whether it holds for uncoded storage alone."""
        return self.proof is None or self.proof.uncoded

    @property
    def is_general(self) -> bool:
        """Whether it holds for any storage and all codes."""
        return not (self.is_uncoded or (self.proof and self.proof.commons))


@dataclass(frozen=True, repr=False)
class CodedConverse:
    """The claim that every scheme for the ``system`` has a load on or above each of the ``lines``.

    It is stated for one ``storage``, which is M or a value for each parameter; or else for all.
    """

    system: System
    lines: tuple[ProvedLine, ...]
    storage: Storage | None = None
    units_per_worker: int = 1

    def at(self, storage: Storage) -> Fraction:
        """Return the bound for any sizes."""
        return max([Fraction(), *(x.line.at(storage, self.units_per_worker) for x in self.lines)])

    @property
    def value(self) -> Fraction | None:
        """The bound for the converse's own storage."""
        return None if self.storage is None else self.at(self.storage)

    @cached_property
    def _envelope(self) -> Envelope:
        check_open_parameters(self.system)
        return Envelope(self.system.sizes, (x.line for x in self.lines))

    @property
    def corners(self) -> list[Corner]:
        """The points (M, R) between which the bound is linear, over the whole range of sizes."""
        units = self.units_per_worker
        return [(scaled(sizes, units), load * units) for sizes, load in self._envelope.corners]

    def regions(self) -> dict[Line, list[Corner]]:
        """Return each line that is the highest in some region, with that region's corners."""
        units, faces = self.units_per_worker, self._envelope.faces(x.line for x in self.lines)
        return {x: [(scaled(m, units), load * units) for m, load in faces[x]] for x in faces}

    def trimmed(self) -> "CodedConverse":
        """Keep the line with the shortest proof for the storage, or for each region."""
        shortest = sorted(self.lines, key=lambda x: len(x.proof.steps) if x.proof else math.inf)
        if self.storage is not None:
            tight = (
                x for x in shortest if x.line.at(self.storage, self.units_per_worker) == self.value
            )
            return replace(self, lines=(next(tight),) if self.value else ())
        proofs, regions = {x.line: x for x in reversed(shortest)}, self.regions()
        used = (line for line in regions if line.height > 0)
        return replace(self, lines=tuple(proofs[x] for x in sorted(used, key=regions.__getitem__)))

    @property
    def is_uncoded(self) -> bool:
        """Whether a line holds for uncoded storage alone."""
        return any(x.is_uncoded for x in self.lines)

    @property
    def is_linear_only(self) -> bool:
        """Whether a line holds only where the storage and the signals are linear."""
        return any(x.proof and x.proof.commons for x in self.lines)

    @property
    def holds_for(self) -> str:
        """The schemes that it bounds, in two words."""
        if self.is_linear_only:
            return "linear schemes"
        return "uncoded storage" if self.is_uncoded else "any storage"

    @property
    def scope(self) -> str:
        """What the bound holds for."""
        case = self.system.case(self.storage, self.units_per_worker)
        schemes = self.holds_for if self.is_linear_only else f"{self.holds_for} and all codes"
        load = "the average" if self.system.is_average else "the worst case"
        return f"{load} {'with' if self.system.shuffle else 'of'} {case}, under {schemes}"

    def __repr__(self) -> str:
        claim = f"{len(self.lines)} line(s)" if self.value is None else f"at least {self.value}"
        case = self.system.case(self.storage, self.units_per_worker)
        return f"<CodedConverse: {claim}; {case}, under {self.holds_for}>"


def check_open_parameters(system: System) -> None:
    """Refuse to cover all values of too many parameters."""
    fix = "Give values for some, as in --at M1=1."
    check_limit(len(system.parameters), MAX_OPEN_PARAMETERS, "parameters with no value", fix)


def uncoded_points(system: System) -> list[tuple[Fraction, Fraction]]:
    """Return, for plain uncoded caching, the M and the least load of a bit that t users store.

    Users who want different files decode in turn. The i-th needs the bits that none of the first i
    has. If the users send, the first hears only (K - 1)/K of the load. Other systems get no points.
    """
    if system.shuffle or not system.is_plain:
        return []
    count, places = system.workers, range(1, min(system.sources, system.workers) + 1)
    heard = Fraction(1) if system.centralized else Fraction(count - 1, count)
    return [
        (
            Fraction(t * system.sources, count),
            sum(math.comb(count - i, t) for i in places) / (heard * math.comb(count, t)),
        )
        for t in range(not system.centralized, count + 1)
    ]


def check_units(system: System, units: int) -> None:
    """Refuse a q that the system cannot have. A witness's system counts in batches of q units."""
    if system.q != 1:
        raise InputError("Its system must have q = 1. Give q as units_per_worker.")
    if not system.is_plain:
        system.with_units(units)


def verify_coded_converse(converse: CodedConverse) -> Verdict:
    """Check that each proof gives exactly its line."""
    system, units = converse.system, converse.units_per_worker
    check_units(system, units)
    most = [system.sizes.most * units] * len(system.parameters)
    system.sizes.ratio(most if converse.storage is None else converse.storage, units)
    check_limit(len(converse.lines), MAX_LINES, "lines in a converse", "Use fewer.")
    if converse.is_uncoded and converse.is_linear_only:
        return Verdict(False, "It mixes lines for uncoded storage with lines for linear schemes.")
    for proved in converse.lines:
        line, variables, proof = proved
        if proved.system != system or len(line.slopes) != len(system.parameters):
            return Verdict(False, "A line is for another size, or for other senders.")
        if proof is None:
            points = uncoded_points(system)
            if not points or line.slope < 0 or any(line.at(m) > load for m, load in points):
                return Verdict(False, f"Counting does not give {proved.text} for uncoded caches.")
            continue
        try:
            given = ProvedLine.of(variables, proof)
        except InvalidProofError as error:
            return Verdict(False, f"The proof of {proved.text} does not hold. {error}")
        if given.line != line:
            return Verdict(False, f"It claims {proved.text}, but its proof gives {given.text}.")
    return Verdict(True)
