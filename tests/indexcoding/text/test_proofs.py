import re
from collections import Counter
from fractions import Fraction as F
from functools import cache, reduce
from itertools import pairwise, permutations
from math import comb
from operator import and_

import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_systems import NAMES, solved

import indexcoding as ic
from indexcoding.text.proofs.certificate import proof_prose
from indexcoding.text.proofs.lines import converse_prose
from indexcoding.text.proofs.named import NamedStep, Names
from indexcoding.text.prose import Line, as_text
from solvers.certificates.checker import every_sub_block, proved_value
from solvers.certificates.converses import CodedConverse
from solvers.certificates.masks import InvalidProofError
from solvers.shannon.counting import known_lines

from helpers import cyclic, examples
from printed import affine_form, linear_form, plane_proofs, proof_steps
from strategies import instances

# The bytes that version 0.1 printed.
RELEASED = {
    (5, 2): 10_631,
    (6, 3): 16_270,
    (7, 4): 99_597,
    (8, 2): 138_770,
    (8, 5): 164_397,
    (10, 2): 890_785,
}
MOST_BYTES = {size: count / 4 for size, count in RELEASED.items()}
MOST_BYTES |= dict.fromkeys([(6, 2), (7, 2), (9, 2)], 8000)


@cache
def printed(size):
    converse = ic.atlas()[size].witnesses()[1]
    return converse, ic.format_proof(converse)


@pytest.mark.parametrize("size", MOST_BYTES)
@pytest.mark.sampled(9)
def test_the_converses_of_closed_cells_are_short(size):
    text = printed(size)[1]
    assert max(map(len, text.splitlines())) <= 100
    assert len(text.encode()) < MOST_BYTES[size]


@pytest.mark.parametrize("size", [(5, 2), (6, 3), (7, 4), (8, 2), (8, 5)])
@pytest.mark.sampled(3)
def test_the_printed_steps_add_up_to_the_claim(size):
    converse, text = printed(size)
    assert len(proof_steps(text)) < len(converse.parts[0].proof.steps)
    total = linear_form(re.search(r"  0\. .* = ([^(\n]*)", text)[1])
    for weight, _, _, left, right in proof_steps(text):
        total.subtract({key: weight * n for key, n in linear_form(left).items()})
        total.update({key: weight * n for key, n in linear_form(right).items()})
    assert not any(total[key] for key in total if isinstance(key, str))
    costs = {w: F(total[w], comb(size[0] - 1, w - 1)) for w in range(1, size[0] + 1)}
    height, slope = map(F, re.search(r"at\sleast\s(\S+) - (\S+) w\.", text).groups())
    assert all(cost >= height - slope * w for w, cost in costs.items())
    assert height - slope * size[1] == converse.value


def rank(rows):
    basis = []
    for row in rows:
        rest = reduce(lambda value, other: min(value, value ^ other), basis, row)
        basis += [rest] * bool(rest)
    return len(basis)


