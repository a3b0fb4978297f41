"""The shortest code that the searches on one problem have found so far."""

from fractions import Fraction

from solvers.codes.linear import LinearCode, verify_linear_code
from solvers.contract.solver import Options
from solvers.linear.graphs import uncoded_sums
from solvers.numerics.clock import Clock
from solvers.numerics.spans import Span
from solvers.numerics.work import Work
from solvers.problems.linear import LinearProblem, cut

# Each row that is tried takes an elimination for every receiver.
_MOST_ROWS_TO_PRUNE = 200


class Shortest:
    """``code`` is valid, and keeps to the cap on pieces. No code is below ``floor``."""

    def __init__(self, problem: LinearProblem, options: Options) -> None:
        self.problem, self.options = problem, options
        self.code, self.method, self.floor = uncoded_sums(problem), "uncoded", Fraction()

    @property
    def is_optimal(self) -> bool:
        """Whether the code has met the floor."""
        return self.code.load <= self.floor

    def offer(self, code: LinearCode | None, method: str, clock: Clock) -> bool:
        """Keep a code if it is valid and, without its needless rows, shorter. True if valid."""
        if code is None or code.pieces > (self.options.pieces or code.pieces):
            return False
        clock.charge(work_of_a_check(code))
        if not verify_linear_code(code):
            return False
        code = _pruned(code, clock)
        if not clock.is_over and (code.load, code.pieces) < (self.code.load, self.code.pieces):
            self.code, self.method = code, method
            clock.gained()
        return True


def work_of_a_check(code: LinearCode) -> float:
    """Return the work that it takes to verify this code."""
    return Work.CODE_CHECK + Work.CHECKED_TERM * _terms_to_eliminate(code)


def _terms_to_eliminate(code: LinearCode) -> int:
    sent = sum(len(terms) + 2 for _, terms in code.transmissions) * len(code.instance.receivers)
    return sent + sum(len(row) + 2 for row in code.instance.rows) * code.pieces


def _pruned(code: LinearCode, clock: Clock) -> LinearCode:
    """Sums that a search took to be independent may make some transmissions needless."""
    problem, kept = code.instance, list(code.transmissions)
    if len(kept) > _MOST_ROWS_TO_PRUNE:
        return code
    views = [
        (Span(problem.field, cut(has, code.pieces)), cut(wants, code.pieces))
        for _, has, wants in problem.receivers
    ]
    for place in reversed(range(len(kept))):
        if clock.checkpoint(Work.PRUNED_TERM * _terms_to_eliminate(code)).is_over:
            break
        rest = [terms for _, terms in kept[:place] + kept[place + 1 :]]
        if not any(known.joined(rest).fresh(wants) for known, wants in views):
            del kept[place]
    return LinearCode(problem, tuple(kept), code.pieces)
