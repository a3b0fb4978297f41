"""The pieces of each source, named by stores, so that renaming the stores renames them.

A *part* is a source's point with a label, as F(i; j, {a, b}) is. A label's items are points, sets
of points, and words, which no renaming changes. In a shuffle, a source's point is its owner.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from string import ascii_lowercase, ascii_uppercase

from shuffle_to_graph.errors import check_limit
from solvers.problems.linear import MAX_LINEAR_SYMBOLS
from solvers.problems.placement import Renaming
from solvers.problems.renamings import Permutation
from solvers.problems.system import System

Item = int | frozenset[int] | str
Part = tuple[Item, ...]
"""The source's point, and then the label."""


def moved(part: Part, to: Callable[[int], int]) -> Part:
    """Return the part with its points renamed."""

    def image(item: Item) -> Item:
        if isinstance(item, frozenset):
            return frozenset(map(to, item))
        return to(item) if isinstance(item, int) else item

    return tuple(map(image, part))


def name_of(part: Part) -> str:
    """Return the name of a unit's part as it is typed, counting from 1."""
    owner, *label = (
        "{" + ",".join(str(k + 1) for k in sorted(item)) + "}"
        if isinstance(item, frozenset)
        else str(item if isinstance(item, str) else item + 1)
        for item in part
        if item != frozenset()
    )
    return f"F({owner};{','.join(label)})" if label else f"F({owner})"


def word_for(number: int) -> str:
    """Return A, B, ..., Z, AA, and so on: words that tell parts with one label apart."""
    first, last = divmod(number, 26)
    return (word_for(first - 1) if first else "") + ascii_uppercase[last]


def name_in(system: System, part: Part) -> str:
    """Return a part's name: F(1;2) in a shuffle, and otherwise one such as A_{12} or A_{12;3;b}.

    In the name of a file's part, capitals are other files, a word is in lower case, and 0 is no
    store.
    """
    if system.shuffle:
        return name_of(part)
    count = len(system.stores)
    comma, letters = "," if count > 9 else "", " " * count + ascii_uppercase
    (file,), *sets = (sorted(x) if isinstance(x, frozenset) else [x] for x in part)
    texts = [
        comma.join(
            x.lower() if isinstance(x, str) else letters[x].strip() or str(x + 1) for x in items
        )
        or "0"
        for items in sets
    ]
    is_plain = all(len(items) == 1 and items[0] in range(count) for items in sets)
    text = (comma if is_plain else ";").join(texts)
    return letters[int(file)] + (f"_{{{text}}}" if text[1:] else text and f"_{text}")


def part_named(system: System, name: str) -> Part | None:
    """Return a part that has this name, or None if ``name_in`` gives no such name."""
    count = len(system.stores)

    def item(text: str) -> Item:
        if text.strip("{}") != text:
            return frozenset(map(int, map(item, filter(None, text.strip("{}").split(",")))))  # type: ignore[arg-type]
        if text.isdecimal():
            return int(text) - 1 if int(text) else frozenset()
        return (
            text
            if system.shuffle
            else count + ascii_uppercase.find(text)
            if text.isupper()
            else text
        )

    if system.shuffle:
        part = tuple(map(item, re.findall(r"\{[0-9,]*\}|\w+", name[1:], re.ASCII)))
    else:
        file, _, label = name.partition("_")
        token = f"[{ascii_lowercase}]+|[A-Z]|[0-9]" + ("+" if count > 9 else "")
        groups = [list(map(item, re.findall(token, x))) for x in label.strip("{}").split(";")]
        if len(groups) == 1 and ";" not in label:
            # Single digits in ascending order may be a set, or else items in their order.
            points = [x for x in groups[0] if isinstance(x, int)]
            is_a_set = len(points) > 1 and points == sorted(points)
            groups = groups if is_a_set else [[x] for x in groups[0]]
        part = (item(file), *(x[0] if len(x) == 1 else frozenset(x) for x in groups))  # type: ignore[arg-type]
    points = [
        x for y in part for x in (y if isinstance(y, frozenset) else [y]) if isinstance(x, int)
    ]
    fits = part and part[0] in system.renamings.sources
    if not fits or not all(0 <= point < system.renamings.sources.stop for point in points):
        return None
    return part


def swap(a: int, b: int) -> Callable[[int], int]:
    """Return the renaming that exchanges two workers."""
    return lambda k: b if k == a else a if k == b else k


class Parts:
    """All that a ``group`` makes of some parts; by default, all that any renaming makes of them.

    ``column`` numbers them, source by source.
    """

    def __init__(
        self, system: System, examples: Iterable[Part], group: Iterable[Permutation] | None = None
    ) -> None:
        self.system, found = system, dict.fromkeys(examples)
        generators = system.renamings.generators() if group is None else group
        queue, moves = list(found), [to.__getitem__ for to in generators]
        for part in queue:
            check_limit(len(queue), MAX_LINEAR_SYMBOLS, "parts or more", "Use shorter labels.")
            fresh = [image for to in moves if (image := moved(part, to)) not in found]
            found |= dict.fromkeys(fresh)
            queue += dict.fromkeys(fresh)
        self.parts = sorted(found, key=lambda part: (part[0], len(name_of(part)), name_of(part)))
        self.column = {part: column for column, part in enumerate(self.parts)}
        self.pieces = len(self.parts) // system.sources

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each column."""
        return tuple(name_in(self.system, part) for part in self.parts)

    def is_kept_by(self, to: Sequence[int]) -> bool:
        """Return whether a renaming takes every part to a part."""
        return all(moved(part, to.__getitem__) in self.column for part in self.parts)

    def columns(self, to: Sequence[int]) -> list[int]:
        """Return where a renaming takes each column."""
        return [self.column[moved(part, to.__getitem__)] for part in self.parts]

    def symmetry(self, workers: Sequence[int]) -> Renaming:
        """Return the renaming that takes point k to ``workers[k]``, in every label too."""
        return self._renaming(workers, lambda part: moved(part, workers.__getitem__))

    def updates(self, wants: Sequence[int]) -> Iterator[Renaming]:
        """Yield the ways to name the pieces once worker k has got the unit of ``wants[k]``.

        1. The old and the new owner change places in each label of their unit.
        2. A label's last item is its holder, for whom the other items stand for units.
        3. Every item stands for a unit, and follows it.

        Caches are not updated, so there it is the demand alone.
        """
        count = self.system.workers
        if not self.system.needs_an_update:
            yield Renaming(tuple(wants), ())
            return

        def by_exchange(part: Part) -> Part:
            owner = self.column[part] // self.pieces
            return moved(part, swap(owner, wants[owner]))

        def by_holder(part: Part) -> Part:
            owner, holder = part[0], part[-1]
            assert isinstance(owner, int) and isinstance(holder, int)
            if holder == wants[owner]:
                return moved(part, swap(owner, holder))
            # The holder's old unit stands in for the one that it has got.
            to = [wants[holder] if wants[k] == holder else wants[k] for k in range(count)]
            to[holder] = holder
            return moved(part, to.__getitem__)

        yield self._renaming(wants, by_exchange)
        if all(isinstance(p[-1], int) and p[-1] != p[0] for p in self.parts):
            yield self._renaming(wants, by_holder)
        yield self.symmetry(wants)

    def _renaming(self, workers: Sequence[int], image: Callable[[Part], Part]) -> Renaming:
        pieces = [self.column[image(part)] % self.pieces for part in self.parts]
        starts = range(0, len(pieces), self.pieces)
        return Renaming(tuple(workers), tuple(tuple(pieces[i : i + self.pieces]) for i in starts))
