"""A short text that stands for too many terms is refused before they are written out."""

import pytest

import indexcoding as ic
from indexcoding.readers.schemes import names, ranges, storage_grammar

from helpers import cyclic

LETTERS = "abcdefh"


@pytest.fixture
def little_is_written_out(monkeypatch):
    """Fail the test if the readers write out more than a few thousand terms or choices."""
    calls = []

    def counting(function):
        def counted(*arguments, **keywords):
            calls.append(function)
            assert len(calls) < 5_000
            return function(*arguments, **keywords)

        return counted

    for owner, name in [
        (storage_grammar.StorageText, "_sum"),
        (names.Names, "terms"),
        (names.Names, "as_printed"),
        (ranges, "_extended"),
    ]:
        monkeypatch.setattr(owner, name, counting(getattr(owner, name)))


@pytest.mark.usefixtures("little_is_written_out")
@pytest.mark.parametrize(
    ("letters", "count"),
    # For k and seven letters there are 12!/4! choices. Twelve letters find no last worker.
    [(LETTERS, "19,958,412"), ("abcdefghijlm", "479,001,612")],
)
def test_nested_sums_in_a_placement_are_counted(letters, count):
    sums = "".join(f"sum over {x} of " for x in letters)
    with pytest.raises(ic.LimitError, match=f"{count} terms or more"):
        ic.storage_scheme(f"for each k: worker k stores {sums}F(a;k)", 12)


@pytest.mark.usefixtures("little_is_written_out")
@pytest.mark.parametrize(
    "text",
    [
        "worker 1 sends " + "".join(rf"\bigoplus_{{{x} \in [K]}} " for x in LETTERS) + "F_{a,{b}}",
        "worker 1 sends "
        + "".join(rf"\bigoplus_{{{x} \in [K]}} (F_{{1,{{2}}}} + " for x in LETTERS)
        + "F_{a,{b}}"
        + ")" * 7,
        "for " + ", ".join(f"{x} in [K]" for x in LETTERS) + ": worker a sends F_{b,{a}}",
        "for a in [K], "
        + ", ".join(f"{y} in [K] where {y} != {x}" for x, y in zip("abcdef", "bcdefh", strict=True))
        + ": worker a sends F_{b,{a}}",
        "for each a, b, c: worker a sends "
        + "".join(rf"\bigoplus_{{{x} \in [K]}} " for x in "def")
        + "F_{d,{e}}",
        "for each a, b, c, d: worker a sends " + " + ".join(["F_{a+1,{a}}"] * 100),
    ],
    ids=["big sums", "in brackets", "ranges", "conditions", "for and sums", "a long sum"],
)
def test_nested_ranges_in_a_scheme_are_counted(text):
    with pytest.raises(ic.LimitError, match="or so, and the limit is 1,000,000"):
        ic.parse_scheme(text, cyclic([12], 1))


def test_a_rare_condition_does_not_inflate_the_count():
    indices = names.Names(ic.catalogue("cycle", 70)).indices
    words = "a in [K], b in [K] where b = a, c in [K], d in [K]"
    assert ranges.sample_of(words, indices, ranges.Sample([{}])).size == 70**3


def test_sums_of_whole_files_are_counted():
    with pytest.raises(ic.LimitError, match="1,001,000 terms"):
        ic.storage_scheme("parts 500\nZ_2 = A + B\n" + "Z_1 = A + B\n" * 1000)