@pytest.mark.parametrize("size", [(5, 2), (6, 3)])
def test_each_step_is_rewritten_rightly_for_a_real_code(size):
    """Entropies are ranks here, averaged over the renamings that keep the shuffle."""
    converse, text = printed(size)
    instance, workers = every_sub_block(converse.parts[0].shuffle), range(size[0])
    blocks = ic.solve(instance, "sum-layers").code.blocks
    assert {block.field.order for block in blocks} == {2}
    wants_from = {
        k: instance.origin.shuffle.old_owner[instance.origin.shuffle.after[k][0]] for k in workers
    }
    group = [
        g
        for g in permutations(workers)
        if all(g[wants_from[k]] == wants_from[g[k]] for k in workers)
    ]
    sizes = dict(instance.origin.placement.sub_block_sizes)
    defined = dict(re.findall(r"\b([AB]_\d+|h\d+) = (.*?)[;.]\s", text))

    def variables(names, g):
        found = set()
        for letter, indices in re.findall(r"([A-Z])(?:_\{?([\d,]*\d))?", names):
            for index in indices.split(",") if indices else map(str, range(1, size[0] + 1)):
                if letter in "AB":
                    halves = defined[f"{letter}_{index}"].split("&")
                    found |= reduce(and_, (variables(half, g) for half in halves))
                    continue
                k = g[int(index) - 1]
                found |= {("signal", k)} if letter == "X" else set()
                found |= instance.receivers[k].has if letter in "ZY" else set()
                found |= instance.receivers[k].wants if letter in "DY" else set()
        return frozenset(found)

    @cache
    def joint(known):
        total = instance.size_of(i for i in known if isinstance(i, int))
        for block in blocks:
            sent = (terms for sender, terms in block.transmissions if ("signal", sender) in known)
            rows = (
                sum(1 << i for i, _ in terms if block.symbols[i] not in known) for terms in sent
            )
            total += block.symbol_size * rank(rows)
        return total

    def entropies(side):
        total = 0
        for factor, each, term, given_ in re.findall(r"(\d+ )?(sum_j )?H\((.*?)(\|.*?)?\)", side):
            for part in [f"X_{k + 1}" for k in workers] if each else [term]:
                pairs = [(variables(part + given_, g), variables(given_, g)) for g in group]
                total += int(factor or 1) * sum(joint(a) - joint(b) for a, b in pairs) / len(group)
        return total

    def value(side):
        form = linear_form(side).items()
        return sum(n * (sizes[key] if key in sizes else entropies(defined[key])) for key, n in form)

    for _, left, right, ours, theirs in proof_steps(text):
        assert entropies(left) - entropies(right) == value(ours) - value(theirs) >= 0

    report = proof_prose(converse, full=True)
    defined = dict(re.findall(r"\b([AB]_\d+|h\d+) = (.*?)[;.]\s", as_text(report)))
    steps = report_steps(report)
    assert len(steps) == len(proof_steps(text))
    for step in steps:
        *identities, result = step.formulas
        for identity in identities:
            *terms, worth = identity.text.replace("X_j", "X_1").split(" = ")
            assert {entropies(term) for term in terms} == {value(worth)}
            assert "".join(identity.remark)
        (left, right), (ours, theirs) = step.parts[1].split(" >= "), result.text.split(" >= ")
        assert entropies(left) - entropies(right) == value(ours) - value(theirs)
        # The last inequality before the identities has their terms, in their order.
        left, right = (expanded := step.parts[-2]).split(" >= ")
        assert entropies(left) - entropies(right) == value(ours) - value(theirs)
        if "sum_j" not in expanded:
            listed = [term for x in identities for term in x.text.split(" = ")[:-1]]
            assert re.findall(r"H\(.*?\)", expanded) == listed

    def sets(names):
        return variables(names, workers)

    notes = " ".join("".join(x.parts) for x in report if x.parts[0].startswith("For "))
    notes = re.findall(r"\((\S+)\) acts as \((\S+)\): (.*?)\.", notes)
    assert notes
    for ours, theirs, why in notes:
        one, other, explained = sets(ours), sets(theirs), set()
        for small, large in re.findall(r"(\S+) ⊂ ([^\s;]+)", why):
            assert sets(small) <= sets(large) <= (one if sets(large) <= one else other)
            explained |= sets(small) & one & other
        for stores, apart in re.findall(r"(\S+) has nothing of (\S+)", why):
            assert not sets(stores) & sets(apart)
            explained |= sets(apart)
        if not why.startswith("within"):
            assert one ^ other <= explained
            continue
        stored, seen = sets(why.split()[1]), set()
        for how, demands in re.findall(r"(all|none|the \S+ part) of (\S+)", why):
            part = sets(demands) & stored
            held = {"all": part, "none": set()}.get(how, part & sets(how))
            assert one & part == other & part == held
            seen |= part
        assert seen == stored


def report_steps(report):
    """Each step as one line, though its expansion may have a line of its own."""
    lines = [x for x in report if isinstance(x, Line)]
    return [
        x if x.formulas else after._replace(parts=[*x.parts, *after.parts])
        for x, after in pairwise(lines)
        if x.parts[0].startswith("Step")
    ]


def test_a_report_expands_a_step_and_says_why_a_condition_may_change():
    report = proof_prose(printed((6, 3))[0], full=True)
    assert report_steps(report)[9].parts[-2] == (
        "H(X_3,D_2|Z_6,D_{1,4}) + H(X_3,D_6|Z_6,D_{1,4}) >= "
        "H(X_3,D_{2,6}|Z_6,D_{1,4}) + H(X_3|Z_6,D_{1,4})"
    )
    assert (
        "For h16, (Y_6,D_{1,4}) acts as (Y_6,Z_2,D_4): within Z_3, both hold all of D_{1,4,5,6}, "
        "and the Z_6 part of D_2."
    ) in ["".join(x.parts) for x in report]


