"""One try at a candidate's delivery: over the reals, and then exact over each small field."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from solvers.codes.code import Transmission
from solvers.codes.linear import LinearCode, verify_linear_code
from solvers.linear.aligned import Aligner, Symmetry
from solvers.linear.shortest import work_of_a_check
from solvers.numerics.blas import one_thread
from solvers.numerics.clock import Clock
from solvers.numerics.field import Field
from solvers.numerics.work import Work
from solvers.problems.linear import LinearProblem
from solvers.problems.placement import Renaming
from solvers.storage.candidates import RATIONALS, Candidate
from solvers.storage.symmetries import group_elements

# A code with coefficients of 1 and -1 fails only where a prime divides one of a few determinants.
FIELDS = tuple(map(Field, (2, 3, 5, 7)))
# A solution that will not be rounded could take all the work.
_EFFORT_FOR_A_START = 3
_MOST_SYMMETRIES = 12


@dataclass(frozen=True)
class Attempt:
    """For a code with at most ``rows``, and then for ever shorter ones, down to the ``least``.

    It ends after so many ``starts`` in a row have brought nothing. To ``polish``, it stays at
    the shortest length, for a smaller field and fewer terms.
    """

    candidate: Candidate
    update: Renaming
    pieces: int
    rows: int
    least: int
    starts: int
    seed: int
    polish: bool = False

    def problem(self, field: Field) -> LinearProblem:
        """Return the delivery's problem over a field."""
        return self.candidate.placement(field).problem(self.update)

    def fits(self, code: LinearCode) -> bool:
        """Whether a code that was saved is one for this try."""
        field = code.instance.field
        return field in FIELDS and code.instance == self.problem(field)

    def _symmetries(self) -> list[Symmetry]:
        """Return symmetries that keep the demand, on the senders and on the parts."""
        family, demand = self.candidate.family, self.update.workers
        points = family.system.renamings
        elements = group_elements(points.identity, family.symmetries)[1:]
        keeping = [to for to in elements if points.renamed(demand, to) == demand]
        return [
            (points.on_senders(to) or (), family.parts.columns(to))
            for to in keeping[:_MOST_SYMMETRIES]
        ]

    def run(self, clock: Clock) -> list[LinearCode]:
        """The best code for each field that has one, verified."""
        aligner = Aligner(
            whole := self.problem(RATIONALS), self.pieces, self.seed, self._symmetries()
        )
        problems, best = list[LinearProblem](), dict[Field, LinearCode]()
        rows, left, even = self.rows, self.starts, [Fraction(1)] * len(whole.senders)
        clock.charge(Work.PLACEMENT + Work.PLACEMENT_TERM * sum(map(len, whole.rows)) * self.pieces)
        with one_thread():
            while left and rows >= self.least and not clock.checkpoint(Work.ALIGNMENT_PLAN).is_over:
                left -= 1
                for code in aligner.start(rows, even, clock.step(_EFFORT_FOR_A_START)):
                    problems = problems or list(map(self.problem, FIELDS))
                    if (all if self.polish else any)(_kept(code, problems, best, clock)):
                        break
                shortest = min(
                    (len(code.transmissions) for code in best.values()), default=rows + 1
                )
                if shortest <= rows - self.polish:
                    rows, left = shortest - (not self.polish), self.starts
        return list(best.values())


def simplicity(code: LinearCode) -> tuple[Fraction, int, int]:
    """The order of codes: by load, pieces and terms."""
    return code.load, code.pieces, sum(len(terms) for _, terms in code.transmissions)


def _kept(
    code: LinearCode, problems: list[LinearProblem], best: dict[Field, LinearCode], clock: Clock
) -> list[bool]:
    """Read a code modulo each prime. For each, whether the best is now at least as good."""
    large, found = RATIONALS.order, []
    for problem in problems:
        field, sent = problem.field, []
        for sender, terms in code.transmissions:
            row = ((i, (x - large * (2 * x > large)) % field.order) for i, x in terms)
            sent.append(Transmission(sender, tuple(term for term in row if term[1])))
        reduced = LinearCode(problem, tuple(row for row in sent if row.terms), code.pieces)
        if field not in best or simplicity(reduced) < simplicity(best[field]):
            clock.charge(work_of_a_check(reduced))
            best |= {field: reduced} if verify_linear_code(reduced) else {}
        found.append(field in best and simplicity(best[field]) <= simplicity(reduced))
    return found
