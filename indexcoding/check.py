"""Check what indexcoding saved, without indexcoding.

    python -I -S check.py FOLDER        (or one FILE; by default, the folder of this file)

It exits with 0 and prints the statement that it has proved, or with 1 and the reason. It uses the
standard library alone, shares no code with the package, and computes in integers and fractions.
Read it from the top: shapes, problems, codes, proofs, converses, regions, sums, systems, storage
schemes, lines, folders.

A problem has independent messages, receivers that have some and want others, and senders that
have some. Sender j broadcasts a signal X_j. The load is the total length of the signals.
A set of messages is held as an integer, with bit i for message i.
"""

import csv
import gzip
import io
import json
import math
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations, islice, permutations, product
from operator import itemgetter, le
from pathlib import Path
from typing import Any, NamedTuple

Json = Any

ASSUMPTIONS = {
    "shannon": "Shannon's inequalities, with exact decoding or in the limit of long messages.",
    "induction": "Lemma 1 of Wan, Tuninetti, Ji, Caire and Piantanida, 'Fundamental Limits of "
    "Decentralized Data Shuffling': a wanted bit that w workers store costs at least 1/w.",
    "zhang-yeung": "Zhang and Yeung's inequality, which docs/bounds.md proves by the copy lemma.",
    "ingleton": "Ingleton's inequality, which holds for linear codes only.",
    "copy": "The copy lemma, which docs/bounds.md proves.",
    "common": "Two subspaces have a common information, so the bound is for linear codes only.",
    "symmetry": "Entropies may be averaged over the symmetries of a problem.",
    "renaming": "Entropies may be averaged over a group of symmetries of the system. Then a term "
    "and its image have one entropy, and sizes and loads are the means over their orbits.",
    "counting": "The bound on uncoded caches by counting, which docs/caching.md proves.",
    "peeling": "The peeling inequality, which docs/results.md proves from Shannon's inequalities.",
    "placements": "The least load is convex in the sub-blocks' sizes. So, averaging over renamings "
    "of the workers, every uncoded placement does no better than some evenly spread one.",
    "batches": "With q units a worker, a shuffle splits into q permutations, which are served in "
    "turn; and moving whole batches is the case q = 1 with units q times as long.",
    "odd-field": "Data is counted in symbols of the field. Over GF(3), GF(5) or another odd prime, "
    "a code or scheme reaches its load on binary data only in the limit of long units.",
    "update": "The storage update uses the whole shuffle: every worker knows which units all "
    "workers get, and not only its own. It uses no later shuffle.",
    "restoring": "To restore the placement, a worker uses the whole shuffle: it knows which units "
    "all workers get, and not only its own. It uses no later shuffle.",
    "listing": "The problems listed in collection.jsonl.gz are those of the file that it names.",
    "formula": "The load of each construction that a scheme names. The paper has Schemes A, B "
    "and C and the centralized one; docs/results.md and docs/coded-storage.md prove the others.",
}
relied_on: set[str] = set()


class InvalidError(Exception):
    """A claim does not hold."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise InvalidError(reason)


@lru_cache(maxsize=1024, typed=True)
def number(value: Json) -> Fraction:
    """A fraction such as "7/3". The exponent is kept short, since it would be computed."""
    text, form = str(value).strip(), r"[+-]?(\d+\s*/\s*\d+|(\d+\.?\d*|\.\d+)([eE][+-]?\d\d?)?)"
    require(len(text) <= 1000 and re.fullmatch(form, text), f"{text[:40]!r} is no number")
    return Fraction("".join(text.split()))


def index(value: Json, count: int | float, what: str) -> int:
    require(type(value) is int and 0 <= value < count, f"there is no {what} {value!r}")
    return int(value)


def as_set(values: Iterable[Json], count: int, what: str = "message") -> int:
    return sum(1 << i for i in {index(value, count, what) for value in values})


def amounts(values: Json, count: int, what: str) -> list[Fraction]:
    found = list(map(number, values))
    require(len(found) == count and min(found, default=0) >= 0, f"a {what} is missing or negative")
    return found


def union(sets: Iterable[int]) -> int:
    total = 0
    for members in sets:
        total |= members
    return total


# Shapes -----------------------------------------------------------------------------------------

# A shape is a set of types, a list of the shape of each item, or a dict of shapes by key. A key
# with "?" may be absent. A proof or a layer has the shape of its kind.
WHOLE, NUMBER, TEXT, FLAG = {int}, {int, float, str}, {str}, {bool}
OR_NULL, NAME = {int, type(None)}, {int, str}
SHUFFLE = {"before": [{int, list}], "after": [{int, list}]}
INSTANCE = {
    "messages": [{"name": NAME, "size": NUMBER}],
    "receivers": [{"name": NAME, "has": [WHOLE], "wants": [WHOLE]}],
    "senders": [{"name": NAME, "has": [WHOLE]}],
    "origin?": {**SHUFFLE, "placement": {dict}, "centralized": FLAG},
}
BLOCK = {
    "field": {"order": WHOLE, "modulus?": OR_NULL},
    "symbols": [WHOLE],
    "transmissions": [{"terms": [{list}]}],
    "label?": TEXT,
}
STEP = {"given": [WHOLE], "parts": [WHOLE]}
VARIABLES = {"messages": [WHOLE], "senders": [WHOLE]}
ENTROPY = {
    "sets": [VARIABLES],
    "steps": [STEP],
    "symmetries": [{**VARIABLES, "receivers": [WHOLE]}],
    "weights?": [NUMBER],
}
SIDES = {"first": [WHOLE], "second": [WHOLE]}
LEMMA = {
    "parts": WHOLE,
    "auxiliaries": [SIDES],
    "steps": [{**SIDES, "weight": WHOLE, "given": [WHOLE]}],
}
PLAN = {"cuts": [{"ends": [WHOLE]}], "covers": [{"source": [WHOLE], "target": [WHOLE]}]}
PROOFS = {
    "acyclic": {"order": [WHOLE]},
    "induction": {"hosts": [OR_NULL]},
    "recursion": {"steps": [{"given": [WHOLE], "receivers": [OR_NULL], "senders": [WHOLE]}]},
    "entropy": ENTROPY,
    "non-shannon": {**ENTROPY, "quadruples": [STEP], "lemmas?": [LEMMA]},
    "peeling": {"plans": [PLAN]},
}
FLOOR = {"objective?": {"costs": [NUMBER]}, "proof": PROOFS}
CODE = {"instance": INSTANCE, "blocks": [BLOCK], "certificate?": FLOOR}
CONVERSE = {"parts": [{**SHUFFLE, "proof": PROOFS}]}
REGION = {
    "whole": FLAG,
    "closed": FLAG,
    "capacities": [NUMBER],
    "weights": [NUMBER],
    "instance": INSTANCE,
    "inequalities": [{"factors": [NUMBER], "proof": PROOFS}],
    "corners": [{"rates": [NUMBER], "blocks": [BLOCK]}],
}
SENT = {"pieces": WHOLE, "transmissions": [{"terms": [{list}]}]}
SUMS, FIELD = [[{list}]], BLOCK["field"]
LINEAR = {
    "field": FIELD,
    "symbols": [TEXT],
    "receivers": [{"name": TEXT, "has": SUMS, "wants": SUMS}],
    "senders": [{"name": TEXT, "has": SUMS}],
}
LINE_STEPS = [{"given": [WHOLE], "parts": [[WHOLE]]}]
ORDERS = {"orders": [{"order": [WHOLE]}], "steps?": LINE_STEPS}
LINE = {
    "demands": [[WHOLE]],
    "storages": [NUMBER],
    "loads": [NUMBER],
    "steps": LINE_STEPS,
    "renamings": [{"term": [WHOLE], "to": [WHOLE]}],
    "commons?": [SIDES],
}
PLANE = {"slopes": {dict}, "proof": {"symmetries?": [[WHOLE]], "uncoded?": FLAG}}
DESCRIPTION = {
    "files?": OR_NULL,
    "users?": {dict, type(None)},
    "senders?": {dict, type(None)},
    **dict.fromkeys(["shuffle?", "centralized?"], FLAG),
    "stores": {dict},
    "demands?": {str, dict, list},
    "load?": TEXT,
    "q?": WHOLE,
}
LAYERS = {
    "formula": {"rule": TEXT, "parameter": WHOLE},
    "uncoded": {
        "centralized?": FLAG,
        "placement": {dict},
        "update": [WHOLE],
        "codes": [{"before": [WHOLE], "after": [WHOLE], "blocks": [BLOCK]}],
    },
    "coded": {
        "centralized?": FLAG,
        "field": FIELD,
        "names?": [TEXT],
        "stores": [SUMS],
        "symmetries": [{"workers": [WHOLE], "pieces": [[WHOLE]]}],
        "deliveries": [{**SENT, "wants": [WHOLE], "update": [[WHOLE]]}],
    },
}
RESULT = {
    **dict.fromkeys(["kind", "method", "status", "cycles?"], TEXT),
    **dict.fromkeys(["K?", "q?", "instance?", "seed?"], WHOLE),
    "instances?": [WHOLE],
}


def check_shape(value: Json, shape: Json, name: str = "the file") -> None:
    """Otherwise "12" could pass for a list, or 1 for true. Other values are checked where used."""
    types = shape if type(shape) is set else {type(shape)}
    require(type(value) in types, f"{name} is malformed: it holds a {type(value).__name__}")
    if type(shape) is list:
        for item in value:
            check_shape(item, shape[0], name)
    elif shape is PROOFS or shape is LAYERS:
        require(value["kind"] in shape, f"{name} is of no known kind")
        check_shape(value, shape[value["kind"]], name)
    elif type(shape) is dict:
        for key, inner in shape.items():
            if (bare := key.rstrip("?")) == key or bare in value:
                check_shape(value[bare], inner, f'"{bare}"')


# Problems ---------------------------------------------------------------------------------------


class Shuffle(NamedTuple):
    """Each worker's units before and after."""

    before: list[list[int]]
    after: list[list[int]]

    def owners(self) -> dict[int, int]:
        return {unit: k for k, batch in enumerate(self.before) for unit in batch}

    def cycle_type(self) -> tuple[int, ...]:
        """For q = 1, the lengths of the permutation's cycles."""
        owner, unseen, lengths = self.owners(), set(range(len(self.before))), []
        while unseen:
            k, length = min(unseen), 0
            while k in unseen:
                unseen.remove(k)
                k, length = owner[self.after[k][0]], length + 1
            lengths.append(length)
        return tuple(sorted(lengths))


class Problem(NamedTuple):
    """The entries from ``shuffle`` on are set if it was rebuilt from a shuffle."""

    sizes: list[Fraction]
    has: list[int]
    wants: list[int]
    stores: list[int]
    shuffle: Shuffle | None = None
    shares: dict[int, Fraction] | None = None
    centralized: bool = False
    names: tuple[str, ...] = ()


def read_shuffle(record: Json) -> Shuffle:
    before, after = (
        [sorted(batch if type(batch) is list else [batch]) for batch in record[side]]
        for side in ("before", "after")
    )
    old, new = ([index(i, math.inf, "unit") for b in side for i in b] for side in (before, after))
    require(2 <= len(before) == len(after), "a shuffle needs the same K >= 2 workers on both sides")
    require(old and len(set(map(len, before + after))) == 1, "a shuffle needs equal batches")
    require(sorted(set(old)) == sorted(new), "a shuffle must assign each unit once on each side")
    return Shuffle(before, after)


def shuffle_problem(shuffle: Shuffle, shares: dict[int, Fraction], centralized: bool) -> Problem:
    """A share x_w of each unit is cut evenly among the sets of w workers that include its owner.

    The messages are the parts of each worker's new units that it does not store.
    """
    count, owner = len(shuffle.before), shuffle.owners()
    moving = [(k, i) for k, batch in enumerate(shuffle.after) for i in batch if owner[i] != k]
    parts = len(moving) * sum(math.comb(count - 2, w - 1) for w in shares)
    require(parts <= 200_000, "the shuffle has over 200,000 sub-blocks, which is past the limit")
    sizes: list[Fraction] = []
    has, wants = [0] * count, [0] * count
    names = []
    for taker, unit in moving:
        giver = owner[unit]
        others = [k for k in range(count) if k not in (taker, giver)]
        for w in sorted(shares):
            for rest in combinations(others, w - 1):
                wants[taker] |= 1 << len(sizes)
                for holder in (giver, *rest):
                    has[holder] |= 1 << len(sizes)
                names.append(f"F_{{{unit},{{{listed(k + 1 for k in sorted((giver, *rest)))}}}}}")
                sizes.append(shares[w] / math.comb(count - 1, w - 1))
    stores = [(1 << len(sizes)) - 1] if centralized else has
    workers = [str(k + 1) for k in range(count)]
    names += workers + (["master"] if centralized else workers)
    return Problem(sizes, has, wants, stores, shuffle, shares, centralized, tuple(names))


def read_shares(record: Json, count: int) -> dict[int, Fraction]:
    stated = {int(w): number(share) for w, share in record.items()}
    fitting = all(1 <= w <= count and x >= 0 for w, x in stated.items())
    require(fitting and sum(stated.values()) == 1, "the placement's shares do not add up to 1")
    require(list(map(str, stated)) == list(record), "the placement is malformed")
    return {w: x for w, x in sorted(stated.items()) if x}


def read_problem(record: Json) -> Problem:
    """The problem as listed. One that names a shuffle must be exactly what that shuffle gives."""
    sizes = [number(message["size"]) for message in record["messages"]]
    has, wants, stores = (
        [as_set(party[key], len(sizes)) for party in record[parties]]
        for parties, key in [("receivers", "has"), ("receivers", "wants"), ("senders", "has")]
    )
    require(all(size > 0 for size in sizes), "a message has no positive size")
    require(not any(map(int.__and__, has, wants)), "a receiver both has and wants a message")
    if "origin" not in record:
        return Problem(sizes, has, wants, stores)
    origin, parts = record["origin"], record["messages"] + record["receivers"] + record["senders"]
    names = tuple(str(part["name"]) for part in parts)
    shuffle = read_shuffle(origin)
    shares = read_shares(origin["placement"], len(shuffle.before))
    built = shuffle_problem(shuffle, shares, origin["centralized"])
    same = built[:4] == (sizes, has, wants, stores) and built.names == names
    require(same, "the instance is not that of its origin")
    return built


def copies(shares: dict[int, Fraction]) -> Fraction:
    """M/q: how many workers store a bit, on average."""
    return sum((w * x for w, x in shares.items()), Fraction())


def placement_text(shares: dict[int, Fraction]) -> str:
    return ",".join(f"{w}:{x}" for w, x in shares.items())


def listed(cycles: Iterable[int], separator: str = ",") -> str:
    return separator.join(map(str, cycles))


