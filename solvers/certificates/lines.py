"""Lines aM + bR >= c, from Shannon's inequalities on a system; see ``docs/any-storage.md``.

Start from weighted copies of M >= H(storage) and R >= the sum of H(signal), and subtract positive
multiples of Shannon's inequalities. Close each term, and rename some. All that is left must be
known. Nothing is assumed of the storages but their size: in particular, no independence. A proof
with common informations holds for linear schemes alone.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from shuffle_to_graph.errors import check_limit
from solvers.certificates.masks import InvalidProofError, mask_of, require_indices
from solvers.problems.commons import with_commons
from solvers.problems.storing import Storing
from solvers.problems.systems import Permutation, System, bits_of
from solvers.verdict import Verdict

# Within these, a check takes seconds.
MAX_LINE_STEPS = 20_000
MAX_LINES = 200
MAX_COMMONS = 200

Variables = tuple[int, ...]


class LineStep(NamedTuple):
    """The sum of H(part | given) is at least H(all parts | given)."""

    weight: Fraction
    given: Variables
    parts: tuple[Variables, ...]


class Renamed(NamedTuple):
    """The entropy of a term is replaced by that of its image."""

    term: Variables
    to: Permutation


class Common(NamedTuple):
    """A variable that either side gives, and whose entropy is at least I(first; second)."""

    weight: Fraction
    first: Variables
    second: Variables

    @property
    def sides(self) -> tuple[int, int]:
        """As terms."""
        return mask_of(self.first), mask_of(self.second)

    def terms(self, variable: int) -> list[tuple[int, int]]:
        """Those of the sum that is never negative, each with its factor."""
        first, second = self.sides
        return [(1 << variable, 1), (first | second, 1), (first, -1), (second, -1)]


class LineProof(NamedTuple):
    """A weight for each storage's size and each listed demand's load, and the steps from them.

    The ``commons`` are further variables, after the system's own.
    """

    storages: tuple[Fraction, ...]
    loads: tuple[Fraction, ...]
    steps: tuple[LineStep, ...]
    renamings: tuple[Renamed, ...] = ()
    commons: tuple[Common, ...] = ()

    def variables_of(self, system: System) -> System:
        """The system with this proof's common informations."""
        return with_commons(system, [common.sides for common in self.commons])


class Line(NamedTuple):
    """``slope`` * M + R >= ``height``, for q = 1."""

    slope: Fraction
    height: Fraction

    def at(self, storage: Fraction, units: int = 1) -> Fraction:
        """The least load that it allows. With q units a worker, whole batches move."""
        return self.height * units - self.slope * storage

    def __str__(self) -> str:
        scale = math.lcm(self.slope.denominator, self.height.denominator)
        sides = [(self.slope * scale, "M"), (scale, "R")]
        left = " + ".join(f"{x if x != 1 else ''}{name}" for x, name in sides if x)
        return f"{left} >= {self.height * scale}"


def terms_of(step: LineStep) -> Iterator[tuple[int, int]]:
    """Those of the sum that a step says is never negative, each with its factor."""
    given = whole = mask_of(step.given)
    for part in map(mask_of, step.parts):
        whole |= part
        yield given | part, 1
    yield whole, -1
    yield given, 1 - len(step.parts)


def image_of(system: System, renamed: Renamed) -> int:
    """The term that takes its place."""
    images = [system.image(variable, renamed.to) for variable in renamed.term]
    if None in images:
        raise InvalidProofError(
            "A renaming is no symmetry, or leads to a demand that is not listed."
        )
    return mask_of(image for image in images if image is not None)


