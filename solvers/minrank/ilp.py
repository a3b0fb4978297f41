"""``ilp``: the shortest linear code over one prime field, with a given number of pieces.

With one piece and one sender, this is the minrank of the side-information graph. Starting from a
clique cover, it asks for one row fewer until none exists or a bound is met: by ``columns`` for one
sender, and otherwise by the CP-SAT model in ``linear_model``. If it finishes, the code is optimal
over that field and number of pieces. The problem is NP-hard, and it finishes up to about 15
symbols.
"""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

import igraph

from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import common_divisor
from solvers.bounds.methods import floor_for
from solvers.codes.assembly import renamed, uncoded
from solvers.codes.code import Block, Code, Transmission
from solvers.contract.bound import Bound
from solvers.contract.reduction import restricted
from solvers.contract.solver import NotApplicableError, Options, Outcome
from solvers.covers.integer_cover import clique_cover
from solvers.minrank import columns
from solvers.minrank.linear_model import LinearModel, product_count
from solvers.numerics.clock import Clock
from solvers.numerics.cpsat import run_cpsat
from solvers.numerics.field import GF2, Field

# Each is a variable with its constraints, and building more takes longer than a usual run.
MAX_PRODUCTS = 400_000
# The code is one dense block on all symbols.
MAX_SYMBOLS = 2_000
# CP-SAT multiplies by a table of p^2 entries, so larger fields are out of reach.
SEARCHED_PRIMES = (2, 3, 5, 7)

_SMALLER = "Use fewer pieces, a smaller instance or another solver."


def ilp(instance: Instance, options: Options) -> Outcome:
    """The shortest linear code over one prime field with a given number of pieces per message.

    Messages of unequal sizes are cut into pieces of their greatest common divisor first. The
    search starts from ``options.start`` or a clique cover, and never returns anything worse.
    It stops at a lower bound, rounded up to whole pieces.
    """
    field, pieces, clock = options.field or GF2, options.pieces or 1, options.clock
    if field.order not in SEARCHED_PRIMES:
        raise NotApplicableError(f"ilp searches GF(2), GF(3), GF(5) and GF(7), not {field}.")
    family = f"linear codes over {field} with {pieces} piece(s) per message"
    if not instance.wanted:
        return Outcome.of_search(uncoded(instance), family, complete=True, clock=clock)
    size = common_divisor(instance.messages[i].size for i in instance.wanted) / pieces
    if start := options.start_for(instance):
        _check_fits(start, field, size)
    parts = strong_components(instance)
    if start or len(parts) == 1:
        block, complete, bound = _shortest(instance, size, options)
        outcome = Outcome.of_search(
            Code(instance, (block,)), family, complete=complete, clock=clock
        )
        return replace(outcome, bound=bound)
    blocks, complete, master = [], True, columns.master_of(instance) or 0
    for done, members in enumerate(parts):
        whole = instance.messages[members[0]].size
        if len(members) == 1:
            blocks.append(replace(Block.of_sums(whole, members, [(master, [0])]), field=field))
            continue
        part = restricted(instance, {i: instance.messages[i].size for i in members})
        part = Instance(part.messages, [r for r in part.receivers if r.wants], part.senders)
        turn = replace(options, clock=clock.share((len(parts) - done) ** -0.5), bound=None)
        block, proved, _ = _shortest(part, size, turn)
        blocks.append(renamed(block, members))
        complete &= proved
    outcome = Outcome.of_search(
        Code(instance, tuple(blocks)), family, complete=complete, clock=clock
    )
    return replace(outcome, bound=options.bound)


def strong_components(instance: Instance) -> list[list[int]]:
    """Sets of wanted messages that one sender loses nothing by coding apart, smallest first.

    With several senders, coding across components can help, so there is one set.
    """
    if columns.master_of(instance) is None:
        return [list(instance.wanted)]
    count = len(instance.messages)
    arcs = [(i, k) for k, r in enumerate(instance.receivers, count) for i in r.has]
    arcs += [(k, i) for k, r in enumerate(instance.receivers, count) for i in r.wants]
    groups = igraph.Graph(count + len(instance.receivers), arcs, True).connected_components()
    parts = ([i for i in group if i < count and instance.wanted_by[i]] for group in groups)
    return sorted(filter(None, parts), key=len)


