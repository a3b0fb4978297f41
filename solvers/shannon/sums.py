"""Shannon's bound for a problem with sums, by the entropy LP."""

from collections.abc import Iterator
from fractions import Fraction

from solvers.certificates.lines import LineProof, height_of
from solvers.numerics.clock import Clock
from solvers.problems.variables import Sums, bits_of
from solvers.shannon.inequalities import Lattice
from solvers.shannon.program import MAX_UNKNOWNS, EntropyProgram, Limit
from solvers.shannon.proofs import shortened, step_of
from solvers.shannon.search import GAIN
from solvers.shannon.spaces import SumsSpace


def proofs_for_sums(sums: Sums, above: Fraction, clock: Clock) -> Iterator[LineProof]:
    """Yield ever higher bounds: on whole stores and wants, and then on single sums too."""
    space, whole = SumsSpace(sums, clock), [*sums.has, *sums.wants, *sums.stores]
    load = Limit([(space, 1 << signal, 1) for signal in sums.signals(0)], Fraction(), 1)
    wanted = [1 << row for wants in sums.wants for row in bits_of(wants)]
    choices = whole, whole + wanted, whole + [1 << row for row in range(len(sums.rows))]
    for generators in dict.fromkeys(tuple(sorted(set(choice) - {0})) for choice in choices):
        for free in sorted({min(1, len(sums.stores)), len(sums.stores)}):
            program = EntropyProgram([load], len(sums.problem.symbols), clock)
            if not (lattice := Lattice(space, generators, free)).fill():
                return
            if len(program.keys_with(rows := lattice.inequalities())) > MAX_UNKNOWNS:
                return
            program.add(rows)
            optimum = program.solve()
            if optimum and optimum.load > above + GAIN and (weights := program.weights()):
                weights = shortened(program, weights, optimum.load)
                steps = (step_of(weight, row, space.labels) for weight, row in weights.rows)
                proof = LineProof((), tuple(weights.limits), tuple(steps))
                above = height_of(sums, proof)
                yield proof