def test_a_proof_explains_only_what_it_uses():
    def words(instance, method):
        return " ".join(ic.format_proof(ic.bound(instance, method)).split())

    alone, several = words(ic.catalogue("cycle", 5), "acyclic"), words(cyclic([3], 1), "recursion")
    assert "f(), with nothing given, is at most the load" in alone
    assert re.search(r"1\. f\(\) >= f\(\d\) \+ 1 ", alone)
    assert not re.search("Han|weight|sender", alone)
    for part in ("Han's inequality", "weight is in brackets", "1. (1/2) 2 f() >= f(1) + f(2)"):
        assert part in several
    entropy = words(ic.catalogue("cycle", 5), "entropy")
    assert "weight in brackets" in entropy
    assert "X_j" not in entropy
    assert "X_j is j's signal" in printed((5, 2))[1]


@pytest.mark.parametrize(
    "find",
    [
        lambda: ic.coded_atlas(3),
        lambda: ic.coded_atlas(4),
        lambda: ic.caching(3, 2),
    ],
)
def test_a_printed_renaming_takes_each_term_to_the_next(find):
    checked = 0
    for line in converse_prose(find().converse, 30, full=True):
        for formula in line.formulas:
            _, renamed, how = "".join(formula.remark).partition("rename ")
            if not renamed:
                continue
            cycles = (cycle.split("->") for cycle in re.findall(r"\w(?:->\w)+", how))
            to = dict(pair for cycle in cycles for pair in pairwise(cycle))
            to |= dict(re.findall(r"(\w) to (\w)", how))
            *_, before, after, _ = formula.text.split(" = ")
            moved = before[2:-1].translate(str.maketrans(to))
            assert set(moved.split(",")) == set(after[2:-1].split(","))
            checked += 1
    assert checked > 3


@pytest.mark.parametrize("size", [(5, 2), (6, 3)])
def test_no_step_has_a_negative_side_or_says_less_than_nothing(size):
    for *_, left, right in proof_steps(printed(size)[1]):
        assert "-" not in re.sub(r"\[.*?\]", "", left + right)
        assert right.strip() != "0" or "[" not in left


def test_a_report_cites_the_encoding_that_a_step_takes():
    report = proof_prose(printed((6, 3))[0], full=True)
    cited = {f.text.split(" = ")[0]: "".join(f.remark) for x in report for f in x.formulas}
    assert cited["H(X_3,D_{2,6}|Z_6,D_{1,4})"] == "enc. 3; ind."
    assert cited["H(X_5|Z_{5,6})"] == "enc. 5,6"


@cache
def some_names():
    certificate = ic.bound(cyclic([4], 2), "entropy").certificate
    return Names(certificate.instance, certificate.proof)


@given(data=st.data())
def test_shearers_lemma_is_a_sum_of_the_checkers_own_steps(data):
    names = some_names()
    term = st.integers(1, 2 ** len(names.sets) - 1)
    parts, given_ = (
        data.draw(st.lists(term, min_size=2, max_size=5)),
        data.draw(term) & data.draw(term),
    )
    cover = data.draw(st.integers(1, len(parts) - 1))
    counts = Counter(i for part in parts for i in range(len(names.sets)) if part >> i & 1)
    top = sum(1 << i for i, count in counts.items() if count >= cover)
    step = NamedStep(F(1), given_, tuple(parts), top, cover)
    written = names.elementary([step])
    rewriter, total = type(names.rewriter)(names.instance, written), Counter()
    for elementary in written.steps:
        for factor, rewritten in rewriter.inequality(elementary):
            total[rewritten] += factor
    for factor, members in step.terms():
        total[rewriter.rewrite(names.variables(members))] -= factor
    assert not any(total.values())


def test_a_step_that_claims_too_much_does_not_check():
    certificate = ic.bound(ic.catalogue("cycle", 5), "entropy").certificate
    names = Names(certificate.instance, certificate.proof)
    first, *rest = names.steps()
    assert proved_value(names.instance, names.elementary([first, *rest])) == F(5, 2)
    with pytest.raises(InvalidProofError):
        proved_value(names.instance, names.elementary([first._replace(weight=F(9)), *rest]))