def describe(problem: Problem) -> str:
    if not (problem.shuffle and problem.shares):
        return f"the listed problem of {len(problem.sizes)} messages"
    sending = "a master sends" if problem.centralized else "the workers send"
    moves = f"{problem.shuffle.before} -> {problem.shuffle.after}"
    return f"the shuffle {moves} under the placement {placement_text(problem.shares)}; {sending}"


# Codes ------------------------------------------------------------------------------------------

Rows = tuple[tuple[tuple[int, int], ...], ...]
"""For each transmission, its pairs of a symbol and a coefficient."""


def remainder(polynomial: int, modulus: int) -> int:
    """Division of polynomials over GF(2), with bit i as the coefficient of x^i."""
    while polynomial.bit_length() >= modulus.bit_length():
        polynomial ^= modulus << (polynomial.bit_length() - modulus.bit_length())
    return polynomial


@lru_cache(maxsize=None, typed=True)
def field_modulus(order: Json, modulus: Json) -> int:
    """The polynomial that defines GF(2^k), or 0 for the field of an odd prime."""
    require(index(order, 2**31, "field of order") >= 2, f"there is no field of order {order}")
    if order.bit_count() > 1:
        prime = all(order % divisor for divisor in range(2, math.isqrt(order) + 1))
        require(prime and modulus is None, f"GF({order}) is not a prime field")
        return 0
    modulus = index(2 if order == 2 and modulus is None else modulus, 2**17, "modulus")
    divisors = range(2, min(order, 2 * math.isqrt(order)))
    irreducible = all(remainder(modulus, divisor) for divisor in divisors)
    require(order <= modulus < 2 * order and irreducible, f"{modulus} gives no GF({order})")
    return int(modulus)


@lru_cache(maxsize=64)
def binary_rows(rows: Rows, modulus: int) -> list[int]:
    """A row over GF(2^k) spans what its multiples by 1, x, ..., x^(k-1) span over GF(2)."""
    k = modulus.bit_length() - 1
    return [
        sum(remainder(factor << power, modulus) << symbol * k for symbol, factor in row)
        for row in rows
        for power in range(k)
    ]


@lru_cache(maxsize=4096)
def rank(rows: Rows, symbols: tuple[int, ...], order: int, modulus: int) -> int:
    """The rank of the transmissions on these symbols alone, by Gaussian elimination."""
    if modulus:
        k, by_top_bit = modulus.bit_length() - 1, dict[int, int]()
        kept = sum((order - 1) << symbol * k for symbol in symbols)
        for bits in binary_rows(rows, modulus):
            bits &= kept
            while bits.bit_length() in by_top_bit:
                bits ^= by_top_bit[bits.bit_length()]
            if bits:
                by_top_bit[bits.bit_length()] = bits
        return len(by_top_bit) // k
    by_pivot: dict[int, list[int]] = {}
    for terms in map(dict, rows):
        row = [terms.get(symbol, 0) for symbol in symbols]
        for pivot, other in by_pivot.items():
            if factor := row[pivot]:
                row = [(a - factor * b) % order for a, b in zip(row, other, strict=True)]
        if any(row):
            pivot = next(place for place, entry in enumerate(row) if entry)
            scale = pow(row[pivot], -1, order)
            by_pivot[pivot] = [entry * scale % order for entry in row]
    return len(by_pivot)


def check_block(problem: Problem, block: Json, where: str) -> None:
    """Each sender has what it combines, and each receiver can solve for what it wants.

    A receiver subtracts the symbols that it has. It then gets the d that it wants exactly if
    their columns add d to the rank of the columns of the other symbols that it lacks.
    """
    order = block["field"]["order"]
    modulus = field_modulus(order, block["field"].get("modulus"))
    if not modulus:
        relied_on.add("odd-field")
    slices = [1 << index(message, len(problem.sizes), "message") for message in block["symbols"]]
    sent = []
    for transmission in block["transmissions"]:
        j = index(transmission["sender"], len(problem.stores), "sender")
        row = tuple(
            (index(symbol, len(slices), "symbol"), index(factor, order, "coefficient"))
            for symbol, factor in transmission["terms"]
        )
        require(len(dict(row)) == len(row), f"in {where}, a transmission lists a symbol twice")
        able = all(slices[symbol] & problem.stores[j] for symbol, factor in row if factor)
        require(able, f"in {where}, sender {j} does not have a message that it combines")
        sent.append(row)
    rows, involved = tuple(sent), union(slices)
    for k, (has, wants) in enumerate(zip(problem.has, problem.wants, strict=True)):
        if wants & involved:
            lacked = tuple(i for i, message in enumerate(slices) if not message & has)
            noise = tuple(i for i in lacked if not slices[i] & wants)
            gained = rank(rows, lacked, order, modulus) - rank(rows, noise, order, modulus)
            require(gained == len(lacked) - len(noise), f"in {where}, receiver {k} cannot decode")


def code_load(problem: Problem, blocks: Json) -> Fraction:
    """A block's symbols are fresh slices of messages. They must use up each wanted message."""
    load, used = Fraction(), defaultdict[int, Fraction](Fraction)
    for place, block in enumerate(blocks):
        size = number(block["symbol_size"])
        require(size > 0, f"in block {place}, the symbol size is not positive")
        check_block(problem, block, f"block {place}")
        load += size * len(block["transmissions"])
        for message, count in Counter(block["symbols"]).items():
            used[message] += size * count
    wanted = union(problem.wants)
    for i, size in enumerate(problem.sizes):
        fits = used[i] == size if wanted >> i & 1 else used[i] <= size
        require(fits, f"the slices of message {i} add up to {used[i]}, and its size is {size}")
    return load


def sender_loads(problem: Problem, blocks: Json) -> list[Fraction]:
    loads = [Fraction()] * len(problem.stores)
    for block in blocks:
        for sender, count in Counter(row["sender"] for row in block["transmissions"]).items():
            loads[sender] += count * number(block["symbol_size"])
    return loads


def pieces(problem: Problem, blocks: Json) -> int:
    """The most equal parts into which the code cuts a message."""
    cuts: dict[int, int] = defaultdict(lambda: 1)
    for block in blocks:
        size = number(block["symbol_size"])
        for i in set(block["symbols"]):
            cuts[i] = math.lcm(cuts[i], (size / problem.sizes[i]).denominator)
    return max(cuts.values(), default=1)


# Proofs -----------------------------------------------------------------------------------------

Tally = dict[int, Fraction]
"""What a proof shows: load >= the sum, over sets of messages, of a weight times the set's size."""


def acyclic_proof(problem: Problem, proof: Json) -> Tally:
    """From the signals and the first receiver's store one decodes its demand, and so on."""
    order = [index(k, len(problem.has), "receiver") for k in proof["order"]]
    require(len(set(order)) == len(order), "the order lists a receiver twice")
    known = decoded = 0
    for k in order:
        decoded |= problem.wants[k] & ~known
        known |= problem.has[k] | problem.wants[k]
    return {decoded: Fraction(1)}


def induction_proof(problem: Problem, proof: Json) -> Tally:
    """The workers are the receivers, who send for the senders that they host, and the rest."""
    relied_on.add("induction")
    workers, tally = list(problem.has), defaultdict[int, Fraction](Fraction)
    for store, host in zip(problem.stores, proof["hosts"], strict=True):
        if host is None:
            workers.append(store)
        else:
            has = problem.has[index(host, len(problem.has), "receiver")]
            require(not store & ~has, f"receiver {host} lacks a message of its sender")
    wanted = union(problem.wants)
    for message in (1 << i for i in range(len(problem.sizes))):
        if message & wanted and (holders := sum(1 for store in workers if store & message)):
            tally[message] += Fraction(1, holders)
    return tally


def recursion_proof(problem: Problem, proof: Json) -> Tally:
    """Let f(T) = H(all signals | the messages T), and t_k = f(T, k's store and demand) plus the
    size of k's demand outside T. Since k decodes, H(all signals | T, k's store) >= t_k.

    So f(T) >= t_k. And if only r > 1 signals are not functions of T, Han's inequality gives
    (r - 1) f(T) >= the sum over them of H(all signals | T, X_j), each term of which is at least t_k
    for a receiver k that can make X_j. ``owed`` holds the multiples of f that are left to bound.
    """
    count, tally = len(problem.has), defaultdict[int, Fraction](Fraction)
    owed = defaultdict[int, Fraction](Fraction, {0: Fraction(1)})
    for place, step in enumerate(proof["steps"]):
        given = [index(k, count, "receiver") for k in step["given"]]
        known = union(problem.has[k] | problem.wants[k] for k in given)
        senders = [index(j, len(problem.stores), "sender") for j in step["senders"]]
        chosen = [k if k is None else index(k, count, "receiver") for k in step["receivers"]]
        require(len(chosen) == max(1, len(senders)), f"step {place} has too few or many receivers")
        if senders:
            unknown = {j for j, store in enumerate(problem.stores) if store & ~known}
            require(len(senders) > 1 and unknown <= set(senders), f"step {place} omits a sender")
            for j, k in zip(senders, chosen, strict=True):
                makes = k is None or not problem.stores[j] & ~(known | problem.has[k])
                require(makes, f"in step {place}, receiver {k} cannot make signal {j}")
        require(known in owed, f"no earlier step leads to step {place}")
        weight = owed.pop(known) / max(1, len(senders) - 1)
        for k in chosen:
            if k is not None:
                tally[problem.wants[k] & ~known] += weight
                owed[known | problem.has[k] | problem.wants[k]] += weight
    return tally


def symmetry_group(problem: Problem, generators: Json) -> list[tuple[int, ...]]:
    """Every element, as a permutation of the messages, then the senders, then the receivers."""
    n, s, r = len(problem.sizes), len(problem.stores), len(problem.has)
    moves = []
    for place, stated in enumerate(generators):
        relied_on.add("symmetry")
        to = stated["messages"], stated["senders"], stated["receivers"]
        for images, count in zip(to, (n, s, r), strict=True):
            whole = len(images) == count and as_set(images, count, "image") == (1 << count) - 1
            require(whole, f"symmetry {place} is not a permutation")
        for sets, images in [(problem.stores, to[1]), (problem.has, to[2]), (problem.wants, to[2])]:
            moved = [sum(1 << to[0][i] for i in range(n) if members >> i & 1) for members in sets]
            require(moved == [sets[p] for p in images], f"symmetry {place} changes the problem")
        require(
            [problem.sizes[i] for i in to[0]] == problem.sizes, f"symmetry {place} alters sizes"
        )
        moves.append((*to[0], *(n + j for j in to[1]), *(n + s + k for k in to[2])))
    group = [tuple(range(n + s + r))]
    seen = set(group)
    for element in group:
        require(len(group) * len(element) <= 10**7, "the symmetry group is past the size limit")
        fresh = {tuple(map(element.__getitem__, move)) for move in moves} - seen
        group += sorted(fresh)
        seen |= fresh
    return group


def split_entropy(problem: Problem, term: int) -> tuple[int, int]:
    """Write H(term) as the size of a set plus H(some signals | some messages); 0 if that is none.

    Bit n + j of a term is signal j. Three facts are used until nothing changes:
    - a signal is a function of its sender's store, so with that store it may be dropped;
    - with every signal, a receiver's store gives its demand;
    - a message outside the stores behind the remaining signals is independent of the whole term,
      so it may be added if its size is taken off again.
    """
    n = len(problem.sizes)
    everything = (1 << n) - 1
    known, added = term & everything, 0
    while True:
        unmade = [j for j, store in enumerate(problem.stores) if store & ~known]
        live = [j for j in unmade if term >> n + j & 1]
        pairs = zip(problem.has, problem.wants, strict=True) if live == unmade else ()
        decoded = union(wants for has, wants in pairs if not has & ~known) & ~known
        apart = everything & ~known & ~union(problem.stores[j] for j in live)
        if not (decoded or apart):
            return known & ~added, known | sum(1 << n + j for j in live) if live else 0
        known, added = (known | decoded, added) if decoded else (known | apart, added | apart)


def quadruple(rule: Json, given: int, parts: list[int]) -> Iterator[tuple[int, int]]:
    """The terms and factors of a sum that is never negative. Everything is conditioned on given.

    Ingleton:     I(A;B|C) + I(A;B|D) + I(C;D) - I(A;B)
    Zhang-Yeung:  the same + I(A;B|C) + I(A;C|B) + I(B;C|A)
    """
    require(rule in ("ingleton", "zhang-yeung") and len(parts) == 4, "a quadruple is malformed")
    relied_on.add(rule)
    a, b, c, d = parts
    informations = [(1, a, b, c), (1, a, b, d), (1, c, d, 0), (-1, a, b, 0)]
    informations += [(1, a, b, c), (1, a, c, b), (1, b, c, a)] * (rule == "zhang-yeung")
    for sign, x, y, z in informations:
        for term, factor in [(x, 1), (y, 1), (x | y, -1), (0, -1)]:
            yield given | z | term, sign * factor


def lemma_terms(lemma: Json, given: int, parts: list[int]) -> Iterator[tuple[int, int]]:
    """The same for a sum of I(first; second | given), on the parts and some auxiliary variables.

    A copy R of C over B has C's joint distribution with B, and given B is independent of all
    earlier variables. A common information R of C and B is a function of each, with H(R) = I(C;B).
    """
    count, made = lemma["parts"], lemma["auxiliaries"]
    require(len(parts) == count <= 16 and len(made) <= 6, "a lemma is malformed, or too large")
    relied_on.update(kinds := [auxiliary["kind"] for auxiliary in made])
    require(set(kinds) <= {"copy", "common"}, "an auxiliary is of no known kind")
    sides = [[as_set(x[k], count + i, "variable") for k in SIDES] for i, x in enumerate(made)]
    total = Counter[int]()
    for step in lemma["steps"]:
        x, y, z = (as_set(step[k], count + len(made), "variable") for k in (*SIDES, "given"))
        require((weight := step["weight"]) > 0, "a lemma's step needs a positive weight")
        for term, sign in [(x, 1), (y, 1), (x | y, -1), (0, -1)]:
            total[term | z] += sign * weight
    for place, (c, b) in reversed(list(enumerate(sides))):
        for term in [term for term in total if term >> count + place]:
            factor, rest, terms = total.pop(term), term ^ 1 << count + place, None
            if kinds[place] == "copy" and rest | b == b:
                terms = [(rest | c, 1)]
            elif kinds[place] == "copy" and rest | b == rest:
                terms = [(rest, 1), (c | b, 1), (b, -1)]
            elif kinds[place] == "common" and rest in (rest | c, rest | b):
                terms = [(rest, 1)]
            elif kinds[place] == "common" and not rest:
                terms = [(c, 1), (b, 1), (c | b, -1)]
            require(terms or not factor, "in a lemma, a term with an auxiliary does not cancel")
            for known, sign in terms or ():
                total[known] += sign * factor
    for term, factor in total.items():
        yield given | union(part for i, part in enumerate(parts) if term >> i & 1), factor
        yield given, -factor


