"""A local search for minrank: forget a few rows of a code, and serve their demands with fewer.

The rows that would newly serve a demand form an affine space: its symbol, plus anything that it
has, plus anything sent so far. So a greedy step intersects these spaces for as many demands as it
can, which is linear algebra. With no earlier rows to lean on that finds a clique; with them, it
finds cycles, MDS codes and alignments. A move keeps the span of most demands' decoding rows,
rebuilds the rest so, and is accepted unless the code got longer.

It proves nothing. A move costs about (unserved demands)^2 x symbols^2 operations on integers.

The search is our own; see ``docs/solvers.md``. Minrank is from Bar-Yossef, Birk, Jayram and Kol,
"Index Coding with Side Information", doi:10.1109/FOCS.2006.42.

>>> import indexcoding as ic
>>> instance = ic.catalogue("directed-cycle", 4)
>>> print(ic.solve(instance, "minrank-search", effort=1).load)
3
"""

from collections.abc import Iterable, Sequence
from random import Random

from solvers.contract.broadcast import Broadcast, bits
from solvers.numerics.field import Field
from solvers.numerics.packed import Echelon, PackedRows
from solvers.numerics.work import Work

# Forgetting more rows than this seldom gives a code that is as short.
_MOST_FORGOTTEN = 6


class LocalSearch:
    """``start`` may be any rows; the demands that they leave are served greedily."""

    def __init__(
        self, problem: Broadcast, field: Field, random: Random, start: Iterable[Sequence[int]] = ()
    ) -> None:
        self._problem, self._random, self._count = problem, random, len(problem)
        self._algebra = algebra = PackedRows(field, 2 * len(problem) + 1)
        self._lacks = [
            algebra.spread(problem.everything & ~has ^ 1 << i) for i, has in problem.demands
        ]
        self._near = [has | 1 << i for i, has in problem.demands]
        rows, everyone = list(map(algebra.pack, start)), list(range(len(problem.demands)))
        decoding = self._served(rows, everyone, len(problem)) or {}
        self._decoding = [decoding[d] for d in everyone]
        self._rows = self._basis(self._decoding)
        self.idle = 0

    def __len__(self) -> int:
        return len(self._rows)

    def encoder(self) -> list[list[int]]:
        """The rows of the shortest code so far."""
        return [self._algebra.unpack(row, self._count) for row in self._rows]

    def move(self) -> float:
        """Try one move, and give its work. ``idle`` counts those since the code got shorter."""
        self.idle += 1
        random, length = self._random, len(self._rows)
        forgotten = min(length, random.randint(2, _MOST_FORGOTTEN))
        span: Echelon = {}
        kept, unserved = list[int](), []
        for d in self._far_to_near():
            if rest := self._algebra.remainder(span, self._decoding[d]):
                if len(kept) < length - forgotten:
                    self._algebra.extend(span, [rest])
                    kept.append(self._decoding[d])
                else:
                    unserved.append(d)
        spans = len(self._decoding) + len(unserved) ** 2 * 2
        work = Work.LOCAL_MOVE + Work.LOCAL_SYMBOL * self._count
        work += spans * (Work.LOCAL_SPAN + Work.LOCAL_SPAN_ROW * length)
        if (decoding := self._served(kept, unserved, forgotten)) is None:
            return work
        for d, row in decoding.items():
            self._decoding[d] = row
        self._rows = self._basis(self._decoding)
        self.idle *= len(self._rows) == length
        return work

    def _far_to_near(self) -> list[int]:
        """The demands in a random order, in which those round a random one come last."""
        random, near = self._random, self._near
        order = random.sample(range(len(near)), len(near))
        region = near[order[0]]
        for _ in range(random.randrange(4)):
            region |= near[random.choice([d for d in order if near[d] & region])]
        demands = self._problem.demands
        if 2 * region.bit_count() < self._count:
            order.sort(key=lambda d: region >> demands[d][0] & 1)
        return order

    def _basis(self, rows: list[int]) -> list[int]:
        span: Echelon = {}
        return [row for row in rows if not self._algebra.extend(span, [row])]

    def _seen_by(self, d: int, rows: list[int]) -> list[int]:
        """From the top: each row on what the demand lacks, on its symbol, and whole."""
        width, lacks = self._algebra.width, self._lacks[d]
        own, entry, top = self._problem.demands[d][0] * width, 2**width - 1, self._count * width
        return [((row & lacks) << width | row >> own & entry) << top | row for row in rows]

    def _served(self, rows: list[int], demands: list[int], most: int) -> dict[int, int] | None:
        """A decoding row for each demand, if at most so many more rows serve them all."""
        algebra, whole = self._algebra, (1 << self._count * self._algebra.width) - 1
        spans: dict[int, Echelon] = {d: {} for d in self._random.sample(demands, len(demands))}
        decoding = {}
        for added in range(most + 1):
            for d, span in list(spans.items()):
                algebra.extend(span, self._seen_by(d, rows), self._count)
                if self._count in span:
                    decoding[d] = spans.pop(d)[self._count][1] & whole
            if not spans:
                return decoding
            if added < most and (row := self._row_for_many(spans, all_of_them=added == most - 1)):
                rows = [row]
            else:
                break
        return None

    def _row_for_many(self, spans: dict[int, Echelon], *, all_of_them: bool) -> int:
        """The candidates are ``row`` plus any combination of ``free``. Each demand narrows them."""
        algebra, random, count = self._algebra, self._random, self._count
        whole = (1 << count * algebra.width) - 1
        first, *others = random.sample(list(spans), len(spans))
        wanted, has = self._problem.demands[first]
        row, free = algebra.unit(wanted), list(map(algebra.unit, bits(has)))
        for d in others:
            span, (seen, *directions) = spans[d].copy(), self._seen_by(d, [row, *free])
            unchanged = algebra.extend(span, directions, count)
            rest = algebra.remainder(span, seen)
            if count in span and rest <= whole:
                rest = algebra.add(rest, random.choice(span[count][1:]))
            if 0 < rest >> count * algebra.width < algebra.order:
                row, free = rest & whole, unchanged
            elif all_of_them:
                return 0
        for direction in free:
            row = algebra.add(row, random.choice(algebra.multiples(direction)))
        return row