def sum_of(system: System, proof: LineProof) -> dict[int, Fraction]:
    """Closed terms with factors. The weighted sizes and loads are at least their sum."""
    total, first = defaultdict[int, Fraction](Fraction), system.width
    system = proof.variables_of(system)
    for variable, common in enumerate(proof.commons, first):
        for term, factor in common.terms(variable):
            total[system.closed(term)] -= common.weight * factor
    for k, weight in enumerate(proof.storages):
        total[system.closed(1 << system.storage(k))] += weight
    for demand, weight in enumerate(proof.loads):
        for signal in system.signals(demand) if weight else ():
            total[system.closed(1 << signal)] += weight
    for step in proof.steps:
        for term, factor in terms_of(step):
            total[system.closed(term)] -= step.weight * factor
    for renamed in proof.renamings:
        weight = total.pop(system.closed(mask_of(renamed.term)), Fraction())
        total[system.closed(image_of(system, renamed))] += weight
    return {term: weight for term, weight in total.items() if weight}


def line_of(system: System, proof: LineProof) -> Line:
    """What a proof gives. Raises ``InvalidProofError`` if it gives nothing."""
    _check_form(system, proof)
    height = Fraction()
    for term, weight in sum_of(system, proof).items():
        if (entropy := system.entropy(term)) is None:
            names = ",".join(map(proof.variables_of(system).name, bits_of(term)))[:80]
            raise InvalidProofError(f"Its inequalities do not add up: H({names}) is left over.")
        height += weight * entropy
    return Line(Fraction(sum(proof.storages)) / sum(proof.loads), height / sum(proof.loads))


def _check_form(system: System, proof: LineProof) -> None:
    size = len(proof.steps) + len(proof.renamings)
    check_limit(size, MAX_LINE_STEPS, "steps and renamings in a line's proof", "Use fewer.")
    fitting = (len(proof.storages), len(proof.loads)) == system.counts[1:3]
    if not (fitting and _are_weights((*proof.storages, *proof.loads)) and any(proof.loads)):
        raise InvalidProofError("It needs a weight of 0 or more for each storage and each load.")
    check_limit(len(proof.commons), MAX_COMMONS, "common informations in a proof", "Use fewer.")
    for weight, first, second in proof.commons:
        for side in (first, second):
            require_indices(side, system.width, "the variable")
        if not _are_weights([weight]):
            raise InvalidProofError("A common information needs a weight of 0 or more.")
    width = system.width + len(proof.commons)
    for weight, given, parts in proof.steps:
        if not (_are_weights([weight]) and weight and len(parts) > 1):
            raise InvalidProofError("Each step needs a positive weight and two parts.")
        for variables in (given, *parts):
            require_indices(variables, width, "the variable")
    for renamed in proof.renamings:
        require_indices(renamed.term, width, "the variable")
        if not renamed.term:
            raise InvalidProofError("A renaming has no term.")


def _are_weights(values: Iterable[object]) -> bool:
    return all(isinstance(x, Fraction | int) and x >= 0 for x in values)


class ProvedLine(NamedTuple):
    """A line, and its proof on the demands that ``system`` lists.

    With no proof, it holds for uncoded caches, by counting.
    """

    line: Line
    system: Storing
    proof: LineProof | None

    @classmethod
    def of(cls, system: Storing, proof: LineProof) -> "ProvedLine":
        """With the line that the checker finds."""
        return cls(line_of(system, proof), system, proof)

    @property
    def is_general(self) -> bool:
        """Whether it holds for any storage and all codes."""
        return self.proof is not None and not self.proof.commons