def is_linear_only(proof: Json) -> bool:
    rules = [step["rule"] for step in proof["quadruples"]] if proof["kind"] == "non-shannon" else []
    used = (proof["lemmas"][rule]["auxiliaries"] for rule in rules if type(rule) is int)
    return "ingleton" in rules or any(x["kind"] == "common" for made in used for x in made)


def sender_weights(problem: Problem, proof: Json) -> list[Fraction]:
    """An entropy proof may count each sender's load so many times, and bound that sum."""
    stated = proof.get("weights") if proof["kind"] in ("entropy", "non-shannon") else None
    return amounts(stated or [1] * len(problem.stores), len(problem.stores), "weight")


def entropy_proof(problem: Problem, proof: Json) -> Tally:
    """Start from load >= the sum of H(X_j), and subtract positive multiples of the inequalities

        the sum of H(part | given) - H(all parts | given) >= 0.

    Every conditional entropy must cancel, so that only sizes of messages are left.
    """
    n, senders = len(problem.sizes), len(problem.stores)
    sets = [
        as_set(v["messages"], n) | as_set(v["senders"], senders, "sender") << n
        for v in proof["sets"]
    ]
    weights = sender_weights(problem, proof)
    total = defaultdict[int, Fraction](Fraction, {1 << n + j: w for j, w in enumerate(weights)})
    quadruples = proof["quadruples"] if proof["kind"] == "non-shannon" else []
    for place, step in enumerate([*proof["steps"], *quadruples]):
        weight = number(step["weight"])
        given = union(sets[index(i, len(sets), "set")] for i in step["given"])
        parts = [given | sets[index(i, len(sets), "set")] for i in step["parts"]]
        require(
            weight > 0 and len(parts) > 1, f"step {place} needs a positive weight and two parts"
        )
        terms = [*((part, 1) for part in parts), (union(parts), -1), (given, 1 - len(parts))]
        if place >= len(proof["steps"]) and type(step["rule"]) is int:
            lemma = proof["lemmas"][index(step["rule"], math.inf, "lemma")]
            terms = list(lemma_terms(lemma, given, parts))
        elif place >= len(proof["steps"]):
            terms = list(quadruple(step["rule"], given, parts))
        for term, factor in terms:
            total[term] -= weight * factor
    tally, unknowns = defaultdict[int, Fraction](Fraction), defaultdict[int, Fraction](Fraction)
    for term, weight in total.items():
        messages, unknown = split_entropy(problem, term)
        tally[messages] += weight
        unknowns[unknown] += weight
    group = symmetry_group(problem, proof["symmetries"])
    for stated in proof["symmetries"]:
        require([weights[j] for j in stated["senders"]] == weights, "a symmetry alters weights")
    by_orbit = defaultdict[str, Fraction](Fraction)
    for unknown, weight in unknowns.items():
        if unknown and weight:
            by_orbit[standard_image(problem, group, unknown)] += weight
    require(not any(by_orbit.values()), "the inequalities do not add up: entropies do not cancel")
    return tally


def standard_image(problem: Problem, group: list[tuple[int, ...]], term: int) -> str:
    """One image of a term under the group, in bits. Any choice of image would be sound.

    This one is the same along an orbit. For speed, the choice is first narrowed by how much of the
    term each party has.
    """
    n, senders = len(problem.sizes), len(problem.stores)
    pairs = [(store, 1 << n + j) for j, store in enumerate(problem.stores)]
    pairs += zip(problem.has, problem.wants, strict=True)
    amounts = [((term & a).bit_count(), (term & b).bit_count()) for a, b in pairs]
    looks = [[amounts[party - n] for party in element[n:]] for element in group]
    least, bits = min(looks), format(term, f"0{n + senders}b")[::-1]
    fitting = (element for element, look in zip(group, looks, strict=True) if look == least)
    return min("".join(itemgetter(*element[: n + senders])(bits)) for element in fitting)


RULES = {
    "acyclic": acyclic_proof,
    "induction": induction_proof,
    "recursion": recursion_proof,
    "entropy": entropy_proof,
    "non-shannon": entropy_proof,
}


def proved(problem: Problem, proof: Json, classes: Iterable[int]) -> list[Fraction]:
    """For each of these sets of messages, how many of its members the proof counts."""
    require(proof["kind"] in RULES, "a proof of this kind serves only in a converse")
    relied_on.add("shannon")
    tally = RULES[proof["kind"]](problem, proof).items()
    return [
        sum((w * (c & members).bit_count() for members, w in tally), Fraction()) for c in classes
    ]


def bound_value(problem: Problem, record: Json) -> Fraction:
    by_size: dict[Fraction, int] = defaultdict(int)
    for i, size in enumerate(problem.sizes):
        by_size[size] |= 1 << i
    counts = proved(problem, record["proof"], by_size.values())
    value = sum((size * count for size, count in zip(by_size, counts, strict=True)), Fraction())
    # So far: the sum of weight x load over the senders is at least this. Now the objective.
    costs, busiest = objective(problem, record)
    pairs = [
        (c, w) for c, w in zip(costs, sender_weights(problem, record["proof"]), strict=True) if w
    ]
    plain = "objective" not in record and not costs
    if not (plain or (pairs and all(c for c, _ in pairs))):
        value = Fraction()
    elif not plain:
        value /= (sum if busiest else max)(w / c for c, w in pairs)
    require(number(record["value"]) == value, f"it claims {record['value']} but proves {value}")
    return value


def objective(problem: Problem, record: Json) -> tuple[list[Fraction], bool]:
    """Each sender's cost for a unit of load, and whether the largest counts in place of the sum."""
    count = len(problem.stores)
    stated = record.get("objective", {"kind": "total", "costs": [1] * count})
    require(stated["kind"] in ("total", "busiest"), "its objective is not known here")
    return amounts(stated["costs"], count, "cost"), stated["kind"] == "busiest"


def objective_text(record: Json) -> str:
    stated = record["objective"]
    costs = ",".join(str(number(cost)) for cost in stated["costs"])
    return f"the {'largest' if stated['kind'] == 'busiest' else 'sum'} of the loads times {costs}"


# Converses --------------------------------------------------------------------------------------


def peeling_costs(cycles: tuple[int, ...], proof: Json) -> list[Fraction]:
    """Cut each cycle into paths at random, give away what the paths' ends want, and peel the rest.

    Then (the largest chance of not being first in a path) * load >= gain - loss. The worker at
    place i of a cycle wants the unit of that at i + 1. A choice of ends is a set of places.
    """
    relied_on.update(["shannon", "peeling"])
    count, most = sum(cycles), index(proof["holders"], min(sum(cycles), 40) + 1, "holders =")
    plans = {index(plan["length"], 13, "length"): plan for plan in proof["plans"]}
    lengths = sorted(plan["length"] for plan in proof["plans"])
    require(most and lengths == sorted(set(cycles)), "a peeling needs a plan for each length")
    chances = {length: chances_of_ends(length, plan) for length, plan in plans.items()}
    paths = {0: Fraction(1)}
    for length in cycles:
        before, paths = paths, defaultdict(Fraction)
        for (n, p), (ends, chance) in product(before.items(), chances[length].items()):
            paths[n + len(ends)] += p * chance
    # The i-th worker that is peeled decodes C(K-i-1, w-1) sub-blocks with w holders.
    net = [
        math.comb(count - 1, w)
        - sum((p * math.comb(n - 1, w) for n, p in paths.items()), Fraction())
        for w in range(most + 1)
    ]
    for length, plan in plans.items():
        others = Counter(cycles) - Counter([length])
        outside = census_outside([(chances[n], n, k) for n, k in others.items()], most)
        for w, loss in peeling_loss(length, plan, chances[length], outside, most).items():
            net[w] -= length * cycles.count(length) * loss
    kept = max(sum(p for ends, p in chances[n].items() if n - 1 not in ends) for n in plans)
    require(kept, "no worker is peeled")
    costs = [net[w] / kept / math.comb(count - 1, w - 1) for w in range(1, most + 1)]
    return costs + [Fraction()] * (count - most)


Ends = frozenset[int]
Census = dict[tuple[int, int, int], Fraction]


def places(values: Json, length: int) -> Ends:
    found = frozenset(index(value, length, "place") for value in values)
    require(0 < len(found) == len(values), "a set of ends is empty, or lists a place twice")
    return found


def chances_of_ends(length: int, plan: Json) -> dict[Ends, Fraction]:
    require(len(plan["cuts"]) + len(plan["covers"]) <= 300, "a plan is past the limit of 300")
    chances: dict[Ends, Fraction] = defaultdict(Fraction)
    for cut, turn in product(plan["cuts"], range(length)):
        require(number(cut["weight"]) > 0, "a cut has no positive weight")
        turned = frozenset((end + turn) % length for end in places(cut["ends"], length))
        chances[turned] += number(cut["weight"]) / length
    require(sum(chances.values()) == 1, "the weights of a plan's cuts do not add up to 1")
    return dict(chances)


def parts_in_a_cycle(length: int, ends: Ends, most: int) -> Iterator[tuple[set[int], set[int]]]:
    """A sub-block's holders in one cycle, and its wanter there, if any. No end is a wanter."""
    for held in (set(c) for w in range(most + 1) for c in combinations(range(length), w)):
        yield held, set()
        yield from ((held, {k}) for k in {(h - 1) % length for h in held} - held - ends)


def paths_through(met: set[int], ends: Ends) -> set[int]:
    """The paths, named by their ends, in which a worker of ``met`` is peeled."""
    return {min((end for end in ends if end > place), default=min(ends)) for place in met - ends}


def census_outside(kinds: list[tuple[dict[Ends, Fraction], int, int]], most: int) -> Census:
    """The mean number of ways to pick so many wanters, holders, and paths that they touch."""
    total, scale = {(0, 0, 0): 1}, 1
    for chances, length, copies_of_it in kinds:
        common, one = math.lcm(*(p.denominator for p in chances.values())), Counter[Json]()
        for ends, chance in chances.items():
            for held, wanter in parts_in_a_cycle(length, ends, most):
                touched = len(paths_through(held | wanter, ends))
                one[len(wanter), len(held), touched] += int(chance * common)
        for _ in range(copies_of_it):
            before, total, scale = total, defaultdict(int), scale * common
            for ((a, b, c), x), ((d, e, f), y) in product(before.items(), one.items()):
                if a + d <= 1 and b + e <= most:
                    total[a + d, b + e, c + f] += x * y
    return {key: Fraction(ways, scale) for key, ways in total.items()}


def peeling_loss(
    length: int, plan: Json, chances: dict[Ends, Fraction], outside: Census, most: int
) -> dict[int, Fraction]:
    """By holders, what the peeled terms of place 0 fail to cover of its terms as first in a path.

    Under the ends ``source``, a sub-block is unknown when place 0 is peeled if no end wants it,
    nobody ahead in its path has or wants it, and that path precedes the c others that touch it.
    """
    covers = [
        (number(c["weight"]), places(c["source"], length), places(c["target"], length))
        for c in plan["covers"]
    ]
    firsts = {ends: chance for ends, chance in chances.items() if length - 1 in ends}
    for weight, source, target in covers:
        used = sum(other for other, same, _ in covers if same == source)
        require(weight > 0 and target in firsts, "a cover has no positive weight, or no target")
        require(0 not in source and used <= chances.get(source, 0), "a cover's term is not peeled")
    loss = defaultdict[int, Fraction](Fraction)
    for target, chance in firsts.items():
        own, kinds = [cover[:2] for cover in covers if cover[2] == target], Counter[Json]()
        for held, wanter in parts_in_a_cycle(length, target, most):
            met = held | wanter
            if 0 in held:
                unknown = tuple(
                    (i, len(paths_through(met, source) - {min(source)}))
                    for i, (_, source) in enumerate(own)
                    if not wanter & source and max(met) <= max(source)
                )
                kinds[unknown, len(wanter), len(held)] += 1
        short: dict[Json, Fraction] = {}
        for ((unknown, a, b), x), ((d, e, c), y) in product(kinds.items(), outside.items()):
            if a + d == 1 and b + e <= most:
                if (unknown, c) not in short:
                    paid = sum(own[i][0] / (c + siblings + 1) for i, siblings in unknown)
                    short[unknown, c] = max(chance - paid, Fraction())
                loss[b + e] += x * y * short[unknown, c]
    return loss


def permutation_costs(shuffle: Shuffle, proof: Json) -> list[Fraction]:
    """The c_w with load >= the sum of c_w x_w, for all shares x_1, ..., x_K at once.

    No rule above looks at a size, except to see that a symmetry keeps it; and a symmetry keeps a
    sub-block's number of holders. So a proof on the sub-blocks for every w serves all shares.
    """
    count, cycles = len(shuffle.before), shuffle.cycle_type()
    require(not is_linear_only(proof), "a part holds for linear codes only")
    require(
        proof["kind"] not in ("entropy", "non-shannon") or not proof.get("weights"),
        "a part has weights",
    )
    if proof["kind"] == "peeling":
        return peeling_costs(cycles, proof)
    if proof["kind"] == "induction" and repr(proof["hosts"]) == repr(list(range(count))):
        # Of each unit that moves, its new owner lacks (K-w)/(K-1) of the share x_w.
        relied_on.update(["shannon", "induction"])
        moving = count - cycles.count(1)
        return [Fraction(moving * (count - w), (count - 1) * w) for w in range(1, count + 1)]
    problem = shuffle_problem(shuffle, dict.fromkeys(range(1, count + 1), Fraction(1)), False)
    by_holders = [0] * count
    for i in range(len(problem.sizes)):
        by_holders[sum(has >> i & 1 for has in problem.has) - 1] |= 1 << i
    counts = proved(problem, proof, by_holders)
    return [amount / math.comb(count - 1, others) for others, amount in enumerate(counts)]


def share_of_permutations(cycles: tuple[int, ...]) -> Fraction:
    repeats = math.prod(map(math.factorial, Counter(cycles).values()))
    return Fraction(1, math.prod(cycles) * repeats)