def _shortest(instance: Instance, size: Fraction, options: Options) -> tuple[Block, bool, Bound]:
    """The shortest block found with symbols of this size, whether none is shorter, and a bound."""
    field, clock = options.field or GF2, options.clock
    counts = [
        int(message.size / size) if wanters else 0
        for message, wanters in zip(instance.messages, instance.wanted_by, strict=True)
    ]
    check_limit(sum(counts), MAX_SYMBOLS, "symbols in ilp", _SMALLER)
    products = product_count(instance, counts) * (field.order - 1) ** 2
    master = columns.master_of(instance)
    if master is None:
        check_limit(products, MAX_PRODUCTS, "products in ilp's model", _SMALLER)
    cover = clique_cover(instance, replace(options, clock=clock.share(0.2))).code
    # An XOR of a clique is decodable as a plain sum over any field.
    best = _one_block(Code(instance, tuple(replace(b, field=field) for b in cover.blocks)), size)
    if options.start:
        best = min(best, _one_block(options.start, size), key=lambda block: block.load)
    bound = floor_for(instance, options, best.load - size + size / 1000)
    fewest, complete = math.ceil(bound.value / size), False
    if master is not None and columns.fits(sum(counts), len(best.transmissions) - 1, field.order):
        turn = clock.share(0.7 if products <= MAX_PRODUCTS else 1)
        best, complete = _by_columns(instance, best, fewest, master, turn)
    elif len(best.transmissions) > fewest:
        check_limit(products, MAX_PRODUCTS, "products in ilp's model", _SMALLER)
    rows = range(fewest, len(best.transmissions))
    if rows and not complete and products <= MAX_PRODUCTS:
        found, complete = _search(instance, best, rows, options)
        best = found or best
    return best, complete or not rows, bound


def _by_columns(
    instance: Instance, best: Block, fewest: int, master: int, clock: Clock
) -> tuple[Block, bool]:
    search = columns.ColumnSearch(instance, best.symbols, best.field.order)
    while len(best.transmissions) > fewest:
        clock.report(f"ilp: searching below {best.load}")
        found, complete = search.transmissions(len(best.transmissions) - 1, master, clock)
        if found is None:
            return best, complete
        best = replace(best, transmissions=found)
    return best, True


def shorter_block(instance: Instance, most_rows: int, seed: int, clock: Clock) -> Block | None:
    """A brief search for a binary block. Each message's size is its number of symbols."""
    plain = _one_block(uncoded(instance), Fraction(1))
    rows = range(most_rows + 1)
    found, _ = _search(instance, plain, rows, Options(clock, seed), max_deterministic_time=0.3)
    return found and replace(found, label="exact")


def _search(
    instance: Instance, known: Block, rows: range, options: Options, **parameters: object
) -> tuple[Block | None, bool]:
    """The shortest block on the symbols of ``known``, and whether the search was completed."""
    model = LinearModel(instance, known.symbols, known.field.order)
    if not model.add_decoders(options.clock):
        return None, False
    model.model.add_linear_constraint(model.length, rows.start, rows.stop - 1)
    model.suggest(known.transmissions)
    task = f"ilp: searching below {known.load}"
    answer = run_cpsat(
        model.model, options.clock, options.seed, task, linearization_level=0, **parameters
    )
    found = (
        replace(known, transmissions=model.transmissions(answer.solver)) if answer.found else None
    )
    return found, answer.complete


def _check_fits(start: Code, field: Field, size: Fraction) -> None:
    if any(block.field != field or block.symbol_size % size for block in start.blocks):
        raise NotApplicableError(
            f"ilp searches {field} with symbols of size {size}, but the starting code uses "
            f"{', '.join(map(str, start.fields))} and {start.pieces} piece(s) per message. "
            "Set the field and the pieces to match it."
        )


def _one_block(code: Code, size: Fraction) -> Block:
    """The same code as one block whose symbols have this size and stand in message order."""
    instance = code.instance
    counts = {i: int(instance.messages[i].size / size) for i in instance.wanted}
    next_symbol = dict(zip(counts, accumulate(counts.values(), initial=0), strict=False))
    rows = []
    for block in code.blocks:
        for _ in range(int(block.symbol_size / size)):
            position = {}
            for symbol, message in enumerate(block.symbols):
                if message in counts:
                    position[symbol] = next_symbol[message]
                    next_symbol[message] += 1
            rows += [
                Transmission(
                    sender, tuple((position[i], c) for i, c in terms if c and i in position)
                )
                for sender, terms in block.transmissions
            ]
    symbols = tuple(message for message, count in counts.items() for _ in range(count))
    return Block(code.fields[0], size, symbols, tuple(row for row in rows if row.terms))