@given(
    instance=instances(), method=st.sampled_from(["acyclic", "induction", "recursion", "shannon"])
)
@examples(25)
def test_any_bound_prints_within_the_width(instance, method):
    bound = ic.bound(instance, method)
    text = ic.format_proof(bound)
    assert max(map(len, text.splitlines())) <= 100
    if method != "induction":
        assert F(re.findall(r"load >= ([\d/]+)\.$", text)[0]) >= bound.value


def test_long_fractions_wrap():
    text = ic.format_proof(ic.worst_case(60, 3).converse)
    assert max(map(len, text.splitlines())) <= 100
    assert "Shearer" in text


@pytest.mark.parametrize("name", NAMES)
def test_the_printed_rows_add_up_to_each_plane(name):
    converse = solved(name).converse
    text = ic.format_proof(converse)
    assert "all renamings" not in text
    assert max(map(len, text.splitlines())) <= 100
    proofs = list(plane_proofs(text))
    assert len(proofs) == len(converse.lines) > 0
    for plane, rows, _ in proofs:
        total = Counter()
        for weight, left, right in rows:
            assert weight > 0
            total.update({key: weight * x for key, x in affine_form(left).items()})
            total.subtract({key: weight * x for key, x in affine_form(right).items()})
        claim, height = map(affine_form, plane.split(" >= "))
        claim.subtract(height)
        scale = total["R"] / claim["R"]
        assert scale > 0
        assert all(total[key] == scale * claim[key] for key in {*total, *claim})


def test_a_store_is_bounded_by_the_mean_size_of_its_images():
    system = solved("workers").system
    proved = next(x for x in known_lines(system) if x.proof.renamings)
    ((_, rows, part),) = plane_proofs(ic.format_proof(CodedConverse(system, (proved,))))
    count = len(system.stores)
    assert affine_form(rows[0][1]) == {f"M{k + 1}": F(1, count) for k in range(count)}
    assert "mean size" in " ".join(part.split())


def test_the_average_load_weighs_each_orbit_by_its_probability():
    """Two of the four demands have different files, and two have the same."""
    for _, rows, _ in plane_proofs(ic.format_proof(solved("average").converse)):
        (mean,) = (right for _, left, right in rows if left == "R")
        assert list(affine_form(mean).values()) == [F(1, 2), F(1, 2)]


@pytest.mark.parametrize("name", ["average", pytest.param("uncoded", marks=pytest.mark.long)])
def test_the_table_for_uncoded_storage_is_counted_rightly(name):
    """Count each bit again, over the orbits of the printed symmetries."""
    tables = 0
    for _, rows, part in plane_proofs(ic.format_proof(solved(name).converse)):
        if "bit of" not in part:
            continue
        tables += 1
        left, right = re.findall(r"^  1  .*?  +(\S[^>]*H\(.*) >= (\S+)$", part, re.M)[-1]
        terms = {frozenset(x[2:-1].split(",")): n for x, n in affine_form(left).items()}
        assert F(right) == F(rows[-1][2])
        moves = []
        for line in re.findall(r"^  (?:stores|files) .*", part, re.M):
            cycles = re.findall(r"\w(?:->\w)+", line.partition("users")[0])
            steps = (pair for cycle in cycles for pair in pairwise(cycle.split("->")))
            moves.append(
                {a if a.isalpha() else f"Z{a}": b if b.isalpha() else f"Z{b}" for a, b in steps}
            )

        def adds(bit, moves=moves, terms=terms):
            for known in (orbit := [frozenset(bit)]):
                orbit += {frozenset(to.get(x, x) for x in known) for to in moves} - set(orbit)
            return F(sum(n for x in orbit for term, n in terms.items() if term & x), len(orbit))

        table = re.findall(r"^  ([AB])  +(no store|\S+)  .* (\S+)$", part, re.M)
        assert table
        for file, held, value in table:
            assert adds([file, *re.findall(r"Z\d", held)]) == F(value)
        ways = [[], ["Z1"], ["Z2"], ["Z1", "Z2"]]
        assert sum(min(adds([file, *held]) for held in ways) for file in "AB") == F(right)
    assert tables


def test_a_proof_has_a_legend_and_keeps_parameters_apart_from_unknowns():
    text = " ".join(ic.format_proof(solved("odd").converse).split())
    for part in ("Z2 is the store Z1, of size 1/2", "(@c) reads no store", "m1 for h1", "A dash"):
        assert part in text
