"""Lines aM + R >= c, from Shannon's inequalities on a system; see ``docs/any-storage.md``.

Start from weighted copies of size >= H(store) and load >= the sum of H(signal), and subtract
positive multiples of Shannon's inequalities. Close each term, and rename some. All that is left
must be known. Nothing is assumed of the stores but their sizes: in particular, no independence. A
proof with common informations holds for linear schemes alone. With several size parameters, a line
is a plane.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.rationals import dot
from solvers.certificates import averaging
from solvers.certificates.masks import InvalidProofError, mask_of, require_indices
from solvers.problems.commons import with_commons
from solvers.problems.renamings import Permutation
from solvers.problems.sizes import Point, Storage, as_point, as_storage
from solvers.problems.variables import RandomVariables, SystemVariables, bits_of

# Within these, a check takes seconds.
MAX_LINE_STEPS = 20_000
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

    The ``commons`` are further variables, after the system's own. Entropies are averaged over the
    group that the ``renamings`` and the further ``symmetries`` generate. An ``uncoded`` proof may
    leave any terms without signals, and holds for uncoded storage alone.
    """

    storages: tuple[Fraction, ...]
    loads: tuple[Fraction, ...]
    steps: tuple[LineStep, ...]
    renamings: tuple[Renamed, ...] = ()
    commons: tuple[Common, ...] = ()
    symmetries: tuple[Permutation, ...] = ()
    uncoded: bool = False

    def variables_of(self, system: RandomVariables) -> RandomVariables:
        """The system with this proof's common informations."""
        return with_commons(system, [common.sides for common in self.commons])


class Line(NamedTuple):
    """The bound ``slope`` * M + R >= ``height``, for q = 1.

    With several size parameters it is a plane, and ``slope`` has a number for each.
    """

    slope: Storage
    height: Fraction

    @property
    def slopes(self) -> Point:
        """The factor of each parameter."""
        return as_point(self.slope)

    def at(self, storage: Storage, units: int = 1) -> Fraction:
        """Return the least load that it allows. With q units a worker, whole batches move."""
        return self.height * units - dot(self.slopes, as_point(storage))

    def text(self, parameters: Sequence[str]) -> str:
        """Write the inequality in whole numbers, as in ``M1 + M2 + 2R >= 3``."""
        scale = math.lcm(*(x.denominator for x in (*self.slopes, self.height)))
        sides = zip([*self.slopes, Fraction(1)], [*parameters, "R"], strict=True)
        left = " + ".join(f"{'' if x * scale == 1 else x * scale}{name}" for x, name in sides if x)
        return f"{left} >= {self.height * scale}"

    def __str__(self) -> str:
        count = len(self.slopes)
        return self.text(["M"] if count == 1 else [f"M{k + 1}" for k in range(count)])


def terms_of(step: LineStep) -> Iterator[tuple[int, int]]:
    """Those of the sum that a step says is never negative, each with its factor."""
    given = whole = mask_of(step.given)
    for part in map(mask_of, step.parts):
        whole |= part
        yield given | part, 1
    yield whole, -1
    yield given, 1 - len(step.parts)


def image_of(system: RandomVariables, renamed: Renamed) -> int:
    """The term that takes its place."""
    images = [system.image(variable, renamed.to) for variable in renamed.term]
    if None in images:
        raise InvalidProofError(
            "A renaming is no symmetry, or leads to a demand that is not listed."
        )
    return mask_of(image for image in images if image is not None)


def sum_of(system: RandomVariables, proof: LineProof) -> dict[int, Fraction]:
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


def height_of(system: RandomVariables, proof: LineProof) -> Fraction:
    """Return the known entropy that a proof leaves. If it leaves more, raise."""
    _check_form(system, proof)
    height = Fraction()
    for term, weight in sum_of(system, proof).items():
        if (entropy := system.entropy(term)) is None:
            raise _left_over(system, proof, term)
        height += weight * entropy
    return height


def line_of(variables: SystemVariables, proof: LineProof) -> Line:
    """Return what a proof gives. If it gives nothing, raise ``InvalidProofError``."""
    system = variables.system
    moves = list({*proof.symmetries, *(renamed.to for renamed in proof.renamings)})
    if not all(map(system.renamings.is_symmetry, moves)):
        raise InvalidProofError("One of its renamings is no symmetry of the system.")
    if proof.uncoded:
        _check_form(variables, proof)
        left = sum_of(variables, proof)
        for term in (term for term in left if term >> variables.signal(0, 0)):
            raise _left_over(variables, proof, term)
        height = averaging.least_when_uncoded(system, moves, left)
    else:
        height = height_of(variables, proof)
    slopes, fixed = system.sizes.weighted(averaging.weights_of_sizes(moves, proof.storages))
    loads = dict(zip(variables.demands, proof.loads, strict=True))
    scale = averaging.weight_of_the_load(system, moves, loads)
    return Line(as_storage(slope / scale for slope in slopes), (height - fixed) / scale)


def _left_over(system: RandomVariables, proof: LineProof, term: int) -> InvalidProofError:
    names = ",".join(map(proof.variables_of(system).name, bits_of(term)))[:80]
    return InvalidProofError(f"Its inequalities do not add up: H({names}) is left over.")


def _check_form(system: RandomVariables, proof: LineProof) -> None:
    size = len(proof.steps) + len(proof.renamings) + len(proof.symmetries)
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
