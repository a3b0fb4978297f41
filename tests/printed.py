"""Read patterns and proofs as they are printed, the way a reader with no tool would."""

import re
from collections import Counter
from fractions import Fraction as F
from itertools import product

import indexcoding as ic


def unwrapped(text):
    return re.sub(r"\n {4,}", " ", text)


def expand_patterns(text, instance):
    """The code that printed patterns stand for, on a shuffle with q = 1."""
    shuffle, blocks = instance.origin.shuffle, []
    cycle_of = {k: cycle for cycle in shuffle.cycles for k in cycle}
    number = {
        (instance.wanted_by[i][0], frozenset(sub_block.holders)): i
        for i, sub_block in enumerate(instance.origin.sub_blocks)
    }

    def worker(index, letters):
        cycle = cycle_of[letters[index[0]]]
        return cycle[(cycle.index(letters[index[0]]) + int(index[1:] or 0)) % len(cycle)]

    def assignments(head):
        if listed := re.fullmatch(r"\(?([a-z,]+)\)? = (.*)", head):
            letters, values = (
                listed[1].split(","),
                [int(n) - 1 for n in re.findall(r"\d+", listed[2])],
            )
            starts = range(0, len(values), len(letters))
            return [dict(zip(letters, values[at:], strict=False)) for at in starts]
        ranges = {}
        for letter, where in re.findall(r"(?:each |, )([a-z])( resting| in a \d+)?", head):
            length = where and int(where.replace("resting", "1").split()[-1])
            ranges[letter] = [k for k, cycle in cycle_of.items() if length in ("", len(cycle))]
        every = (c for c in product(*ranges.values()) if len({cycle_of[k] for k in c}) == len(c))
        return [dict(zip(ranges, choice, strict=True)) for choice in every]

    pattern = r"P\d+, for (.*):\s(\d+)\scop\w+\sof\ssize\s(\S+)\sover\sGF\((\d+)\):\n((?:  .*\n?)+)"
    for head, count, size, order, body in re.findall(
        pattern, re.sub(r"\n(?=[(\da-z])", " ", unwrapped(text))
    ):
        copies = {}
        for letters in assignments(head):
            rows = []
            for sender, terms in re.findall(r"worker (\S+) sends (.*)", body):
                row = []
                for factor, k, held, piece in re.findall(
                    r"(?:(\d+)·)?F_\{(.*?),\{(.*?)\}(,\d+)?\}", terms
                ):
                    holders = frozenset(worker(index, letters) for index in held.split(","))
                    row.append(((number[worker(k, letters), holders], piece), int(factor or 1)))
                rows.append((worker(sender, letters), tuple(sorted(row))))
            copies.setdefault(tuple(sorted(rows)) if "each" in head else len(copies), rows)
        assert len(copies) == int(count)
        for rows in copies.values():
            symbols = sorted({symbol for _, row in rows for symbol, _ in row})
            sent = [(sender, [(symbols.index(s), c) for s, c in row]) for sender, row in rows]
            blocks.append(ic.Block(ic.Field(int(order)), F(size), [m for m, _ in symbols], sent))
    return ic.Code(instance, blocks)


def linear_form(text):
    """``2 h1 - h2 + [1,3] + b_2`` as factors: by unknown, and by the number of holders."""
    form = Counter()
    for sign, factor, name in re.findall(r"(-?) ?([\d/]+ )?(h\d+|\[.*?\]|b_\d+)", text):
        times = F(factor.strip() or 1) * (-1 if sign else 1)
        counts = enumerate(map(F, name[1:-1].split(",")), 1) if "[" in name else [(name, 1)]
        for key, count in [(int(name[2:]), 1)] if name[0] == "b" else counts:
            form[key] += times * count
    return form


def proof_steps(text):
    """The weight, the stated sides and the rewritten sides of each step of a converse."""
    steps = re.findall(r"^  \d+\. \((\S+)\) (.*) >= (.*): (.*) >= ([^(\n]*)", unwrapped(text), re.M)
    return [(F(weight), *sides) for weight, *sides in steps]


def affine_form(text):
    """``2 h1 - 1/2 M2 + 3`` or ``2M + R`` as factors by name. The number has the empty name."""
    form = Counter()
    for term in re.split(r" (?=[-+] )", text.strip()):
        sign, factor, name = re.fullmatch(r"([-+]?) ?([\d/]*) ?(.*)", term).groups()
        form[name] += F(factor or 1) * (-1 if sign == "-" else 1)
    return form


def plane_proofs(text):
    """Yield each printed plane, its rows as a weight and two sides in short, and its whole text."""
    for part in re.split(r"\n\nThe (?:line|plane|bound) ", text)[1:]:
        rows = re.findall(r"^  ([\d/]+)  +(.*?) >= (.*?)  ", part, re.M)
        yield part.partition("\n")[0], [(F(weight), *sides) for weight, *sides in rows], part
