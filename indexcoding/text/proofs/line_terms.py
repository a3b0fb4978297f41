"""Short names for the terms in the proof of a line, and how each term comes to its name."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction

from indexcoding.text.proofs.wording import signed_sum
from indexcoding.text.prose import Formula, Math, arrows, mixed, moved_cycles
from indexcoding.text.systems import symmetry_parts
from solvers.certificates.lines import LineProof, image_of
from solvers.certificates.masks import mask_of
from solvers.problems.renamings import Permutation
from solvers.problems.variables import RandomVariables, SystemVariables, bits_of


def listed(variables: RandomVariables, term: int) -> str:
    """Return the names of a term's variables, with commas between them."""
    return ",".join(map(variables.name, bits_of(term)))


class TermNames:
    """h1, h2, ... for the terms whose entropy is unknown, and the forms in which each appears."""

    def __init__(self, system: RandomVariables, proof: LineProof) -> None:
        self._system, self._parents = proof.variables_of(system), dict[int, int]()
        self.forms: dict[int, dict[str, None]] = {}
        for renamed in proof.renamings:
            a, b = map(self._root, (mask_of(renamed.term), image_of(self._system, renamed)))
            self._parents |= {a: b} if a != b else {}

    def _root(self, term: int) -> int:
        term = self._system.closed(term)
        while term in self._parents:
            term = self._parents[term]
        return term

    def bare(self, term: int) -> int:
        """Return a term without the sources that the rest of it determines with no signal."""
        system, signals = self._system, term >> (first := self._system.signal(0, 0)) << first
        for source in reversed(list(bits_of(term & (1 << system.counts[0]) - 1))):
            if system.closed(term ^ signals ^ 1 << source) >> source & 1:
                term ^= 1 << source
        return term

    def written(self, term: int) -> str:
        """Write the entropy of a term."""
        return f"H({','.join(map(self._system.name, bits_of(self.bare(term))))})"

    def gathered(self, terms: Iterable[tuple[int, Fraction]]) -> dict[int, Fraction]:
        """Add up the factors of closed terms that are equal. Known terms are left out."""
        firsts, total = dict[int, int](), defaultdict[int, Fraction](Fraction)
        for term, factor in terms:
            if self._system.entropy(term) is None:
                total[firsts.setdefault(self._root(term), term)] += factor
        return {term: factor for term, factor in total.items() if factor}

    def short(self, terms: Iterable[tuple[int, Fraction | int]]) -> str:
        """A sum of terms in their names, with those that are known as a number."""
        total = defaultdict[str, Fraction](Fraction)
        for term, factor in terms:
            if (known := self._system.entropy(self._system.closed(term))) is None:
                self.forms.setdefault(root := self._root(term), {})[self.written(term)] = None
                total[f"h{list(self.forms).index(root) + 1}"] += factor
            else:
                total[""] += factor * known
        return signed_sum((total[name], name) for name in sorted(total, key=lambda name: not name))


class Reductions:
    """Each term as a number, or through one renaming as the term that defines its unknown."""

    def __init__(self, system: SystemVariables, proof: LineProof) -> None:
        self._system, self.names = system, TermNames(system, proof)
        self._wider = wider = proof.variables_of(system)
        self._shown: set[str] = set()
        # For a closed term: the term that defines its unknown, and the renaming that gives that.
        self._ways: dict[int, tuple[int, Permutation]] = {}
        self._links = defaultdict[int, list[tuple[int, Permutation]]](list)
        for renamed in proof.renamings:
            a, b = map(wider.closed, (mask_of(renamed.term), image_of(wider, renamed)))
            self._links[b].append((a, tuple(renamed.to)))
            self._links[a].append((b, tuple(map(renamed.to.index, range(len(renamed.to))))))

    def of(self, terms: Iterable[int]) -> Iterator[Formula]:
        """A line for each of these. One that was reduced before is only recalled."""
        for term in terms:
            written, value = self.names.written(term), self.names.short([(term, 1)])
            if written in self._shown:
                yield Formula(f"{written} = {value}", ["as above"])
            else:
                self._shown.add(written)
                yield self._first_time(term, value)

    def _first_time(self, term: int, value: str) -> Formula:
        system, names = self._wider, self.names
        closed, bare, forms = system.closed(term), names.bare(term), [names.written(term)]
        if system.entropy(closed) is not None:
            gives = f"gives `{listed(system, closed)}`" if closed != bare else "independence"
            return Formula(f"{forms[0]} = {value}", mixed(gives))
        changes = ("gives", names.bare(closed) & ~bare), ("makes", bare & ~closed)
        facts = [f"{verb} `{listed(system, some)}`" for verb, some in changes if some]
        forms.append(names.written(closed))
        if closed not in self._ways:
            self._define(closed)
            facts.append(f"defines `{value}`")
        elif (way := self._ways[closed])[0] != closed:
            forms.append(names.written(way[0]))
            facts.append(self._renaming(closed, way[1]))
        remark = mixed("; ".join(facts) or "definition")
        return Formula(" = ".join([*dict.fromkeys(forms), value]), remark)

    def _define(self, first: int) -> None:
        """A chain of the proof's renamings becomes a single one."""
        self._ways[first] = first, self._system.system.renamings.identity
        queue = [first]
        for term in queue:
            for other, to in self._links[term]:
                if other not in self._ways:
                    self._ways[other] = first, tuple(self._ways[term][1][point] for point in to)
                    queue.append(other)

    def _renaming(self, term: int, to: Permutation) -> str:
        variables, system = self._system, self._system.system
        if system.is_symmetric:
            titles = [str(k + 1) for k in range(system.workers)]
            titles += map(variables.name, range(len(to) - system.workers))
            text = f"rename `{arrows([titles[k] for k in cycle] for cycle in moved_cycles(to))}`"
        else:
            # The renamed demands below say all that a term shows of the users' places.
            parts = symmetry_parts(system, to, with_users=False)
            text = "rename " + "".join(f"`{x}`" if isinstance(x, Math) else x for x in parts)
        for d, demand in enumerate(variables.demands):
            new = system.renamings.renamed(demand, to)
            if term & mask_of(variables.signals(d)) and new != demand:
                image = variables.demand_name(variables.demands.index(new))
                text += f", `{variables.demand_name(d)}` to `{image}`"
        return text
