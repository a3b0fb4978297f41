"""The inequalities that add up to a line: on the sizes, the loads, the steps and uncoded bits.

``solvers.certificates.averaging`` has the checker's rules for unequal sizes, the average load and
uncoded storage. Here each rule becomes rows that a reader can add up.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from indexcoding.text.proofs.line_terms import TermNames, listed
from indexcoding.text.proofs.wording import signed_sum
from indexcoding.text.prose import Grid, Line, Math, Prose, say
from indexcoding.text.systems import listing, parameter_symbols, symmetry_parts
from solvers.certificates import averaging
from solvers.certificates.lines import LineProof, line_of, sum_of, terms_of
from solvers.certificates.masks import mask_of
from solvers.problems.demands import reached_from
from solvers.problems.renamings import Permutation
from solvers.problems.variables import RandomVariables, SystemVariables
from solvers.storage.symmetries import group_elements

# A longer table of the ways to store a bit shows only the cheapest ways.
_MOST_HOLDINGS = 40
# With more unknowns, that table shows only their sum.
_MOST_COLUMNS = 6

Terms = Sequence[tuple[int, Fraction | int]]
"""Terms, each with its factor."""


class ProofRow(NamedTuple):
    """The inequality ``left >= right``. A side is a sum of entropies, or else a formula."""

    rule: str
    weight: Fraction
    left: Terms | str
    right: Terms | str

    @property
    def terms(self) -> list[int]:
        """The terms of both sides, in order."""
        sides = (side for side in (self.left, self.right) if not isinstance(side, str))
        return [term for side in sides for term, _ in side]

    def stated(self, names: TermNames) -> str:
        """Write the inequality with its entropies in full."""
        return " >= ".join(
            side if isinstance(side, str) else signed_sum((x, names.written(t)) for t, x in side)
            for side in (self.left, self.right)
        )

    def short(self, names: TermNames) -> str:
        """Write the inequality in the unknowns h1, h2, and so on."""
        sides = (self.left, self.right)
        return " >= ".join(side if isinstance(side, str) else names.short(side) for side in sides)


def load_rows(variables: RandomVariables, proof: LineProof, loads: Sequence[str]) -> list[ProofRow]:
    """Return the rows in which each listed demand's load, as named, bounds its signals."""
    return [
        ProofRow("load", weight, load, [(1 << signal, 1) for signal in variables.signals(demand)])
        for demand, (weight, load) in enumerate(zip(proof.loads, loads, strict=True))
        if weight
    ]


def step_rows(variables: RandomVariables, proof: LineProof, names: TermNames) -> Iterator[ProofRow]:
    """Yield a row for each common information that has a weight, and for each step."""
    for variable, common in enumerate(proof.commons, variables.width):
        if common.weight:
            yield ProofRow("common information", common.weight, *_sides(common.terms(variable)))
    wider = proof.variables_of(variables)
    for step in sorted(proof.steps, key=lambda step: mask_of(step.given).bit_count()):
        left, right = _sides(terms_of(step))
        given = listed(wider, names.bare(mask_of(step.given)))
        rule = f"given `{given}`" if given else "subadditivity"
        yield ProofRow("monotonicity" if len(left) == 1 else rule, step.weight, left, right)


def _sides(terms: Iterable[tuple[int, int]]) -> tuple[Terms, Terms]:
    total = dict[int, int]()
    for term, factor in terms:
        total[term] = total.get(term, 0) + factor
    total.pop(0, None)
    return [(t, x) for t, x in total.items() if x > 0], [(t, -x) for t, x in total.items() if x < 0]


class _Way(NamedTuple):
    """An orbit of ways to store a bit, with the mean that the bit adds to each term and in all."""

    orbit: list[averaging.Holding]
    shares: list[Fraction]
    cost: Fraction