def converse_value(record: Json) -> Fraction:
    """The worst case is at least any weighted mean of the parts' bounds, under the best shares.

    The shares add up to 1 and store at most M/q. That is two constraints, so two shares suffice.
    """
    relied_on.add("placements")
    count, units = index(record["K"], 201, "K ="), index(record["q"], math.inf, "q =")
    ratio = number(record["M"]) / units
    require(count > 1 and 1 <= ratio <= count, "the storage M is outside [q, Kq]")
    costs, weights = [Fraction()] * count, defaultdict[tuple[int, ...], Fraction](Fraction)
    for part in record["parts"]:
        weight, shuffle = number(part["weight"]), read_shuffle(part)
        require(weight > 0, "a part has no positive weight")
        fitting = (len(shuffle.before), len(shuffle.before[0])) == (count, 1)
        require(fitting, f"a part is not for a permutation of K = {count} workers")
        weights[shuffle.cycle_type()] += weight
        own = permutation_costs(shuffle, part["proof"])
        costs = [cost + weight * more for cost, more in zip(costs, own, strict=True)]
    if record["scope"] == "average":
        fair = all(weight <= share_of_permutations(c) for c, weight in weights.items())
        require(units == 1 and fair, "an average needs q = 1, and no weight above its type's share")
    else:
        require(sum(weights.values()) == 1, "the weights of the parts do not add up to 1")
    if units > 1:
        relied_on.add("batches")
    fitting_costs = {w: cost for w, cost in enumerate(costs, 1) if w <= ratio}
    mixes = [
        cost + (costs[high - 1] - cost) * (ratio - low) / (high - low)
        for low, cost in fitting_costs.items()
        for high in range(len(fitting_costs) + 1, count + 1)
    ]
    value = units * min([*fitting_costs.values(), *mixes])
    require(number(record["value"]) == value, f"it claims {record['value']} but proves {value}")
    return value


# Regions ----------------------------------------------------------------------------------------

Point = tuple[Fraction, ...]


def dot(left: Iterable[Fraction], right: Iterable[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(left, right, strict=True)), Fraction())


def vertices(n: int, inequalities: list[tuple[list[Fraction], Fraction]]) -> list[Point]:
    """Those of x >= 0 under inequalities whose factors are not negative.

    A large box is cut by each in turn. A new vertex lies on an edge, and two vertices share one if
    no third meets exactly all the constraints that both do.
    """
    sides = [max((b / a[i] + 1 for a, b in inequalities if a[i]), default=None) for i in range(n)]
    require(all(sides), "the inequalities do not bound the rates")
    found: dict[Point, set[object]] = {
        tuple(Fraction(far and (side or 0)) for far, side in zip(ends, sides, strict=True)): set(
            enumerate(ends)
        )
        for ends in product((False, True), repeat=n)
    }
    for place, (factors, limit) in enumerate(inequalities):
        over, old = {v: dot(factors, v) - limit for v in found}, found
        found = {
            v: met | ({place} if over[v] == 0 else set()) for v, met in old.items() if over[v] <= 0
        }
        for u, v in product((u for u in old if over[u] < 0), [v for v in old if over[v] > 0]):
            if sum(old[u] & old[v] <= met for met in old.values()) == 2:
                t = over[u] / (over[u] - over[v])
                found[tuple(x + t * (y - x) for x, y in zip(u, v, strict=True))] = old[u] & old[
                    v
                ] | {place}
    return list(found)


def corner_rates(problem: Problem, corner: Json, capacities: list[Fraction]) -> list[Fraction]:
    """A corner's code is for the messages of positive rate, in order, with the rates as sizes."""
    rates = amounts(corner["rates"], len(problem.sizes), "rate")
    kept = [i for i, rate in enumerate(rates) if rate]
    has, wants, stores = (
        [sum((members >> i & 1) << new for new, i in enumerate(kept)) for members in sets]
        for sets in (problem.has, problem.wants, problem.stores)
    )
    code_load(smaller := Problem([rates[i] for i in kept], has, wants, stores), corner["blocks"])
    loads = zip(sender_loads(smaller, corner["blocks"]), capacities, strict=True)
    require(all(load <= most for load, most in loads), "a code takes more than a sender's capacity")
    return rates


def check_region(record: Json) -> list[str]:
    """Without symmetries, no rule looks at a size. So a proof holds for all rates at once."""
    check_shape(record, REGION)
    problem, inequalities = read_problem(record["instance"]), []
    n, whole = len(problem.sizes), record["whole"]
    capacities = amounts(record["capacities"], len(problem.stores), "capacity")
    weights = amounts(record["weights"], n, "weight")
    require(not (whole and n > 5), "a whole region has up to 5 messages")
    require(len(record["inequalities"]) <= 300, "it is past the limit of 300 inequalities")
    for stated in record["inequalities"]:
        proof = stated["proof"]
        plain = proof["kind"] not in ("entropy", "non-shannon") or not proof["symmetries"]
        require(plain and not is_linear_only(proof), "a proof has a symmetry or a linear step")
        factors = proved(problem, proof, [1 << i for i in range(n)])
        limit = dot(sender_weights(problem, proof), capacities)
        true = (amounts(stated["factors"], n, "factor"), number(stated["limit"])) == (
            factors,
            limit,
        )
        require(true, "an inequality is not what its proof gives")
        inequalities.append((factors, limit))
    reached = [corner_rates(problem, corner, capacities) for corner in record["corners"]]
    achieved = max((dot(weights, rates) for rates in reached), default=Fraction())
    corners = vertices(n, inequalities) if whole else []
    closed = whole and all(
        any(all(map(le, v, rates)) for rates in reached) for v in filter(any, corners)
    )
    alone = (
        b * max((w / x for w, x in zip(weights, a, strict=True) if w), default=0)
        for a, b in inequalities
        if all(x for w, x in zip(weights, a, strict=True) if w)
    )
    bound = max(dot(weights, v) for v in corners) if whole else min(alone)
    claims = number(record["achieved"]), number(record["bound"]), record["closed"]
    require(
        claims == (achieved, bound, closed), f"it proves {achieved} to {bound}, closed: {closed}"
    )
    return [
        f"For {describe(problem)} and the listed capacities, the largest weighted sum of rates "
        f"lies from {achieved} to {bound}.",
        *[f"Its {len(inequalities)} inequalities are the whole region of rates."] * closed,
    ]


# Sums -------------------------------------------------------------------------------------------


class Space(NamedTuple):
    """Sums of so many independent symbols, over a field."""

    columns: int
    order: int
    modulus: int

    @classmethod
    def of(cls, columns: int, field: Json) -> "Space":
        require(columns <= 1000, "it is past the limit of 1,000 symbols")
        return cls(columns, field["order"], field_modulus(field["order"], field.get("modulus")))

    def read(self, record: Json) -> Rows:
        rows = tuple(
            tuple(
                (index(i, self.columns, "symbol"), index(x, self.order, "factor")) for i, x in row
            )
            for row in record
        )
        plain = all(len(dict(row)) == len(row) and all(x for _, x in row) for row in rows)
        require(plain, "a sum lists a symbol twice, or has the factor 0")
        return rows

    def rank(self, rows: Rows) -> int:
        used = tuple(sorted({i for row in rows for i, _ in row}))
        return rank(rows, used, self.order, self.modulus)

    def gives(self, known: Rows, wanted: Rows) -> bool:
        return not wanted or self.rank(known + wanted) == self.rank(known)


