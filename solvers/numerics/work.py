"""The units in which searches count their work, and the price of each.

A search never names a price. It says how many units it used, and the clock adds up what they cost::

    clock.charge(Work.LP_LOAD + Work.LP_ENTRY_LOADED * matrix.nnz)

A price is in ticks, and a tick is about a microsecond on one core. ``python -m benchmarks prices``
times searches of every kind and fits this table to them. A changed price changes what an effort
replays, so prices change only from one release to the next.
"""

# An effort of 1 is this many ticks, which take about a second.
TICKS = 1_000_000


class Work:
    """The price in ticks of each unit of work. The comment beside a unit says what one of it is."""

    # Linear programs, by the simplex method.
    LP_LOAD = 970.0  # A whole program handed to GLOP.
    LP_LINE_LOADED = 2.3  # One of that program's rows or columns.
    LP_ENTRY_LOADED = 0.23  # One of its nonzero entries.
    LP_COLUMN_ADDED = 44.0  # A column added to a program, or listed for it.
    LP_ROW_ADDED = 64.0  # A row added to a program, with its entries.
    LP_ENTRY_SET = 1.9  # A coefficient or a cost set from Python.
    LP_SOLVE = 130.0  # A call of the simplex method.
    LP_LINE_READ = 1.5  # A row or a column that such a call reads before its first pivot.
    LP_ENTRY_READ = 0.16  # An entry that it reads.
    PIVOT = 5.0  # A pivot.
    PIVOT_ROW = 0.083  # A row of the program, in one pivot.
    PIVOT_ROW_PAIR = 0.0001  # A pair of rows, in one pivot.
    PIVOT_ENTRY = 0.004  # An entry of the program, in one pivot.
    GLOP_SECOND = 1.7e6  # A second of GLOP's own deterministic time.

    # Linear programs, by the interior-point method.
    NEWTON_STEP = 200.0  # An iteration, apart from its Cholesky factor.
    NEWTON_ENTRY = 0.029  # An entry of the program, in one iteration.
    NEWTON_ROW = 0.57  # A row of the program, in one iteration.
    NORMAL_SETUP = 1000.0  # The table of products from which the normal equations are summed.
    NORMAL_PRODUCT_LISTED = 0.17  # A product entered in that table.
    NORMAL_PRODUCT_SUMMED = 0.0025  # A product added into the normal equations.
    NORMAL_FRONT = 100.0  # A group of unknowns that is factored and solved for.
    NORMAL_CELL_MOVED = 0.008  # A cell that one group's factor leaves to a later group.
    NORMAL_CELL = 0.005  # A cell of their dense matrix.
    CHOLESKY_PRODUCT = 0.000025  # A multiplication in their Cholesky factor.

    # The exact vertex behind a solution in floats.
    VERTEX = 100.0  # A try at a vertex, or a round that refines it.
    VERTEX_VARIABLE = 8.0  # A variable that is not zero there.
    VERTEX_ENTRY = 2.0  # A row, or an entry of such a variable, checked exactly.
    LU_FACTOR = 2000.0  # A sparse LU factor of the tight rows.
    LU_ENTRY = 0.2  # An entry of that factor.
    LU_ENTRY_COLUMN = 0.0002  # The same entry, for each column.
    RESIDUAL_ENTRY = 0.17  # An entry multiplied in a round of refinement.
    RESIDUAL_ROW = 1.0  # A row in such a round.
    LU_ENTRY_SOLVED = 0.0025  # An entry of the factor, in such a round.

    # Integer programs.
    CPSAT_SECOND = 2.9e6  # A second of CP-SAT's own deterministic time.
    CPSAT_VARIABLE = 10.0  # A variable made or loaded, with its constraints.
    CPSAT_TERM = 0.88  # A term of a linear constraint.
    CPSAT_BINARY_PRODUCT = 6.0  # A product of two variables over GF(2).
    CPSAT_FIELD_PRODUCT = 40.0  # The same product over a larger field.

    # Alignment.
    ALIGNMENT_PLAN = 1000.0  # The choice of the next start.
    ALIGNMENT_PLAN_SYMBOL = 15.0  # A symbol that this choice looks at.
    DESCENT = 600.0  # The start of a descent by L-BFGS.
    GRADIENT = 200.0  # An iteration of a descent.
    GRADIENT_VARIABLE = 0.064  # A variable, in one iteration.
    GRADIENT_CELL = 0.0143  # A cell of what a receiver sees, in one iteration.
    GRADIENT_PRODUCT = 0.0021  # The same cell, for each row of the encoder.
    GRADIENT_TARGET = 0.064  # A wanted symbol against one row, in one iteration.
    ROUNDED_ENTRY = 2.0  # An entry of a rounded encoder, tried over one field.
    PART_DRAWN = 9000.0  # A random part of an instance.
    PART_MESSAGE = 20.0  # A message of the instance from which the part is drawn.

    # Codes and their blocks.
    CODE_CHECK = 200.0  # A call of a verifier.
    CHECKED_TERM = 2.0  # A term that one receiver eliminates in that call.
    PRUNED_TERM = 1.0  # The same term, when a row is tried for removal.
    BLOCK = 45.0  # A block offered to the pool, or renamed by a symmetry.
    BLOCK_SYMBOL = 13.0  # A symbol of a block that is renamed, rounded or compared.
    BLOCK_ROW = 15.0  # A transmission that is offered to another sender.
    BLOCK_ROW_PAIR = 35.0  # A pair of transmissions, when a block's coefficients are chosen.
    BLOCK_CELL = 1.5  # A symbol against a transmission, when a block is renamed.
    OFFERED_CELL = 0.4  # The same cell, when a block is offered to the pool.
    SYMMETRY_APPLIED = 2.0  # A symmetry applied to one pattern.
    SIDE_INFORMATION = 3.0  # A message that a receiver has, when symmetries are sought.
    SUB_BLOCK_CODED = 100.0  # A sub-block for which a construction's code is listed and verified.
    ORBIT_SET_UP = 300.0  # An orbit of messages or of blocks, entered in a program.

    # Covers by cliques and cycles.
    CLIQUE_ROUND = 150.0  # A round that lists or prices cliques.
    CLIQUE_PRICED = 0.17  # A listed clique, in one round.
    CLIQUE_MEMBER = 1.2  # An edge given to igraph, or a member of a clique that it returns.
    CLIQUE_TAKEN = 8.0  # A clique that is weighed one by one.
    GREEDY_PAIR = 0.8  # A pair of messages, in the greedy search for cliques.
    TRIPLE_START = 40.0  # A message from which triples are listed.
    TRIPLE_CELL = 0.01  # A pair of other messages that is tried with it.
    TRIPLE = 1.0  # A triple that is found.
    SHORTEST_PATHS = 400.0  # A call of Dijkstra's method for all sources.
    PATH_PAIR = 0.125  # A pair of vertices in that call.
    PATH_ARC = 0.0033  # An arc, for each source.
    CYCLE_DRAWN = 98.0  # A random interlinked cycle.
    CYCLE_VERTEX = 1.5  # A vertex from which it is drawn.

    # Layers and multicast.
    RECEIVER_SET = 25.0  # A set of receivers that is listed or priced.
    LAYER_STEP = 300.0  # A layer's program that is built, extended or rounded.
    LAYER_CLASS_LISTED = 0.004  # A class of items against a receiver, when the program is built.
    LAYER_BYTE = 0.017  # A byte of that program's tables.
    LAYER_CLASS_PRICED = 0.006  # A class of items, or a step to one, that is priced.
    LAYER_COLUMN_PRICED = 0.17  # A column that could enter a layer's program.
    ITEM_EXTENDED = 13.0  # A class of items from which larger ones are grown.
    ITEM_CANDIDATE = 2.0  # A message that could join it.
    MULTICAST_ROUND = 900.0  # A round that shrinks a multicast group.
    MULTICAST_CELL = 0.11  # A demand against a message, in that round.
    MULTICAST_ITEM_CELL = 0.031  # A demand against an item, when amounts are rounded.

    # Minrank.
    LOCAL_MOVE = 40.0  # A move of the local search.
    LOCAL_SYMBOL = 20.0  # A symbol of the code, in that move.
    LOCAL_SPAN = 0.15  # A demand, or an ordered pair of unserved ones, in that move.
    LOCAL_SPAN_ROW = 0.026  # The same, for each row of the code.
    COLUMN_NODE = 25.0  # A node of the exhaustive search by columns.
    COLUMN_DEMAND = 0.0625  # A symbol against a demand, in that node.
    KERNEL_NODE = 10.0  # A node of the exhaustive search by kernels.
    KERNEL_CHOICE = 2.0  # A vector that is tried in that node.
    KERNEL_DEMAND = 0.5  # A demand against which that vector is tried.
    FITTING_ROUND = 5000.0  # A round of subgroups for symmetric fitting matrices.
    FITTING_ENTRY = 5.0  # A free entry of the matrix, in that round.
    RANK = 120.0  # The rank of one matrix.
    BINARY_RANK_CELL = 0.04  # A cell of that matrix over GF(2).
    FIELD_RANK_CELL = 0.4  # A cell over a larger field, or over the rationals.
    SUBSPACE_BLOCK = 200.0  # A multiset of symbols whose subspaces are all tried.
    SUBSPACE_VECTOR = 1.0  # A vector of its space.
    SPAN_NODE = 20.0  # A node of a search over spans of sums.
    SPAN_TESTED = 8.0  # A receiver's span against which a sum is tested.
    SPAN_EXTENDED = 25.0  # A receiver's span to which a sum is added.
    SPAN_ROW_COPIED = 0.2  # A row of a span that is copied.
    SPAN_TERM = 4.0  # A term of a sum that joins a span.

    # Bounds by counting.
    HOLDER_UPDATED = 0.33  # A receiver whose loss changes as a message becomes known.
    RECEIVER_QUEUED = 1.0  # A receiver that goes back in the greedy order's queue.
    ACYCLIC_CONSTRAINT = 15.0  # A receiver that stores a message, in the model of acyclic sets.
    CUT_DEMAND = 5.0  # A demand against a set of senders.
    RECURSION_NODE = 8.0  # A node of the recursion over receivers.
    RECURSION_GAIN = 2.0  # A receiver whose gain is found there.
    RECURSION_MESSAGE = 0.25  # A message that is added up for that gain.
    SUB_BLOCK = 15.0  # A sub-block of a shuffle under every placement.

    # Bounds on closed sets.
    CLOSURE = 4.0  # The closure of a set of messages.
    CLOSURE_DECODER = 0.33  # A decoder that it tries.
    COMPLETION = 15.0  # The fewest messages that complete a set.
    COMPLETION_DECODER = 0.72  # A decoder that is weighed for it.
    COMPLETION_MESSAGE = 0.0005  # A message of that decoder's sets.
    CLOSED_SET = 15.0  # A closed set that is listed, or a move on a region of them.
    CLOSED_PAIR = 2.7  # A pair of sets that could make a step, or a step that is weighed.
    CHAIN = 100.0  # A chain of closed sets that seeds the program.
    OVERLAP_ROW = 250.0  # A new closed set, compared with all the known ones.
    OVERLAP_CELL = 0.033  # A known set in that comparison.
    REGION_MESSAGE = 0.5  # A message, when a strong component of a region is found.
    REGION_PROGRAM = 2000.0  # The start of one region's program.
    ANNEALING_MOVE = 3.8  # A move of the annealing for generators.
    ANNEALING_MEMBER = 0.01  # A chosen message, in that move.

    # Bounds by entropy.
    TERM_BATCH = 400.0  # A batch of terms, or of inequalities, handled as arrays.
    JOIN = 1.8  # A term joined with a generator.
    JOIN_VARIABLE = 0.0067  # A variable of that join.
    JOIN_IMAGE = 0.000044  # The same variable, for each symmetry.
    INEQUALITY = 0.083  # An inequality, or one of its terms, listed in a batch.
    INEQUALITY_ENTRY = 0.2  # An entry of the inequalities, when a point is tested against them.
    PROOF_STEP = 300.0  # A step of a proof that is written out and checked.
    PROOF_VARIABLE = 2.0  # A variable of that step.
    ARRAY_STEP = 15.0  # A rule of dependence that is applied to an array of terms.
    TERM_RULE = 0.012  # A term of that array.
    TERM_JOINED = 0.06  # A union of two terms that is looked up.
    TERM_CLOSED = 1.5  # The closure of one term, by rules.
    TERM_SPAN_VARIABLE = 0.55  # A variable of a term whose closure takes linear algebra.
    TERM_KEY = 0.05  # A term whose key is read from a table.
    TERM_COMPARED = 2.5  # A closed set that is joined with another, or whose value is looked up.
    TERM_IMAGE = 0.1  # A set of sources and stores against a symmetry, when that table is made.
    CANONICAL_FORM = 120.0  # A call of BLISS.
    CANONICAL_ARC = 2.0  # An arc of its graph.
    QUADRUPLE_BATCH = 150.0  # A first set of Zhang and Yeung's inequality.
    QUADRUPLE_TRIPLE = 0.033  # A triple of sets that is tried with it.
    QUADRUPLE_ROW = 20.0  # A second set, or a known lemma, that is tried.
    QUADRUPLE_LOOKUP = 0.00067  # A pair of sets that is looked up for it.
    QUADRUPLE_CELL = 0.0033  # A quadruple whose slack is found.
    RATE_COLUMN = 60.0  # A column of the program for a rate region's outer bound.

    # Coded placements.
    PLACEMENT = 1000.0  # A candidate placement, or its problem for one demand, that is built.
    PLACEMENT_TERM = 12.0  # A term of its stored sums.
    PLACEMENT_VECTOR = 20.0  # A stored sum that is proposed or reduced.
    PLACEMENT_IMAGE = 1.0  # A symmetry that is applied to a new stored sum.
    PLACEMENT_ORBIT = 13.0  # A subgroup, or an image, from which longer sums are made.
    PLACEMENT_PRICED = 40.0  # A candidate held against one set of prices.
    MIXTURE = 2000.0  # The best mixture of layers at one M.
    MIXTURE_LAYER = 200.0  # A layer that could be in it.