@dataclass(frozen=True, repr=False)
class CodedConverse:
    """The claim that under any storage, the worst-case load lies on or above each of its lines.

    It is stated for one ``storage`` M, or without one for the whole curve.
    """

    system: Storing
    lines: tuple[ProvedLine, ...]
    storage: Fraction | None = None
    units_per_worker: int = 1

    def at(self, storage: Fraction) -> Fraction:
        """The bound for any M."""
        return max([Fraction(), *(x.line.at(storage, self.units_per_worker) for x in self.lines)])

    @property
    def value(self) -> Fraction | None:
        """The bound for its own M."""
        return None if self.storage is None else self.at(self.storage)

    @property
    def corners(self) -> list[tuple[Fraction, Fraction]]:
        """The points (M, R) between which the bound is linear, over the whole range of M."""
        ratios = corners_of([x.line for x in self.lines], *self.system.storages)
        return [(m * self.units_per_worker, self.at(m * self.units_per_worker)) for m in ratios]

    def trimmed(self) -> "CodedConverse":
        """With one line for its own M, or one for each stretch: that with the shortest proof."""
        ends = [m for m, _ in self.corners]
        places = (
            [(a + b) / 2 for a, b in pairwise(ends)] if self.storage is None else [self.storage]
        )
        shortest = sorted(self.lines, key=lambda x: len(x.proof.steps) if x.proof else math.inf)
        kept = [
            max(shortest, key=lambda x: x.line.at(m, self.units_per_worker))
            for m in places
            if self.at(m)
        ]
        return replace(self, lines=tuple(kept))

    @property
    def is_uncoded(self) -> bool:
        """Whether a line holds for uncoded storage alone."""
        return any(x.proof is None for x in self.lines)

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
        schemes = self.holds_for + " and all codes" * (not self.is_linear_only)
        return f"the worst case {'of' if self.system.files else 'with'} {case}, under {schemes}"

    def __repr__(self) -> str:
        claim = f"{len(self.lines)} line(s)" if self.value is None else f"at least {self.value}"
        case = self.system.case(self.storage, self.units_per_worker)
        return f"<CodedConverse: {claim}; {case}, under {self.holds_for}>"


def corners_of(lines: Iterable[Line], least: Fraction, most: Fraction) -> list[Fraction]:
    """Both ends, and each M between at which the highest of the lines and of R = 0 changes."""
    every, found = [*lines, Line(Fraction(), Fraction())], [least]
    while found[-1] < most:
        top = max(every, key=lambda line: (line.at(found[-1]), -line.slope))
        flatter = (line for line in every if line.slope < top.slope)
        crossings = ((top.height - x.height) / (top.slope - x.slope) for x in flatter)
        found.append(min([most, *crossings]))
    return found


def uncoded_points(system: Storing) -> list[tuple[Fraction, Fraction]]:
    """For uncoded caches: the M and the least load of a bit that t users store. None for a shuffle.

    Users who want different files decode in turn. The i-th needs the bits that none of the first i
    has. If the users send, the first hears only (K - 1)/K of the load.
    """
    count, places = system.workers, range(1, min(system.files, system.workers) + 1)
    heard = Fraction(1) if system.centralized else Fraction(count - 1, count)
    return [
        (
            Fraction(t * system.files, count),
            sum(math.comb(count - i, t) for i in places) / (heard * math.comb(count, t)),
        )
        for t in range(not system.centralized, count + 1)
        if system.files
    ]


def verify_coded_converse(converse: CodedConverse) -> Verdict:
    """Check that each proof gives exactly its line."""
    units = converse.units_per_worker
    most = converse.system.storages[1] * units
    converse.system.ratio(most if converse.storage is None else converse.storage, units)
    check_limit(len(converse.lines), MAX_LINES, "lines in a converse", "Use fewer.")
    if converse.is_uncoded and converse.is_linear_only:
        return Verdict(False, "It mixes lines for uncoded storage with lines for linear schemes.")
    for line, system, proof in converse.lines:
        if system.listing(()) != converse.system:
            return Verdict(False, "A line is for another size, or for other senders.")
        if proof is None:
            points = uncoded_points(system)
            if not points or line.slope < 0 or any(line.at(m) > load for m, load in points):
                return Verdict(False, f"Counting does not give {line} for uncoded caches.")
            continue
        try:
            proved = line_of(system, proof)
        except InvalidProofError as error:
            return Verdict(False, f"The proof of {line} does not hold. {error}")
        if proved != line:
            return Verdict(False, f"It claims {line}, but its proof gives {proved}.")
    return Verdict(True)