def heard(space: Space, stores: list[Rows], record: Json, where: str) -> tuple[Space, Rows]:
    """The transmissions, on symbols that are cut into pieces. Each sender can make its own."""
    pieces = index(record["pieces"], 10_000 // max(space.columns, 1) + 1, "number of pieces")
    require(pieces, f"{where}there are no pieces")
    fine, sent = space._replace(columns=space.columns * pieces), record["transmissions"]
    senders = [index(row["sender"], len(stores), "sender") for row in sent]
    rows = fine.read(row["terms"] for row in sent)
    for j in set(senders):
        own = tuple(row for row, sender in zip(rows, senders, strict=True) if sender == j)
        require(fine.gives(cut(stores[j], pieces), own), f"{where}sender {j} cannot send its sums")
    return fine, rows


def cut(rows: Rows, pieces: int) -> Rows:
    return tuple(tuple((i * pieces + t, x) for i, x in row) for row in rows for t in range(pieces))


def check_linear(record: Json) -> list[str]:
    """In an order of receivers, each decodes its wants from the signals and all that came before.

    The entropy of sums of independent symbols is their rank. So the signals that the first receiver
    cannot make itself are at least as long as the ranks that the wants add.
    """
    is_code = record["format"] == "indexcoding.linear-code"
    check_shape(
        record, {"problem": LINEAR} | ({**SENT, "certificate?": ORDERS} if is_code else ORDERS)
    )
    problem, floor, lines = record["problem"], record.get("certificate") if is_code else record, []
    space = Space.of(len(problem["symbols"]), problem["field"])
    stores = [space.read(sender["has"]) for sender in problem["senders"]]
    has, wants = ([space.read(r[key]) for r in problem["receivers"]] for key in ("has", "wants"))
    what = f"the listed problem with sums of {space.columns} symbols over GF({space.order})"
    if is_code:
        (fine, sent), pieces = heard(space, stores, record, ""), record["pieces"]
        for k, (own, wanted) in enumerate(zip(has, wants, strict=True)):
            decodes = fine.gives(cut(own, pieces) + sent, cut(wanted, pieces))
            require(decodes, f"receiver {k} cannot decode")
        load = Fraction(len(sent), pieces)
        require(number(record["load"]) == load, f"it claims load {record['load']} but sends {load}")
        lines.append(f"A code of load {load} serves {what}.")
    if floor is not None:
        relied_on.add("shannon")
        value, counted = Fraction(), [Fraction()] * len(stores)
        for stated in floor["orders"]:
            weight, order = (
                number(stated["weight"]),
                [index(k, len(has), "receiver") for k in stated["order"]],
            )
            require(weight > 0 and len(set(order)) == len(order) > 0, "an order is malformed")
            counted = [
                c + weight * (not space.gives(has[order[0]], s))
                for c, s in zip(counted, stores, strict=True)
            ]
            known: Rows = ()
            for k in order:
                known += has[k]
                value += weight * (space.rank(known + wants[k]) - space.rank(known))
                known += wants[k]
        require(max(counted, default=0) <= 1, "the weights count a sender more than once")
        if floor.get("steps"):
            require(not floor["orders"], "it has both orders and steps")
            value = sums_bound(space, has, wants, stores, floor["steps"])
        require(number(floor["value"]) == value, f"it claims {floor['value']} but proves {value}")
        lines.append(f"Every code has a load of at least {value} for {what}.")
    return lines


# Systems ----------------------------------------------------------------------------------------

Numbers = tuple[int, ...]
# In a demand, this stands for a user who wants no source.
NOTHING = -1


class System(NamedTuple):
    """Stores hold functions of some independent sources, and users and senders read stores.

    ``sizes`` has a number or a parameter's name for each store. ``users`` and ``senders`` have the
    set of stores that each reads. With no senders, one server has all sources. Under the demand u,
    user k wants source u[k], or NOTHING. The demands are those ``listed``, or those of some
    ``types``, or else all. The load is their worst, or their ``average``.

    The sources are files. In a ``shuffle``, source k is instead the batch of ``units`` that worker
    k owns, and worker k is also store k and user k.
    """

    shuffle: bool
    sources: int
    units: int
    sizes: tuple[Fraction | str, ...]
    users: Numbers
    senders: Numbers
    average: bool = False
    types: frozenset[Numbers] = frozenset()
    listed: frozenset[Numbers] = frozenset()

    @property
    def parameters(self) -> list[str]:
        return list(dict.fromkeys(size for size in self.sizes if isinstance(size, str)))

    @property
    def has_private_stores(self) -> bool:
        return self.users == tuple(1 << k for k in range(len(self.sizes)))

    @property
    def is_uniform(self) -> bool:
        """Whether all users are alike but for their stores' sizes, and every demand can come."""
        alike = self.has_private_stores and self.senders in ((), self.users)
        return alike and min(len(self.users), self.sources) > 1 and not (self.types or self.listed)

    @property
    def is_plain(self) -> bool:
        """Whether this is shuffling or caching as published."""
        return self.is_uniform and set(self.sizes) == {"M"} and not self.average

    def kind(self, demand: Sequence[int]) -> Numbers:
        """A demand's type: the lengths of its cycles, or how many users want each wanted file."""
        if self.shuffle:
            return Shuffle([[k] for k in range(self.sources)], [[k] for k in demand]).cycle_type()
        return tuple(sorted(Counter(source for source in demand if source != NOTHING).values()))

    def kinds(self) -> list[Numbers]:
        every = (kind for kind in partitions(len(self.users)) if len(kind) <= self.sources)
        return sorted(self.types or every)

    def example(self, kind: Numbers) -> Numbers:
        """Return one demand of a type."""
        if not self.shuffle:
            return tuple(file for file, size in enumerate(kind) for _ in range(size))
        return tuple(sum(kind[:i]) + (k + 1) % n for i, n in enumerate(kind) for k in range(n))

    def demand(self, stated: list[int]) -> Numbers:
        """A demand from a file, which must be one that can come."""
        fits = len(stated) == len(self.users) and set(stated) <= set(range(self.sources))
        fits = fits and not (self.shuffle and len(set(stated)) < len(stated))
        fits = fits and (not self.types or self.kind(stated) in self.types)
        require(tuple(stated) in self.listed if self.listed else fits, "a demand cannot come")
        return tuple(stated)

    def may_want(self, user: int) -> int:
        """The set of sources that a user wants under some demand."""
        if not self.listed:
            return (1 << self.sources) - 1
        return union(1 << demand[user] for demand in self.listed if demand[user] != NOTHING)

    def needs(self) -> list[tuple[int, int]]:
        """Pairs of a set of stores and a set of sources, which those stores must determine."""
        if self.shuffle:
            return [(own, own) for own in self.users]
        sent = union(self.senders)
        return [(sent | own, self.may_want(k)) for k, own in enumerate(self.users) if sent]

    def blocks(self) -> list[range]:
        """A symmetry permutes points. These are the points of the stores, sources and users."""
        stores = range(len(self.sizes))
        sources = stores if self.shuffle else range(stores.stop, stores.stop + self.sources)
        users = range(sources.stop, sources.stop + len(self.users))
        return [stores, sources, stores if self.has_private_stores else users]


class Symmetry(NamedTuple):
    """The image of each store, source, user and sender."""

    stores: Numbers
    sources: Numbers
    users: Numbers
    senders: Numbers = (0,)

    def of_stores(self, stores: int) -> int:
        return sum(1 << self.stores[k] for k in members_of(stores))

    def of_demand(self, demand: Numbers) -> Numbers:
        """Each user's image wants the image of what that user wanted."""
        wanted = (source if source == NOTHING else self.sources[source] for source in demand)
        return tuple(source for _, source in sorted(zip(self.users, wanted, strict=True)))


def members_of(members: int) -> Iterator[int]:
    while members:
        yield (last := members.bit_length() - 1)
        members ^= 1 << last


@lru_cache(maxsize=4096)
def read_symmetry(system: System, to: Numbers) -> Symmetry:
    """A symmetry must keep who reads what, and the set of demands. It need not keep the sizes.

    Senders who read the same stores stay in order, so that a group acts on the senders too.
    """
    blocks = system.blocks()
    whole = all(sorted(to[b.start : b.stop]) == list(b) for b in blocks)
    require(whole and len(to) == max(b.stop for b in blocks), "a renaming is no permutation")
    move = Symmetry(*(tuple(to[point] - b.start for point in b) for b in blocks))
    users, senders = (list(map(move.of_stores, side)) for side in (system.users, system.senders))
    kept = users == [system.users[k] for k in move.users]
    kept = kept and sorted(senders) == sorted(system.senders)
    kept = kept and set(map(move.of_demand, system.listed)) == system.listed
    require(kept, "a renaming is no symmetry of the system")
    places = sorted(range(len(senders)), key=system.senders.__getitem__)
    images = dict(zip(sorted(range(len(senders)), key=senders.__getitem__), places, strict=True))
    return move._replace(senders=tuple(images[j] for j in sorted(images)) or (0,))


def orbit(start: Json, moves: Iterable[Symmetry], image: Callable[[Symmetry, Json], Json]) -> Json:
    """List the start, and then all that repeated moves make of it."""
    seen = set(found := [start])
    for known in found:
        fresh = {image(move, known) for move in moves} - seen
        seen |= fresh
        found += fresh
        require(len(found) <= 10**5, "an orbit is past the limit of 100,000")
    return found


def orbits(
    starts: Iterable[Json], moves: set[Symmetry], image: Callable[[Symmetry, Json], Json]
) -> Iterator[list[Json]]:
    """Each orbit that has one of the starts, once."""
    seen = set[Json]()
    for start in (start for start in starts if start not in seen):
        seen.update(found := orbit(start, moves, image))
        yield found


def every_renaming(system: System) -> set[Symmetry]:
    """Generators of all permutations of the users and the sources: an exchange and a turn each."""
    users, sources = (tuple(range(n)) for n in (len(system.users), system.sources))

    def both(points: Numbers) -> list[Numbers]:
        return [points[1::-1] + points[2:], points[1:] + points[:1]]

    moves = {Symmetry(to, to if system.shuffle else sources, to) for to in both(users)}
    return moves | {Symmetry(users, to, users) for to in both(sources) if not system.shuffle}


@lru_cache(maxsize=16)
def all_demands(system: System) -> list[Numbers]:
    """The demands of one type are one orbit under all permutations of the users and sources."""
    found = sorted(system.listed)
    for kind in [] if found else system.kinds():
        found += orbit(system.example(kind), every_renaming(system), Symmetry.of_demand)
        require(len(found) <= 50_000, "the demands are past the limit of 50,000")
    return found


def read_table(table: Json) -> list[Json]:
    """The values of a table of stores, users or senders. No name may be a misplaced key."""
    require(type(table) is dict and 0 < len(table) <= 200, "a table is missing, empty or too long")
    for name, value in table.items():
        is_a_key = name in [key.rstrip("?") for key in DESCRIPTION]
        misplaced = is_a_key and (name != "q" or isinstance(value, int))
        legible = name.strip() and len(name) <= 40 and name.isprintable()
        require(legible and not misplaced, f"{name[:40]!r} cannot be a name in a system")
    return list(table.values())


def read_size(value: Json) -> Fraction | str:
    if type(value) is str and re.fullmatch(r"(?!R$)[A-Za-z]\w{0,39}", value.strip(), re.ASCII):
        return value.strip()
    return amounts([value], 1, "size")[0]


def read_readers(table: Json, stores: list[str]) -> Numbers:
    lists = [[value] if type(value) is str else value for value in read_table(table)]
    check_shape(lists, [{list}], "a user or a sender")
    for names in ([str(name) for name in names] for names in lists):
        known = set(names) <= set(stores) and len(set(names)) == len(names)
        require(known, "a user or a sender reads a store twice, or one that does not exist")
    return tuple(union(1 << stores.index(str(name)) for name in names) for names in lists)


def with_demands(system: System, stated: Json) -> System:
    """Read the key ``demands``. A demand in a list names the files by letters, or from 1 on."""
    count, key = len(system.users), "cycles" if system.shuffle else "types"
    if type(stated) is list and not system.shuffle:
        files = {x: f for f in range(system.sources) for x in (chr(ord("A") + f), str(f + 1))}
        files["-"] = NOTHING
        check_shape(stated, [{str, list}], '"demands"')
        split = (re.findall(r"[0-9]+|[^\s,()]", x) if type(x) is str else x for x in stated)
        demands = frozenset(tuple(files[str(name).upper()] for name in names) for names in split)
        fits = len(demands) == len(stated) <= 2000 and set(map(len, demands)) == {count}
        require(fits, "a listed demand is repeated, or has the wrong length")
        return system._replace(listed=demands)
    if stated == "distinct" and not system.shuffle:
        stated = {key: [[1] * count]}
    check_shape(stated, {key: [[WHOLE]]}, '"demands"')
    types, every = frozenset(tuple(sorted(kind)) for kind in stated[key]), set(system.kinds())
    require(len(stated) == 1 and types and types <= every, "a type of demand does not exist")
    return system if types == every else system._replace(types=types)


def read_description(keys: Json) -> System:
    """Read the keys of a system's file, as a witness holds them."""
    check_shape(keys, DESCRIPTION, '"system"')
    require(set(keys) <= {key.rstrip("?") for key in DESCRIPTION}, "a system has no such key")
    sizes, units = tuple(map(read_size, read_table(keys["stores"]))), keys.get("q", 1)
    if shuffle := keys.get("shuffle", False):
        bare = all(keys.get(key) is None for key in ("files", "users", "senders"))
        require(bare and len(sizes) > 1 and units > 0, "the shuffle is malformed")
        sources, users = len(sizes), tuple(1 << k for k in range(len(sizes)))
        senders = () if keys.get("centralized") else users
    else:
        sources, stores = index(keys["files"], 23, "number of files"), list(keys["stores"])
        users = read_readers(keys["users"], stores)
        senders = () if keys.get("senders") is None else read_readers(keys["senders"], stores)
        require(sources and all(senders), "there are no files, or a sender reads nothing")
        require(units == 1 and not keys.get("centralized"), "only a shuffle has q or a master")
    require(keys.get("load", "worst") in ("worst", "average"), "its load is not known here")
    system = System(shuffle, sources, units, sizes, users, senders, keys.get("load") == "average")
    is_small = max(len(sizes), len(users), len(senders)) <= 12
    if keys.get("demands", "all") != "all":
        require(is_small, "it is past the limit of 12 stores, users or senders")
        system = with_demands(system, keys["demands"])
    require(units == 1 or not (system.average or system.types), "cycle types need q = 1")
    require(system.is_plain or (is_small and all_demands(system)), "the system is too large")
    return system


class Setting(NamedTuple):
    """What a witness is about: a system, and a value for each parameter if it states them."""

    system: System
    at: dict[str, Fraction] | None
    title: str

    def sizes(self) -> list[Fraction]:
        """Each store's size. A parameter with no value is at its largest, which holds all data."""
        system, most = self.system, Fraction(self.system.sources * self.system.units)
        at = dict.fromkeys(system.parameters, most) if self.at is None else self.at
        sizes = [at[size] if isinstance(size, str) else size for size in system.sizes]
        fits = all(
            sum(sizes[k] for k in members_of(stores)) >= sources.bit_count() * system.units
            for stores, sources in system.needs()
        )
        require(fits and all(0 <= x <= most for x in at.values()), "the storage is out of range")
        return sizes


def by_parameter(system: System, stated: Json) -> dict[str, Fraction]:
    check_shape(stated, {dict}, "a value for each parameter")
    require(set(stated) == set(system.parameters), "it lacks a parameter, or has an unknown one")
    return {name: number(stated[name]) for name in system.parameters}


def read_setting(record: Json) -> Setting:
    """Plain shuffling and caching are named by K, N, q and M, which stand for a description."""
    if "system" in record:
        system, title = read_description(record["system"]), json.dumps(record["system"])
        at = by_parameter(system, record["at"]) if "at" in record else None
        title = f"For the system {title}"
    else:
        count, files = index(record["K"], 201, "K ="), index(record.get("N", 0), 23, "N =")
        require(count > 1 and files != 1, "K or N is too small")
        master = has_master(record) if is_a_scheme(record) else record["centralized"]
        own = {str(k): [str(k)] for k in range(count)}
        keys: Json = {"shuffle": True, "centralized": master}
        title = f"For K={count}, q={record['q']}{', with a master' if master else ''}"
        if files:
            keys = {"files": files, "users": own, "senders": None if master else own}
            title = f"For {'' if master else 'D2D '}caching with N={files}, K={count}"
        system = read_description(keys | {"stores": dict.fromkeys(own, "M"), "q": record["q"]})
        at = {"M": number(record["M"])} if "M" in record else None
    values = (f"{name}={value}" for name, value in (at or {}).items())
    return Setting(system, at, ", ".join([title, *values]))


# Storage schemes --------------------------------------------------------------------------------


def renaming(units: Numbers, pieces: Json, size: int) -> Callable[[Rows], Rows]:
    """Piece p of unit i, column i * size + p, goes to pieces[i][p] of units[i]."""
    whole = [sorted(images) for images in pieces] == [list(range(size))] * len(units)
    require(whole, "a renaming is no permutation")
    to = [k * size + p for k, images in zip(units, pieces, strict=True) for p in images]
    return lambda rows: tuple(tuple((to[i], x) for i, x in row) for row in rows)


def coded_layer(layer: Json, system: System) -> tuple[list[Fraction], dict[Numbers, Fraction]]:
    """What each store holds, and the load of each listed demand.

    Each sender makes its signals from the stores that it reads. From all signals and its stores,
    each user makes the source that it wants. After a shuffle, each worker can also make all that
    the placement gives it, on renamed pieces. So the first state returns.
    """
    size = index(layer["pieces"], math.inf, "number of pieces")
    space = Space.of(system.sources * size, layer["field"])
    if not space.modulus:
        relied_on.add("odd-field")
    named = len(layer.get("names", ())) in (0, space.columns)
    whole = size and named and len(layer["stores"]) == len(system.sizes)
    require(whole, "the placement is malformed")
    units = [tuple(((i * size + p, 1),) for p in range(size)) for i in range(system.sources)]
    held = list(map(space.read, layer["stores"]))
    if system.shuffle:
        held = [unit + rows for unit, rows in zip(units, held, strict=True)]
    for place, symmetry in enumerate(layer["symmetries"]):
        to = read_symmetry(system, tuple(symmetry["workers"]))
        move = renaming(to.sources, symmetry["pieces"], size)
        true = all(space.gives(held[k], move(x)) for k, x in zip(to.stores, held, strict=True))
        require(true, f"symmetry {place} is false: it changes the placement")

    def rows_in(stores: int) -> Rows:
        return tuple(row for k in members_of(stores) for row in held[k])

    # A server can send whatever the users would, so in its system a layer may let them send.
    readers = () if layer.get("centralized") else system.senders or system.users
    require(all(readers), "a sender reads nothing")
    senders, loads = list(map(rows_in, readers)) or [sum(units, ())], dict[Numbers, Fraction]()
    for delivery in layer["deliveries"]:
        wants, pieces = system.demand(delivery["wants"]), delivery["pieces"]
        update = renaming(wants if system.shuffle else (), delivery["update"], size)
        where = f"for {demand_text(system, wants)}, "
        fine, sent = heard(space, senders, delivery, where)
        for k, own in enumerate(map(rows_in, system.users)):
            for verb, wanted in (
                ("decode", () if wants[k] == NOTHING else units[wants[k]]),
                ("update", update(own) if system.shuffle else ()),
            ):
                able = fine.gives(cut(own, pieces) + sent, cut(wanted, pieces))
                who = "worker" if system.shuffle else "user"
                require(able, f"{where}{who} {k + 1} cannot {verb}")
        loads[wants] = max(Fraction(len(sent), pieces * size), loads.get(wants, Fraction()))
    return [Fraction(space.rank(rows), size) for rows in held], loads


def demand_text(system: System, demand: Numbers) -> str:
    if system.shuffle:
        return f"the cycles {listed(system.kind(demand))}"
    return "the demand " + ",".join("-" if f == NOTHING else chr(ord("A") + f) for f in demand)


def carried_loads(
    layer: Json, system: System, loads: dict[Numbers, Fraction]
) -> dict[Numbers, Fraction]:
    """A symmetry of the placement turns a delivery into one for its demand's image, at that load.

    A demand gets the highest load that is listed in its orbit. In a plain system, whose demands may
    be too many to list, one example stands for each type, and gets the highest load of that type.
    """
    moves = {read_symmetry(system, tuple(x["workers"])) for x in layer["symmetries"]}
    is_complete = every_renaming(system) <= {move._replace(senders=(0,)) for move in moves}
    if system.is_uniform and not is_complete:
        require(len(all_demands(system)) <= 5040, "with few symmetries, 5,040 demands is the limit")
    highest_first = sorted(loads, key=loads.__getitem__, reverse=True)
    if not (system.is_plain and is_complete):
        served = orbits(highest_first, moves, Symmetry.of_demand)
        reached = {demand: loads[alike[0]] for alike in served for demand in alike}
        require(len(reached) == len(all_demands(system)), "there is no delivery for some demand")
        if not system.is_plain:
            return reached
    return {system.example(system.kind(x)): loads[x] for x in reversed(highest_first)}


def check_uncoded_update(shares: dict[int, Fraction], update: list[int]) -> None:
    """A unit moves from worker 0 to worker 1; any other move is this one, renamed.

    Its sub-block of the holders W becomes that of update(W). Each must have had it, or be 1.
    """
    require(
        sorted(update) == list(range(len(update))) and update[0] == 1, "the update is malformed"
    )
    for rest in (rest for w in shares for rest in combinations(range(1, len(update)), w - 1)):
        gains = {update[k] for k in rest} - {0, 1, *rest}
        require(not gains, f"worker {min(gains, default=0) + 1} cannot update")


def uncoded_layer(
    layer: Json, count: int
) -> tuple[list[Fraction], dict[tuple[int, ...], Fraction]]:
    shares, loads = read_shares(layer["placement"], count), {}
    require(len(layer["update"]) == count, "the update is malformed")
    check_uncoded_update(shares, layer["update"])
    for code in layer["codes"]:
        shuffle = read_shuffle(code)
        fresh = len(shuffle.before) == count and shuffle.cycle_type() not in loads
        require(fresh, "a code is for another K, or repeats a cycle type")
        loads[shuffle.cycle_type()] = code_load(
            shuffle_problem(shuffle, shares, layer.get("centralized", False)), code["blocks"]
        )
    return [copies(shares)] * count, loads


def formula(layer: Json, k: int, resting: int) -> tuple[Fraction, Fraction]:
    """A construction's M/q, and its load for a permutation in which so many of k workers rest."""
    relied_on.add("formula")
    rule, n, one = layer["rule"], layer["parameter"], Fraction(1)
    if rule == "scheme-a" and 0 <= n <= k:
        return 1 + one * n * (k - 1) / k, one * (k - n) / max(n, 1)
    if rule == "scheme-b" and (n == 1 or max(1, k - 2) <= n <= k):
        return one * n, one * k * (k - n) / n / (k - 1) - resting * (n == 1)
    if rule == "centralized-optimal" and 1 <= n <= k:
        return one * n, one * (k - n) / n
    least = {"parity": 3, "scheme-c": 3, "dense-cover": 5, "cycle-cover": 6}.get(rule, math.inf)
    require(n == 0 and k >= least, f"there is no construction {rule} for this K and parameter")
    if rule == "parity":
        return one * k / (k - 1), one * (k * (k - 2) + (resting == 1)) / (k - 1)
    if rule == "scheme-c":
        return 2 * one, one * 2 * k * (k - 2) / 3 / (k - 1)
    if rule == "dense-cover":
        return one * (k - 3), one * 3 * k / (k - 1) / (k - 3) * (1 + one / (k - 2) / (k - 3))
    if resting == 1:
        return 2 * one, (one * (k - 1) * (4 * k - 13) / 6 + k - 2) / (k - 1)
    return 2 * one, (one * k * (4 * k - 9) / 6 - Fraction((0, 8, 5)[k % 3], 12)) / (k - 1)


def has_master(scheme: Json) -> bool:
    return any(
        x["rule"] == "centralized-optimal" if x["kind"] == "formula" else x.get("centralized")
        for x in scheme["layers"]
    )


def is_a_scheme(record: Json) -> bool:
    return bool(record["format"] == "indexcoding.scheme")


def stores_sums(layer: Json) -> bool:
    if layer["kind"] == "coded":
        return any(len(row) > 1 for rows in layer["stores"] for row in rows)
    return bool(layer["kind"] == "formula" and layer["rule"] == "parity")


def layer_figures(
    layer: Json, system: System, demands: list[Numbers]
) -> tuple[list[Fraction], list[Fraction]]:
    """What each store holds, and what each of these demands takes, in a layer of any kind."""
    count = len(system.users)
    require(system.shuffle or layer["kind"] == "coded", "a caching scheme needs listed deliveries")
    if layer["kind"] == "formula":
        resting = [system.kind(demand).count(1) for demand in demands]
        by_resting = {n: formula(layer, count, n)[1] for n in set(resting)}
        return [formula(layer, count, 0)[0]] * count, [by_resting[n] for n in resting]
    require(count <= 12, "with listed codes, K is past the limit of 12")
    if layer["kind"] == "coded":
        sizes, loads = coded_layer(layer, system)
        # Without sums, each of a shuffle's q permutations has its units to itself.
        apart = system.units == 1 or not (system.is_plain or stores_sums(layer))
        require(apart, "listed coded deliveries need q = 1")
        loads = carried_loads(layer, system, loads)
    else:
        sizes, by_cycles = uncoded_layer(layer, count)
        for kind in partitions(count):
            require(kind in by_cycles, f"there is no delivery for the cycles {listed(kind)}")
        loads = {demand: by_cycles[system.kind(demand)] for demand in demands}
    for demand in (demand for demand in demands if demand not in loads):
        raise InvalidError(f"there is no delivery for {demand_text(system, demand)}")
    return sizes, [loads[demand] for demand in demands]


def check_scheme(record: Json) -> list[str]:
    """Each layer takes a share of every source. So a demand's load is the layers' mixture."""
    check_shape(record, {"layers": [LAYERS]})
    (system, at, title), layers = (setting := read_setting(record)), record["layers"]
    count, units, sizes = len(system.users), system.units, setting.sizes()
    require(at is not None, "it states no sizes")
    require(not (system.senders and has_master(record)), "a layer needs a server, but has none")
    shares = [number(layer["share"]) for layer in layers]
    require(sum(shares) == 1 and min(shares) > 0, "the layers' shares do not add up to 1")
    if not system.is_plain:
        demands = all_demands(system)
    elif count > 12 or all(layer["kind"] == "formula" for layer in layers):
        # A formula only asks whether no worker rests, one, or more. No other layer has such a K.
        demands = [system.example((*[1] * rest, count - rest)) for rest in range(min(3, count))]
    else:
        demands = list(map(system.example, system.kinds()))
    stored, totals = [Fraction()] * len(sizes), [Fraction()] * len(demands)
    for share, layer in zip(shares, layers, strict=True):
        held, loads = layer_figures(layer, system, demands)
        stored = [total + units * share * x for total, x in zip(stored, held, strict=True)]
        totals = [total + units * share * x for total, x in zip(totals, loads, strict=True)]
    for k, (used, size) in enumerate(zip(stored, sizes, strict=True)):
        require(used <= size, f"store {k + 1} holds {used}, which is more than {system.sizes[k]}")
    load = sum(totals, Fraction()) / len(totals) if system.average else max(totals)
    require(number(record["load"]) == load, f"it claims load {record['load']} but takes {load}")
    relied_on.update(["batches"] * (units > 1))
    update = ""
    if system.shuffle:
        relied_on.add("update")
        update = ", and its storage update lets it do so in every epoch"
    return [
        f"{title}, a storage scheme serves every {'shuffle' if system.shuffle else 'demand'} with "
        f"{'an average' if system.average else 'a'} load of at most {load}{update}."
    ]


# Lines for any storage --------------------------------------------------------------------------

# A term is a set of variables, and stands for their joint entropy. Its closure has all that it
# determines, and so the same entropy. The sum of H(part | given) is at least H(all parts | given).
Closure = Callable[[int], int]


def after_steps(start: Tally, steps: Json, width: int, closure: Closure) -> dict[int, Fraction]:
    """Subtracting what is never negative leaves a sum that ``start`` is at least."""
    relied_on.add("shannon")
    terms = list(start.items())
    for step in steps:
        weight, given = number(step["weight"]), as_set(step["given"], width, "variable")
        parts = [given | as_set(part, width, "variable") for part in step["parts"]]
        require(weight > 0 and len(parts) > 1, "a step needs a positive weight and two parts")
        terms += [(part, -weight) for part in parts]
        terms += [(union(parts), weight), (given, weight * (len(parts) - 1))]
    total: dict[int, Fraction] = defaultdict(Fraction)
    for term, factor in terms:
        total[closure(term)] += factor
    return total


def known_value(total: Tally, sources: int, entropy: Callable[[int], int]) -> Fraction:
    left = {term: factor for term, factor in total.items() if factor}
    require(not union(left) >> sources, "its inequalities do not add up: a term is left over")
    return sum((factor * entropy(term) for term, factor in left.items()), Fraction())


def sums_bound(
    space: Space, has: list[Rows], wants: list[Rows], stores: list[Rows], steps: Json
) -> Fraction:
    """The variables are the symbols, the other sums as they come, and the senders' signals."""
    symbols = [((i, 1),) for i in range(space.columns)]
    stated = [*(own + wanted for own, wanted in zip(has, wants, strict=True)), *stores]
    sums = list(dict.fromkeys(symbols + [row for rows in stated for row in rows]))
    signals = [1 << len(sums) + j for j in range(len(stores))]

    def rows_in(term: int) -> Rows:
        return tuple(row for i, row in enumerate(sums) if term >> i & 1)

    @cache
    def closure(term: int) -> int:
        known = rows_in(term)
        unmade = union(x for x, s in zip(signals, stores, strict=True) if not space.gives(known, s))
        for own, wanted in zip(has, wants, strict=True) if term & unmade == unmade else ():
            if space.gives(known, own) and not space.gives(known, wanted):
                return closure(term | union(1 << sums.index(row) for row in wanted))
        spanned = union(1 << i for i, row in enumerate(sums) if space.gives(known, (row,)))
        return spanned | term & unmade

    start = dict.fromkeys(signals, Fraction(1))
    total = after_steps(start, steps, len(sums) + len(stores), closure)
    return known_value(total, len(sums), lambda term: space.rank(rows_in(term)))


def closure_in(system: System, demands: list[Numbers]) -> Closure:
    """The variables are the sources, then the stores, and then each demand's signals by sender.

    A worker's store determines its own batch, and a sender's stores determine its signals. A user's
    stores and all signals of a demand determine what it wants; so if all senders' stores are there
    too, they determine all that it may ever want. All sources together determine everything.
    """
    sources, count, senders = system.sources, len(system.sizes), len(system.senders) or 1
    whole, everyone = (1 << sources) - 1, (1 << senders) - 1

    @cache
    def served_by(stores: int) -> tuple[int, int, list[int]]:
        made = union(1 << j for j, reads in enumerate(system.senders) if not reads & ~stores)
        users = [k for k, reads in enumerate(system.users) if not reads & ~stores]
        known = union(map(system.may_want, users)) if made == everyone else 0
        return known | (stores if system.shuffle else 0), made, users

    @cache
    def closure(term: int) -> int:
        known, made, users = served_by(term >> sources & (1 << count) - 1)
        for place, demand in enumerate(demands):
            first = sources + count + place * senders
            if (term >> first | made) & everyone == everyone:
                known |= union(1 << demand[k] for k in users if demand[k] != NOTHING)
            term &= ~(made << first)
        return whole if (term | known) & whole == whole else term | known

    return closure


def terms_left(system: System, demands: list[Numbers], proof: Json) -> Tally:
    """Return terms with factors, whose sum the weighted stores and signals are at least.

    Any common informations are the last variables. Either side determines one, and its entropy is
    at least their mutual information. A renaming puts a term's image in its place.
    """
    sources, senders = system.sources, len(system.senders) or 1
    first, commons = sources + len(system.sizes), proof.get("commons", [])
    width, plain_closure = first + len(demands) * senders, closure_in(system, demands)
    sides = [[as_set(x[side], width, "variable") for side in SIDES] for x in commons]

    def closure(term: int) -> int:
        plain = plain_closure(term & (1 << width) - 1)
        for variable, pair in enumerate(sides, width):
            if term >> variable & 1 and plain in (plain_closure(plain | x) for x in pair):
                term ^= 1 << variable
        return plain | term >> width << width

    def image(term: int, move: Symmetry) -> int:
        return union(1 << variable_image(variable, move) for variable in members_of(term))

    def variable_image(variable: int, move: Symmetry) -> int:
        if variable < sources:
            return move.sources[variable]
        if variable < first:
            return sources + move.stores[variable - sources]
        if variable < width:
            place, sender = divmod(variable - first, senders)
            renamed = move.of_demand(demands[place])
            require(renamed in demands, "a renaming leads to a demand that is not listed")
            return first + demands.index(renamed) * senders + move.senders[sender]
        a, b = (image(side, move) for side in sides[variable - width])
        places = [at for at, pair in enumerate(sides, width) if pair in ([a, b], [b, a])]
        require(places, "a renaming leads to a common information that is not listed")
        return places[0]

    weights = [*proof["storages"], *(x for x in proof["loads"] for _ in range(senders))]
    start = {1 << variable: number(x) for variable, x in enumerate(weights, sources)}
    total = after_steps(start, proof["steps"], every := width + len(commons), closure)
    for variable, (common, (a, b)) in enumerate(zip(commons, sides, strict=True), width):
        relied_on.add("common")
        weight = amounts([common["weight"]], 1, "common information's weight")[0]
        for term, sign in [(1 << variable, 1), (a | b, 1), (a, -1), (b, -1)]:
            total[closure(term)] -= sign * weight
    for renamed in proof["renamings"]:
        require(term := as_set(renamed["term"], every, "variable"), "a renaming has no term")
        factor = total.pop(closure(term), Fraction())
        total[closure(image(term, read_symmetry(system, tuple(renamed["to"]))))] += factor
    return {term: factor for term, factor in total.items() if factor}


def least_if_uncoded(system: System, moves: set[Symmetry], left: Tally) -> Fraction:
    """Under uncoded storage, a term without signals counts the bits of its sources and stores.

    A bit is of one source, and lies in some set of stores. What it adds to the sum of the terms is
    averaged over the orbit of that pair. At best, all bits of a source lie where they add least.
    """
    sources, count, needs = system.sources, len(system.sizes), system.needs()
    require(count <= 12, "for uncoded storage, the stores are past the limit of 12")
    require(not union(left) >> sources + count, "its inequalities leave a term with a signal over")
    adds: dict[tuple[int, int], Fraction] = {}

    def moved(move: Symmetry, bit: tuple[int, int]) -> tuple[int, int]:
        return move.sources[bit[0]], move.of_stores(bit[1])

    for source, held in product(range(sources), range(1 << count)):
        is_in_reach = all(held & stores for stores, needed in needs if needed >> source & 1)
        if is_in_reach and (source, held) not in adds:
            alike = orbit((source, held), moves, moved)
            bits = (1 << i | stores << sources for i, stores in alike)
            total = sum((x for bit in bits for term, x in left.items() if term & bit), Fraction())
            adds |= dict.fromkeys(alike, total / len(alike))
    least = (min(x for (i, _), x in adds.items() if i == source) for source in range(sources))
    return sum(least, Fraction())


def proved_line(system: System, proof: Json) -> tuple[dict[str, Fraction], Fraction]:
    """Return the a_i and c of a_1 M_1 + a_2 M_2 + ... + R >= c q. Only the stores' sizes are used.

    Each entropy stands for its mean over the group that the proof's symmetries generate. So a
    store's is at most the mean size on its orbit, and a demand's signals add up to at most the mean
    load on its orbit. The worst load is at least each such mean. The average load is the sum of
    these means, each times its orbit's probability.
    """
    check_shape(proof, LINE)
    demands = list(map(system.demand, proof["demands"]))
    require(len(set(demands)) == len(demands) <= 720, "a demand is listed twice, or over 720 are")
    weights = amounts(proof["storages"], len(system.sizes), "storage's weight")
    loads = amounts(proof["loads"], len(demands), "load's weight")
    require(any(loads), "a line gives no load a weight")
    stated = [*proof["symmetries"], *(renamed["to"] for renamed in proof["renamings"])]
    if moves := {read_symmetry(system, tuple(to)) for to in stated}:
        relied_on.add("renaming")
    left = terms_left(system, demands, proof)
    if proof["uncoded"]:
        height = least_if_uncoded(system, moves, left)
    else:
        height = known_value(left, system.sources, int.bit_count)
    slopes = dict.fromkeys(system.parameters, Fraction())
    for stores in orbits(range(len(weights)), moves, lambda move, k: move.stores[k]):
        mean = sum((weights[k] for k in stores), Fraction()) / len(stores)
        for size in (system.sizes[k] for k in stores):
            if isinstance(size, str):
                slopes[size] += mean
            else:
                height -= mean * size / system.units
    scale = sum(loads, Fraction())
    if system.average:
        weight_of = dict(zip(demands, loads, strict=True))
        scale = len(all_demands(system)) * max(
            Fraction(sum(weight_of.get(demand, 0) for demand in alike), len(alike))
            for alike in orbits(demands, moves, Symmetry.of_demand)
        )
    return {name: slope / scale for name, slope in slopes.items()}, height / scale


def is_below_counting(system: System, a: Fraction, c: Fraction) -> bool:
    """Users who want different files decode in turn. The i-th needs what the first i all lack."""
    relied_on.add("counting")
    count, files = len(system.users), system.sources
    scale = Fraction(count, count - 1) if system.senders else Fraction(1)
    for t in range(1 if system.senders else 0, count + 1):
        needed = sum(math.comb(count - i, t) for i in range(1, min(files, count) + 1))
        if c - a * t * files / count > scale * needed / math.comb(count, t):
            return False
    return not system.shuffle and a >= 0


def read_lines(record: Json, system: System) -> Iterator[tuple[dict[str, Fraction], Json]]:
    """Each line's slopes and proof. A plain system's line has one slope, and may have no proof."""
    for line in record["lines"]:
        further = {"symmetries": [], "uncoded": False}
        if "system" in record:
            yield by_parameter(system, line["slopes"]), further | line["proof"]
        else:
            proof = None if line["proof"] is None else line["proof"] | further
            yield {"M": number(line["slope"])}, proof


def check_lines(record: Json) -> list[str]:
    """The load is at least each line, or with several parameters each plane, and at least 0."""
    plain_shape = {"centralized": FLAG, "lines": [{"proof": {dict, type(None)}}]}
    check_shape(record, {"lines": [PLANE]} if "system" in record else plain_shape)
    system, at, title = setting = read_setting(record)
    setting.sizes()
    claims, values, narrower = [], [Fraction()], set()
    for line, (slopes, proof) in zip(record["lines"], read_lines(record, system), strict=True):
        height = (c := number(line["height"])) * system.units
        claims.append(" - ".join([str(height), *(f"{a} {name}" for name, a in slopes.items())]))
        if proof is None:
            true = is_below_counting(system, slopes["M"], c)
        else:
            true = proved_line(system, proof) == (slopes, c)
        require(true, f"the line R >= {claims[-1]} is not what its proof gives")
        if proof is None or proof["uncoded"]:
            narrower.add("uncoded storage")
        if proof and proof.get("commons"):
            narrower.add("linear schemes")
        values.append(height - sum(slopes[name] * size for name, size in (at or {}).items()))
    scope = " and ".join(narrower) or "any storage"
    true = len(narrower) < 2 and record["scope"] == scope.replace(" ", "-")
    require(true, "its scope is not that of its proofs")
    relied_on.update(["batches"] * (system.units > 1))
    if at is None:
        require("value" not in record, "it claims a value, but states no sizes")
        require(len(system.parameters) <= 4, "it is past the limit of 4 parameters with no value")
    else:
        value = max(values)
        require(number(record["value"]) == value, f"it claims {record['value']} but proves {value}")
        claims = [str(value)]
    load = "average" if system.average else "worst-case"
    return [f"{title}, the {load} load is at least {x} under {scope}." for x in claims]


# Files and folders ------------------------------------------------------------------------------


class Witness(NamedTuple):
    """A checked file. ``kind`` is code, bound, linear bound, worst-case or average."""

    kind: str
    value: Fraction
    problem: Problem
    record: Json
    optimal: bool = False


def without_repeats(pairs: list[tuple[str, Json]]) -> Json:
    require(len(dict(pairs)) == len(pairs), "a key appears twice in one object")
    return dict(pairs)


def read_bytes(path: Path) -> bytes:
    data = path.read_bytes()
    if data[:2] == b"\x1f\x8b":
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(2**26 + 1)
    require(len(data) <= 2**26, "it is past the limit of 64 MB")
    return data


def read_json(path: Path, *formats: str) -> Json:
    return parsed(read_bytes(path), *formats)


def parsed(data: bytes, *formats: str) -> Json:
    record = json.loads(data, object_pairs_hook=without_repeats)
    known = record["format"] in [f"indexcoding.{name}" for name in formats]
    require(known and repr(record["version"]) == "1", "its format or version is not known here")
    return record


def check_witness(record: Json) -> Witness:
    if record["format"] == "indexcoding.code":
        check_shape(record, CODE)
        problem = read_problem(record["instance"])
        load = code_load(problem, record["blocks"])
        require(number(record["load"]) == load, f"it claims load {record['load']} but sends {load}")
        optimal = False
        if "certificate" in record:
            (costs, busiest), floor = (
                objective(problem, record["certificate"]),
                record["certificate"],
            )
            paid = [
                c * x for c, x in zip(costs, sender_loads(problem, record["blocks"]), strict=True)
            ]
            reached = max(paid, default=0) if busiest else sum(paid)
            optimal = bound_value(problem, floor) == reached and not is_linear_only(floor["proof"])
        return Witness("code", load, problem, record, optimal)
    if record["scope"] in ("instance", "linear-codes"):
        check_shape(record, {"instance": INSTANCE, **FLOOR})
        problem, linear = read_problem(record["instance"]), is_linear_only(record["proof"])
        require(linear == (record["scope"] == "linear-codes"), "its scope is not its proof's")
        return Witness(
            "linear bound" if linear else "bound", bound_value(problem, record), problem, record
        )
    require(record["scope"] in ("worst-case", "average"), "its scope is not known here")
    check_shape(record, CONVERSE)
    return Witness(record["scope"], converse_value(record), Problem([], [], [], []), record)


def read_witness(path: Path) -> Witness:
    """Whatever trips over a damaged file is a refusal. No error ever leads to acceptance."""
    try:
        return check_witness(read_json(path, "code", "bound"))
    except InvalidError as error:
        raise InvalidError(f"{path.name}: {error}") from None
    except Exception as error:
        raise InvalidError(f"{path.name} is missing or malformed ({error!r})") from None


def statement(witness: Witness) -> str:
    kind, value, problem, record, optimal = witness
    if kind.endswith("bound"):
        codes = kind.replace("bound", "code")
        what = f"{objective_text(record)} at" if "objective" in record else "a load of at"
        return f"Every {codes} has {what} least {value} for {describe(problem)}."
    if kind != "code":
        case = f"K={record['K']}, q={record['q']}, M={number(record['M'])}"
        return f"For {case}, the {kind} load is at least {value} under every uncoded placement."
    unproved = record.get("status") == "optimal-all-codes" and not optimal
    floor = record.get("certificate", {})
    best = (
        f" None lowers {objective_text(floor)}." if "objective" in floor else " No code is shorter."
    )
    status = best * optimal + " Its optimality is unproved." * unproved
    return f"A code of load {value} serves {describe(problem)}.{status}"


def partitions(total: int, least: int = 1) -> Iterator[tuple[int, ...]]:
    if not total:
        yield ()
    for first in range(least, total + 1):
        yield from ((first, *rest) for rest in partitions(total - first, first))


def check_worst_case(paths: list[Path]) -> list[str]:
    """Renaming the workers turns a permutation into any other of its cycle type."""
    witnesses = [read_witness(path) for path in paths]
    if {witness.kind for witness in witnesses} - {"average"} == {"worst-case"}:
        cases = {(w.record["K"], number(w.record["M"]) / w.record["q"]) for w in witnesses}
        require(len(cases) == 1 and min(cases)[0] > 10, "there are no codes")
        return [*map(statement, witnesses), "Nothing about an upper bound: there are no codes."]
    loads: dict[tuple[int, ...], Fraction] = {}
    placements = []
    for path, (kind, load, problem, *_) in zip(paths, witnesses, strict=True):
        if kind not in ("worst-case", "average"):
            shuffle, shares = problem.shuffle, problem.shares
            if kind != "code" or problem.centralized or not (shuffle and shares):
                raise InvalidError(f"{path.name} is no code for a decentralized shuffle")
            require(len(shuffle.before[0]) == 1, f"{path.name} is not for q = 1")
            cycles, named = (
                shuffle.cycle_type(),
                re.fullmatch(r"code-([0-9-]+)\.json(\.gz)?", path.name),
            )
            true_name = not named or named[1] == listed(cycles, "-")
            require(true_name, f"{path.name} holds a code for the cycles {listed(cycles)}")
            placements.append((len(shuffle.before), shares))
            require(placements[-1] == placements[0], f"{path.name} has another K or placement")
            loads[cycles] = min(load, loads.get(cycles, load))
    require(placements, "there are no codes")
    count, shares = placements[0]
    for cycles in partitions(count):
        require(cycles in loads, f"there is no code for the cycles {listed(cycles)}")
    converses = [witness for witness in witnesses if witness.kind != "code"]
    for record in (converse.record for converse in converses):
        case = record["K"], number(record["M"]) / record["q"]
        require(case == (count, copies(shares)), "a converse is for another K or M than the codes")
    worst = [converse for converse in converses if converse.kind == "worst-case"]
    require(worst, "there is no converse for the worst case")
    best = max(worst, key=lambda converse: converse.value / converse.record["q"])
    units = best.record["q"]
    upper = units * max(loads.values())
    relied_on.update(["batches"] * (units > 1))
    relied_on.add("restoring")
    check_uncoded_update(shares, [1, 0, *range(2, count)])
    return [
        f"For K={count}, q={units}, M={units * copies(shares)}, every shuffle has a code of load "
        f"at most {upper} under the placement {placement_text(shares)}.",
        "The storage update restores that placement, so this holds in every epoch.",
        *map(statement, converses),
        *[f"So {upper} is the optimal worst-case load under uncoded placement."]
        * (upper == best.value),
    ]


def read_csv(path: Path, *columns: str) -> Iterator[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.DictReader(file, restval="")
        require({*columns} <= {*(rows.fieldnames or ())}, f"{path.name} lacks a column")
        yield from rows


def json_lines(path: Path) -> Iterator[bytes]:
    with gzip.open(path) as lines:
        while line := lines.readline(2**26):
            yield line


Senders = tuple[tuple[int, ...], ...]
"""The messages of each listed sender. Senders that are named by a kind have no entries here."""

# These are the numbers of digraphs on 1 to 6 vertices, up to every renaming.
DIGRAPHS = (1, 3, 16, 218, 9608, 1540944)


@lru_cache(maxsize=8)
def renamings_keeping(n: int, senders: Senders) -> list[tuple[int, ...]]:
    """Return the renamings of n messages that only exchange the senders among themselves."""
    return [
        to
        for to in permutations(range(n))
        if sorted(tuple(sorted(to[i] for i in has)) for has in senders) == sorted(senders)
    ]


@lru_cache(maxsize=512)
def renamed_arcs(n: int, senders: Senders, k: int, has: int) -> list[int]:
    """For each of those renamings, return the arcs of receiver k as bits of a matrix."""
    arcs = [i for i in range(n) if has >> i & 1]
    return [sum(1 << to[k] * n + to[i] for i in arcs) for to in renamings_keeping(n, senders)]


def listed_senders(header: Json) -> Senders:
    stated = header.get("senders")
    return tuple(map(tuple, stated)) if type(stated) is list else ()


def orbit_of(problem: Problem, header: Json, place: int) -> set[int]:
    """The digraphs that renaming gives of a problem in the collection of all on n messages."""
    n, senders = header["all"], header.get("senders", "master")
    if senders == "all":
        fitting = sorted(problem.stores) == list(range(1, 2**n))
    elif senders in ("master", "receivers"):
        fitting = problem.stores == ([2**n - 1] if senders == "master" else problem.has)
    else:
        fitting = [[i for i in range(n) if s >> i & 1] for s in problem.stores] == senders
    fitting &= problem.sizes == [Fraction(1)] * n and problem.wants == [1 << k for k in range(n)]
    require(fitting, f"row {place} is not for a problem of the collection")
    rows = (renamed_arcs(n, listed_senders(header), k, has) for k, has in enumerate(problem.has))
    return set(map(sum, zip(*rows, strict=True)))


def census_rows(folder: Path, count: int, paths: list[Path]) -> Iterator[Witness | None]:
    """The code of each row that has figures. A large census has all witnesses in one file."""
    pack, unused = folder / "witnesses.jsonl.gz", set(paths)
    lines = json_lines(pack) if pack.exists() else None
    packed = (check_witness(parsed(line, "code", "bound")) for line in lines or ())
    for place, row in enumerate(read_csv(folder / "census.csv"), 1):
        require(row["instance"] == str(place), f"row {place} of census.csv is missing or repeated")
        stated = [row[name] for name in ("lower", "upper", "pieces", "code", "bound")]
        if not any(stated[:3]):
            yield None
            continue
        stem = str(place).zfill(len(str(count)))
        pair = [] if lines else [folder / f"{stem}-{kind}.json" for kind in ("code", "bound")]
        unused -= set(pair)
        found = list(islice(packed, 2) if lines else map(read_witness, pair))
        require([w.kind for w in found] == ["code", "bound"], f"row {place} lacks a witness")
        code, bound = (witness.record for witness in found)
        paired = code["instance"] == bound["instance"] and "objective" not in bound
        require(paired, f"the witnesses of row {place} are no code and bound for one problem")
        figures = found[1].value, found[0].value, pieces(found[0].problem, code["blocks"])
        true = [*map(str, figures), code.get("solver"), bound.get("method")]
        require(stated == true, f"row {place} differs from its witnesses")
        yield found[0]._replace(optimal=figures[0] == figures[1])
    require(not (lines and next(lines, None)), f"the end of {pack.name} belongs to no row")
    require(not unused, f"{min(unused, default=folder).name} belongs to no row of census.csv")


def check_census(folder: Path, paths: list[Path]) -> list[str]:
    """Each row is for its problem in the collection's list, or the collection is all problems.

    Renaming parts the 2^(n(n-1)) digraphs into orbits. If the rows lie in different orbits, whose
    sizes add up to that number, then no problem is missing. A renaming must keep listed senders.
    Earlier releases saved no collection.
    """
    table, file = folder / "census.csv", folder / "collection.jsonl.gz"
    require(count := sum(1 for _ in read_csv(table)), "census.csv has no rows")
    tied = file.exists() or "effort" in next(read_csv(table))
    require(file.exists() or not tied, f"{file.name} is missing")
    lines = json_lines(file) if tied else iter([])
    header = parsed(next(lines), "census-collection") if tied else {"count": count}
    if (senders := header.get("senders", "master")) not in ("master", "receivers", "all"):
        check_shape(senders, [[WHOLE]], '"senders"')
    stated = index(header["count"], math.inf, "count")
    require(stated == count, f"census.csv has {count} row(s), and the collection {stated}")
    n = header.get("all", 0)
    require("all" not in header or index(n, 7, "collection of all on"), "it has no messages")
    solved, settled, covered, rows = 0, 0, 0, dict[int, int]()
    for place, code in enumerate(census_rows(folder, count, paths), 1):
        line = b"null" if n else next(lines, b"null")
        problem = json.loads(line, object_pairs_hook=without_repeats)
        if code and n:
            orbit = orbit_of(code.problem, header, place)
            first, covered = rows.setdefault(min(orbit), place), covered + len(orbit)
            require(first == place, f"row {place} repeats the problem of row {first}")
        elif code and tied:
            same = problem == code.record["instance"]
            require(same, f"row {place} is not for problem {place} of the collection")
        solved, settled = solved + bool(code), settled + bool(code and code.optimal)
    require(not next(lines, None), f"the end of {file.name} belongs to no row")
    tie = "Nothing ties the rows to a collection."
    if n:
        total = 2 ** (n * (n - 1))
        share = f"their orbits hold {covered} of the {total} digraphs on {n} messages"
        # Earlier releases took each digraph once, even if the senders made several problems of it.
        is_restricted = len(renamings_keeping(n, listed_senders(header))) < math.factorial(n)
        is_whole = solved == count and not (is_restricted and count == DIGRAPHS[n - 1])
        require((covered == total) == is_whole, f"the rows are not all problems: {share}")
        tie = f"No two rows are isomorphic, and {share}: the census is "
        tie += f"{'complete' if covered == total else 'NOT complete'}. The senders are: {senders}"
        tie += ", which a renaming must keep." if type(senders) is list else "."
    elif tied:
        relied_on.add("listing")
        tie = f"The rows are for the problems in {file.name}, in order."
    return [
        f"In {solved} of the {count} rows of census.csv, the least load of the problem "
        f"listed in its witnesses lies from lower to upper. The two meet in {settled}.",
        tie,
    ]


def witnessed(folder: Path, key: str, result: Json) -> Json:
    """What the witness of a sweep's result shows."""
    witness = read_witness(folder / "witnesses" / f"{key}.json.gz")
    saved, problem, where = witness.record, witness.problem, f"the witness of result {key}"
    require(witness.value == number(result["value"]), f"{where} gives {witness.value}")
    require("objective" not in saved.get("certificate", saved), f"{where} has an objective")
    ours = witness.kind.removeprefix("linear ") == result["kind"] and saved.get(
        "task"
    ) == result.get("task") in (None, key)
    made_by = saved.get("solver" if witness.kind == "code" else "method") == result["method"]
    same_seed = witness.kind != "code" or saved.get("seed") == result.get("seed")
    require(ours and made_by and same_seed, f"{where} is that of another task")
    facts: Json = {"value": witness.value, "witness": f"witnesses/{key}.json.gz"}
    if witness.kind == "code":
        facts |= {"pieces": pieces(problem, saved["blocks"]), "proved_optimal": witness.optimal}
        if problem.shares:
            facts["placement"] = placement_text(problem.shares)
            facts["centralized"] = problem.centralized
    else:
        facts["scope"] = "all codes" if witness.kind == "bound" else "linear codes only"
    if result.keys() & {"K", "q", "M", "cycles"}:
        shuffle, shares, units = problem.shuffle, problem.shares, result["q"]
        if not (shuffle and shares):
            raise InvalidError(f"{where} is for no shuffle")
        whole_batches = sorted(shuffle.before) == sorted(shuffle.after)
        cycles = listed(shuffle.cycle_type()) if whole_batches else None
        case = len(shuffle.before), len(shuffle.before[0]), cycles
        require(case == (result["K"], units, result["cycles"]), f"{where} is for another shuffle")
        ratio = number(result["M"]) / units
        low = math.floor(ratio)
        usual = shares == {w: 1 - abs(ratio - w) for w in (low, low + 1) if abs(ratio - w) < 1}
        facts["variant"] = problem.centralized or not usual
        allowed = copies(shares) <= ratio if witness.kind == "code" else not facts["variant"]
        require(allowed, f"{where} is for another storage or other senders")
    return facts


FACTS = ["pieces", "placement", "centralized", "proved_optimal", "scope"]


def check_result(folder: Path, path: Path) -> Json:
    result, key = read_json(path, "sweep-result"), path.stem
    check_shape(result, RESULT)
    ours = result["kind"] in ("code", "bound") and result.get("task", key) == key
    require(ours, f"result {key} is that of another task")
    require(result.get("q", 1) > 0, f"result {key} has no units")
    number(result.get("M", 0))
    facts = witnessed(folder, key, result) if "value" in result else {}
    for name in FACTS:
        true = result.get(name) in (None, facts.get(name))
        require(true, f"the witness of result {key} does not support its {name}")
    numbers = {*result.get("instances", []), *filter(None, [result.get("instance")])}
    own = {"witness": None, "variant": None, "numbers": set(map(str, numbers)) or {""}}
    return result | own | facts


def cell(row: Json, name: str) -> str:
    return "" if row.get(name) is None else str(row[name])


def place_of(row: Json, instance: str) -> tuple[str, ...]:
    """What finds a row's result: its witness, or for lack of one its problem."""
    names = ["witness"] if cell(row, "witness") else ["K", "q", "M", "cycles"]
    return (*(cell(row, name) for name in names), instance)


def false_claim(row: Json, result: Json, *, in_csv: bool) -> str:
    """The first column of a summary's row that its result does not support.

    Earlier releases wrote fewer columns, and release 0.1 did not mark a status as unproved.
    """
    names = ["K", "q", "M", "cycles", "kind", "method", "seed", "field", "max_pieces", "value"]
    names += [n for n in [*FACTS, "source"] if n in row or n == "pieces" or "scope" in row]
    unproved = result["status"] == "optimal-all-codes" and not result.get("proved_optimal")
    marked = unproved and in_csv and "proved_optimal" in row and "value" in result
    true = result | {"status": result["status"] + " (unproved)" * marked}
    for name in [*names, "status"]:
        # A quote keeps a name from being a spreadsheet's formula.
        formula = (text := cell(true, name)).lstrip().startswith(("=", "+", "-", "@"))
        if cell(row, name) not in (text, "'" * formula + text):
            return name
    decimal = cell(row, "decimal")
    wrong = decimal and not ("value" in result and abs(number(decimal) - true["value"]) * 10**4 < 1)
    return "decimal" if wrong else ""


def check_sweep(folder: Path) -> tuple[list[str], set[Path]]:
    """Return what the sweep proves, and the results and witnesses that were checked."""
    results = {p.stem: check_result(folder, p) for p in sorted(folder.glob("results/*.json"))}
    require(results, "the sweep has no results")
    table, file = folder / "results.csv", folder / "results.jsonl"
    lines = file.read_bytes().splitlines() if file.exists() else []
    rows = [(row, True) for row in (read_csv(table, "value", "witness") if table.exists() else ())]
    for row in (json.loads(line, object_pairs_hook=without_repeats) for line in lines):
        rows.append((row, False))
        # Earlier releases noted only here that a result serves several instances.
        if "scope" not in row and cell(row, "key") in results:
            results[row["key"]]["numbers"].add(cell(row, "instance"))
    by_place = defaultdict(list)
    for result in results.values():
        for instance in result["numbers"]:
            by_place[place_of(result, instance)].append(result)
    for row, in_csv in rows:
        found = by_place[place_of(row, instance := cell(row, "instance"))]
        what = f"{cell(row, 'witness') or 'a task'}{f' for instance {instance}' * bool(instance)}"
        require(found, f"a summary lists {what}, which has no result")
        names = [false_claim(row, result, in_csv=in_csv) for result in found]
        require(not all(names), f"a summary has the wrong {names[0]}, {cell(row, names[0])}")
    checked = {key: result for key, result in results.items() if "value" in result}
    linear = sum(result.get("scope") == "linear codes only" for result in checked.values())
    variants = sorted({str(r["method"]) for r in checked.values() if r.get("variant")})
    optimal = [r for r in checked.values() if r["status"] == "optimal-all-codes"]
    files = {folder / "results" / f"{key}.json" for key in results}
    files |= {folder / result["witness"] for result in checked.values()}
    return [
        f"Of {len(results)} results, {len(checked)} have a value, which its witness proves: "
        "for the named shuffle under Scheme B's placement, or else for the problem listed there.",
        *[f"The codes of {', '.join(variants)} use a master or another placement."]
        * bool(variants),
        *[f"{linear} bound(s) hold for linear codes only."] * bool(linear),
        f"Of {len(optimal)} statuses optimal-all-codes, "
        f"{sum(not r.get('proved_optimal') for r in optimal)} are unproved.",
    ], files


def belongs(record: Json, case: Setting, scope: str) -> bool:
    """Whether a checked witness bounds the load in a folder's case.

    A master can send whatever the workers can, and a converse for any storage holds in any scope.
    """
    system, at, _ = read_setting(record)
    if None not in (at, case.at) and at != case.at:
        return False
    if not is_a_scheme(record):
        return system == case.system and record["scope"] in ("any-storage", scope)
    if scope == "uncoded-storage" and any(map(stores_sums, record["layers"])):
        return False
    return case.system in (system, system._replace(senders=()) if system.is_plain else system)


def check_one_case(paths: list[Path]) -> list[str]:
    """The first converse states the case. With schemes alone, a master sends if one needs it."""
    paths = sorted(paths, key=lambda path: path.name != "converse.json")
    lines = [line for path in paths for line in check_in_folder(path)]
    records = [read_json(path, "scheme", "converse") for path in paths]
    if converses := [record for record in records if not is_a_scheme(record)]:
        case, scope = read_setting(converses[0]), converses[0]["scope"]
    else:
        case = min(map(read_setting, records), key=lambda case: bool(case.system.senders))
        case, scope = case._replace(at=None), "any-storage"
    for path, record in zip(paths, records, strict=True):
        require(belongs(record, case, scope), f"{path.name} is for another case than the folder's")
    return lines


def check_in_folder(path: Path) -> list[str]:
    try:
        return check_file(path) or ["Nothing: the converse has no lines."]
    except InvalidError as error:
        raise InvalidError(f"{path.name}: {str(error).removeprefix(f'{path.name}: ')}") from None
    except Exception as error:
        raise InvalidError(f"{path.name} is malformed ({error!r})") from None


WITNESS_FORMATS = ("code", "bound", "scheme", "converse", "region", "linear-code", "linear-bound")


def witness_format(path: Path) -> str:
    """Return the format of a file's witness, or "" if it has none and is not named like one."""
    if not (path.name.endswith((".json", ".json.gz")) and path.is_file()):
        return ""
    try:
        stated = json.loads(read_bytes(path))["format"]
    except Exception:
        stated = None
    found = [name for name in WITNESS_FORMATS if stated == f"indexcoding.{name}"]
    is_named_so = path.name.startswith(("code-", "converse", "scheme", "average."))
    require(found or not is_named_so, f"{path.name} is malformed: it holds no witness")
    return found[0] if found else ""


def check_loose_files(formats: dict[Path, str], is_claimed: bool) -> list[str]:
    """Witnesses outside a census or a sweep form one case. Any others are checked alone."""
    coded = [path for path, kind in formats.items() if kind in ("scheme", "converse")]
    others = [path for path, kind in formats.items() if kind and path not in coded]
    is_named_uncoded = any(path.name.startswith(("code-", "converse.")) for path in others)
    if is_named_uncoded or not (coded or is_claimed):
        mixed = any(path.name == "converse.json" for path in coded)
        require(not mixed, "converse.json is for any storage, and other files for uncoded storage")
        lines, alone = check_worst_case(others), coded
    else:
        lines, alone = check_one_case(coded) if coded else [], others
        for path in (path for path in others if coded and formats[path] == "bound"):
            is_converse = read_witness(path).kind in ("worst-case", "average")
            require(not is_converse, f"{path.name} is for another case than the folder's")
    return lines + [f"In {path.name} alone: {x}" for path in alone for x in check_in_folder(path)]


def is_this_checker(path: Path) -> bool:
    is_named_so = path.name in ("check.py", "indexcoding-check.py") and path.is_file()
    return is_named_so and path.read_bytes().startswith(b'"""Check what indexcoding saved')


def check_folder(folder: Path) -> list[str]:
    """Check each claim, and name every file that none of them covers."""
    paths, lines = {path for path in folder.iterdir() if not is_this_checker(path)}, []
    if (folder / "census.csv").exists():
        numbered = [p for p in paths if re.fullmatch(r"[0-9].*-(code|bound)\.json", p.name)]
        lines += check_census(folder, numbered)
        own = ("census.csv", "collection.jsonl.gz", "witnesses.jsonl.gz")
        paths -= {*numbered, *(folder / name for name in own)}
    inner: set[Path] = set()
    if any(folder.glob("results/*.json")) or (folder / "results.csv").exists():
        swept, checked = check_sweep(folder)
        homes = [home for home in (folder / "results", folder / "witnesses") if home.is_dir()]
        inner = {path for home in homes for path in home.iterdir()} - checked
        paths -= {*homes, folder / "results.csv", folder / "results.jsonl"}
        lines += swept
    formats = {path: witness_format(path) for path in sorted(paths)}
    lines += check_loose_files(formats, bool(lines))
    names = []
    for path in [*inner, *(path for path, kind in formats.items() if not kind)]:
        name = path.relative_to(folder).as_posix()
        names.append(f"{name}/" if path.is_dir() else name)
    if names:
        lines.append(f"Nothing about what was not checked: {', '.join(sorted(names))}")
    return lines


def check_file(path: Path) -> list[str]:
    try:
        record = read_json(path, "region", "scheme", "converse", "linear-code", "linear-bound")
    except Exception:  # It is then judged as a code or a certificate.
        return [statement(read_witness(path))]
    others = {"region": check_region, "scheme": check_scheme, "converse": check_lines}
    return others.get(record["format"].split(".")[1], check_linear)(record)


def plain(text: str) -> str:
    """Text from a file must not control the terminal."""
    return text.encode("unicode_escape").decode()


def main(arguments: list[str]) -> int:
    target = Path(arguments[0]) if arguments else Path(__file__).parent
    if len(arguments) > 1 or not target.exists():
        print("Usage: python check.py FOLDER, or FILE. It must exist.", file=sys.stderr)
        return 2
    relied_on.clear()
    try:
        lines = check_folder(target) if target.is_dir() else check_file(target)
    except Exception as error:
        cause = str(error) if isinstance(error, InvalidError) else f"a file is malformed: {error!r}"
        print(f"NOT VALID: {plain(cause)}"[:1000])
        return 1
    trusted = [text for name, text in ASSUMPTIONS.items() if name in relied_on]
    for heading, items in [("Proved:", lines), ("Taken on trust:", [*trusted, "This program."])]:
        print(heading, *(f"- {plain(item)}" for item in items), sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
