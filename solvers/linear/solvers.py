"""``best``, ``ilp`` and ``alignment`` for a problem with sums."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from shuffle_to_graph.errors import LimitError, check_limit
from solvers.codes.linear import LinearCode
from solvers.contract.linear import LinearBound
from solvers.contract.solver import NotApplicableError, Options, Status
from solvers.linear.entropy_bound import higher_bounds
from solvers.linear.exhaustive import MAX_CHOICES, ScalarSearch
from solvers.linear.graphs import Digraph, uncoded_sums
from solvers.linear.rank_bound import rank_bound
from solvers.linear.shortest import Shortest
from solvers.numerics.clock import Clock
from solvers.numerics.interleaving import Job, interleave
from solvers.numerics.work import Work
from solvers.problems.linear import LinearProblem, LinearReceiver, LinearSender, cut

# More pieces reach finer loads, but each makes a start several times as slow.
_PIECES = (1, 2, 3)
# A solution that will not be rounded could take all the work.
_EFFORT_FOR_A_START = 3
# The bound and the graph solvers end within these on all but very large problems.
_EFFORT_FOR_THE_BOUND = 2
_EFFORT_FOR_THE_DIGRAPH = 2


class Found(NamedTuple):
    """A code that is not verified yet, and what its solver knows."""

    code: LinearCode
    status: Status = Status.FOUND
    note: str = ""
    bound: LinearBound | None = None


def uncoded(problem: LinearProblem, _: Options) -> Found:
    """Every sum that is needed, sent as it is."""
    return Found(uncoded_sums(problem), Status.CONSTRUCTED)


def best(problem: LinearProblem, options: Options, known: Sequence[LinearCode] = ()) -> Found:
    """All methods side by side, until the code meets the bound or they have had their tries."""
    shortest, clock = Shortest(problem, options), options.clock
    for code in (shortest.code, *known):
        shortest.offer(code, "given" if code in known else "uncoded", clock)
    bounds = [rank_bound(problem, clock.step(_EFFORT_FOR_THE_BOUND))]
    shortest.floor = bounds[0].value

    def by_entropy(clock: Clock) -> None:
        for bound in higher_bounds(bounds[0], clock):
            bounds.append(bound)
            shortest.floor = bound.value

    search = ScalarSearch(problem)
    jobs = [Job(partial(_by_exhaustion, shortest, search, 1))] * (search.choices <= MAX_CHOICES)
    jobs += [Job(partial(_by_the_digraph, shortest), 1, 0.05)]
    jobs += [Job(partial(_by_alignment, shortest), 4, 0.2)]
    jobs += [Job(by_entropy, 1, 0.3)]
    interleave(jobs, clock, lambda: shortest.is_optimal)
    return Found(shortest.code, note=f"by {shortest.method}", bound=bounds[-1])


def ilp(problem: LinearProblem, options: Options) -> Found:
    """The shortest code with ``options.pieces``, or else the shortest scalar one."""
    shortest, pieces, clock = Shortest(problem, options), options.pieces or 1, options.clock
    search = ScalarSearch(_in_pieces(problem, pieces))
    check_limit(search.choices, MAX_CHOICES, "sums to try at one step", "Use the solver best.")
    shortest.floor = rank_bound(problem, clock.step(_EFFORT_FOR_THE_BOUND)).value
    _by_exhaustion(shortest, search, pieces, clock)
    family = f"linear codes over {problem.field} with {pieces} piece(s)"
    if clock.is_over:
        return Found(shortest.code, note=f"not proved optimal over {family}")
    return Found(shortest.code, Status.OPTIMAL_IN_FAMILY, f"optimal over {family}")


def alignment(problem: LinearProblem, options: Options) -> Found:
    """Search over the reals, and report only what became an exact code."""
    from solvers.linear.aligned import can_align

    if not can_align(problem, options.pieces or 1):
        raise NotApplicableError(
            "alignment needs coefficients that are whole numbers, and at most 400 pieces in all."
        )
    shortest, clock = Shortest(problem, options), options.clock
    shortest.floor = rank_bound(problem, clock.step(_EFFORT_FOR_THE_BOUND)).value
    _by_alignment(shortest, clock)
    failed = shortest.method != "alignment"
    return Found(shortest.code, note="no aligned code was found, so this is uncoded" * failed)


def _in_pieces(problem: LinearProblem, pieces: int) -> LinearProblem:
    symbols = range(len(problem.symbols) * pieces)
    return LinearProblem(
        problem.field,
        tuple(problem.text_of(((column, 1),), pieces) for column in symbols),
        tuple(LinearReceiver(n, cut(h, pieces), cut(w, pieces)) for n, h, w in problem.receivers),
        tuple(LinearSender(name, cut(has, pieces)) for name, has in problem.senders),
    )


def _rows_to_beat(shortest: Shortest, pieces: int) -> int:
    """The most rows of a shorter code, or 0 if the bound leaves none."""
    rows = math.ceil(shortest.code.load * pieces) - 1
    return rows if rows >= shortest.floor * pieces else 0


def _by_exhaustion(shortest: Shortest, search: ScalarSearch, pieces: int, clock: Clock) -> None:
    while (rows := _rows_to_beat(shortest, pieces)) and not clock.checkpoint().is_over:
        if (found := search.find(rows, clock)) is None:
            return
        shortest.offer(LinearCode(shortest.problem, tuple(found), pieces), "exact search", clock)


def digraph_code(problem: LinearProblem, options: Options) -> LinearCode | None:
    """Return the code of ``sum-layers`` for the digraph of the sums, not verified; or None."""
    from solvers.layers.solver import sum_layers

    step = options.clock.step(_EFFORT_FOR_THE_DIGRAPH)
    field = None if problem.field.order == 2 else problem.field
    with suppress(LimitError, NotApplicableError):
        graph = Digraph(problem)
        return graph.code_of(
            sum_layers(graph.instance, replace(options, clock=step, field=field)).code
        )
    return None


def _by_the_digraph(shortest: Shortest, clock: Clock) -> None:
    if not clock.checkpoint().is_over:
        code = digraph_code(shortest.problem, replace(shortest.options, clock=clock))
        shortest.offer(code, "the digraph of sums", clock)


def _by_alignment(shortest: Shortest, clock: Clock) -> None:
    if clock.checkpoint().is_over or not shortest.code.load:
        return
    from solvers.numerics.blas import one_thread

    with one_thread():
        _align(shortest, clock)


def _align(shortest: Shortest, clock: Clock) -> None:
    from solvers.linear.aligned import Aligner, can_align

    problem, options = shortest.problem, shortest.options
    choices = sorted({p for p in (*_PIECES, options.pieces or 1) if p <= (options.pieces or p)})
    aligners = {p: Aligner(problem, p, options.seed) for p in choices if can_align(problem, p)}
    spent, tries = Counter[int](), Counter[tuple[int, int]]()

    def is_open(pieces: int) -> bool:
        """Larger problems succeed more seldom, so they get more tries at each number of rows."""
        rows = _rows_to_beat(shortest, pieces)
        return rows > 0 and tries[pieces, rows] < 4 + (len(problem.symbols) * pieces) ** 2 / 20

    while remaining := list(filter(is_open, aligners)):
        if clock.checkpoint(Work.ALIGNMENT_PLAN).is_over:
            return
        pieces, step = min(remaining, key=spent.__getitem__), clock.step(_EFFORT_FOR_A_START)
        tries[pieces, rows := _rows_to_beat(shortest, pieces)] += 1
        for code in aligners[pieces].start(rows, shortest.code.sender_loads, step):
            if step.checkpoint().is_over or shortest.offer(code, "alignment", clock):
                break
        spent[pieces] += step.ticks + int(Work.ALIGNMENT_PLAN)
        clock.report(f"alignment: load {shortest.code.load} after {tries.total()} starts")
