"""The worst case over all shuffles."""

from dataclasses import replace
from fractions import Fraction

from indexcoding.files.api import load_witnesses
from indexcoding.files.disk import PathLike
from indexcoding.results.worst_case import WorstCase
from shuffle_to_graph.errors import InputError, quoted
from shuffle_to_graph.placement import storage_ratio
from shuffle_to_graph.rationals import Number
from solvers.certificates.proofs import Converse
from solvers.codes.code import Code
from solvers.codes.family import CodeFamily, permutation_of
from solvers.contract.solver import Options
from solvers.numerics.clock import Clock, Progress

# The search ends by itself within this for K <= 8.
PLACEMENT_TIME_LIMIT = 120.0
# With the exact steps that follow the search, a run then takes about a minute.
WORST_CASE_TIME_LIMIT = 50.0

# By K. For few workers the converse is soon as good as it gets, and alignment has more to gain.
_CONVERSE_SHARE = {6: 0.3, 7: 0.6}


def search_placement(
    workers: int,
    storage: Number,
    units_per_worker: int = 1,
    *,
    time_limit: float = PLACEMENT_TIME_LIMIT,
    seed: int = 0,
    progress: Progress | None = None,
) -> CodeFamily:
    """The shares that minimise the worst case of layers and of the paper's blocks.

    The answer has the ``placement``, a verified code for each cycle type in ``codes``, and their
    worst ``load`` over q.

    >>> search_placement(6, 3)
    <CodeFamily: worst case 10/7, placement 2:1/7,3:5/7,4:1/7>
    """
    ratio = storage_ratio(workers, units_per_worker, storage)
    options = Options(Clock(time_limit, progress), seed)
    with options.clock.catching_interrupt():
        from solvers.portfolio.worst_codes import FamilySearch

        return FamilySearch(workers, ratio, options).family


def worst_case(
    workers: int,
    storage: Number,
    units_per_worker: int = 1,
    *,
    time_limit: float = WORST_CASE_TIME_LIMIT,
    seed: int = 0,
    start: WorstCase | PathLike | None = None,
    only: str | None = None,
    progress: Progress | None = None,
) -> WorstCase:
    """The worst-case load from both sides. The search ends early if the two sides meet.

    ``start`` is an earlier result, or its folder, to go on from. ``only`` gives all spare time to
    the ``"codes"`` or to the ``"converse"``.

    >>> worst_case(4, 2)
    <WorstCase: from 4/3 to 4/3, placement 2:1>
    """
    ratio = storage_ratio(workers, units_per_worker, storage)
    clock = Clock(time_limit, progress)
    options = Options(clock, seed)
    if only not in (None, "codes", "converse"):
        raise InputError(f"The side to search is {quoted(only)}. Choose codes or converse.")
    known_codes, known_proofs = _starting_witnesses(start, workers, ratio)
    with clock.catching_interrupt():
        from solvers.bounds.converse import ConverseSearch
        from solvers.portfolio.worst_codes import FamilySearch

        # Past K = 8 the layers could take all the time, and leave none for the converse.
        share = 0.1 if only == "converse" and known_codes else 0.75 if workers > 8 else 1
        codes = FamilySearch(
            workers, ratio, replace(options, clock=clock.share(share)), known_codes
        )
        worst = ConverseSearch(workers, ratio, clock, seed)
        average = ConverseSearch(workers, ratio, clock, seed, average=True)
        for known in known_proofs:
            worst.learn(known)
            average.learn(known)
        loads = {cycles: code.load for cycles, code in codes.family.codes.items()}
        if only != "codes":
            worst.refine(
                loads, clock.share(1 if only else _CONVERSE_SHARE.get(max(workers, 6), 0.9))
            )
            average.refine(loads, clock.share(0.1), finer=False)
        converse = worst.converse(units_per_worker)
        if only != "converse":
            codes.explore(converse.value / units_per_worker, clock)
        return WorstCase(codes.family, converse, average.converse(), clock.interrupted)


def _starting_witnesses(
    start: WorstCase | PathLike | None, workers: int, ratio: Fraction
) -> tuple[list[Code], list[Converse]]:
    witnesses = [] if start is None else load_witnesses(start)
    codes = [witness for witness in witnesses if isinstance(witness, Code)]
    proofs = [witness for witness in witnesses if isinstance(witness, Converse)]
    origins = [permutation_of(code.instance) for code in codes]
    fitting = all((o.shuffle.workers, o.storage) == (workers, ratio) for o in origins)
    fitting &= all(proof.workers == workers for proof in proofs)
    if start is not None and not (fitting and (codes or proofs)):
        raise InputError(f"The start must hold what worst-case saves for K={workers}, M/q={ratio}.")
    return codes, proofs
