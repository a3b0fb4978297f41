"""Write a peeling proof out as Shannon inequalities, step by step as docs/results.md proves it.

It lists every cut and every order of the paths, and shares nothing with the counting rule.
"""

import math
from collections import defaultdict
from fractions import Fraction as F
from itertools import permutations, product

from solvers.certificates.checker import every_sub_block
from solvers.certificates.proofs import EntropyProof, EntropyStep, Variables


def expanded(shuffle, proof):
    return _Expansion(shuffle, proof).proof()


class _Expansion:
    """A set is a frozenset of message numbers, with ~j for the signal of worker j."""

    def __init__(self, shuffle, proof):
        instance = every_sub_block(shuffle)
        self.has = [r.has for r in instance.receivers]
        self.wants = [r.wants for r in instance.receivers]
        self.everything = frozenset(range(len(instance.messages)))
        self.free = frozenset(i for i, by in enumerate(instance.held_by) if len(by) > proof.holders)
        self.signals = [frozenset([~j]) for j in range(shuffle.workers)]
        self.owner = [shuffle.old_owner[unit] for (unit,) in shuffle.after]
        self.cycles = list(shuffle.cycles)
        self.plans = {plan.length: plan for plan in proof.plans}
        self.steps = defaultdict(F)
        self.peeled = defaultdict(F)

    def proof(self):
        unconditioned = [F()] * len(self.signals)
        for ends, chance in self.cuts(self.cycles).items():
            given = self.start(ends)
            self.add(chance, given, *self.signals)
            for j in set(range(len(self.signals))) - {self.owner[s] for s in ends}:
                self.add(chance, (), self.signals[j], given)
                unconditioned[j] += chance
            self.peel(ends, chance)
        for cycle in self.cycles:
            for turn in range(len(cycle)):
                self.cover(cycle[turn:] + cycle[:turn], [c for c in self.cycles if c != cycle])
        for (j, known), unused in self.peeled.items():
            self.add(unused, known, self.signals[j], self.signals[j])
        kept = max(unconditioned)
        for signal, weight in zip(self.signals, unconditioned, strict=True):
            self.add(kept - weight, (), signal, signal)
        sets = {s: None for step in self.steps for s in step}
        number = {s: i for i, s in enumerate(sets)}
        return EntropyProof(
            tuple(
                Variables(tuple(i for i in s if i >= 0), tuple(~i for i in s if i < 0))
                for s in sets
            ),
            tuple(
                EntropyStep(weight / kept, (number[given],), tuple(map(number.get, parts)))
                for (given, *parts), weight in self.steps.items()
            ),
        )

    def add(self, weight, given, *parts):
        assert weight >= 0
        if weight and all(parts):
            self.steps[frozenset(given), *map(frozenset, parts)] += weight

    def cuts(self, cycles):
        choices = [
            [
                ([cycle[(end + turn) % len(cycle)] for end in ends], weight / len(cycle))
                for weight, ends in self.plans[len(cycle)].cuts
                for turn in range(len(cycle))
            ]
            for cycle in cycles
        ]
        found = defaultdict(F)
        for choice in product(*choices):
            ends = frozenset(end for part, _ in choice for end in part)
            found[ends] += math.prod(chance for _, chance in choice)
        return found

    def start(self, ends):
        return self.free.union(*(self.wants[s] for s in ends))

    def peelings(self, ends):
        """For each order of the paths: each peeled worker, what is known before, and the chance."""
        for order in permutations(ends):
            known = self.start(ends)
            for end in order:
                v = self.owner[end]
                while v not in ends:
                    yield v, known, F(1, math.factorial(len(ends)))
                    known, v = known | self.has[v] | self.wants[v], self.owner[v]
            yield None, known, F(1, math.factorial(len(ends)))

    def peel(self, ends, chance):
        every = frozenset().union(*self.signals)
        for v, known, share in self.peelings(ends):
            if v is None:
                self.add(chance * share, known, every, every)
            else:
                self.add(chance * share, known | self.signals[v], every, self.has[v])
                self.peeled[v, known] += chance * share

    def cover(self, cycle, others):
        j = cycle[0]
        for target, chance in self.cuts([cycle]).items():
            for rest, odds in self.cuts(others).items() if cycle[-1] in target else ():
                sets = defaultdict(F)
                for weight, source, ends in self.plans[len(cycle)].covers:
                    if {cycle[i] for i in ends} == target:
                        for v, known, share in self.peelings(rest | {cycle[i] for i in source}):
                            if v == j:
                                self.peeled[j, known] -= odds * weight * share
                                sets[self.has[j] - known] += odds * weight * share
                self.shearer(j, self.has[j] - self.start(target | rest), odds * chance, sets)

    def shearer(self, j, whole, needed, sets):
        signal, atoms, before = self.signals[j], defaultdict(set), frozenset()
        for i in whole:
            atoms[frozenset(s for s in sets if i in s)].add(i)
        for s, weight in sets.items():
            self.add(weight, self.everything - s, signal, s - whole)
        for inside, atom in atoms.items():
            later = self.everything - before - atom
            for s in inside:
                self.add(sets[s], later | signal, atom, before - s)
            spare = sum(sets[s] for s in inside) - needed
            self.add(max(spare, 0), later, signal, atom)
            self.add(max(-spare, 0), later | signal, atom, atom)
            before |= atom