class LineRows:
    """The rows of one checked proof for a system, and the notes that justify them."""

    def __init__(self, variables: SystemVariables, proof: LineProof, names: TermNames) -> None:
        self._variables, self._proof, self._names = variables, proof, names
        self._system = system = variables.system
        self._symbols = list(parameter_symbols(system).values())
        self._moves = sorted({*proof.symmetries, *(renamed.to for renamed in proof.renamings)})
        self._weights = dict(zip(variables.demands, proof.loads, strict=True))
        self._scale = averaging.weight_of_the_load(system, self._moves, self._weights)

    @property
    def rows(self) -> list[ProofRow]:
        """These are the proof's rows, and their weighted sum is ``total``."""
        variables, proof = self._variables, self._proof
        rows = [
            ProofRow("storage", weight, self._mean_size(k), [(1 << variables.storage(k), 1)])
            for k, weight in enumerate(proof.storages)
            if weight
        ]
        if self._system.is_average:
            rows += self._average_rows()
        else:
            rows += load_rows(variables, proof, ["R"] * len(proof.loads))
        rows += step_rows(variables, proof, self._names)
        if self._left:
            least = str(sum(self._least.values()))
            rows.append(ProofRow("uncoded storage", Fraction(1), [*self._left.items()], least))
        return rows

    def total(self) -> str:
        """Return the sum of the rows, with all numbers on the right."""
        line, scale = line_of(self._variables, self._proof), self._scale
        left = zip([*line.slopes, Fraction(1)], [*self._symbols, "R"], strict=True)
        return f"{signed_sum((scale * x, name) for x, name in left)} >= {scale * line.height}"

    # The symmetries and the sizes.

    def _mean_size(self, store: int) -> str:
        """Return the mean size of the stores to which the symmetries take this one."""
        alone = [Fraction(k == store) for k in range(len(self._system.stores))]
        factors, fixed = self._system.sizes.weighted(averaging.weights_of_sizes(self._moves, alone))
        return signed_sum([*zip(factors, self._symbols, strict=True), (fixed, "")])

    def _generators(self) -> list[Permutation]:
        """Return the proof's symmetries, without those that earlier ones generate."""
        identity, found = self._system.renamings.identity, list[Permutation]()
        group = {identity}
        for to in self._moves:
            if to not in group:
                found.append(to)
                group = set(group_elements(identity, found))
        return found

    def averaging(self) -> Prose:
        """Name the symmetries that the proof averages over, and the loads in an average."""
        system, lines = self._system, Prose()
        if system.is_plain:
            return lines
        if generators := self._generators():
            text = (
                "Each entropy below is a mean over the group that the following symmetries "
                "generate, so that a renaming in this group keeps it."
            )
            sizes = list(system.stores.values())
            if any(size != sizes[to[k]] for to in generators for k, size in enumerate(sizes)):
                text += " A store's entropy is then at most the mean size of its images."
            lines += [say(text), *(Line(symmetry_parts(system, to), 1) for to in generators)]
        if system.is_average:
            noun, chances = system.words.demand, self._chances
            what = f"the load of the {noun}"
            if generators:
                what = f"the mean load of the {noun}s to which the group takes the {noun}"
            example = next(iter(chances))
            if len(self._variables.demands) > 1:
                what += f" {example.removeprefix('R_')}"
            stated = listing(f"`{chance}` for `{name}`" for name, chance in chances.items())
            lines.append(
                say(
                    f"`{example}` is {what}{', and so on' if len(chances) > 1 else ''}. In R, each "
                    f"load counts with its probability, which is {stated}. No load is negative."
                )
            )
        return lines

    # The average load.

    @cached_property
    def _orbits(self) -> dict[str, list[tuple[int, ...]]]:
        """The orbits of the demands that have a weight, by the name of their mean load."""
        found, renamed = dict[str, list[tuple[int, ...]]](), self._system.renamings.renamed
        for place, (demand, weight) in enumerate(self._weights.items()):
            if weight and not any(demand in orbit for orbit in found.values()):
                name = f"R_{self._variables.demand_name(place) or 'a'}"
                found[name] = reached_from([demand], lambda x: (renamed(x, t) for t in self._moves))
        return found

    @property
    def _chances(self) -> dict[str, Fraction]:
        count = self._system.demands.count
        return {name: Fraction(len(orbit), count) for name, orbit in self._orbits.items()}

    def _average_rows(self) -> Iterator[ProofRow]:
        chances = self._chances
        name_of = {demand: name for name, orbit in self._orbits.items() for demand in orbit}
        yield ProofRow("average", self._scale, "R", signed_sum((x, n) for n, x in chances.items()))
        loads = [name_of.get(demand, "") for demand in self._weights]
        yield from load_rows(self._variables, self._proof, loads)
        for name, orbit in self._orbits.items():
            used = sum(self._weights.get(demand, 0) for demand in orbit)
            if spare := self._scale * chances[name] - used:
                yield ProofRow("no load is negative", spare, name, "0")

    # Uncoded storage.

    @cached_property
    def _left(self) -> dict[int, Fraction]:
        """The unknown terms that the steps leave. Only a proof for uncoded storage has any."""
        return self._names.gathered(sum_of(self._variables, self._proof).items())

    @cached_property
    def _ways(self) -> list[_Way]:
        ways, sources = [], self._system.sources
        for orbit in averaging.orbits_of_holdings(self._system, self._moves):
            bits = [1 << source | held << sources for source, held in orbit]
            shares = [Fraction(sum(bool(t & bit) for bit in bits), len(bits)) for t in self._left]
            costs = (x * share for x, share in zip(self._left.values(), shares, strict=True))
            ways.append(_Way(orbit, shares, sum(costs, Fraction())))
        return ways

    @cached_property
    def _least(self) -> dict[int, Fraction]:
        """The least that a whole source adds to the terms that are left."""
        dearest_first = sorted(self._ways, key=lambda way: -way.cost)
        least = {source: way.cost for way in dearest_first for source, _ in way.orbit}
        return dict(sorted(least.items()))

    def uncoded_table(self) -> Prose:
        """Justify the row for uncoded storage by a table of the ways to store one bit."""
        if not self._left:
            return []
        variables, system, ways = self._variables, self._system, self._ways
        source = system.words.source
        text = (
            "The last inequality holds for uncoded storage. There, a term without signals counts "
            f"the bits that its {source}s and its stores hold. The table has what one bit adds to "
            "the left side, for each set of stores that may hold it."
        )
        if system.senders or system.owned_by(0):
            owner = "A unit's owner holds all its bits."
            reach = "A user must find each bit that it may want in its stores or a sender's."
            text += f" {owner if system.owned_by(0) else reach}"
        if any(len(way.orbit) > 1 for way in ways):
            text += " A row stands for all its images under the symmetries, and has their mean."
        if len(ways) > _MOST_HOLDINGS:
            text += f" Of the {len(ways):,} rows, only a least one for each {source} is shown."
            cheapest = (way for way in ways if way.cost == self._least[way.orbit[0][0]])
            ways = list({way.orbit[0][0]: way for way in cheapest}.values())
        shown = len(self._left) if len(self._left) <= _MOST_COLUMNS else 0
        header = [Math(self._names.short([(term, 1)])) for term in self._left][:shown]
        rows = [
            [
                Math(variables.name(first)),
                Math(listed(variables, held << system.sources)) if held else "no store",
                *map(Math, shares[:shown]),
                Math(cost),
            ]
            for ((first, held), *_), shares, cost in ways
        ]
        least = listing(f"`{x}` for `{variables.name(k)}`" for k, x in self._least.items())
        end = (
            f"Each {source} has the size 1, so it adds at least the least of its rows: {least}. "
            f"That makes `{sum(self._least.values())}`."
        )
        return [say(text), Grid(["bit of", "held by", *header, "adds"], rows), say(end)]
