"""The ``alignment`` solver: one block for the whole instance, shorter than its layers.

In a layer every receiver decodes its interference. A shorter code lets the interference overlap, so
that it fills fewer dimensions than it has symbols. That is a rank condition with no convex form, so
it is attacked by many random starts: ``planning`` draws the numbers of pieces and rows, ``attempt``
minimises ``objective`` over the reals, and ``rounding`` looks for whole numbers nearby.

Only verified codes come out, never longer than the layers'. Failure proves nothing. A start costs
some hundred gradient steps, each about receivers x rows^2 x symbols.

The search is our own; see ``docs/better-codes.md``. For index coding as alignment, see Maleki,
Cadambe and Jafar, "Index Coding: An Interference Alignment Perspective", arXiv:1205.1483.

>>> import indexcoding as ic
>>> instance = ic.shuffle_instance(ic.Shuffle.from_cycles([4]), storage=2)
>>> print(ic.solve(instance, "alignment", effort=0.05).load)
4/3
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from shuffle_to_graph.errors import InputError, LimitError
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.symmetry import Group
from solvers.alignment import planning
from solvers.alignment.attempt import Attempt, run_attempt
from solvers.alignment.planning import Planner, Target, fits, whole_counts
from solvers.codes.code import Code
from solvers.contract.reduction import Reduction, solve_by_permutation
from solvers.contract.solver import Options, Outcome
from solvers.execution.ordered import in_order
from solvers.layers.solver import check_distinct_messages, sum_cover
from solvers.numerics.lp import Floats
from solvers.numerics.work import Work

# A smaller attempt ends before a worker process has started.
SYMBOLS_WORTH_A_PROCESS = 50
# Layers end by themselves within this, unless the receivers are many.
_EFFORT_FOR_LAYERS = 4

attempts_in_order = partial(in_order, imports="scipy.optimize")


def alignment(instance: Instance, options: Options) -> Outcome:
    """Search over the reals, and report only what became an exact, verified code.

    Where nothing shorter is found, the answer is the cover by layers that it set out to beat.
    """
    check_distinct_messages(instance)
    if options.rows is not None and len(options.rows) != len(instance.senders):
        raise InputError(
            f"Give one number of rows for each of the {len(instance.senders)} senders."
        )
    return solve_by_permutation(instance, replace(options, start=None, known=()), _search)


def _search(reduction: Reduction, options: Options) -> Outcome:
    instance, clock = reduction.form, options.clock
    rows = options.rows and tuple(options.rows[j] for j in reduction.senders)
    choices = [options.pieces or 1] if options.pieces or rows else planning.AUTOMATIC_PIECES
    targets = [
        t for pieces in choices if fits(instance, t := Target(whole_counts(instance, pieces)))
    ]
    if not targets:
        raise LimitError(
            f"Too large: alignment takes {planning.MAX_ALIGNMENT_SYMBOLS} symbols, and fewer with "
            "many receivers. Use fewer pieces, or the solver best, which aligns parts."
        )
    planner = Planner(instance, Group(instance), options)
    first = replace(options, clock=clock.step(_EFFORT_FOR_LAYERS))
    best = layers = sum_cover(reduction, first).code
    cap = f" with {options.pieces} piece(s)" if options.pieces else ""
    total = instance.size_of(instance.wanted)
    planner.sender_loads = np.array(layers.sender_loads, dtype=float)

    def prices() -> Floats:
        return np.full(len(instance.messages), 1.0 if rows else float(best.load / (total or 1)))

    ours = options.bound and not rows and options.bound.certificate.instance == reduction.instance
    floor = float(options.bound.value / (total or 1)) if ours and options.bound else 0

    def attempts() -> Iterator[Attempt]:
        while remaining := [t for t in targets if t.is_open(prices(), floor * t.symbols)]:
            if attempt := planner.plan(min(remaining, key=lambda t: t.effort), prices(), rows):
                yield attempt
            if clock.checkpoint(
                Work.ALIGNMENT_PLAN + Work.ALIGNMENT_PLAN_SYMBOL * targets[0].symbols
            ).is_over:
                return

    parallel = targets[-1].symbols >= SYMBOLS_WORTH_A_PROCESS
    for number, (_, block) in enumerate(
        attempts_in_order(run_attempt, attempts(), clock, parallel=parallel), 1
    ):
        if block and (rows or total * block.load / len(block.symbols) < best.load):
            best = Code(instance, (block.resized(total / len(block.symbols)),))
            clock.gained()
            if rows:
                break
        clock.report(f"alignment: load {best.load} after {number} starts")
    if best is layers:
        return Outcome(best, note="no aligned code was found, so this is the cover by layers")
    return Outcome(best, note=f"one aligned block; layers gave {layers.load}{cap}")
